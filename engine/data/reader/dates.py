"""Reads a column of dates. The order of day and month is decided from the whole column."""

from dataclasses import dataclass
from datetime import date
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import Fix, InputError
from ..frequency import frequency_of
from .grid import Cells, Positions
from .log import Log
from .options import DateOrder
from .stamps import DAY_SECONDS, EPOCH, INVALID, ORDERS, Stamp, read_stamp

Days = NDArray[np.int64]
ORDER_LABELS: dict[DateOrder, str] = {each: each.replace("_", " ") for each in ORDERS}
_NONE = Stamp((INVALID, INVALID, INVALID))


@dataclass(frozen=True, eq=False)
class Moments:
    days: Days
    """Ordinals, and `INVALID` for a cell that is no date."""
    seconds: Days

    def __getitem__(self, rows: Positions | NDArray[np.bool_] | slice) -> "Moments":
        return Moments(self.days[rows], self.seconds[rows])

    @property
    def instants(self) -> Days:
        return self.days * DAY_SECONDS + self.seconds


def days_of(stamps: list[Stamp]) -> Days:
    """A row for each stamp, and a column for each order."""
    return np.fromiter(chain.from_iterable(stamp.days for stamp in stamps), np.int64).reshape(-1, len(ORDERS))


def date_index(days: Days) -> pd.DatetimeIndex:
    return pd.DatetimeIndex((days - EPOCH).astype("datetime64[D]").astype("datetime64[us]"), name="Date")


def is_ordered(days: Days) -> bool:
    steps = np.diff(days)
    return bool((steps >= 0).all() or (steps <= 0).all())


