"""Picks the sheet to read."""

import re

from ...errors import Fix, InputError
from ...wording import listing
from .delimited import text_grid
from .grid import Grid
from .layout import survey
from .log import Log

_DEFAULT_NAME = re.compile(r"(sheet|tabelle|feuil|hoja|foglio|blad|planilha|arkusz|лист) ?\d*", re.IGNORECASE)


def choose_sheet(sheets: dict[str, Grid], log: Log) -> tuple[Grid, str]:
    """The grid, and its name if that tells it from other tables in the file."""
    filled = {name: grid for name, grid in sheets.items() if grid.height}
    if not filled:
        raise InputError("The file is empty.")
    options = {name: name for name in filled if name}
    log.cells = next(iter(filled.values())).preview()
    # In an archive, the setting has already picked the file.
    given = None if "sheet" in log.choices else log.given("sheet", options)
    tables = [given] if given else _with_tables(filled)
    if len(tables) > 1:
        log.offer("sheet", options, None)
        log.cells = filled[tables[0]].preview()
        fixes = [Fix(f"Read sheet {name}", {"sheet": name}) for name in tables]
        raise InputError(
            f"The workbook has tables on {len(tables)} sheets: {listing(tables)}. Choose one.", fixes=fixes
        )
    name = tables[0]
    if options and "sheet" not in log.choices:
        log.offer("sheet", options, name)
        log.note(f'The sheet "{name}" is read.')
    log.cells = filled[name].preview()
    grid = split_if_joined(filled[name], log)
    return grid, name if given and len(filled) > 1 and not _DEFAULT_NAME.fullmatch(name) else ""


def _with_tables(filled: dict[str, Grid]) -> list[str]:
    if len(filled) == 1:
        return list(filled)
    return [name for name, grid in filled.items() if survey(grid, Log()).is_table] or list(filled)


def split_if_joined(grid: Grid, log: Log) -> Grid:
    """A spreadsheet that opens a CSV file with the wrong separator leaves each line in one cell."""
    if (
        grid.width > 1
        or log.options.separator
        or not any(re.search(r"[,;\t|]", cell) for cell in grid.column(0).sample(5))
    ):
        return grid
    lines = [""] * int(grid.lines[-1])
    for number, text in zip(grid.lines, grid.column(0).texts().to_pylist(), strict=True):
        lines[number - 1] = text
    log.note("Each line is a single cell, which is cut up again.")
    return text_grid("\n".join(lines), log)
