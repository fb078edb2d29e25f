"""Puts together dates that come in parts: years by months as on a fact sheet, or a column for each part."""

import datetime
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import InputError
from ...wording import listing
from ..frequency import frequency_of
from .axis import LEADING_COLUMNS, TOP_ROWS
from .dates import days_of, is_ordered
from .grid import ABSENT, Grid
from .limits import check_cells
from .log import Log
from .months import month_of
from .numbers import kind_of
from .stamps import read_stamp
from .table import Table, choose_table
from .words import USABLE, Role, plain, role_of

FEWEST_MONTHS = 6
FEWEST_HEADINGS = 3
REACH = 20
_DATE_WITHIN = re.compile(r"\d{1,4}[-./]\d{1,4}(?:[-./]\d{1,4})?|\b[^\W\d_]{3,9}[ -]\d{4}(?![-./\d])")
_SIX_DIGITS = re.compile(r"\d{5,6}")
_YEAR_AND_MONTH = re.compile(r"(?:1[7-9]|20)\d\d(?:0[1-9]|1[0-2])")
_YEAR = re.compile(r"((?:19|20)\d\d)\s?(?:\*+|年|년|\(\d\))?")


def _months(cells: list[str]) -> dict[int, int]:
    """The month of each column that is headed by one, if they follow each other."""
    months = {place: month for place, cell in enumerate(cells) if (month := month_of(cell))}
    if not months and any(role_of(cell) == Role.YEAR for cell in cells[:2]):
        months = {
            place: int(cell) for place, cell in enumerate(cells) if re.fullmatch(r"0?[1-9]|1[0-2]", cell)
        }
    in_order = (np.diff(list(months.values())) == 1).all()
    return months if len(months) >= FEWEST_MONTHS and in_order else {}


def as_calendar(grid: Grid) -> Grid | None:
    """The grid with years down and months across, turned if need be. `None` if it is no such table."""
    for each in (grid, grid.transposed()):
        for row in range(min(TOP_ROWS, each.height - 1) if each.width < 3 * REACH else 0):
            months = _months(each.row(row, REACH))
            if months and any(map(_YEAR.fullmatch, each.row(row + 1, min(months)))):
                return each
    return None


def calendar_table(grid: Grid, log: Log) -> Table:
    """One row a month. Totals by year are left out, and words beside the year name the series."""
    heads = [row for row in range(grid.height) if _months(grid.row(row, REACH))]
    titles = [next(filter(None, grid.row(row - 1)), "") if row else "" for row in heads]
    titles = [
        title if kind_of(title) == "text" else f"From {grid.where(row).lower()}"
        for title, row in zip(titles, heads, strict=True)
    ]
    chosen = choose_table(titles, log)
    cells = _monthly_cells(grid, heads[chosen], [*heads, grid.height][chosen + 1])
    names, dates = list(dict.fromkeys(name for _, name in cells)), sorted({date for date, _ in cells})
    check_cells(len(names) * len(dates))
    grid, added = _with_texts(grid, pa.array(["Date", *names, *dates]))
    figures = [[cells.get((date, name), (ABSENT, 0))[0] for name in names] for date in dates]
    lines = {date: line for (date, _), (_, line) in cells.items()}
    places = np.column_stack([added[1 + len(names) :], figures])
    body = replace(
        grid,
        places=places,
        lines=np.array([lines[date] for date in dates]),
        columns=np.arange(len(names) + 1) + 1,
    )
    head = replace(body, places=added[None, : 1 + len(names)], lines=grid.lines[heads[chosen] :][:1])
    log.note("Each figure is dated at the end of its month. Totals by year are left out.")
    return Table(
        head, body, [0], " ".join(cell for row in range(heads[chosen] + 1) for cell in grid.row(row, 2))
    )


def _monthly_cells(grid: Grid, head: int, stop: int) -> dict[tuple[str, str], tuple[int, int]]:
    """The place and the line of each month's figure, by date and series."""
    months, year = _months(grid.row(head, REACH)), ""
    cells: dict[tuple[str, str], tuple[int, int]] = {}
    for row in range(head + 1, stop):
        texts = grid.row(row, REACH)
        labels = list(filter(None, texts[: min(months)]))
        stated = [found[1] for label in labels if (found := _YEAR.fullmatch(label))]
        name = " ".join(label for label in labels if not _YEAR.fullmatch(label))
        if not any(kind_of(texts[place]) == "number" for place in months):
            continue
        if not stated and (not year or not name or all(not known for _, known in cells)):
            # Averages and the like, under a table of one series.
            continue
        year = stated[0] if stated else year
        for place, month in months.items():
            if (f"{year}-{month:02}", name) in cells:
                raise InputError(
                    f"{grid.where(row)} repeats the year {year}. Name the series beside each year."
                )
            cells[f"{year}-{month:02}", name] = (int(grid.places[row, place]), int(grid.lines[row]))
    if not cells:
        raise InputError("No numbers were found under the months.")
    return cells


