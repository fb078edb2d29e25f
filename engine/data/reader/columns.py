"""Gives each column of the table a name and a type."""

import io
import warnings
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError
from ...wording import listing
from ..source import DecimalMark, ReadOptions
from .dates import read_dates
from .grid import sample
from .log import Log
from .numbers import MARKS, MISSING, decimal_mark, looks_like_number, read_number
from .table import LAYOUT, Table

MOST_SAMPLED_COLUMNS = 200


@dataclass(frozen=True, eq=False)
class Columns:
    numbers: pd.DataFrame
    """By date in the file's order, as written: 5% is 5."""
    in_percent: tuple[str, ...]
    """The columns that carry percent signs."""


def type_columns(table: Table, options: ReadOptions, log: Log) -> Columns:
    dates = read_dates(table.dates, [row.line for row in table.rows], options.dates, log)
    mark = options.decimal or decimal_mark(_sampled_cells(table), log)
    log.note(f"The decimal mark is a {mark}.")
    cells = _cells(table, mark)
    places = [place for place in range(len(table.header)) if _may_be_series(cells[place], place, table)]
    numbers = {place: _numbers(cells[place], table, place, mark) for place in places}
    filled = [place for place in places if not np.isnan(numbers[place]).all()]
    names = _names(table, filled, log)
    in_percent = [name for name, place in zip(names, filled, strict=True) if _in_percent(cells[place], name)]
    values = np.array([numbers[place] for place in filled]).T
    return Columns(pd.DataFrame(values, dates, names, copy=False), tuple(in_percent))


def _sampled_cells(table: Table) -> list[str]:
    rows = (table.rows[position].cells() for position in sample(len(table.rows)))
    return [cell for row in rows for cell in row[:MOST_SAMPLED_COLUMNS] if cell != row[table.date_column]]


def _may_be_series(cells: pd.Series, place: int, table: Table) -> bool:
    """Anything but the dates, and row numbers to their left."""
    if place >= table.date_column:
        return place > table.date_column
    return bool(table.header[place]) and not (cells.dtype.kind == "i" and cells.is_monotonic_increasing)


def _cells(table: Table, mark: DecimalMark) -> pd.DataFrame:
    """Plain columns come back as numbers at pandas' own speed, and the rest as text."""
    # pandas takes the table's width from its first line.
    separator = table.rows[0].separator
    first = separator.join(map(str, range(len(table.header))))
    content = "\n".join([first, *(row.text for row in table.rows)]).encode()
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            cells = pd.read_csv(
                io.BytesIO(content),
                sep=separator,
                decimal=MARKS[mark],
                na_values=list(MISSING),
                keep_default_na=False,
                skipinitialspace=True,
                lineterminator="\n",
                index_col=False,
            )
    except (ValueError, OverflowError) as error:
        raise InputError("The rows cannot be split into cells. Look for a stray quotation mark.") from error
    if len(cells) != len(table.rows):
        raise InputError("A cell runs over several lines. Look for a stray quotation mark.")
    return cells.set_axis(range(len(table.header)), axis=1)


def _numbers(cells: pd.Series, table: Table, place: int, mark: DecimalMark) -> NDArray[np.float64]:
    """All NaN for a column of text. Text among numbers is refused."""
    if cells.dtype.kind in "iuf":
        values = cells.to_numpy(float)
        wrong = np.isinf(values)
    else:
        read = [
            read_number(cell, mark) if isinstance(cell, str) else _parsed(cell) for cell in cells.tolist()
        ]
        values = np.array(read, dtype=float)
        if np.isnan(values).all() and not any(looks_like_number(str(cell)) for cell in cells.tolist()):
            return values
        wrong = np.array([value is None for value in read]) | np.isinf(values)
    if wrong.any():
        row = table.rows[int(wrong.argmax())]
        raise InputError(
            f'Line {row.line} has "{row.cells()[place][:40]}" for {table.header[place] or "a column"}, which '
            f"is not a number with a decimal {mark}. Correct it, or leave it blank."
        )
    return values


def _parsed(cell: float) -> float | None:
    """A cell that pandas has read already. It takes TRUE for a number."""
    return None if isinstance(cell, bool) else cell


def _in_percent(cells: pd.Series, name: str) -> bool:
    if cells.dtype.kind in "iuf":
        return False
    figures = [
        cell for cell in map(str, cells.dropna().tolist()) if cell.strip("0.,+- ") and looks_like_number(cell)
    ]
    signs = sum("%" in cell for cell in figures)
    if 0 < signs < len(figures):
        raise InputError(f"Only some figures of {name} have a percent sign. Give it to all or to none.")
    return signs > 0


def _names(table: Table, filled: list[int], log: Log) -> list[str]:
    if not filled:
        raise InputError(f"No numbers were found beside the dates. {LAYOUT}")
    names = [" ".join(table.header[place].split()) for place in filled]
    if "" in names:
        raise InputError(f"Column {filled[names.index('')] + 1} has figures but no name. {LAYOUT}")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"More than one column is named {listing(repeated)}. Give each its own name.")
    used = {table.date_column, *filled}
    if unused := [name for place, name in enumerate(table.header) if name and place not in used]:
        log.doubt(f"Left out, as they hold no prices or returns: {listing(unused)}.")
    return names
