"""Reads a table of assets with their groups and limits, or of groups with their limits."""

import re
from collections.abc import Iterator
from typing import Any

from ...errors import InputError
from ...wording import listing
from .containers import open_sheets
from .grid import Grid
from .log import Log
from .numbers import IN_PERCENT, Figure, read_figure
from .sheets import split_if_joined

_MOST_CELLS = 200_000
_ROLES = {
    "asset": "asset|ticker|symbol|security|instrument|holding|name",
    "class": "(asset )?class",
    "sector": "(gics )?sector|industry",
    "region": "region|country",
    "floors": r"floor|min(imum|\.)?( weight)?|lower( bound| limit)?|at least",
    "caps": r"cap|max(imum|\.)?( weight)?|upper( bound| limit)?|limit|at most",
}
_NO_LIMIT = ("–", "none", "n/a", "na", "no limit")
_SCHEMES, _SIDES = ("class", "sector", "region"), ("floors", "caps")
_FORMS = (
    "Give a table with a column Asset and any of Class, Sector, Region, Min and Max. With no Asset, Min "
    "and Max are a group's."
)
_Limit = tuple[tuple[str, ...], Figure]


def read_groupings(content: bytes, name: str) -> dict[str, Any]:
    """Keys of a mandate, in decimals. A workbook may have a sheet of each kind. Raises `InputError`."""
    found: dict[str, Any] = {}
    grids = (
        split_if_joined(each, Log()) for each in open_sheets(content, name, Log())[0].values() if each.height
    )
    for grid in grids:
        limits: list[_Limit] = []
        for where, cells in _rows(grid):
            limits += _take(found, where, cells)
        scale = _scale([figure for _, figure in limits])
        for path, figure in limits:
            size = figure.factor * float(figure.digits.replace(",", "."))
            _put(found, path, round(size * (0.01 if figure.percent else scale), 12))
    if not found:
        raise InputError(f"No groups or limits were found. {_FORMS}")
    return found


def _role(heading: str) -> str | None:
    bare = " ".join(IN_PERCENT.sub("", heading).replace("_", " ").split())
    return next((role for role, form in _ROLES.items() if re.fullmatch(form, bare, re.IGNORECASE)), None)


def _rows(grid: Grid) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row's cells by role. A limit under a heading in percent gets the sign."""
    if grid.height * grid.width > _MOST_CELLS:
        raise InputError(
            f"The table has over {_MOST_CELLS:,} cells, which is too many for groups and limits."
        )
    top = next(
        (row for row in range(min(grid.height, 30)) if len({*map(_role, grid.row(row))} - {None}) > 1), None
    )
    if top is None:
        return
    header = grid.row(top)
    places = _places(header, grid.where(top))
    for row in range(top + 1, grid.height):
        cells = grid.row(row)
        taken = {role: cells[place] for role, place in places.items() if not _is_blank(role, cells[place])}
        for side in (each for each in _SIDES if each in taken and IN_PERCENT.search(header[places[each]])):
            taken[side] = taken[side].rstrip("% ") + "%"
        if (
            cells != header
            and "total" not in map(str.casefold, taken.values())
            and (len(taken) > 1 or {*taken} & {*_SIDES})
        ):
            yield grid.where(row), taken


def _is_blank(role: str, cell: str) -> bool:
    """NA can be a region or a ticker, and a spreadsheet's error must not pass for no limit."""
    return cell in ("", "-") or (cell.casefold() in _NO_LIMIT if role in _SIDES else cell.startswith("#N/A"))


def _places(header: list[str], where: str) -> dict[str, int]:
    places: dict[str, int] = {}
    for role in _ROLES:
        found = [place for place, heading in enumerate(header) if _role(heading) == role]
        # Beside a ticker, a name is only a description; so are a country beside a region, and the like.
        first = [
            place for place in found if header[place].casefold() not in ("name", "country", "industry")
        ] or found
        if len(first) > 1:
            raise InputError(
                f"{where} has {listing(header[each] for each in first)}, which mean the same. Keep one."
            )
        places |= {role: first[0]} if first else {}
    return places


def _take(found: dict[str, Any], where: str, cells: dict[str, str]) -> list[_Limit]:
    """Puts the row's groups in `found`. Its limits wait until the scale of all is known."""
    schemes, sides = [each for each in _SCHEMES if each in cells], [each for each in _SIDES if each in cells]
    if "asset" in cells:
        for scheme in schemes:
            _put(found, ("groups", scheme, cells["asset"]), cells[scheme])
        return [((side, cells["asset"]), _figure(cells[side], where)) for side in sides]
    if len(schemes) != 1:
        raise InputError(f"{where} names no asset, so it must name one group: a class, a sector or a region.")
    return [((f"group_{side}", schemes[0], cells[schemes[0]]), _figure(cells[side], where)) for side in sides]


def _put(found: dict[str, Any], path: tuple[str, ...], value: object) -> None:
    for step in path[:-1]:
        found = found.setdefault(step, {})
    if found.setdefault(path[-1], value) != value:
        raise InputError(f'"{path[-1]}" is given twice, with different entries. Keep one.')


def _figure(cell: str, where: str) -> Figure:
    figure = read_figure(cell)
    if (
        figure is None
        or figure.currency
        or not re.fullmatch(r"[0-9]*[.,]?[0-9]*([eE][-+]?[0-9]{1,2})?", figure.digits)
    ):
        raise InputError(f'{where} has the limit "{cell[:40]}", which is not a percentage or a decimal.')
    return figure


def _scale(figures: list[Figure]) -> float:
    """Of the limits that have no percent sign."""
    sizes = [abs(each.factor) * float(each.digits.replace(",", ".")) for each in figures if not each.percent]
    if not any(sizes) or (not any(each.percent for each in figures) and max(sizes) > 2):
        return 0.01
    if not any(each.percent for each in figures) and max(sizes) <= 1 and any(0 < each < 1 for each in sizes):
        return 1.0
    raise InputError(
        f"A limit of {max(sizes):g} could be a percentage or a decimal. Write each with a percent sign."
    )
