"""A rectangle of cells, whatever file it came from.

The texts lie end to end in one Arrow array, since millions of Python strings would fill memory. A grid only
holds positions in that array, so cutting or turning it copies no text.
"""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .limits import check_cells, check_size

Positions = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
# The position of the blank that stands for cells beyond the end of a short line.
ABSENT = 0
BATCH_CELLS = 200_000
PREVIEW_ROWS, PREVIEW_COLUMNS, PREVIEW_LETTERS = 15, 12, 60


@dataclass(frozen=True, eq=False)
class Grid:
    texts: pa.StringArray
    typed: Mask | None
    """By position in `texts`: stored as a number, so that no decimal mark applies. `None` for a text file."""
    places: Positions
    lines: Positions
    """The number of each row in the file. Empty rows and columns are left out of a grid."""
    columns: Positions
    turned: bool = False

    @property
    def height(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return len(self.columns)

    def row(self, row: int, reach: int | None = None) -> list[str]:
        cells: list[str] = self.texts.take(self.places[row, :reach]).to_pylist()
        return cells

    def column(self, column: int) -> "Cells":
        return Cells(self, self.places[:, column], self.lines)

    def rows(self, rows: Positions | Mask | slice) -> "Grid":
        return replace(self, places=self.places[rows], lines=self.lines[rows])

    def transposed(self) -> "Grid":
        return Grid(self.texts, self.typed, self.places.T, self.columns, self.lines, not self.turned)

    def line_name(self, number: int) -> str:
        return f"{'Column' if self.turned else 'Line'} {number}"

    def where(self, row: int) -> str:
        return self.line_name(self.lines[row])

    def column_name(self, column: int) -> str:
        return f"{'Line' if self.turned else 'Column'} {self.columns[column]}"

    def preview(self) -> tuple[tuple[int, tuple[str, ...]], ...]:
        return tuple(
            (int(line), tuple(cell[:PREVIEW_LETTERS] for cell in self.row(row, PREVIEW_COLUMNS)))
            for row, line in enumerate(self.lines[:PREVIEW_ROWS])
        )


@dataclass(frozen=True, eq=False)
class Cells:
    """A run of cells, each of which knows its line."""

    grid: Grid
    places: Positions
    lines: Positions

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, position: int) -> str:
        return str(self.grid.texts[int(self.places[position])].as_py())

    def texts(self) -> pa.StringArray:
        return self.grid.texts.take(np.ascontiguousarray(self.places))

    def distinct(self) -> tuple[Positions, list[str]]:
        """Each cell's position among the distinct texts, and those texts in order of first appearance."""
        encoded = self.texts().dictionary_encode()
        return encoded.indices.to_numpy(), encoded.dictionary.to_pylist()

    def sample(self, count: int) -> list[str]:
        cells: list[str] = self.grid.texts.take(self.places[spread(len(self), count)]).to_pylist()
        return cells

    def quote(self, position: int) -> str:
        return f'{self.grid.line_name(self.lines[position])} has "{self[position][:40]}"'


def spread(length: int, count: int) -> Positions:
    """Up to `count` positions, evenly from the first to the last."""
    count = min(count, length)
    return np.arange(count) * (length - 1) // max(count - 1, 1)


def as_mask(flags: pa.BooleanArray) -> Mask:
    mask: Mask = flags.to_numpy(zero_copy_only=False)
    return mask


def make_grid(batches: Iterable[pa.StringArray], widths: Positions, typed: Mask | None = None) -> Grid:
    """From trimmed cells in reading order, and the number of them in each line."""
    texts = pa.concat_arrays([pa.array([""]), *batches])
    filled = as_mask(pc.binary_length(texts).cast(pa.bool_()))
    starts = np.concatenate([[1], 1 + np.cumsum(widths)])[:-1]
    rows = np.flatnonzero(widths)
    rows = rows[np.logical_or.reduceat(filled, starts[rows])] if len(rows) else rows
    width = int(widths[rows].max(initial=0))
    check_cells(len(rows) * width)
    across = np.arange(width, dtype=np.int32)
    places = starts[rows, None].astype(np.int32) + across
    short = np.flatnonzero(widths[rows] < width)
    places[short] = np.where(across < widths[rows[short], None], places[short], ABSENT)
    # The first rows settle it for nearly every column.
    used = filled[places[:100]].sum(axis=0) > 0
    used[~used] = filled[places[:, ~used]].any(axis=0)
    columns = np.flatnonzero(used)
    places = places if len(columns) == width else places[:, columns]
    return Grid(
        texts, None if typed is None else np.concatenate([[False], typed]), places, rows + 1, columns + 1
    )


def grid_of_rows(rows: Iterable[Sequence[object]], typed: bool = True) -> Grid:
    """From a sheet's values: texts, numbers and dates."""
    widths: list[int] = []
    batches, numeric, size = [], [np.zeros(0, bool)], 1
    for batch in _batches(rows):
        cells = list(chain.from_iterable(batch))
        widths += map(len, batch)
        batches.append(pa.array([_text(cell) for cell in cells], pa.string()))
        numeric.append(np.array([type(cell) in (int, float) for cell in cells], dtype=bool))
        check_size(size := size + batches[-1].nbytes)
    return make_grid(batches, np.array(widths, dtype=np.int64), np.concatenate(numeric) if typed else None)


def _batches(rows: Iterable[Sequence[object]]) -> Iterator[list[Sequence[object]]]:
    batch, count, total = [], 0, 0
    for row in rows:
        batch.append(row)
        count += len(row) + 1
        if count >= BATCH_CELLS:
            check_cells(total := total + count - len(batch))
            yield batch
            batch, count = [], 0
    yield batch


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, date):
        return cell.isoformat().removesuffix("T00:00:00")
    return unicodedata.normalize("NFC", str(cell).strip())
