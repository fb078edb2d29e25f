"""The price and the lot in which each asset is traded."""

from engine.analysis.case import Case
from engine.data.quotes import last_quotes

from ..grids import Row, amount, fixed
from ..state import Changes, Draft, mapping_at
from .sheet import Sheet

_KEYS = ("prices", "lots")


def _rows(draft: Draft, data: Case) -> list[Row]:
    last = last_quotes(data.study.data, data.market.assets).prices
    given = {key: mapping_at(draft, f"trades.{key}") for key in _KEYS}
    names = dict.fromkeys([*data.market.assets, *given["prices"], *given["lots"]])
    return [
        {"name": name, "last": last.get(name), **{key: given[key].get(name) for key in _KEYS}}
        for name in names
    ]


def _changes(rows: list[Row], _: Draft, __: Case) -> Changes:
    return {
        f"trades.{key}": {row["name"]: row[key] for row in rows if row.get(key) is not None} or None
        for key in _KEYS
    }


LOTS = Sheet(
    name="lots",
    title="Prices and lots",
    about=(
        "Prices are in the base currency. Type today's where the data's are old, or are not what a "
        "share costs."
    ),
    path="trades.lots",
    columns=lambda *_: [
        fixed("name", "Asset", flex=2),
        fixed("last", "Last price", "decimal"),
        amount("prices", "Your price"),
        amount("lots", "Shares in a lot"),
    ],
    rows=_rows,
    changes=_changes,
)
