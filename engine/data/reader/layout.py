"""Decides how a sheet is arranged, and hands it to the step that reads that arrangement."""

from dataclasses import dataclass

import pandas as pd

from ...errors import Fix, InputError
from .axis import LEADING_COLUMNS, TOP_ROWS, Axis, find_axes, find_date_row
from .columns import type_columns
from .content import Content
from .grid import Grid
from .holdings import read_holdings
from .log import Log
from .long import find_key, read_long
from .meaning import interpret
from .options import HOLDING_VALUES, LAYOUTS, Layout
from .periods import as_calendar, calendar_table, with_bare_dates, with_joined_dates, with_six_digit_dates
from .stamps import read_stamp
from .statement import Statement, find_statement
from .table import LAYOUT, Table, find_table
from .wide import read_wide
from .words import Role, role_of


@dataclass(frozen=True, eq=False)
class Survey:
    """What a first look at a sheet finds. With no `layout`, the dates run down."""

    grid: Grid
    axes: list[Axis]
    layout: Layout | None = None
    statement: Statement | None = None

    @property
    def is_table(self) -> bool:
        """As opposed to a cover, notes or a few settings."""
        if self.statement:
            return self.statement.known
        return self.layout == "calendar" or (
            self.grid.width > 1 and any(axis.distinct > 2 for axis in self.axes)
        )


def survey(grid: Grid, log: Log) -> Survey:
    given = log.options.layout or ("holdings" if log.options.values in HOLDING_VALUES else None)
    if given in (None, "calendar") and (calendar := as_calendar(grid)):
        return Survey(calendar, [], "calendar")
    grid = with_six_digit_dates(with_bare_dates(with_joined_dates(grid, log), log), log)
    axes = find_axes(grid)
    if given in (None, "transposed") and (row := find_date_row(grid, [] if given else axes)) is not None:
        turned = grid.rows(slice(row, None)).transposed()
        return Survey(turned, find_axes(turned)[:1], "transposed")
    if given in (None, "holdings") and (statement := find_statement(grid, axes, insist=bool(given))):
        return Survey(grid, axes, "holdings", statement)
    return Survey(grid, axes if given in (None, "wide", "single", "long") else [])


def read_sheet(grid: Grid, name: str, asset: str, log: Log) -> Content:
    """`asset` names a lone series that the sheet itself does not."""
    log.offer("layout", LAYOUTS, log.options.layout)
    found = survey(grid, log)
    log.offer("layout", _layouts(found, log), found.layout or log.options.layout)
    if found.statement:
        held = read_holdings(found.statement, log)
        account = log.account()
        return Content(
            name,
            held.values,
            pd.DataFrame(),
            account,
            held.figures,
            held.currencies,
            held.prices,
            held.shares,
        )
    table = _table(found, log)
    columns = type_columns(table, log)
    key = find_key(table, columns, log) if log.options.layout not in ("wide", "single") else None
    if key is None and log.options.layout == "long":
        raise _misfit("long")
    if key is None:
        panel, layout = read_wide(table, columns, asset, log)
    else:
        panel, layout = read_long(table, columns, key, log), "long"
    layout = found.layout or layout
    log.offer("layout", _layouts(found, log), layout)
    log.note(f"The table is read as {LAYOUTS[layout]}.")
    figures, values = interpret(panel, table.title, log)
    return Content(name, values, figures, log.account(), None, panel.currencies)


def _layouts(found: Survey, log: Log) -> dict[Layout, str]:
    """Those that could fit the sheet."""
    fitting = {found.layout, log.options.layout}
    if found.axes and found.layout != "transposed":
        fitting |= {"wide", "single", "long", "holdings"}
    return {layout: label for layout, label in LAYOUTS.items() if layout in fitting}


def _table(found: Survey, log: Log) -> Table:
    if found.layout == "calendar":
        return calendar_table(found.grid, log)
    if found.axes:
        return find_table(found.grid, found.axes, log)
    if log.options.layout:
        raise _misfit(log.options.layout)
    _check_headed_dates(found.grid)
    fixes = [Fix("Let the file decide", {"values": None})] if log.options.values in HOLDING_VALUES else []
    raise InputError(
        f"No column of dates with numbers beside it was found, nor a list of holdings. {LAYOUT}", fixes=fixes
    )


def _check_headed_dates(grid: Grid) -> None:
    for row in range(min(TOP_ROWS, grid.height - 1)):
        for column, cell in enumerate(grid.row(row, LEADING_COLUMNS)):
            below = grid.column(column)
            if role_of(cell) == Role.DATE and below[row + 1] and not read_stamp(below[row + 1]):
                raise InputError(f'{below.quote(row + 1)} under "{cell}". Write dates as in 2020-12-31.')


def _misfit(layout: Layout) -> InputError:
    fixes = [Fix("Let the file decide", {"layout": None})]
    return InputError(f"The table cannot be read as {LAYOUTS[layout]}.", fixes=fixes)
