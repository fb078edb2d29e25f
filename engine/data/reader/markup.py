"""Tables in HTML or in Excel's XML of 2003, both of which web sites hand out under the name of xls."""

import re
from html.parser import HTMLParser

from ...errors import InputError
from .grid import Grid, grid_of_rows
from .limits import check_cells


def is_markup(text: str) -> bool:
    return (
        re.match(
            r"\s*<(\?xml|!doctype|!--|html|head|meta|table|div|style|(ss:)?workbook)",
            text[:200],
            re.IGNORECASE,
        )
        is not None
    )


def markup_sheets(text: str) -> dict[str, Grid]:
    parser = _Tables()
    parser.feed(text)
    if not any(parser.sheets.values()):
        raise InputError("This is a web page or XML with no table in it. The download may have failed.")
    return {name: grid_of_rows(rows) for name, rows in parser.sheets.items()}


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str | float]] = []
        self.sheets = {"": self.rows}
        self.pieces: list[str] | None = None
        self.numeric = False
        self.span = 1
        self.cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.removeprefix("ss:"), {key.removeprefix("ss:"): value or "" for key, value in attrs}
        if tag in ("tr", "row", "td", "th", "cell"):
            self._close_cell()
        if tag == "worksheet":
            self.rows = self.sheets.setdefault(given.get("name", ""), [])
        elif tag in ("tr", "row"):
            self.rows.append([])
        elif tag in ("td", "th", "cell") and self.rows:
            self._pad(int(given.get("index") or 0) - 1 - len(self.rows[-1]))
            self.pieces, self.numeric = [], False
            self.span = int(given.get("colspan") or 1) + int(given.get("mergeacross") or 0)
        elif tag == "data":
            self.numeric = given.get("type") == "Number"

    def handle_data(self, data: str) -> None:
        if self.pieces is not None:
            self.pieces.append(data)

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "tr", "row", "table"):
            self._close_cell()

    def _close_cell(self) -> None:
        if self.pieces is not None:
            text = " ".join("".join(self.pieces).split())
            is_number = self.numeric and re.fullmatch(r"-?[0-9]*\.?[0-9]+([eE][+-]?[0-9]+)?", text)
            self.rows[-1].append(float(text) if is_number else text)
            self._pad(self.span - 1)
            self.pieces = None

    def _pad(self, count: int) -> None:
        self.cells += max(count, 0)
        check_cells(self.cells)
        self.rows[-1] += [""] * count
