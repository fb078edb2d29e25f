"""A trade list in words, and as rows of text."""

import pandas as pd

from ..analysis.trades.listing import Trades
from ..wording import counted, money, percent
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


def trades_sentence(found: Trades) -> str:
    count = len(found.orders)
    return (
        f"{counted(count, 'trade')} cost{'s' * (count == 1)} {money(found.costs, found.currency)}, and "
        f"leave{'s' * (count == 1)} "
        f"{money(found.cash_left, found.currency)} in cash. Rounding puts "
        f"{percent(found.distance, 2)} of the "
        f"portfolio off target, which moves its return by about {percent(found.tracking_error, 2)} a year."
    )


def trade_rows(found: Trades) -> list[list[str]]:
    """The headings, then a row for each line of the table."""

    def cell(column: str, value: str | float) -> str:
        if isinstance(value, str) or pd.isna(value):
            return value if isinstance(value, str) else ""
        if column.startswith("weight"):
            return percent(value)
        return money(value, None, (2 if value >= 1 else 4) if column == "price" else 0)

    rows = (
        [str(name), *(cell(column, row[column]) for column in HEADINGS)]
        for name, row in found.table.iterrows()
    )
    return [["Holding", *HEADINGS.values()], *rows]


def trades_text(found: Trades) -> str:
    priced = f" Prices are those of {found.priced_on:%Y-%m-%d}." if found.priced_on else ""
    return f"{aligned(trade_rows(found))}\n\n{paragraph(trades_sentence(found) + priced)}"
