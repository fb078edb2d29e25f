"""Reads one cell as a date, leaving open what only its whole column can tell."""

import calendar
import re
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

from .months import FILLERS, MONTHS, WEEKDAYS
from .options import DateOrder
from .words import plain

ORDERS: tuple[DateOrder, ...] = ("day_first", "month_first", "year_first")
EPOCH = date(1970, 1, 1).toordinal()
EXCEL_EPOCH = date(1899, 12, 30).toordinal()
DAY_SECONDS = 86_400
# Day numbers are ordinals, which start at 1.
INVALID = 0

Form = Literal["written", "digits", "serial", "year"]
_TIME = re.compile(
    r"(?:T|[ ,:]+)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([AP]M)?"
    r" ?(?:[A-Z]{1,4}|Uhr)? ?(?:[+-]\d\d?(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_UTC = re.compile(r"(?:Z|UTC|GMT|\+00(?::?00)?)$")
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_BARE = re.compile(r"(\d+)(?:[.,](\d+))?")
_SHAPE = re.compile(r"[\w\s.,/'’()-]+")
_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_NUMERIC = re.compile(r"\d+ ?([-/.]) ?\d+(?: ?\1 ?\d+\.?)?|\d{4} \d\d \d\d|\d\d \d\d \d{4}")
_QUARTER = re.compile(r"(\d{4})[- :]?Q([1-4])|Q([1-4])[- /]?(\d{4})", re.IGNORECASE)
_MONTH_CODE = re.compile(r"(\d{4})[- ]?M(\d\d?)", re.IGNORECASE)


class Stamp(NamedTuple):
    days: tuple[int, int, int]
    """The day under each of `ORDERS`."""
    form: Form = "written"
    """Only a written date is one for sure. The other forms are also numbers."""
    seconds: int = 0
    in_utc: bool = False


@lru_cache(maxsize=1 << 16)
def read_stamp(cell: str) -> Stamp | None:
    """The day as written, which no time or time zone moves. A month or a year stands for its end."""
    if not 4 <= len(cell) <= 48:
        return None
    if _ISO.fullmatch(cell):
        return _stamp(_day(int(cell[:4]), int(cell[5:7]), int(cell[8:])))
    time = _TIME.search(cell) if ":" in cell else None
    text = (cell[: time.start()] if time else cell).strip("'=\" ")
    stamp = _from_digits(*bare.groups("")) if (bare := _BARE.fullmatch(text)) else _from_text(text)
    if stamp is None or time is None:
        return stamp
    hour = int(time[1]) % 12 + 12 * (time[4].upper() == "PM") if time[4] else int(time[1])
    return Stamp(
        stamp.days, "written", 3600 * hour + 60 * int(time[2]) + int(time[3] or 0), bool(_UTC.search(cell))
    )


def is_written_date(cell: str) -> bool:
    stamp = read_stamp(cell)
    return stamp is not None and stamp.form == "written"


def month_end(year: int, month: int) -> int:
    return _day(year, month, calendar.monthrange(year, month)[1]) if 1 <= month <= 12 else INVALID


def _day(year: int, month: int, day: int) -> int:
    try:
        return date(year, month, day).toordinal() if 1700 <= year <= 2200 else INVALID
    except (ValueError, OverflowError):
        return INVALID


def _stamp(day: int, form: Form = "written", seconds: int = 0) -> Stamp | None:
    return Stamp((day, day, day), form, seconds) if day else None


def _year(digits: str) -> int:
    if len(digits) != 2:
        return int(digits) if len(digits) == 4 else 0
    # A history lies in the past, so 68 is 1968.
    year = 2000 + int(digits)
    return year if year <= date.today().year + 1 else year - 100


def _from_digits(whole: str, fraction: str) -> Stamp | None:
    number, length = int(whole), len(whole)
    if length == 5 and 10_000 <= number < 73_000:
        return _stamp(EXCEL_EPOCH + number, "serial", int(float(f"0.{fraction}0") * DAY_SECONDS))
    if fraction.strip("0") or (length == 4 and fraction):
        if length == 4 and len(fraction) == 2:
            return _stamp(month_end(number, int(fraction)), "digits")
        return (
            _stamp(month_end(int(fraction), number), "digits") if (length, len(fraction)) == (2, 4) else None
        )
    if length == 4:
        return _stamp(month_end(number, 12), "year")
    if length == 6:
        return _stamp(month_end(number // 100, number % 100), "digits")
    if length == 8:
        first, second, year = int(whole[:2]), int(whole[2:4]), int(whole[4:])
        forward = _stamp(_day(number // 10_000, number // 100 % 100, number % 100), "digits")
        days = (_day(year, second, first), _day(year, first, second), INVALID)
        return forward or (Stamp(days, "digits") if any(days) else None)
    if length in (9, 10, 12, 13):
        day, seconds = divmod(number // (1000 if length > 10 else 1), DAY_SECONDS)
        stamp = _stamp(EPOCH + day, "digits", seconds) if day < 50_000 else None
        return stamp and stamp._replace(in_utc=True)
    return None


def _from_text(text: str) -> Stamp | None:
    if quarter := _QUARTER.fullmatch(text):
        return _stamp(month_end(int(quarter[1] or quarter[4]), 3 * int(quarter[2] or quarter[3])))
    if code := _MONTH_CODE.fullmatch(text):
        return _stamp(month_end(int(code[1]), int(code[2])))
    if not _SHAPE.fullmatch(text):
        return None
    tokens = _TOKEN.findall(text)
    numbers = [token for token in tokens if token.isdecimal()]
    words = [word for token in tokens if not token.isdecimal() and (word := plain(token)) not in FILLERS]
    if len(words) + len(numbers) == 4 and words and words[0] in WEEKDAYS:
        del words[0]
    if not words:
        return _from_numbers(numbers) if len(tokens) > len(numbers) or _NUMERIC.fullmatch(text) else None
    return _with_month(MONTHS[words[0]], numbers) if len(words) == 1 and words[0] in MONTHS else None


def _from_numbers(numbers: list[str]) -> Stamp | None:
    if len(numbers) == 2:
        year, month = sorted(numbers, key=len, reverse=True)
        return _stamp(month_end(int(year), int(month))) if len(year) == 4 and len(month) <= 2 else None
    if len(numbers) != 3 or len(numbers[1]) > 2:
        return None
    first, second, third = map(int, numbers)
    if len(numbers[0]) == 4:
        return _stamp(_day(first, second, third))
    year_last, year_first = _year(numbers[2]), _year(numbers[0]) if len(numbers[2]) <= 2 else 0
    days = (_day(year_last, second, first), _day(year_last, first, second), _day(year_first, second, third))
    return Stamp(days) if any(days) else None


def _with_month(month: int, numbers: list[str]) -> Stamp | None:
    if len(numbers) == 1:
        return _stamp(month_end(_year(numbers[0]), month))
    if len(numbers) != 2:
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _stamp(_day(_year(year), month, int(day)))