def with_joined_dates(grid: Grid, log: Log) -> Grid:
    """One column of dates in place of columns for the year, the month and perhaps the day."""
    for row in range(min(TOP_ROWS, grid.height - 1)):
        roles = [role_of(cell) for cell in grid.row(row, 6)]
        if Role.YEAR in roles and Role.MONTH in roles and Role.DATE not in roles:
            parts = [roles.index(role) for role in (Role.YEAR, Role.MONTH, Role.DAY) if role in roles]
            below = grid.rows(slice(row + 1, None))
            joined = pc.utf8_trim(
                pc.binary_join_element_wise(*(below.column(each).texts() for each in parts), "-"), "-"
            )
            if kind_of(joined[0].as_py()) != "date":
                return grid
            grid, added = _with_texts(grid, joined)
            places = grid.places.copy()
            places[row + 1 :, parts[0]] = added
            log.note("Dates are put together from the columns for their parts.")
            return replace(
                grid, places=np.delete(places, parts[1:], axis=1), columns=np.delete(grid.columns, parts[1:])
            )
    return grid


def with_bare_dates(grid: Grid, log: Log) -> Grid:
    """Dates in place of headings such as "Return 2020-01", or R's "X2020.01.31"."""
    for row in range(min(TOP_ROWS, grid.height - 1)):
        if sum(_dated_field(cell) is not None for cell in grid.row(row, 3 * REACH)) < FEWEST_HEADINGS:
            continue
        found = {place: parts for place, cell in enumerate(grid.row(row)) if (parts := _dated_field(cell))}
        options = {field: field for field, _ in found.values()}
        if len(options) > 1:
            raise InputError(f"{grid.where(row)} has dates for {listing(options)}. Keep only one of them.")
        grid, added = _with_texts(grid, pa.array([date for _, date in found.values()]))
        places = grid.places.copy()
        places[row, list(found)] = added
        log.note(f"Dates are taken from within the headings on {grid.where(row).lower()}.")
        return replace(grid, places=places)
    return grid


def _dated_field(heading: str) -> tuple[str, str] | None:
    """The words must name a field, since bonds and futures have dates in their names too."""
    found = _DATE_WITHIN.search(heading) if len(heading) <= 80 else None
    if found is None:
        return None
    field = " ".join(f"{heading[: found.start()]} {heading[found.end() :]}".replace("_", " ").split())
    is_field = field == "X" or role_of(field) in USABLE
    return (field, found[0]) if is_field and kind_of(found[0]) == "date" else None


def with_six_digit_dates(grid: Grid, log: Log) -> Grid:
    """Dates in place of 210104, under a word for dates, unless the column is one of years and months."""
    for row in range(min(TOP_ROWS, grid.height - 1)):
        for column, cell in enumerate(grid.row(row, LEADING_COLUMNS)):
            first = grid.column(column)[row + 1] if role_of(cell) == Role.DATE else ""
            if plain(cell) == "time" or not _SIX_DIGITS.fullmatch(first):
                continue
            codes, texts = grid.rows(slice(row + 1, None)).column(column).distinct()
            if not (dates := _six_digit_dates([each for each in texts if _SIX_DIGITS.fullmatch(each)], log)):
                return grid
            grid, added = _with_texts(grid, pa.array([dates.get(each, each) for each in texts]))
            places = grid.places.copy()
            places[row + 1 :, column] = added[codes]
            return replace(grid, places=places)
    return grid


def _six_digit_dates(texts: list[str], log: Log) -> dict[str, str]:
    """Each text as a date. If they do not step as year, month and day, the order is left open."""
    are_months = sum(map(bool, map(_YEAR_AND_MONTH.fullmatch, texts))) >= 0.8 * len(texts)
    if max(map(len, texts)) < 6 or (are_months and log.options.dates != "year_first"):
        return {}
    # A spreadsheet drops the leading zero of 2009.
    parted = {text: f"{text[:-4]:0>2}/{text[-4:-2]}/{text[-2:]}" for text in texts}
    stamps = list(filter(None, map(read_stamp, parted.values())))
    if len(stamps) < 0.8 * len(texts):
        return {}
    days = days_of(stamps)[:, -1]
    frequency = frequency_of(np.unique(days)) if len(stamps) == len(texts) and days.all() else None
    if log.options.dates or frequency is None or frequency.per_year == 1 or not is_ordered(days):
        return parted
    log.note("Dates of six digits are read as year, month and day.")
    return {
        text: datetime.date.fromordinal(day).isoformat()
        for text, day in zip(texts, days.tolist(), strict=True)
    }


def _with_texts(grid: Grid, texts: pa.StringArray) -> tuple[Grid, np.ndarray]:
    typed = None if grid.typed is None else np.concatenate([grid.typed, np.zeros(len(texts), bool)])
    return replace(grid, texts=pa.concat_arrays([grid.texts, texts]), typed=typed), len(
        grid.texts
    ) + np.arange(len(texts))
