"""From a panel to the figures of the chosen series and dates: repaired, checked, and not yet aligned."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import Fix, InputError, Notice
from ..wording import counted, listing, percent
from .calendars import moves
from .panel import Panel
from .quality.finding import Finding, repairing
from .quality.jumps import check_jumps
from .quality.stale import check_stale
from .repairs import Repair, repaired
from .selection import ALL_DATES, Selection
from .window import too_little_history

LEAD_IN = 100
"""Rows kept before the start: enough to find the close before it, even a month before."""
FEWEST_FLAT_ROWS = 6


@dataclass(frozen=True, eq=False)
class History:
    table: pd.DataFrame
    holds_returns: list[str]
    notices: list[Notice]


def chosen_history(panel: Panel, selection: Selection, is_ragged: bool) -> History:
    source, holds_returns = selection.source, panel.holding_returns(selection.columns)
    table, launches = own_figures(panel, selection.columns, source.repairs)
    first, stop, _ = table.index.slice_indexer(source.span.start, source.span.stop).indices(len(table))
    if first >= stop:
        raise _no_dates(table, selection)
    if stop < 3:
        raise too_little_history(table.iloc[int(not holds_returns) : stop], selection)
    kept = _without_impossible(table.iloc[max(first - LEAD_IN, 0) : stop], holds_returns, selection)
    in_use = kept.iloc[-(stop - first + (len(holds_returns) < len(selection.columns))) :]
    in_use = in_use if is_ragged else _shared_span(in_use)
    notices = [
        *([] if panel.vetted else check_jumps(in_use, holds_returns, source)),
        *check_stale(in_use, holds_returns, source),
        *_flat_starts({name: day for name, day in launches.items() if day > table.index[first]}),
    ]
    return History(kept, holds_returns, notices)


def _shared_span(table: pd.DataFrame) -> pd.DataFrame:
    """A fault on dates that another series lacks cannot reach the result."""
    present = table.notna().to_numpy()
    return table.iloc[
        max(present.argmax(axis=0).max() - 1, 0) : len(table) - present[::-1].argmax(axis=0).max()
    ]


def own_figures(
    panel: Panel, names: list[str], repairs: Iterable[Repair]
) -> tuple[pd.DataFrame, dict[str, pd.Timestamp]]:
    """These series after their repairs, blank before their launch; and the dates of those launches."""
    holds_returns = panel.holding_returns(names)
    table = repaired(panel.table[names], holds_returns, repairs).dropna(how="all")
    launches = {} if panel.vetted or table.empty else _launches(table, holds_returns)
    for name, launch in launches.items():
        table.loc[table.index < launch, name] = np.nan
    return table, launches


def check_repairs(selection: Selection, known: Iterable[str]) -> list[Notice]:
    """A result says that its data were changed, and that a repair found nothing to change."""
    repairs, names = selection.source.repairs, {*known}
    idle = {each.asset: 0 for each in repairs if each.asset not in names}
    unused = {*selection.series} - {*selection.columns}
    made = [each for each in repairs if each.action != "keep" and each.asset in names - unused]
    notices = []
    if made:
        told = "; ".join(each.sentence for each in made[:3])
        more = f"; and {counted(len(made) - 3, 'more repair')}" if len(made) > 3 else ""
        notices.append(Notice(f"The data are repaired: {told}{more}."))
    if idle:
        rest = [each.model_dump(mode="json", exclude_none=True) for each in repairs if each.asset in names]
        fix = Fix("Remove those repairs", {"data.repairs": rest or None})
        notices.append(
            Notice(f"The study has repairs for {listing(idle)}, which the data lack.", (fix,), public="")
        )
    return notices


def _no_dates(table: pd.DataFrame, selection: Selection) -> InputError:
    if table.empty:
        return InputError(
            "The repairs leave no figures.", "data.repairs", [Fix("Undo them", {"data.repairs": None})]
        )
    start, end = selection.source.start, selection.source.end
    asked = " ".join(f"{word} {day}" for word, day in (("from", start), ("up to", end)) if day)
    covered = f"{table.index[0]:%Y-%m-%d} to {table.index[-1]:%Y-%m-%d}"
    field = "data.end" if end and (not start or end < table.index[0].date()) else "data.start"
    return InputError(f"There are no returns {asked}. The data cover {covered}.", field, [ALL_DATES])


def _launches(table: pd.DataFrame, holds_returns: list[str]) -> dict[str, pd.Timestamp]:
    """The first move of each series that was filled with one figure while others were trading."""
    moved = moves(table, holds_returns).to_numpy()
    first_moves = np.where(moved.any(axis=0), moved.argmax(axis=0), -1)
    earliest = first_moves[first_moves >= 0].min(initial=len(table))
    present = table.notna().to_numpy()
    return {
        table.columns[column]: table.index[row]
        for column, row in enumerate(first_moves)
        if row > earliest and present[earliest:row, column].sum() >= FEWEST_FLAT_ROWS
    }


def _flat_starts(launches: dict[str, pd.Timestamp]) -> list[Notice]:
    if not launches:
        return []
    named = listing((f"{name} until {day:%Y-%m-%d}" for name, day in launches.items()), 4)
    message = f"The figures are flat for {named}. That is taken as no data, not as returns of zero."
    return [Finding(message, (), "Short history")]


def impossible(table: pd.DataFrame, holds_returns: list[str]) -> pd.DataFrame:
    """True for a price of zero or less, or a loss beyond 100%."""
    values = table.to_numpy()
    wrong = np.where(table.columns.isin(holds_returns), values < -1, values <= 0)
    return pd.DataFrame(wrong, table.index, table.columns)


def first_fault(table: pd.DataFrame, wrong: pd.DataFrame, holds_returns: list[str]) -> tuple[str, str]:
    """The series with the earliest impossible figure, and a sentence about it."""
    row, column = np.argwhere(wrong.to_numpy())[0]
    name, value = str(table.columns[column]), float(table.to_numpy()[row, column])
    fault = f"a return of {percent(value)}" if name in holds_returns else f"a price of {value:g}"
    rule = "No holding can lose more than 100%" if name in holds_returns else "Prices must be above zero"
    count = int(wrong[name].sum())
    more = f", and {counted(count - 1, 'more such figure')}" if count > 1 else ""
    return name, f"{name} has {fault} on {table.index[row]:%Y-%m-%d}{more}. {rule}."


def _without_impossible(table: pd.DataFrame, holds_returns: list[str], selection: Selection) -> pd.DataFrame:
    """Refuses an impossible figure, unless it comes before the dates in use."""
    wrong, start = impossible(table, holds_returns), selection.source.span.start
    first = int(table.index.searchsorted(start)) if start else 0
    in_use = np.arange(len(table))[:, None] >= np.where(table.columns.isin(holds_returns), first, first - 1)
    if not (refused := wrong & in_use).any(axis=None):
        return table.mask(wrong)
    name, message = first_fault(table, refused, holds_returns)
    days, fixes = table.index[refused[name]], []
    if len(days) <= 20:
        blanks = [Repair(action="blank", asset=name, start=day.date(), end=day.date()) for day in days]
        fixes.append(repairing("Treat as missing", selection.source, blanks))
    fixes += selection.dropping([name])
    if (after := int(np.flatnonzero(refused.any(axis=1))[-1]) + 2) < len(table):
        later = f"{table.index[after]:%Y-%m-%d}"
        fixes.append(Fix(f"Start on {later}", {"data.start": later}))
    raise InputError(message, "data", fixes)
