"""The trades that take today's holdings to a study's portfolio."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array, Mask, deviation
from ...data.listings import respelling
from ...data.market import CASH
from ...data.matching import Position
from ...data.quotes import last_quotes
from ...data.revaluing import is_far
from ...errors import Fix, InputError, Noted, Notice, Rank, suggest
from ...models.result import Result
from ...study import StudyLike, load_study
from ...wording import listing, percent
from ..case import Case
from .account import Account
from .outside import Outside
from .rounding import Desk

COLUMNS = (
    "action",
    "shares",
    "price",
    "amount",
    "cost",
    "held",
    "after",
    "weight_held",
    "weight_after",
    "weight_target",
)
_NOTABLE, _FAR = 0.001, 0.05


@dataclass(frozen=True, eq=False, kw_only=True)
class Trades(Noted):
    """Money is in the base currency, and weights are shares of the whole account."""

    table: pd.DataFrame
    """A row for each holding and each asset to be held, then cash. A sale is negative."""
    value: float
    currency: str | None
    priced_on: pd.Timestamp | None
    costs: float
    cash_left: float
    distance: float
    """The share of the portfolio that rounding leaves elsewhere than the target."""
    tracking_error: float
    """Against the target, a year."""
    notices: tuple[Notice, ...] = ()
    priced_otherwise: tuple[str, ...] = ()
    """The rows at a price that was typed or came with the holdings, and is not that of `priced_on`."""

    @property
    def orders(self) -> pd.DataFrame:
        return self.table[self.table["action"].isin(["Buy", "Sell"])]

    def to_dict(self) -> dict[str, Any]:
        rows = self.table.astype(object).where(self.table.notna(), None).reset_index().to_dict("records")
        figures = {key: value for key, value in vars(self).items() if key not in ("table", "notices")}
        day = self.priced_on and f"{self.priced_on:%Y-%m-%d}"
        return {"trades": rows, **figures, "priced_on": day, "warnings": self.warnings}


class Dealer:
    def __init__(self, case: Case, result: Result) -> None:
        self._case, self._book, self._settings = case, case.inputs.book, case.study.trades
        self._weights = self._book.lines(result.weights)
        self._names, self._quotes = self._book.names[:-1], last_quotes(case.study.data, case.market.assets)
        self._account = Account(case)
        self._outside = Outside(self._account, self._quotes)
        self._check_names()
        last = self._quotes.prices if self._quotes.is_in(case.holdings.currency) else {}
        prices = {} if self._settings.in_money else {**last, **case.holdings.prices, **self._settings.prices}
        self._prices = np.array([prices.get(name, np.nan) for name in self._names])

    def trades(self) -> Trades:
        desk = self._desk()
        amounts = desk.trades()
        table, cash = self._table(desk, amounts), desk.cash_after(amounts)
        if cash < desk.cash_floor - 1e-6 * self._account.value:
            message = (
                "The trades cannot be paid for: too little may be sold to cover the debts and the costs."
            )
            raise InputError(message, "mandate.holdings")
        after = np.append(desk.held + amounts, cash)
        after /= after.sum()
        return Trades(
            table=table,
            value=self._account.value,
            currency=self._case.holdings.currency or self._quotes.currency,
            priced_on=self._quotes.day if table["price"].notna().any() else None,
            costs=float(table["cost"].sum()),
            cash_left=cash - float(table["after"][self._is_like_cash(table)].sum()),
            distance=float(np.abs(after - self._weights).sum() / 2),
            tracking_error=deviation(self._case.estimates.covariance, (after - self._weights)[:-1]),
            notices=(*self._quotes.notices, *self._far_prices(), *self._cautions(table, after)),
            priced_otherwise=self._priced_otherwise(table),
        )

    def _priced_otherwise(self, table: pd.DataFrame) -> tuple[str, ...]:
        quoted = {**self._outside.quoted_prices, **self._quotes.prices}
        prices = table["price"].dropna()
        differs = ~np.isclose(prices, [quoted.get(name, np.nan) for name in prices.index], rtol=1e-4)
        return tuple(dict.fromkeys(prices.index[differs]))

    def _far_prices(self) -> list[Notice]:
        """A slip of the hand, or another account's price, would size every order."""
        typed = self._settings.prices
        last = self._quotes.prices if self._quotes.is_in(self._case.holdings.currency) else {}
        far = [name for name in typed if name in last and is_far(typed[name], last[name])]
        if not far:
            return []
        pairs = listing((f"{name} at {typed[name]:,.6g} against {last[name]:,.6g}" for name in far), 4)
        rest = {name: price for name, price in typed.items() if name not in far}
        fix = Fix("Use the data's prices", {"trades.prices": rest or None})
        return [Notice(f"A typed price is far from the data's last: {pairs}.", (fix,), rank=Rank.HEADLINE)]

    def _check_names(self) -> None:
        for key in ("lots", "prices"):
            given = getattr(self._settings, key)
            if strangers := [name for name in given if name not in self._names]:
                known = {name: each for name, each in given.items() if name in self._names}
                message = (
                    f'"{strangers[0]}" is in the {key} but not among the '
                    f"assets.{suggest(strangers[0], self._names)}"
                )
                fix = Fix(f"Remove {listing(strangers, 3)}", {f"trades.{key}": known or None})
                raise InputError(
                    message, f"trades.{key}", [*respelling(given, self._names, f"trades.{key}"), fix]
                )

    @cached_property
    def _wealth(self) -> float:
        """What is left to invest, once the trades are paid for."""
        cost, held = self._book.cost, self._account.by_asset("same") + self._account.by_asset("proxy")
        wealth = before = self._account.value - self._account.frozen - cost * self._account.outside_sales
        for _ in range(100):
            wealth = before - cost * float(np.abs(self._weights[:-1] * wealth - held).sum())
        if not wealth > 0:
            raise InputError("The costs of these trades would take all that there is.", "mandate.cost")
        return wealth

    @cached_property
    def _proxy_needs(self) -> dict[Position, float]:
        """The money that must go of each holding with a proxy."""
        value = self._account.value
        targets = dict(zip(self._names, self._weights[:-1] * self._wealth / value, strict=True))
        sales = self._case.holdings.proxy_sales(targets, self._case.study.mandate.locked)
        return {each: share * value for each, share in sales.items()}

    def _proxy_sales(self) -> tuple[Array, Array]:
        """By asset: those sales in whole lots, and how much more that is than needed."""
        sales, surplus = np.zeros((2, len(self._names)))
        for each, needed in self._proxy_needs.items():
            if needed:
                place, sale = self._names.index(str(each.asset)), self._outside.sale(each, needed)
                sales[place] += sale
                surplus[place] += sale - needed
        return sales, surplus

    def _desk(self) -> Desk:
        book, own, is_priced = self._book, self._account.by_asset("same"), ~np.isnan(self._prices)
        proxy_sales, surplus = self._proxy_sales()
        held = own + self._account.by_asset("proxy") - proxy_sales
        # The proxy is not bought to make up for the rounding of those sales.
        target = self._weights[:-1] * self._wealth - surplus
        lots = np.array([self._settings.lots.get(name, self._settings.lot) for name in self._names])
        unit = max(10.0 ** np.floor(np.log10(self._account.value) - 6), 0.01)
        kept = self._account.by_asset("same", only_locked=True)
        free = own - kept
        whole = np.where(is_priced, np.trunc(free / self._prices + np.sign(free) * 1e-6) * self._prices, free)
        exits = (target <= held - own + 1e-9 * self._account.value) & (self._weights[:-1] >= 0) & (kept == 0)
        exits &= (own >= 0) | (self._weights[:-1] == 0)
        smallest = np.where(self._weights[:-1] < 0, -1e3 * self._account.value, -whole)
        sold = self._account.outside_sales + proxy_sales.sum()
        capped = np.flatnonzero(np.isfinite(book.upper[:-1]))
        rows = [*np.eye(len(own))[capped], *(row[:-1] - row[-1] for row, _ in book.sums)]
        sides = [*book.upper[capped], *(side - row[-1] for row, side in book.sums)]
        return Desk(
            held=held,
            target=target,
            step=np.where(is_priced, lots * self._prices, unit),
            smallest=smallest,
            exits=exits,
            cash=self._account.value - self._account.frozen - float(held.sum()) - book.cost * sold,
            cash_target=self._weights[-1] * self._wealth,
            cash_floor=min(self._weights[-1], max(book.lower[-1], 0)) * self._wealth,
            cost=book.cost,
            limits=np.reshape(rows, (len(rows), len(own))),
            room=np.array(sides) * self._wealth,
        )

    def _table(self, desk: Desk, amounts: Array) -> pd.DataFrame:
        own, rows = self._account.by_asset("same"), []
        for line in np.flatnonzero((own != 0) | (amounts != 0) | (desk.target != 0)):
            target = desk.target[line] - (desk.held[line] - own[line])
            rows.append((self._names[line], "Hold", self._prices[line], amounts[line], own[line], target))
        rows += self._other_rows(desk, amounts)
        table = pd.DataFrame(rows, columns=["name", "action", "price", "amount", "held", "target"]).set_index(
            "name"
        )
        table = table.astype(dict.fromkeys(table.columns[1:], float))
        table["action"] = np.where(
            table["amount"] == 0, table["action"], np.where(table["amount"] > 0, "Buy", "Sell")
        )
        # An outside holding that is sold in full may have a fraction of a share.
        table["shares"] = (table["amount"] / table["price"]).round(4) + 0.0
        table["cost"] = np.where(self._is_like_cash(table), 0.0, self._book.cost * table["amount"].abs())
        sales_first = table["action"].map({"Sell": 0, "Buy": 1}).fillna(2)
        return self._with_cash(table.iloc[np.lexsort((-table["held"], -table["amount"].abs(), sales_first))])

    def _is_like_cash(self, table: pd.DataFrame) -> Mask:
        """Such holdings cost nothing to trade, as cash does not."""
        return table.index.isin([each.name for each in self._account.cash_funds])

    def _other_rows(self, desk: Desk, amounts: Array) -> list[tuple[Any, ...]]:
        """The holdings that are none of the assets."""
        funds, aimed = map(self._account.like_cash, (desk.cash_after(amounts), desk.cash_target))
        rows = []
        for each in self._outside.positions:
            worth = self._account.worth(each)
            if each.name in funds:
                sale, target = self._outside.sale(each, worth - funds[each.name]), aimed[each.name]
            elif each.action == "sell":
                sale, target = worth, 0.0
            else:
                needed = self._proxy_needs.get(each, 0.0)
                sale, target = self._outside.sale(each, needed) if needed else 0.0, worth - needed
            action, price = (
                "Frozen" if each.action == "freeze" else "Hold",
                self._outside.prices.get(each.name),
            )
            rows.append((each.name, action, price, 0.0 - sale, worth, target))
        return rows

    def _with_cash(self, table: pd.DataFrame) -> pd.DataFrame:
        left = self._account.value - table["cost"].sum()
        cash = {
            "action": "",
            "amount": 0.0 - table["amount"].sum() - table["cost"].sum(),
            "held": self._account.value - table["held"].sum(),
            "target": self._wealth + self._account.frozen - table["target"].sum(),
        }
        table = pd.concat([table, pd.DataFrame([cash], [CASH])]).rename_axis("name")
        table["after"] = table["held"] + table["amount"]
        table["weight_held"] = table["held"] / self._account.value
        table["weight_after"] = table["after"] / left
        table["weight_target"] = table["target"] / table["target"].sum()
        return table[list(COLUMNS)]

    def _cautions(self, table: pd.DataFrame, after: Array) -> list[Notice]:
        settings, book, notices = self._settings, self._book, self._account.notices
        if not self._quotes.is_in(code := self._case.holdings.currency):
            message = f"The holdings are in {code} and the prices in {self._quotes.currency}."
            notices.append(Notice(message, (Fix(f"Convert to {code}", {"data.currency": code}),)))
        if (gap := float(np.abs(after - self._weights).sum() / 2)) > _FAR:
            message = f"Whole lots are too large for this portfolio: {percent(gap)} of it misses the target."
            notices.append(Notice(message, (Fix("List trades in money", {"trades.in_money": True}),)))
        orders = table[table["action"].isin(["Buy", "Sell"])]
        notices += self._outside.notices(orders)
        traded = orders.index[orders["price"].isna()]
        if len(traded) and not settings.in_money and not self._quotes.notices:
            notices.append(
                Notice(f"With no tradable price, trades in {listing(traded, 4)} are listed in money.")
            )
        # What is left of a holding that is sold is less than a share.
        counted = np.where((self._weights == 0) & (np.abs(after) < _NOTABLE * 10), 0.0, after)
        rules = [each for each in book.rules if not each.family or each in book.further_rules]
        if broken := [each.name for each in rules if each.room(counted, book) < -_NOTABLE]:
            notices.append(
                Notice(f"In whole lots, the result misses by over {percent(_NOTABLE)}: {listing(broken, 4)}.")
            )
        return notices


def trades(study: StudyLike) -> Trades:
    """The orders that take today's holdings, or cash, to the study's portfolio. Raises as `optimize` does."""
    case = Case.open(load_study(study))
    result = case.solve(case.study.model)
    found = Dealer(case, result).trades()
    return replace(found, notices=(*found.notices, *result.notices))
