"""The prices of holdings that are none of the assets, and the sales of them in whole lots."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil

import pandas as pd

from ...data.holdings import matched, respelt
from ...data.listings import same_names
from ...data.matching import FIELD, Position
from ...data.outside_quotes import OutsideQuote, outside_quotes
from ...data.quotes import Quotes
from ...errors import Fix, Notice, Rank
from ...wording import listing
from .account import Account


@dataclass(frozen=True, eq=False)
class Outside:
    account: Account
    quotes: Quotes
    """Of the assets."""

    @property
    def positions(self) -> list[Position]:
        return [each for each in self.account.positions if each.action != "same"]

    @cached_property
    def prices(self) -> dict[str, float]:
        """By holding, where one is known."""
        if self.account.case.study.trades.in_money:
            return {}
        return self.quoted_prices | self._stated

    @property
    def quoted_prices(self) -> dict[str, float]:
        """Those that the data have."""
        if self.account.case.study.trades.in_money:
            return {}
        return {name: each.price for name, each in self._quoted.items()}

    def sale(self, position: Position, needed: float) -> float:
        """The money that a sale brings. Part of a holding is sold in whole lots, and no fewer than needed."""
        if position.name not in self.prices:
            return needed
        step = self.account.case.study.trades.lot * self.prices[position.name]
        return min(ceil(needed / step - 1e-6) * step, self.account.worth(position))

    def notices(self, orders: pd.DataFrame) -> list[Notice]:
        priced = [name for name in dict.fromkeys(orders.index) if name in self.prices]
        stated = listing((name for name in priced if name not in self._quoted), 4)
        quoted = ((name, self._quoted[name].security) for name in priced if name in self._quoted)
        securities = listing((f"{name} ({each})" for name, each in quoted if each), 4)
        messages = (
            stated and f"Orders in {stated} use the price that was given with the holdings.",
            securities and f"Orders take prices from Yahoo Finance for {securities}.",
        )
        return [*self._round_trips(orders), *(Notice(each) for each in messages if each)]

    def _round_trips(self, orders: pd.DataFrame) -> list[Notice]:
        """A holding that is marked Sell, or has a proxy, may be one of the assets all the same."""
        case, bought = self.account.case, list(orders.index[orders["action"] == "Buy"])
        sold = [each.name for each in self.positions if each.name in orders.index[orders["action"] == "Sell"]]
        assets = [name for name in bought if name in case.market.assets]
        names = [name for name, asset in matched(sold, assets, case.study.data)[0].items() if asset in assets]
        if not names:
            return []
        matches = case.study.mandate.matches
        marked = same_names(names, list(matches)).values()
        rest = {
            name: each.model_dump(exclude_none=True) for name, each in matches.items() if name not in marked
        }
        fact = (
            f"The list both sells and buys {listing(names, 4)}. Such a round trip adds trading costs, and "
            "may realise a taxable gain."
        )
        cause = "The holding is marked to be sold or has a proxy, although it is also among the assets."
        fix = Fix("Trade only the difference", {FIELD: rest or None})
        return [Notice(f"{fact} {cause}", (fix,), rank=Rank.DATA, public=fact)]

    @cached_property
    def _stated(self) -> dict[str, float]:
        """Counted shares are traded at the price at which they were valued."""
        names = [each.name for each in self.positions]
        matches = respelt(self.account.case.study.mandate.matches, names)
        given = {name: price for name in names if name in matches and (price := matches[name].price)}
        implied = {
            each.name: self.account.worth(each) / each.shares for each in self.positions if each.shares
        }
        return given | {name: price for name, price in implied.items() if price > 0}

    @cached_property
    def _quoted(self) -> dict[str, OutsideQuote]:
        """What is frozen is never traded, so Yahoo is not asked for it."""
        holdings, source = self.account.case.holdings, self.account.case.study.data
        names = [
            each.name
            for each in self.positions
            if (each.name not in self._stated or each.name in holdings.quoted)
            and not (each.action == "freeze" and source.tickers)
        ]
        return outside_quotes(names, source, self.quotes) if self.quotes.is_in(holdings.currency) else {}
