"""Finds the tables among the rows: each is a head of titles and names, then rows that have dates."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...wording import counted
from .axis import DATE_ROLES, Axis
from .grid import Grid, Mask, Positions
from .log import Log
from .numbers import kind_of
from .words import role_of

MOST_HEAD_ROWS = 40
LAYOUT = "Give a row of names, then a row for each date, with the date first, as in 2020-12-31."
TOTAL = re.compile(
    r"\b(?:(?:sub)?totals?|totaal|totale|sum|summe|gesamt\w*|zwischensumme|razem|suma|summa|итого|всего)\b|合计|合計|합계",
    re.IGNORECASE,
)
_SUMMARY = re.compile(r"\b(?:average|mean|median|min|max|std\w*|ytd)\b", re.IGNORECASE)
_PAGE = re.compile(r"(?:page|seite|página) \d+", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    head: Grid
    body: Grid
    date_columns: list[int]
    title: str = ""
    """All the words above the figures."""

    @cached_property
    def headings(self) -> list[str]:
        """The last row of the head, unless it only gives units for a full row of known words above it."""
        rows = [self.head.row(row) for row in range(self.head.height)[-3:]] or [[""] * self.body.width]
        full = [row for row in rows if sum(map(bool, row)) >= sum(map(bool, rows[-1]))]
        best = max(reversed(full), key=lambda row: sum(role_of(cell) is not None for cell in row[:30]))
        return [" ".join(cell.split()) for cell in best]

    def heading(self, column: int) -> str:
        return self.headings[column]

    def label(self, column: int) -> str:
        return self.heading(column) or self.body.column_name(column)


@dataclass
class _Block:
    head: list[int]
    runs: list[range]
    passed: list[int] = field(default_factory=list)
    """Rows without a date within or below it."""


def find_table(grid: Grid, axes: list[Axis], log: Log) -> Table:
    columns = [axis.column for axis in axes]
    dated = np.logical_or.reduce([axis.dated for axis in axes])
    blocks = _blocks(grid, _runs(grid, dated, columns), columns)
    if not blocks:
        raise InputError(f"No numbers were found beside the dates. {LAYOUT}")
    block = blocks[choose_table([_title(grid, each.head, each.runs[0][0]) for each in blocks], log)]
    rows: Positions = np.concatenate([np.arange(run.start, run.stop) for run in block.runs])
    head = block.head[-MOST_HEAD_ROWS:]
    while head and _is_stray(grid.row(head[-1]), columns):
        block.passed.insert(0, head.pop())
    _report(grid, block.passed, rows, columns, log)
    whole = len(rows) == rows[-1] - rows[0] + 1
    body = grid.rows(slice(rows[0], rows[-1] + 1) if whole else rows)
    extent = counted(body.height, "column" if grid.turned else "line")
    log.note(f"The figures are on {extent}, from {body.where(0).lower()}.")
    title = " ".join(cell for row in head for cell in grid.row(row, 4) if cell)
    return Table(grid.rows(np.array(head, dtype=int)), body, columns, title)


def choose_table(titles: list[str], log: Log) -> int:
    options = {number: f"{number}. {title}" for number, title in enumerate(titles, 1)}
    given = log.given("table", options)
    log.offer("table", options, given or 1)
    if len(titles) > 1:
        sentence = f'The file holds {len(titles)} tables, and "{options[given or 1]}" is read.'
        if given:
            log.note(sentence)
        else:
            log.doubt(sentence, *log.fixes("table", "Read table {}")[:3])
    return (given or 1) - 1


def _title(grid: Grid, head: list[int], first: int) -> str:
    for row in reversed(head[-4:]):
        if len(cells := list(filter(None, grid.row(row)))) == 1:
            return " ".join(cells[0].split())[:80]
    return f"From {grid.where(first).lower()}"


def _kinds(cells: list[str], columns: list[int]) -> set[str]:
    skipped = set(columns)
    return {kind_of(cell) for place, cell in enumerate(cells) if place not in skipped}


def _has_figures(cells: list[str], columns: list[int]) -> bool:
    skipped = set(columns)
    return any(kind_of(cell) == "number" for place, cell in enumerate(cells) if place not in skipped)


def _is_stray(cells: list[str], columns: list[int], whole_names: bool = True) -> bool:
    """Figures with no date, and not names that happen to be numbers."""
    label = cells[columns[0]]
    if (role_of(label) and not label.startswith("#")) or not _has_figures(cells, columns):
        return False
    numbers = [cell for cell in cells[columns[0] + 1 :] if kind_of(cell) == "number"]
    return "text" not in _kinds(cells[columns[0] + 1 :], []) and (
        not (whole_names and all(map(str.isdigit, numbers))) or label[:1] == "#" or label[:1].isdigit()
    )


def _runs(grid: Grid, dated: Mask, columns: list[int]) -> list[range]:
    """The stretches of dated rows, less dates that are part of a title or of the names."""
    edges = np.flatnonzero(np.diff(dated, prepend=False, append=False)).reshape(-1, 2)
    runs: list[range] = []
    for start, stop in edges.tolist():
        if stop - start <= 3 and not any(_has_figures(grid.row(row), columns) for row in range(start, stop)):
            continue
        runs.append(range(start + (not runs and _heads(grid, start, columns)), stop))
    return runs


def _heads(grid: Grid, row: int, columns: list[int]) -> bool:
    """Whether a row of names has a date in its corner."""
    cells = grid.row(row)
    if _has_figures(cells, columns) or "text" not in _kinds(cells, columns):
        return False
    return row == 0 or sum(map(bool, grid.row(row - 1))) < sum(map(bool, cells))


def _blocks(grid: Grid, runs: list[range], columns: list[int]) -> list[_Block]:
    if not runs:
        return []
    blocks = [_Block(list(range(runs[0].start)), runs[:1])]
    codes = grid.column(columns[0]).distinct()[0] if len(runs) > 1 else np.zeros(0, int)
    latest = np.maximum.accumulate(codes)
    for run in runs[1:]:
        block = blocks[-1]
        gap = list(range(block.runs[-1].stop, run.start))
        # Names that are all numbers are known from the first head, or by the word over the dates.
        strays = [row for row in gap if _is_stray(grid.row(row), columns, whole_names=False)]
        strays = [row for row in strays if not _repeats_head(grid, [row], block.head)]
        words = [row for row in gap if not strays or row > strays[-1]]
        named = any(_is_names(grid.row(row), columns) for row in words)
        starts_again = codes[run.start] <= latest[run.start - 1]
        if words and (named or starts_again) and not _repeats_head(grid, words, block.head):
            block.passed += gap[: len(gap) - len(words)]
            blocks.append(_Block(words if named else [*words, *block.head[-1:]], [run]))
        else:
            block.passed += [row for row in gap if not _repeats_head(grid, [row], block.head)]
            block.runs.append(run)
    blocks[-1].passed += range(runs[-1].stop, grid.height)
    return blocks


def _is_names(cells: list[str], columns: list[int]) -> bool:
    return role_of(cells[columns[0]]) in DATE_ROLES or any(cells[columns[0] + 1 :])


def _repeats_head(grid: Grid, rows: list[int], head: list[int]) -> bool:
    """As at the top of each page of a printed report."""
    known = [grid.row(row) for row in head[-MOST_HEAD_ROWS:]]
    return all(cells in known or _PAGE.match("".join(cells)) for cells in map(grid.row, rows))


def _report(grid: Grid, passed: list[int], rows: Positions, columns: list[int], log: Log) -> None:
    figures = [row for row in passed if _has_figures(grid.row(row), columns)]
    for row in figures:
        label = grid.column(columns[0])[row]
        if rows[0] < row < rows[-1] and not (TOTAL.search(label) or _SUMMARY.search(label)):
            found = f'"{label[:40]}"' if label else "nothing"
            raise InputError(
                f"{grid.where(row)} has {found} where a date should be. Correct it, or remove the row."
            )
    if figures:
        label = grid.column(columns[0])[figures[0]][:40]
        more = f", as are {len(figures) - 1:,} more" if len(figures) > 1 else ""
        log.doubt(f'{grid.where(figures[0])} has figures, but "{label}" is no date. It is left out{more}.')
    notes = sorted(set(passed) - set(figures))
    if within := [row for row in notes if rows[0] < row < rows[-1]]:
        text = next(filter(None, grid.row(within[0])), "")[:40]
        log.doubt(
            f'{grid.where(within[0])} has "{text}" among the figures. It is left out, and the table goes on.'
        )
    elif notes:
        log.note(f"Left out below the table: {counted(len(notes), 'line')} of text.")
