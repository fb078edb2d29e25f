"""Mends a row of names that is one cell shorter than every row of figures."""

from dataclasses import replace

import numpy as np

from .axis import DATE_ROLES, TOP_ROWS
from .fields import are_fields
from .grid import ABSENT, Grid
from .log import Log
from .numbers import kind_of
from .options import Separator
from .stamps import is_written_date
from .words import role_of


def with_full_head(grid: Grid, separator: Separator, log: Log) -> Grid:
    """R writes no name over its row labels, and some exchanges none over their last column."""
    row = _short_head(grid)
    if row is None:
        return grid
    names, first = grid.row(row)[:-1], grid.row(row + 1)
    dated = [role_of(name) in DATE_ROLES for name in names]
    if first[0].isdecimal() and is_written_date(first[1]) and not any(dated[1:]):
        log.note("The first column numbers the rows, and has no name.")
        return _shifted(grid, row)
    if is_written_date(first[0]) and not any(dated):
        log.doubt(f'{grid.where(row)} is one name short, so "{names[0]}" is taken to head the first figures.')
        return _shifted(grid, row)
    # A comma or a space within a number would also add a cell, and move those after it.
    if dated[0] and separator not in ("comma", "space") and are_fields(names[1:]):
        log.note("The last column has no name, and is left out.")
        return replace(grid, places=grid.places[:, :-1], columns=grid.columns[:-1])
    return grid


def _short_head(grid: Grid) -> int | None:
    for row in range(min(TOP_ROWS, grid.height - 1) if grid.width > 1 else 0):
        if grid.places[row, -1] == ABSENT and grid.places[row, -2] != ABSENT:
            names = grid.row(row)[:-1]
            is_head = all(names) and "text" in map(kind_of, names) and not any(map(is_written_date, names))
            if is_head and (grid.places[row + 1 :, -1] != ABSENT).all():
                return row
    return None


def _shifted(grid: Grid, row: int) -> Grid:
    places = grid.places.copy()
    places[row] = np.roll(places[row], 1)
    return replace(grid, places=places)
