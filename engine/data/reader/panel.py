"""Joins series on their dates, with one row a day."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...errors import InputError
from .dates import Days, Moments, date_index
from .figures import Figures, Numbers
from .grid import Cells
from .limits import check_cells, check_series
from .log import Log
from .stamps import INVALID
from .table import LAYOUT


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    moments: Moments
    figures: Figures
    cells: Cells
    currency: str | None = None


@dataclass(frozen=True, eq=False)
class Panel:
    table: pd.DataFrame
    """By rising date, as written: 5% is 5."""
    in_percent: list[str] = field(default_factory=list)
    """The series that carry percent signs."""
    currencies: dict[str, str] = field(default_factory=dict)
    heading: str = ""
    """The field that was read, if the file names one."""


def join(series: Iterable[Series], count: int, axes: Sequence[Moments], heading: str, log: Log) -> Panel:
    """Takes the series one at a time, so that only the result is ever held whole."""
    check_series(count)
    days = np.setdiff1d(np.concatenate([pd.unique(each.days) for each in axes]), [INVALID])
    check_cells(count * len(days))
    names: list[str] = []
    values, in_percent, currencies = np.empty((count, len(days))), [], {}
    moments, is_whole, empty = None, False, np.ones(len(days), bool)
    for each in series:
        if each.moments is not moments:
            moments, is_whole = each.moments, np.array_equal(each.moments.days, days)
            is_simple = bool(moments.days.all()) and len(pd.unique(moments.days)) == len(moments.days)
            rows = np.searchsorted(days, moments.days)
        if np.isnan(each.figures.values).all():
            log.doubt(f"{each.name} has no figures, and is left out.")
            continue
        line = values[len(names)]
        line[:] = each.figures.values if is_whole else np.nan
        if not is_simple:
            own, figures = _one_a_day(each, log)
            line[np.searchsorted(days, own)] = figures
        elif not is_whole:
            line[rows] = each.figures.values
        empty &= np.isnan(line)
        names.append(each.name)
        in_percent += [each.name] * each.figures.percent
        if currency := each.figures.currency or each.currency:
            currencies[each.name] = currency
    if not names:
        raise InputError(f"No numbers were found beside the dates. {LAYOUT}")
    values = values[: len(names), ~empty] if empty.any() else values[: len(names)]
    table = pd.DataFrame(values.T, date_index(days[~empty]), names, copy=False)
    return Panel(table, in_percent, currencies, heading)


def _one_a_day(series: Series, log: Log) -> tuple[Days, Numbers]:
    rows = np.flatnonzero(~np.isnan(series.figures.values))
    rows = rows[np.argsort(series.moments.instants[rows], kind="stable")]
    moments, values = series.moments[rows], series.figures.values[rows]
    if moments.days[0] == INVALID:
        raise InputError(f"{series.cells.quote(rows[0])} for {series.name}, with no date beside it.")
    same_day, differs = np.diff(moments.days) == 0, values[1:] != values[:-1]
    if (conflicts := same_day & differs & (np.diff(moments.seconds) == 0)).any():
        first = int(conflicts.argmax())
        lines = " and ".join(
            series.cells.grid.line_name(series.cells.lines[row]).lower() for row in rows[first:][:2]
        )
        raise InputError(
            f"{series.name} has two different figures on {date_index(moments.days)[first]:%Y-%m-%d}, "
            f"on {lines}. Keep one for each asset and date.",
            fixes=log.fixes("key", 'Name the assets by "{}"'),
        )
    if (same_day & differs).any():
        log.doubt(
            "Some days have figures at several times. The last of each day is used, which suits prices only."
        )
    elif same_day.any():
        log.note("Rows with the same date are merged.")
    last = np.append(~same_day, True)
    return moments.days[last], values[last]
