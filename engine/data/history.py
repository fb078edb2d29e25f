"""From a panel to the returns of the chosen series and dates."""

import numpy as np
import pandas as pd

from ..errors import Fix, InputError, Notice
from ..wording import listing, percent
from .calendars import MOST_CARRIED_DAYS, Aligned, align, moves
from .panel import Panel
from .selection import ALL_DATES, Selection
from .window import bounds, too_little_history

# Rows kept before the start: enough to find the close before it across a holiday.
LEAD_IN = 4 * MOST_CARRIED_DAYS
FEWEST_FLAT_ROWS = 6


def aligned_returns(panel: Panel, selection: Selection) -> tuple[Aligned, list[Notice]]:
    table, launches = without_flat_starts(panel, selection.columns)
    holds_returns = [name for name in table.columns if panel.assets[name].holds_returns]
    span = bounds(selection.source)
    first, stop, _ = table.index.slice_indexer(span.start, span.stop).indices(len(table))
    if first >= stop:
        raise _no_dates(table, selection)
    if stop < 3:
        raise too_little_history(table.iloc[int(not holds_returns) : stop], selection)
    notices = _flat_starts({name: day for name, day in launches.items() if day > table.index[first]})
    table = _without_impossible(table.iloc[max(first - LEAD_IN, 0) : stop], holds_returns, selection)
    return align(table, holds_returns, selection), notices


def without_flat_starts(panel: Panel, names: list[str]) -> tuple[pd.DataFrame, dict[str, pd.Timestamp]]:
    """These series with any filling before their launch made blank, and the dates of those launches."""
    table = panel.table[names].dropna(how="all")
    holds_returns = [name for name in names if panel.assets[name].holds_returns]
    launches = {} if panel.vetted else _launches(table, holds_returns)
    for name, launch in launches.items():
        table.loc[table.index < launch, name] = np.nan
    return table, launches


def _no_dates(table: pd.DataFrame, selection: Selection) -> InputError:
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
    return [Notice(f"The figures are flat for {named}. That is taken as no data, not as returns of zero.")]


def _without_impossible(table: pd.DataFrame, holds_returns: list[str], selection: Selection) -> pd.DataFrame:
    """Refuses a price of zero or less, or a loss beyond 100%, unless it comes before the dates in use."""
    values, is_return = table.to_numpy(), table.columns.isin(holds_returns)
    impossible = np.where(is_return, values < -1, values <= 0)
    start = bounds(selection.source).start
    first = int(table.index.searchsorted(start)) if start else 0
    in_use = np.arange(len(table))[:, None] >= np.where(is_return, first, first - 1)
    rows, columns = np.nonzero(impossible & in_use)
    if not rows.size:
        return table.mask(impossible)
    name, value = table.columns[columns[0]], values[rows[0], columns[0]]
    fault = f"a return of {percent(value)}" if is_return[columns[0]] else f"a price of {value:g}"
    rule = "No holding can lose more than 100%" if is_return[columns[0]] else "Prices must be above zero"
    fixes = list(selection.dropping([name]))
    if rows[-1] + 2 < len(table):
        later = f"{table.index[rows[-1] + 2]:%Y-%m-%d}"
        fixes.append(Fix(f"Start on {later}", {"data.start": later}))
    message = f"{name} has {fault} on {table.index[rows[0]]:%Y-%m-%d}. {rule}: correct it, or leave it blank."
    raise InputError(message, "data", fixes)
