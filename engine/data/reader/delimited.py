"""Text to a grid: finds the separator, and cuts the lines at it."""

import csv
import re
from collections.abc import Iterator
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from . import limits
from .aligned import aligned_rows, split_at_gaps
from .corner import with_full_head
from .grid import Grid, Positions, grid_of_rows, make_grid, spread
from .log import Log
from .numbers import kind_of
from .options import Separator

SEPARATORS: dict[Separator, str] = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
BATCH_LETTERS = 2_000_000
SAMPLED_LINES, SAMPLED_LETTERS = 30, 300
MOST_LINES_IN_A_CELL = 40
_DECLARED = re.compile(r'"?sep=([\t;|,])"?[\t;|, ]*(?=\n)', re.IGNORECASE)
_RECORD = re.compile(r'"?[0-9][^\t;|,]{5,}[\t;|,]')


def text_grid(text: str, log: Log) -> Grid:
    declared = _DECLARED.match(text)
    text = text[declared.end() :] if declared else text
    lines = _sampled_lines(text)
    present = [name for name, sign in SEPARATORS.items() if any(sign in line for line in lines)]
    chosen = log.options.separator or max(present or SEPARATORS, key=lambda name: _score(lines, name))
    if declared and not log.options.separator:
        chosen = next(name for name, sign in SEPARATORS.items() if sign == declared[1])
    log.offer("separator", {name: f"{name}s" for name in (*present, chosen)}, chosen)
    log.note(f"Cells are separated by {chosen}s.")
    if len(text) > limits.MOST_CELLS:
        _check_count(text, SEPARATORS[chosen])
    if chosen == "space":
        return with_full_head(grid_of_rows(aligned_rows(text), typed=False), chosen, log)
    batches, widths, count = [], [], 0
    for batch in _batches(text):
        cells, counts = _split(batch, SEPARATORS[chosen])
        limits.check_cells(count := count + len(cells))
        batches.append(cells)
        widths.append(counts)
    return with_full_head(make_grid(batches, np.concatenate(widths)), chosen, log)


def _check_count(text: str, separator: str) -> None:
    """Separators count the cells, unless they may be padding or stand within quotes."""
    signs = "\n" if separator == " " or '"' in text else f"\n{separator}"
    pieces = (text[start : start + BATCH_LETTERS] for start in range(0, len(text), BATCH_LETTERS))
    batches = (np.frombuffer(piece.encode(), np.uint8) for piece in pieces)
    limits.check_cells(sum(int(np.count_nonzero(batch == ord(sign))) for batch in batches for sign in signs))


def _sampled_lines(text: str) -> list[str]:
    starts = {text.rfind("\n", 0, place) + 1 for place in spread(len(text), SAMPLED_LINES).tolist()}
    return [text[start : start + SAMPLED_LETTERS].partition("\n")[0] for start in sorted(starts)]


def _score(lines: list[str], separator: Separator) -> float:
    """How much of the text the separator cuts into whole dates and numbers."""
    if separator == "space":
        rows = [split_at_gaps(line) for line in lines]
    else:
        rows = [_quoted_cells(line, SEPARATORS[separator]) for line in lines]
    cells = [cell.strip() for row in rows if len(row) > 1 for cell in row]
    letters = sum(len(cell) for cell in cells if kind_of(cell) in ("number", "date"))
    # Spaces also pad other separators and part words, so they must win clearly.
    return (letters + 0.01 * len(cells)) if separator != "space" else letters / 2


def _batches(text: str) -> Iterator[str]:
    start = 0
    while start <= len(text):
        stop = _line_end(text, start + BATCH_LETTERS)
        for _ in range(MOST_LINES_IN_A_CELL):
            if text.find('"', start, stop) < 0 or text.count('"', start, stop) % 2 == 0:
                break
            stop = _line_end(text, stop + 1)
        yield text[start:stop]
        start = stop + 1


def _line_end(text: str, start: int) -> int:
    return found if (found := text.find("\n", start)) >= 0 else len(text)


def _split(batch: str, separator: str) -> tuple[pa.StringArray, Positions]:
    if '"' in batch:
        rows = list(_quoted_rows(batch.split("\n"), separator))
        cells, widths = pa.array(list(chain.from_iterable(rows)), pa.string()), np.array(list(map(len, rows)))
    else:
        cells, widths = _split_unquoted(f"{batch}\n".encode(), separator.encode())
    padded = " " in batch or not batch.isascii() or (separator != "\t" and "\t" in batch)
    return pc.utf8_trim_whitespace(cells) if padded else cells, widths


def _split_unquoted(content: bytes, separator: bytes) -> tuple[pa.StringArray, Positions]:
    """Less its separators, the text is already an Arrow array's data. Only the offsets are missing."""
    letters = np.frombuffer(content, np.uint8)
    is_end = letters == ord("\n")
    line_ends = np.flatnonzero(is_end)
    is_end |= letters == ord(separator)
    ends = np.flatnonzero(is_end)
    offsets = np.zeros(len(ends) + 1, np.int32)
    np.subtract(ends, np.arange(len(ends), dtype=np.int32), out=offsets[1:], casting="unsafe")
    data = content.translate(None, separator + b"\n")
    cells = pa.StringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(data))
    return cells, np.diff(ends.searchsorted(line_ends), prepend=-1)


def _quoted_rows(lines: list[str], separator: str) -> Iterator[list[str]]:
    """A row for each line. The lines that a cell runs on to are empty rows, so that numbering holds."""
    place = 0
    while place < len(lines):
        span = _span(lines, place) if lines[place].count('"') % 2 else 1
        yield _quoted_cells(" ".join(lines[place : place + span]), separator)
        yield from ([] for _ in range(span - 1))
        place += span


def _span(lines: list[str], start: int) -> int:
    """A stray quotation mark must not swallow the records below it."""
    for span, line in enumerate(lines[start + 1 : start + MOST_LINES_IN_A_CELL], 2):
        if _RECORD.match(line):
            break
        if line.count('"') % 2:
            return span
    return 1


def _quoted_cells(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f'The line that starts "{line[:30]}" cannot be split into cells.') from error
