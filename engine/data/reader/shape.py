"""From typed columns to one series an asset, one row a day, of prices or of returns in decimals."""

import re

import numpy as np
import pandas as pd

from ...errors import Fix, InputError
from ...wording import listing
from ..frequency import DAILY, day_numbers, frequency_of
from ..source import ReadOptions, Values
from .columns import Columns
from .log import Log

LABELS: dict[Values, str] = {
    "prices": "prices",
    "returns": "returns in decimals",
    "percent": "returns in percent",
}
ADJUSTED_CLOSES = ("adjclose", "adjustedclose", "closeadj")
CLOSES = ("close", "closelast", "last", "price")
BAR_PARTS = {"open", "high", "low", "volume"}
PRICE_WORDS = re.compile(r"\b(prices?|close|nav)$", re.IGNORECASE)

# Prices are hardly ever negative, and change little against their own size. Returns do the opposite.
NEGATIVE_SHARE = 0.1
PRICE_LIKE_CHANGE = 0.25
# Returns that would be this volatile a year as decimals are in percent. Near it, the user is asked.
PERCENT_VOLATILITY = 1.5
DOUBTFUL_VOLATILITY = (0.7, 4.0)


def shape_series(columns: Columns, name: str, options: ReadOptions, log: Log) -> tuple[pd.DataFrame, Values]:
    close = _closing_column(list(columns.numbers.columns), log)
    table = _one_row_a_day(columns.numbers[[close]] if close else columns.numbers, log)
    signed = [each for each in columns.in_percent if each in table]
    if signed and options.values == "prices":
        message = f"The figures of {listing(signed)} have percent signs, so they are not prices."
        raise InputError(message, fixes=[_read_as("percent")])
    values = _values(table.drop(columns=signed), bool(signed), options, log)
    table = table.div(np.where(table.columns.isin(signed) | (values == "percent"), 100, 1))
    if close:
        table.columns = pd.Index([re.sub(r"(\.(csv|tsv|txt|gz))+$", "", name, flags=re.IGNORECASE) or name])
    return table, values


def _closing_column(names: list[str], log: Log) -> str | None:
    """The column to use if the file describes a single asset, with a close and perhaps more."""
    by_key = {re.sub(r"[\W_]", "", name).lower(): name for name in names}
    close = next((by_key[key] for key in (*ADJUSTED_CLOSES, *CLOSES) if key in by_key), None)
    if close is None or not (BAR_PARTS & by_key.keys() or by_key.keys() <= {*ADJUSTED_CLOSES, *CLOSES}):
        return None
    if by_key.keys().isdisjoint(ADJUSTED_CLOSES):
        log.doubt(f'There is no adjusted close, so "{close}" is used. It may leave out dividends and splits.')
    else:
        log.note(f'The file is one asset, and its "{close}" is used.')
    return close


def _one_row_a_day(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    if table.index.is_unique:
        return table.sort_index()
    days = table.groupby(level=0)
    conflicts = days.max() > days.min()
    if conflicts.any(axis=None):
        row, column = np.argwhere(conflicts.to_numpy())[0]
        raise InputError(
            f"{table.columns[column]} has two different figures on {conflicts.index[row]:%Y-%m-%d}. "
            "Give one row a date, and one column an asset."
        )
    log.note("Rows with the same date are merged.")
    return days.first()


def _read_as(values: Values) -> Fix:
    return Fix(f"Read as {LABELS[values]}", {"values": values})


def _values(unsigned: pd.DataFrame, has_signs: bool, options: ReadOptions, log: Log) -> Values:
    if unsigned.columns.empty:
        log.note("The figures have percent signs, and are read as returns.")
        return "percent"
    if options.values:
        log.note(f"The figures are read as {LABELS[options.values]}, as you chose.")
        return options.values
    values, sure = _guess(unsigned)
    if has_signs:
        message = f"Some columns have percent signs, but not {listing(unsigned.columns)}."
        if values == "prices" and sure:
            raise InputError(f"{message} Keep either prices or returns in a file.")
        raise InputError(f'{message} Set "values".', fixes=[_read_as("percent"), _read_as("returns")])
    if sure:
        log.note(f"The figures are read as {LABELS[values]}.")
    else:
        fixes = [_read_as(each) for each in (values, *(other for other in LABELS if other != values))]
        log.doubt(f"The figures are read as {LABELS[values]}, which is a guess. Please check it.", *fixes)
    return values


def _guess(table: pd.DataFrame) -> tuple[Values, bool]:
    """What the figures are, and whether that is beyond reasonable doubt."""
    if all(PRICE_WORDS.search(name.replace("_", " ")) for name in table.columns):
        return "prices", True
    series = [column[~np.isnan(column)] for column in table.to_numpy().T]
    sizes = np.array([np.median(np.abs(each)) for each in series])
    changes = np.array([np.median(np.abs(np.diff(each))) if len(each) > 1 else 0 for each in series])
    negative = np.array([(each < 0).mean() >= NEGATIVE_SHARE for each in series])
    steady = changes < PRICE_LIKE_CHANGE * sizes
    if not negative.any() and steady.mean() > 0.5:
        return "prices", bool(steady.all() and np.median(sizes) > 1)
    if negative.any() and (levels := steady & ~negative & (sizes > 5)).any():
        raise InputError(
            f"The figures look like prices for {listing(table.columns[levels], 3)}, but are often negative "
            f'for {listing(table.columns[negative], 3)}. Keep one kind in a file, or set "values".',
            fixes=[_read_as(each) for each in LABELS],
        )
    values, sure = _unit(series, table.index)
    return values, sure and bool(negative.any())


def _unit(series: list[np.ndarray], dates: pd.Index) -> tuple[Values, bool]:
    frequency = frequency_of(day_numbers(dates)) or DAILY
    volatility = np.median([each.std() for each in series]) * np.sqrt(frequency.per_year)
    beyond_total_loss = min(each.min() for each in series) < -1
    if volatility > PERCENT_VOLATILITY:
        return "percent", bool(beyond_total_loss or volatility > DOUBTFUL_VOLATILITY[1])
    if beyond_total_loss and volatility > DOUBTFUL_VOLATILITY[0]:
        return "percent", False
    return "returns", bool(volatility < DOUBTFUL_VOLATILITY[0])
