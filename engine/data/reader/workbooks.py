"""The sheets of xlsx, ods and xls workbooks. Their libraries load only when one is opened."""

import io
import zipfile
from typing import Any

from ...errors import InputError
from .extents import check_ods, check_xlsx
from .grid import Grid, grid_of_rows
from .limits import check_cells


def zipped_sheets(content: bytes, archive: zipfile.ZipFile) -> dict[str, Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    names = archive.namelist()
    if "content.xml" in names:
        check_ods(archive)
    if "xl/workbook.xml" in names:
        check_xlsx(archive)
    if "xl/workbook.bin" in names or not {"content.xml", "xl/workbook.xml"} & set(names):
        raise InputError("This kind of document cannot be read. Save the table as xlsx or CSV, and use that.")
    grids = {}
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        for each in book.sheets_metadata:
            if each.typ == SheetTypeEnum.WorkSheet:
                grids[each.name] = grid_of_rows(
                    book.get_sheet_by_name(each.name).to_python(skip_empty_area=False)
                )
    return grids


def binary_sheets(content: bytes) -> dict[str, Grid]:
    """Calamine refuses the xls files that some vendors' servers write, which xlrd reads."""
    import xlrd

    _check_chains(content)
    grids, cells = {}, 0
    with xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), on_demand=True, ragged_rows=True
    ) as book:
        for name in book.sheet_names():
            sheet = book.sheet_by_name(name)
            check_cells(cells := cells + sheet.nrows * sheet.ncols)
            grids[name] = grid_of_rows(
                [_value(cell, book.datemode) for cell in row] for row in sheet.get_rows()
            )
            book.unload_sheet(name)
    return grids


def _check_chains(content: bytes) -> None:
    """xlrd would follow a small stream for ever if damage has closed its chain of sectors into a loop."""
    from xlrd.compdoc import CompDoc

    document = CompDoc(content, logfile=io.StringIO())
    for entry in document.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < document.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("a chain of sectors loops")
                seen.add(sector)
                sector = document.SSAT[sector]


def _value(cell: Any, date_mode: int) -> object:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 200_000:
        return xlrd.xldate_as_datetime(cell.value, date_mode)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return "#N/A"
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
