"""Sorts a table's columns into figures and words, and checks that its rows line up."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...wording import counted
from .figures import column_kind
from .grid import ABSENT
from .limits import check_columns
from .log import Log
from .table import LAYOUT, Table


@dataclass(frozen=True)
class Columns:
    figures: list[int]
    words: list[int]
    blanks: list[int]


def type_columns(table: Table, log: Log) -> Columns:
    check_columns(table.body.width)
    dates = set(table.date_columns)
    kinds = {
        each: column_kind(table.body.column(each)) for each in range(table.body.width) if each not in dates
    }
    figures = [each for each, kind in kinds.items() if kind == "number" and not _numbers_rows(table, each)]
    if not figures:
        raise InputError(f"No numbers were found beside the dates. {LAYOUT}")
    _check_widths(table, figures, log)
    words = [each for each, kind in kinds.items() if kind == "text"]
    return Columns(figures, words, [each for each, kind in kinds.items() if kind == "blank"])


def _numbers_rows(table: Table, column: int) -> bool:
    """A count of the rows, to the left of the dates."""
    if column > table.date_columns[0]:
        return False
    texts = table.body.rows(slice(50)).column(column).sample(50)
    if not all(text.isdecimal() and len(text) < 10 for text in texts):
        return False
    return not table.heading(column) or bool((np.abs(np.diff(list(map(int, texts)))) == 1).all())


def _check_widths(table: Table, figures: list[int], log: Log) -> None:
    """A line with too many or too few cells puts figures under the wrong names."""
    body = table.body
    if not table.head.height or body.turned or body.typed is not None:
        return
    named = int(np.flatnonzero((table.head.places != ABSENT).any(axis=0)).max(initial=-1)) + 1
    for column in [each for each in figures if each >= named][:1]:
        codes, texts = body.column(column).distinct()
        row = int(np.array(list(map(bool, texts)))[codes].argmax())
        raise InputError(
            f"{body.where(row)} has more cells than the names on {table.head.where(-1).lower()}. "
            "Name every column, and put numbers that contain a comma in quotes."
        )
    short = np.flatnonzero(body.places[:, figures[-1]] == ABSENT)
    if len(short) and len(table.date_columns) == 1:
        log.doubt(
            f"Cells are missing from {counted(len(short), 'line')}, first on {body.where(short[0]).lower()}. "
            "The last columns are taken as blank there."
        )
