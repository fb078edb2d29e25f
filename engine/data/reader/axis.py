"""Finds the columns that hold dates, or the row that does."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from .dates import Days, days_of, is_ordered, is_regular
from .grid import Grid, Mask, as_mask, spread
from .numbers import is_missing
from .stamps import Stamp, read_stamp
from .words import Role, role_of

TOP_ROWS, SPREAD_ROWS, LEADING_COLUMNS = 40, 20, 4
DATE_ROLES = (Role.DATE, Role.YEAR, Role.MONTH, Role.DAY)
# Quick tests that spare most cells a full reading.
_MAYBE_WRITTEN = r"\d[^\d.,eE]\D*\d|\d\.\d+\.\d|^\pL.*\d\d"
_MAYBE_DIGITS = r"^\d{4,13}([.,]\d+)?$|^\d\d\.\d{4}$"
_WORD = r"^\D+$"


@dataclass(frozen=True, eq=False)
class Axis:
    column: int
    dated: Mask
    days: Days
    """Each distinct date under each order of day and month."""
    written: bool
    headed: bool
    """Under a word for dates."""
    pure: bool
    """With little else below its first date."""

    @property
    def distinct(self) -> int:
        return len(self.days)

    def readings(self) -> list[Days]:
        return [days[days > 0] for days in self.days.T if (days > 0).mean() > 0.9]

    def is_regular(self) -> bool:
        """On the whole, or at the top, since a table of months may stand above one of years."""
        readings = self.readings() if self.distinct >= 3 else []
        return any(is_regular(days, 0.8) or is_regular(days[:10]) for days in readings)

    def is_ordered(self) -> bool:
        return any(map(is_ordered, self.readings()))


def find_axes(grid: Grid) -> list[Axis]:
    """The columns of dates from the left, less any that only repeats one date."""
    if not grid.height:
        return []
    rows = np.union1d(np.arange(min(TOP_ROWS, grid.height)), spread(grid.height, SPREAD_ROWS))
    written, headed, digits = _screen(grid.rows(rows))
    axes = _axes(grid, written | headed, headed)
    if not any(axis.distinct > 1 and (axis.written or axis.headed) for axis in axes):
        axes = _in_digits(grid, digits, headed) or axes
    axes = [axis for axis in axes if axis.written or axis.headed or axis.is_regular()]
    changing = [axis for axis in axes if axis.distinct > 1]
    if not changing:
        return axes[:1]
    first = next((axis for axis in changing if axis.pure or axis.headed), changing[0])
    later = [axis for axis in axes if axis.column > first.column and (axis.pure or axis.headed)]
    later = [axis for axis in later if axis.distinct > 1 or (axis.headed and axis.dated.sum() == 1)]
    finer = [axis for axis in later if axis.column == first.column + 1 and axis.distinct > first.distinct]
    return later if finer else [first, *later]


def _screen(sample: Grid) -> tuple[Mask, Mask, Mask]:
    """By column: has a written date, has a word for dates, is largely digits that could be dates."""
    texts = sample.texts.take(sample.places.ravel())

    def matching(pattern: str) -> Mask:
        return as_mask(pc.match_substring_regex(texts, pattern))

    written, headed = matching(_MAYBE_WRITTEN).copy(), matching(_WORD).copy()
    stamps = map(read_stamp, texts.filter(written).to_pylist())
    written[written] = [stamp is not None and stamp.form == "written" for stamp in stamps]
    headed[headed] = [role_of(word) in DATE_ROLES for word in texts.filter(headed).to_pylist()]
    shape = sample.places.shape
    digits = matching(_MAYBE_DIGITS).reshape(shape).sum(axis=0) >= 3
    return written.reshape(shape).sum(axis=0) > 0, headed.reshape(shape).sum(axis=0) > 0, digits


def _axes(grid: Grid, candidates: Mask, headed: Mask) -> list[Axis]:
    found = (_axis(grid, column, bool(headed[column])) for column in np.flatnonzero(candidates).tolist())
    return [axis for axis in found if axis]


def _in_digits(grid: Grid, digits: Mask, headed: Mask) -> list[Axis]:
    """Bare numbers are dates only if they step like dates."""
    leading = digits & (np.arange(grid.width) < LEADING_COLUMNS)
    first = next((axis for axis in _axes(grid, leading, headed) if axis.is_regular()), None)
    if first is None:
        return []
    later = _axes(grid, digits & (np.arange(grid.width) > first.column + 1), headed)
    span = first.days.max(axis=1)
    near = [
        axis for axis in later if axis.days.max() >= span.min() and axis.days.max(axis=1).min() <= span.max()
    ]
    return [first, *(axis for axis in near if axis.is_regular() and axis.is_ordered())]


def _axis(grid: Grid, column: int, headed: bool) -> Axis | None:
    cells = grid.column(column)
    if len(cells) > 1000 and not headed and _mostly_figures(cells.sample(SPREAD_ROWS)):
        return None
    codes, texts = cells.distinct()
    stamps = [read_stamp(text) for text in texts]
    known = np.array([stamp is not None for stamp in stamps])
    if not known.any():
        return None
    dated = known[codes]
    others = [(code, text) for code, text in enumerate(texts) if not known[code] and not is_missing(text)]
    below = np.bincount(codes[dated.argmax() :], minlength=len(texts))
    figures = sum(below[code] for code, text in others if text.lstrip("-+($€£")[:1].isdigit())
    if figures > dated.sum():
        return None
    found: list[Stamp] = list(filter(None, stamps))
    written = 2 * sum(stamp.form == "written" for stamp in found) > len(found)
    pure = sum(below[code] for code, _ in others) <= dated.sum()
    return Axis(column, dated, days_of(found), written, headed, pure)


def _mostly_figures(texts: list[str]) -> bool:
    return 2 * sum(text[-1:].isdigit() and read_stamp(text) is None for text in texts) > len(texts)


def find_date_row(grid: Grid, down: list[Axis]) -> int | None:
    """The row whose dates run across, if that is how the table is laid out."""
    downward = down[0].distinct if down else 0
    if down and downward >= grid.width and (down[0].is_regular() or down[0].headed):
        return None
    for axis in find_axes(grid.rows(slice(TOP_ROWS)).transposed())[:1]:
        places = np.flatnonzero(axis.dated)
        close_together = len(places) > 0.6 * (np.ptp(places) + 1) and 3 * len(places) >= grid.width
        if (
            close_together
            and axis.distinct >= (3 if down else 2)
            and (axis.is_ordered() or axis.is_regular())
        ):
            return axis.column if not down or axis.distinct > downward or not down[0].is_regular() else None
    return None
