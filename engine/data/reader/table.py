"""Finds the table among the rows: a header, then rows that each have a date."""

from collections import Counter
from dataclasses import dataclass

from ...errors import InputError
from ...wording import counted
from .dates import looks_like_date
from .grid import DATE_REACH, Row, sample
from .log import Log
from .numbers import looks_like_number

MOST_SERIES = 5000
MOST_CELLS = 20_000_000
LAYOUT = "Give one header row of names, then a row for each date, with the date first, as in 2020-12-31."


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[Row]
    date_column: int
    dates: list[str]


def find_table(rows: list[Row], log: Log) -> Table:
    places = Counter(rows[position].date_column() for position in sample(len(rows)))
    date_column = next((place for place, _ in places.most_common() if place is not None), None)
    if date_column is None:
        raise InputError(f"No column of dates with numbers beside it was found. {LAYOUT}")
    dates = ["".join(row.cells(DATE_REACH)[date_column : date_column + 1]) for row in rows]
    dated = [position for position, cell in enumerate(dates) if looks_like_date(cell)]
    first, stop = _first_row(rows, dated, date_column), dated[-1] + 1
    if first == 0 or (_has_figures(rows[first - 1], date_column) and any(map(str.isdigit, dates[first - 1]))):
        raise InputError(f"Line {rows[first].line} has figures, but the line above has no names. {LAYOUT}")
    for row, cell in zip(rows[first:stop], dates[first:stop], strict=True):
        if not looks_like_date(cell):
            raise InputError(f'Line {row.line} has "{cell[:40]}" where a date should be. {LAYOUT}')
    header = _header(rows[first - 1], rows[first:stop], log)
    if first > 1 and sum(map(bool, rows[first - 2].cells())) >= max(sum(map(bool, header)), 2):
        upper, lower = rows[first - 2].line, rows[first - 1].line
        log.doubt(
            f"Lines {upper} and {lower} both look like a header. The names are taken from line {lower}."
        )
    _report_skipped(rows[: first - 1], rows[stop:], date_column, log)
    return Table(header, rows[first:stop], date_column, dates[first:stop])


def _has_figures(row: Row, date_column: int) -> bool:
    return any(looks_like_number(cell) for place, cell in enumerate(row.cells()) if place != date_column)


def _first_row(rows: list[Row], dated: list[int], date_column: int) -> int:
    """The first dated row, passing over a title that is only a date."""
    known = set(dated)
    for position in dated:
        if position + 1 in known or _has_figures(rows[position], date_column):
            return position
    raise InputError(f"No numbers were found beside the dates. {LAYOUT}")


def _header(names: Row, rows: list[Row], log: Log) -> list[str]:
    """The names, padded to the widest row."""
    header, widths = names.cells(), [row.width() for row in rows]
    if max(widths) > MOST_SERIES + 1 or max(widths) * len(rows) > MOST_CELLS:
        limits = f"{MOST_SERIES:,} series and {MOST_CELLS:,} cells"
        raise InputError(f"The table is over the limit of {limits}. Keep fewer assets or dates.")
    for row, width in zip(rows, widths, strict=True):
        if width > len(header) and any(row.cells()[len(header) :]):
            raise InputError(
                f"Line {row.line} has {width} cells, but the header on line {names.line} has {len(header)}. "
                "Name every column, and put numbers that contain a comma in quotes."
            )
    while header and not header[-1] and len(header) > max(widths):
        header.pop()
    if short := [row.line for row, width in zip(rows, widths, strict=True) if any(header[width:])]:
        log.doubt(
            f"Cells are missing from {counted(len(short), 'line')}, first on line {short[0]}. "
            "The last columns are taken as blank there."
        )
    return header + [""] * (max(widths) - len(header))


def _report_skipped(above: list[Row], below: list[Row], date_column: int, log: Log) -> None:
    for rows, place in ((above, "above"), (below, "below")):
        if figures := [row for row in rows if _has_figures(row, date_column)]:
            log.doubt(f"Line {figures[0].line}, {place} the table, has figures but no date. It is left out.")
        elif rows:
            log.note(f"Left out {place} the table: {counted(len(rows), 'line')} of text.")
