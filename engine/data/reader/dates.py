"""Reads a column of dates. The order of day and month is decided from the whole column."""

import re

import numpy as np
import pandas as pd

from ...errors import Fix, InputError
from ..frequency import day_numbers, frequency_of
from ..source import DateOrder
from .log import Log

_TIME = r"(?:[T ]+\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[AP]M)? ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?)?)?"
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DAY = "|".join(
    (
        r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}",
        r"\d{1,2}[-/.]\d{1,2}[-/.](?:\d{4}|\d\d)",
        r"(?:19|20)\d\d[-/]?(?:0[1-9]|1[0-2])(?:[0-3]\d)?",
        rf"\d{{1,2}}[-/ ]?{_MONTH}[-/ ]?(?:\d{{4}}|\d\d)",
        rf"{_MONTH}[- ](?:\d{{1,2}},? )?\d{{4}}",
    )
)
DATE = re.compile(rf"({_DAY}){_TIME}", re.IGNORECASE)

# Applied to the parts of a date joined by spaces.
PLAIN_FORMATS = ("%Y %m %d", "%Y %m", "%d %b %Y", "%d %b %y", "%b %d %Y", "%b %Y")
ORDERED_FORMATS: dict[DateOrder, tuple[str, ...]] = {
    "day_first": ("%d %m %Y", "%d %m %y"),
    "month_first": ("%m %d %Y", "%m %d %y"),
}
ORDER_LABELS: dict[DateOrder, str] = {"day_first": "day first", "month_first": "month first"}


def looks_like_date(cell: str) -> bool:
    return DATE.fullmatch(cell) is not None


def read_dates(cells: list[str], lines: list[int], order: DateOrder | None, log: Log) -> pd.DatetimeIndex:
    """The day written in each cell. A time of day or a time zone never moves it."""
    parts = pd.Series([_parts(cell) for cell in cells])
    plain = _parsed(parts, PLAIN_FORMATS)
    if plain.notna().all():
        return pd.DatetimeIndex(plain, name="Date")
    orders = [order] if order else list(ORDERED_FORMATS)
    readings = {each: plain.fillna(_parsed(parts, ORDERED_FORMATS[each])) for each in orders}
    valid = {each: dates for each, dates in readings.items() if dates.notna().all()}
    if not valid:
        position = int(max(readings.values(), key=pd.Series.count).isna().argmax())
        fixes = [Fix("Let the dates decide", {"dates": None})] if order else []
        message = f'Line {lines[position]} has "{cells[position]}", which is not a date like the others.'
        raise InputError(message, fixes=fixes)
    chosen = _choose_order(valid, cells, log)
    return pd.DatetimeIndex(valid[chosen], name="Date")


def _parts(cell: str) -> str:
    match = DATE.fullmatch(cell)
    day = match[1] if match else cell
    if day.isdigit():
        return f"{day[:4]} {day[4:6]} {day[6:]}".strip()
    return " ".join(part if part.isdigit() else part[:3] for part in re.findall(r"\d+|[A-Za-z]+", day))


def _parsed(parts: pd.Series, formats: tuple[str, ...]) -> pd.Series:
    dates = pd.Series(pd.NaT, parts.index, dtype="datetime64[us]")
    for each in formats:
        found = pd.to_datetime(parts[dates.isna()], format=each, errors="coerce")
        if "%d" not in each:
            found += pd.offsets.MonthEnd(0)
        if "%y" in each:
            # Python reads 68 as 2068, but a history lies in the past.
            found = found.mask(found.dt.year > pd.Timestamp.now().year + 1, found - pd.DateOffset(years=100))
        dates = dates.fillna(found[found.dt.year.between(1700, 2200)])
    return dates


def _choose_order(valid: dict[DateOrder, pd.Series], cells: list[str], log: Log) -> DateOrder:
    if len(valid) == 1 or valid["day_first"].equals(valid["month_first"]):
        order = next(iter(valid))
        log.note(f"Dates are read {ORDER_LABELS[order]}.")
        return order
    fixes = {each: Fix(f"Read dates {label}", {"dates": each}) for each, label in ORDER_LABELS.items()}
    regular = [each for each, dates in valid.items() if _is_regular(dates)]
    if len(regular) != 1:
        example = cells[int((valid["day_first"] != valid["month_first"]).argmax())]
        message = f'"{example}" could be day first or month first. Set "dates" to day_first or month_first.'
        raise InputError(message, fixes=fixes.values())
    del fixes[regular[0]]
    log.doubt(f"Dates are read {ORDER_LABELS[regular[0]]}, as only that spaces them evenly.", *fixes.values())
    return regular[0]


def _is_regular(dates: pd.Series) -> bool:
    days = np.unique(day_numbers(pd.Index(dates)))
    frequency = frequency_of(days)
    return frequency is not None and bool(np.diff(days).max() <= frequency.longest_days)
