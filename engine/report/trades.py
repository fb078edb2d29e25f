"""A trade list in words, and as rows of text."""

from collections.abc import Callable

import pandas as pd

from ..analysis.trades.listing import Trades
from ..wording import counted, listing, money, percent
from .terminal import aligned, paragraph

HEADINGS = {
    "action": "Action",
    "shares": "Shares",
    "price": "Price",
    "amount": "Amount",
    "cost": "Cost",
    "held": "Value now",
    "after": "Value after",
    "weight_held": "Weight now",
    "weight_after": "Weight after",
    "weight_target": "Target",
}
_HALF_A_CENT, _LEAST_SHOWN = 0.005, 5e-5


def trades_sentence(found: Trades) -> str:
    count = len(found.orders)
    return (
        f"{counted(count, 'trade')} cost{'s' * (count == 1)} {money(found.costs, found.currency)}, and "
        f"leave{'s' * (count == 1)} "
        f"{money(found.cash_left, found.currency)} in cash. Rounding puts "
        f"{percent(found.distance, 2)} of the "
        f"portfolio off target, which moves its return by about {percent(found.tracking_error, 2)} a year."
        f"{_not_bought(found)}"
    )


def listed_trades(found: Trades) -> pd.DataFrame:
    """The table as it is shown: under its headings, and with no row for what is neither held nor traded."""
    return found.table[~_is_empty(found)].rename(columns=HEADINGS).rename_axis("Holding")


def _is_empty(found: Trades) -> pd.Series:
    return (found.table["action"] == "Hold") & (found.table["held"].abs() < _HALF_A_CENT)


def _not_bought(found: Trades) -> str:
    targets = found.table["weight_target"][_is_empty(found)]
    names = listing(map(str, targets.index[targets.abs() >= _LEAST_SHOWN]), 4)
    return f" In whole lots, no position is taken in {names}." if names else ""


def has_fractions(found: Trades) -> bool:
    """Whether any order is for part of a share."""
    return bool((found.table["shares"].dropna() % 1).any())


def trade_rows(found: Trades) -> list[list[str]]:
    """The headings, then the rows that are shown."""

    def cell(column: str, value: str | float) -> str:
        if isinstance(value, str) or pd.isna(value):
            return value if isinstance(value, str) else ""
        if column.startswith("weight"):
            return percent(value)
        if column == "shares" and value % 1:
            return money(value, None, 4).rstrip("0")
        return money(value, None, (2 if value >= 1 else 4) if column == "price" else 0)

    rows = (
        [str(name), *(cell(column, row[heading]) for column, heading in HEADINGS.items())]
        for name, row in listed_trades(found).iterrows()
    )
    return [["Holding", *HEADINGS.values()], *rows]


def prices_sentence(found: Trades, day: Callable[[pd.Timestamp], str] = "{:%Y-%m-%d}".format) -> str:
    """It is empty, or continues a text."""
    if found.priced_on is None:
        return ""
    if set(found.table["price"].dropna().index) <= set(found.priced_otherwise):
        return " We use stated prices throughout."
    others = listing(found.priced_otherwise, 4)
    but = f", except that we use a stated price for {others}" if others else ""
    return f" Prices are those of {day(found.priced_on)}{but}."


def trades_text(found: Trades) -> str:
    return f"{aligned(trade_rows(found))}\n\n{paragraph(trades_sentence(found) + prices_sentence(found))}"
