"""Finds a list of holdings, and the columns that name and measure them."""

from dataclasses import dataclass, replace

import numpy as np

from .axis import DATE_ROLES, TOP_ROWS, Axis
from .figures import column_kind
from .grid import Grid
from .numbers import kind_of
from .words import HELD, NAMING, USABLE, Role, plain, rank_of, role_of, says_account

MOST_COLUMNS = 200


@dataclass(frozen=True, eq=False)
class Statement:
    headings: list[str]
    body: Grid
    names: list[int]
    """The columns that could name a holding, best first."""
    figures: list[int]
    known: bool
    """Whether the headings say that these are holdings."""
    above: tuple[list[str], ...] = ()
    """The lines before the headings."""

    def label(self, column: int) -> str:
        return self.headings[column] or self.body.column_name(column)

    def is_headings(self, cells: list[str]) -> bool:
        """Whether a line repeats them, as each section or page may."""
        return list(map(plain, cells)) == list(map(plain, self.headings))

    def role(self, column: int) -> Role | None:
        return held_role(self.headings[column])

    def figures_of(self, *roles: Role) -> list[int]:
        fitting = [each for each in self.figures if self.role(each) in roles]
        return sorted(fitting, key=lambda each: rank_of(self.headings[each]))


def held_role(heading: str) -> Role | None:
    """Over numbers in a list of holdings, a value is that of the position."""
    role = role_of(heading)
    if plain(heading) in ("holding", "holdings", "numberofshares", "stucke"):
        return Role.QUANTITY
    if heading.strip() == "%":
        return Role.WEIGHT
    return Role.AMOUNT if role == Role.LEVEL else role


def find_statement(grid: Grid, axes: list[Axis], insist: bool) -> Statement | None:
    if not axes and _runs_across(grid):
        grid = grid.transposed()
    if grid.width > MOST_COLUMNS or not grid.height:
        return None
    for row in range(min(TOP_ROWS, grid.height - 1)):
        headings = [" ".join(cell.split()) for cell in grid.row(row)]
        says_so = any(held_role(each) in HELD for each in headings)
        if says_so and not any(kind_of(each) == "number" for each in headings):
            found = _statement(headings, grid.rows(slice(row + 1, None)), known=True)
            if found and found.figures_of(*HELD):
                found = replace(found, above=tuple(map(grid.row, range(row))))
                return found if insist or not _is_history(found, axes) else None
    return _unlabelled(grid) if insist or not axes else None


def _runs_across(grid: Grid) -> bool:
    """A row of names over a row of figures."""
    if grid.height != 2 or grid.width <= 2:
        return False
    names = grid.row(0)[1:]
    headed = any(held_role(name) in HELD for name in names)
    return _all_numbers(grid.row(1)[1:]) and not _all_numbers(names) and not headed


def _all_numbers(cells: list[str]) -> bool:
    return all(kind_of(cell) == "number" for cell in cells)


def _statement(headings: list[str], body: Grid, known: bool) -> Statement | None:
    # Notes below the table must not decide what its columns are.
    rows = [row for row in range(min(body.height, 200)) if "number" in map(kind_of, body.row(row))]
    if not rows:
        return None
    kinds = [column_kind(body.rows(np.array(rows)).column(each)) for each in range(body.width)]
    named = [each for each, kind in enumerate(kinds) if role_of(headings[each]) in NAMING and kind != "blank"]
    named = [each for each in named if kinds[each] == "text" or held_role(headings[each]) != Role.QUANTITY]
    order = (Role.SYMBOL, Role.NAME, Role.IDENTIFIER)
    named.sort(key=lambda each: (order.index(role_of(headings[each]) or Role.NAME), rank_of(headings[each])))
    words = [each for each, kind in enumerate(kinds) if kind == "text" and each not in named]
    # Dates that cannot be read are no names of holdings.
    words = [each for each in words if role_of(headings[each]) not in DATE_ROLES]
    words.sort(key=lambda each: says_account(headings[each]))
    figures = [each for each, kind in enumerate(kinds) if kind == "number" and each not in named]
    return Statement(headings, body, named + words, figures, known) if (named or words) and figures else None


def _unlabelled(grid: Grid) -> Statement | None:
    for row in range(min(TOP_ROWS, grid.height)):
        cells = grid.row(row)
        if "number" in map(kind_of, cells):
            above = grid.row(row - 1) if row else []
            headings = above if sum(map(bool, above)) > 1 else [""] * grid.width
            return _statement(headings, grid.rows(slice(row, None)), known=False)
    return None


def _is_history(statement: Statement, axes: list[Axis]) -> bool:
    """Prices or returns of the same names on many dates, and not dates of purchase."""
    if not axes or axes[0].distinct < 2:
        return False
    rows = statement.body.height
    names = len(statement.body.column(statement.names[0]).distinct()[1])
    recurring = 2 * names <= rows or role_of(statement.headings[statement.names[0]]) not in NAMING
    priced = any(role_of(statement.headings[each]) in USABLE for each in statement.figures)
    headed = role_of(statement.headings[axes[0].column]) == Role.DATE
    counted = any(role_of(statement.headings[each]) in HELD for each in statement.figures)
    return (recurring and priced and (headed or axes[0].is_regular())) or (
        not counted and (recurring or headed)
    )
