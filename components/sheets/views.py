"""Black–Litterman views."""

from engine.analysis.case import Case
from engine.estimates.views import FIELD

from ..grids import Row, choice, in_decimals, in_percent, percentage, text
from ..state import Changes, Draft, as_mapping, value_at
from .sheet import Sheet

_FIGURES = ("earns", "confidence")


def _columns(_: Draft, data: Case) -> list[Row]:
    names = data.market.columns
    return [
        choice("asset", "Asset", names),
        percentage("earns", "Earns, a year"),
        choice("over", "More than (optional)", ["", *names]),
        percentage("confidence", "Confidence (50% if empty)"),
    ]


def _rows(draft: Draft, _: Case) -> list[Row]:
    given = value_at(draft, FIELD)
    views = map(as_mapping, given if isinstance(given, list) else [])
    return [{**view, **{key: in_percent(view.get(key)) for key in _FIGURES}} for view in views]


def _changes(rows: list[Row], _: Draft, __: Case) -> Changes:
    views = (
        {key: text(row, key) for key in ("asset", "over") if text(row, key)}
        | {key: in_decimals(row[key]) for key in _FIGURES if row.get(key) is not None}
        for row in rows
    )
    return {FIELD: [each for each in views if "asset" in each and "earns" in each] or None}


def _unfinished(rows: list[Row]) -> str:
    """One whose return was cleared is meant to go."""
    is_begun = any(
        ("earns" not in row) if text(row, "asset") else row.get("earns") is not None for row in rows
    )
    return "A view that lacks its asset or its return is left out." if is_begun else ""


VIEWS = Sheet(
    name="views",
    title="Views",
    about=(
        "A view counts once it has an asset and a return; clear the return to remove it. At 50% "
        "confidence it moves "
        "the estimate halfway. Correlated assets move with it."
    ),
    path=FIELD,
    columns=_columns,
    rows=_rows,
    changes=_changes,
    unfinished=_unfinished,
    grows=lambda _: True,
)