def is_regular(days: Days, share: float = 1.0) -> bool:
    """Whether the dates keep to a frequency, in at least `share` of their steps."""
    distinct = np.sort(pd.unique(days))
    frequency = frequency_of(distinct)
    if frequency is None:
        return False
    steps = np.diff(distinct)
    even = (steps <= frequency.longest_days) & (steps >= frequency.usual_days[0] // 4)
    return bool(even.mean() >= share)


def read_dates(cells: Cells, log: Log) -> Moments:
    codes, texts = cells.distinct()
    stamps = [read_stamp(text) or _NONE for text in texts]
    readings = days_of(stamps)
    dated = readings.max(axis=1) != INVALID
    _check_forms(stamps, dated, codes, cells, log)
    valid = _valid_orders(readings, dated, codes, cells, log)
    order = _choose_order({each: readings[dated, ORDERS.index(each)] for each in valid}, log)
    open_cells = readings.min(axis=1) != readings.max(axis=1)
    if open_cells.any():
        orders = ORDERS if readings[open_cells, 2].any() else ORDERS[:2]
        log.offer("dates", {each: ORDER_LABELS[each] for each in orders}, order)
    if order is None:
        unclear = readings[:, ORDERS.index(valid[0])] != readings[:, ORDERS.index(valid[1])]
        either = " or ".join(ORDER_LABELS[each] for each in valid)
        message = f"{cells.quote(int(unclear[codes].argmax()))}, which could be {either}."
        raise InputError(message, fixes=[_read_dates(each) for each in valid])
    days = readings[:, ORDERS.index(order)].copy()
    if open_cells.any():
        log.note(f"Dates are read {ORDER_LABELS[order]}.")
        days[dated] = _unswapped(days[dated], ~open_cells[dated], log)
    seconds = np.array([stamp.seconds for stamp in stamps], dtype=np.int64)
    in_utc = all(stamp.in_utc for stamp in stamps if stamp is not _NONE)
    if _are_eves(days[dated], seconds[dated], in_utc):
        log.doubt("The dates are nights from Sunday to Thursday, like midnights in UTC. Each moves a day on.")
        days[dated & (seconds > 0)] += 1
    return Moments(days[codes], seconds[codes])


def _are_eves(days: Days, seconds: Days, in_utc: bool) -> bool:
    """Sydney's midnight is 13:00 in UTC, but a local 15:00 is Riyadh's close. London's is 00:00 in winter."""
    late = seconds > 0
    earliest = (13 if in_utc else 21) * 3600
    are_midnights = (seconds[late] >= earliest) & ((seconds[late] % 1800 == 0) | (seconds[late] >= 21 * 3600))
    # Ordinals count Sunday as 0.
    return bool(are_midnights.all()) and set((days[late] % 7).tolist()) == {0, 1, 2, 3, 4}


def _read_dates(order: DateOrder) -> Fix:
    return Fix(f"Read dates {ORDER_LABELS[order]}", {"dates": order})


def _check_forms(
    stamps: list[Stamp], dated: NDArray[np.bool_], codes: Positions, cells: Cells, log: Log
) -> None:
    years = np.array([stamp.form == "year" for stamp in stamps])
    if years.any() and not years[dated].all():
        raise InputError(
            f"{cells.quote(int(years[codes].argmax()))}, a year among shorter periods. Remove it."
        )
    if any(stamp.form == "serial" for stamp in stamps):
        log.note("Dates are a spreadsheet's serial numbers, counted from 1900.")


def _valid_orders(
    readings: Days, dated: NDArray[np.bool_], codes: Positions, cells: Cells, log: Log
) -> list[DateOrder]:
    given = log.options.dates
    wrong = {
        each: dated & (readings[:, ORDERS.index(each)] == INVALID) for each in ([given] if given else ORDERS)
    }
    if valid := [each for each, mask in wrong.items() if not mask.any()]:
        return valid
    log.offer("dates", ORDER_LABELS, given)
    nearest = min(wrong, key=lambda each: wrong[each].sum())
    culprit = cells.quote(int(wrong[nearest][codes].argmax()))
    fixes = [Fix("Let the dates decide", {"dates": None})] if given else []
    raise InputError(f"{culprit}, which is not a date when read {ORDER_LABELS[nearest]}.", fixes=fixes)


def _choose_order(valid: dict[DateOrder, Days], log: Log) -> DateOrder | None:
    """`None` if the column leaves it open. Days are in order of first appearance."""
    usual: dict[DateOrder, Days] = {each: days for each, days in valid.items() if each != "year_first"}
    # Two-digit years come first so rarely that this reading must be the only one to make sense.
    if usual and ("year_first" not in valid or any(map(is_regular, usual.values()))):
        valid = usual
    first = next(iter(valid))
    if all(np.array_equal(days, valid[first]) for days in valid.values()):
        return first
    for test, reason in ((is_regular, "spaces them evenly"), (is_ordered, "puts them in order")):
        passing = [each for each, days in valid.items() if test(days)]
        if len(passing) == 1:
            others = [_read_dates(each) for each in valid if each != passing[0]]
            log.doubt(f"Dates are read {ORDER_LABELS[passing[0]]}, as only that {reason}.", *others)
            return passing[0]
    return None


def _unswapped(days: Days, converted: NDArray[np.bool_], log: Log) -> Days:
    """A spreadsheet set to the other order converts what it can, wrongly, and leaves the rest as text."""
    wrong = [date.fromordinal(day) for day in days[converted]]
    if not wrong or is_ordered(days) or any(each.day > 12 for each in wrong):
        return days
    mended = days.copy()
    mended[converted] = [date(each.year, each.day, each.month).toordinal() for each in wrong]
    if not is_ordered(mended):
        return days
    log.doubt(
        "A spreadsheet swapped day and month in some dates. They are swapped back, which puts all in order."
    )
    return mended


def check_sequence(moments: Moments, cells: Cells, log: Log) -> None:
    """A lone date out of its place is most often a slip in the year."""
    dated = np.flatnonzero(moments.days)
    rows = dated[np.sort(np.unique(moments.days[dated], return_index=True)[1])]
    steps = np.diff(moments.days[rows])
    against = steps * np.sign(np.median(steps)) < 0 if len(steps) >= 10 else np.zeros(0, bool)
    if 0 < against.sum() <= max(1, len(steps) // 100):
        before, after = rows[against.argmax() :][:2]
        log.doubt(f'{cells.quote(after)} after "{cells[before]}", which is out of order. Check both dates.')
