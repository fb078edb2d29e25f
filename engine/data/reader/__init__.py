"""Reads a table of prices or returns in five steps: decode, grid, table, columns, shape.

A step refuses with `InputError` or adds to the `Log`. Its fixes change the file's `ReadOptions`.
"""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from ...errors import Notice
from ..source import ReadOptions, Values
from .columns import type_columns
from .decode import MOST_BYTES, check_size, decode_text
from .grid import make_grid
from .log import Log
from .shape import LABELS, shape_series
from .table import find_table

__all__ = ["LABELS", "MOST_BYTES", "Content", "Reading", "check_size", "read_table"]


@dataclass(frozen=True)
class Reading:
    """How a file was read."""

    name: str
    values: Values
    series: tuple[str, ...]
    rows: int
    first_date: date
    last_date: date
    steps: tuple[str, ...]
    """A sentence for each choice that was made."""

    @property
    def label(self) -> str:
        return LABELS[self.values]


@dataclass(frozen=True, eq=False)
class Content:
    table: pd.DataFrame
    """Prices, or returns in decimals, by rising date."""
    reading: Reading
    doubts: tuple[Notice, ...]


def read_table(content: bytes, name: str, options: ReadOptions) -> Content:
    log = Log()
    rows = make_grid(decode_text(content, log), log)
    columns = type_columns(find_table(rows, log), options, log)
    table, values = shape_series(columns, name, options, log)
    first, last = table.index[0].date(), table.index[-1].date()
    reading = Reading(name, values, tuple(table.columns), len(table), first, last, tuple(log.steps))
    return Content(table, reading, tuple(log.doubts))
