"""Excel's own charts. Names and numbers are references to cells, so a user's text is never parsed."""

from collections.abc import Sequence
from typing import Any

from ..pdf.colours import WHITE, mixed
from ..story.parts import printable
from .sheet import Block, Sheet

_GRID = {"visible": True, "line": {"color": "#e3e6eb"}}
_WIDTH, _HEIGHT, _BAR_PIXELS = 680, 380, 14


def bars(sheet: Sheet, block: Block, columns: Sequence[int], title: str, form: str, at: int) -> None:
    """`at` is the column in which it stands, level with its table. In the first, it stands below."""
    chart = _chart(sheet, {"type": "bar"}, title, len(columns))
    # Given outright, since XlsxWriter's own copy of the cells drops a name that looks like its XML.
    shared = {"categories_data": [printable(each) for each in block.labels], "gap": 50}
    for column, colour in zip(columns, sheet.book.colours, strict=False):
        chart.add_series({**_series(block, 0, column), "fill": {"color": colour}, **shared})
    chart.set_y_axis({"reverse": True, "label_position": "low", "interval_unit": 1})
    chart.set_x_axis({"num_format": form, "major_gridlines": _GRID})
    height = max(_HEIGHT, 110 + len(block.labels) * (_BAR_PIXELS * len(columns) + 4))
    _place(sheet, chart, block, at, height)


def history(sheet: Sheet, block: Block, columns: Sequence[int], title: str, form: str, at: int) -> None:
    chart = _chart(sheet, {"type": "line"}, title, len(columns))
    for column, colour in zip(columns, sheet.book.colours, strict=False):
        chart.add_series({**_series(block, 0, column), "line": {"color": colour, "width": 1.25}})
    chart.set_x_axis({"date_axis": True, "num_format": "mmm yyyy", "label_position": "low"})
    chart.set_y_axis({"num_format": form, "major_gridlines": _GRID})
    _place(sheet, chart, block, at)


def fan(sheet: Sheet, block: Block, title: str, form: str, at: int) -> None:
    """Of a table of years, then five quantiles."""
    chart = _chart(sheet, {"type": "scatter", "subtype": "straight"}, title, 5)
    for column, paleness in enumerate((0.65, 0.4, 0, 0.4, 0.65), start=1):
        line = {"color": mixed(sheet.book.colours[0], WHITE, paleness), "width": 1.75}
        chart.add_series(
            {**_series(block, 0, column), "line": line | {"dash_type": "dash"} if column < 3 else line}
        )
    chart.set_x_axis({"name": "Years from now", "min": 0, "max": sheet.book.story.settings.years})
    chart.set_y_axis({"num_format": form, "major_gridlines": _GRID})
    _place(sheet, chart, block, at)


def frontier(sheet: Sheet, curve: Block, own: Block, at: int, axes: Sequence[str]) -> None:
    """Both tables have a risk and a return as their second and third columns, which `axes` name."""
    chart = _chart(sheet, {"type": "scatter", "subtype": "straight_with_markers"}, "Frontier", 2)
    for name, block, colour, size in (("Frontier", curve, 1, 4), ("Proposed", own, 0, 10)):
        paint = {"color": sheet.book.colours[colour]}
        marker = {"type": "circle", "size": size, "fill": paint, "border": paint}
        chart.add_series({**_series(block, 1, 2), "name": name, "line": paint, "marker": marker})
    chart.set_x_axis({"name": axes[0], "num_format": "0.0%", "label_position": "low"})
    chart.set_y_axis({"name": axes[1], "num_format": "0.0%", "major_gridlines": _GRID})
    _place(sheet, chart, own, at)


def _chart(sheet: Sheet, kind: dict[str, str], title: str, series: int) -> Any:
    chart = sheet.book.workbook.add_chart(kind)
    chart.set_title({"name": title, "name_font": {"size": 12}})
    chart.set_legend({"position": "bottom"} if series > 1 else {"none": True})
    chart.set_chartarea({"border": {"none": True}})
    return chart


def _series(block: Block, across: int, column: int) -> dict[str, Any]:
    return {"name": block.heading(column), "categories": block.cells(across), "values": block.cells(column)}


def _place(sheet: Sheet, chart: Any, block: Block, column: int, height: int = _HEIGHT) -> None:
    chart.set_size({"width": _WIDTH, "height": height})
    row = block.heading_row + 1 if column else sheet.row + 1
    sheet.page.insert_chart(row, column, chart, {"x_offset": 24, "object_position": 2})
