"""Measures a workbook's sheets before Calamine allocates each as one dense block.

A stray cell in the far corner of a tiny file would otherwise ask for more memory than any machine has, which
ends the process and cannot be caught.
"""

import re
import zipfile
from collections import Counter
from dataclasses import dataclass
from xml.parsers import expat

from .limits import check_cells, check_size

MARKUP_BYTES = 300
_ROW = re.compile(rb"<(?:\w+:)?row\b([^>]*)>")
_ROW_NUMBER = re.compile(rb"""\br\s*=\s*["'](\d+)""")
# Cells that close at once carry only a format, and take no room.
_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*?\s)??r\s*=\s*["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_ANY_CELL = re.compile(rb"<(?:\w+:)?c[\s/>]")
_UNPLACED = re.compile(rb"<(?:\w+:)?c(?=[\s>])(?![^>]*\br\s*=)")
_SHARED = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)""")
_STRING_END = re.compile(rb"</(?:\w+:)?si>")
_STRINGS = re.compile(rb"""uniqueCount\s*=\s*["'](\d+)""")


def check_xlsx(archive: zipfile.ZipFile) -> None:
    cells, uses, lengths = 0, Counter[int](), []
    for member in archive.infolist():
        # Reading each part also proves the size that the archive states for it.
        part = archive.read(member)
        if b"sheetData" in part:
            check_cells(cells := cells + _sheet_cells(part))
            uses.update(int(found[1]) for found in _SHARED.finditer(part))
        elif member.filename.lower().endswith("sharedstrings.xml"):
            check_cells(int(stated[1]) if (stated := _STRINGS.search(part[:2000])) else 0)
            lengths = list(map(len, _STRING_END.split(part)))
    # A shared text is copied into every cell that uses it.
    check_size(1 + sum(uses[place] * max(length - MARKUP_BYTES, 0) for place, length in enumerate(lengths)))


def _sheet_cells(part: bytes) -> int:
    letters, rows = {b""}, {b"0"}
    for cell in _CELL.finditer(part):
        letters.add(cell[1])
        rows.add(cell[2])
    height, width = max(map(int, rows)), max(map(_column_number, letters))
    if _UNPLACED.search(part):
        # Cells without a reference follow on from the one before.
        pieces = _ROW.split(part)
        stated = (int(found[1]) for tag in pieces[1::2] if (found := _ROW_NUMBER.search(tag)))
        height = max(height, max(stated, default=len(pieces) // 2))
        width += max(len(_ANY_CELL.findall(piece)) for piece in pieces[::2])
    return height * width


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters.upper()[:10][::-1]))


@dataclass
class _Extent:
    """Follows the filled cells of an ods file, in which a row or a cell may repeat any number of times."""

    earlier_cells: int = 0
    row: int = 0
    column: int = 0
    height: int = 0
    width: int = 0
    row_copies: int = 1
    copies: int = 1
    letters: int = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.earlier_cells += self.height * self.width
            self.row = self.height = self.width = 0
        elif tag == "table:table-row":
            self.row_copies = int(attributes.get("table:number-rows-repeated", 1))
            self.row += self.row_copies
            self.column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = int(attributes.get("table:number-columns-repeated", 1))
            self.column, self.copies = self.column + repeats, repeats * self.row_copies
            if any("value" in key or "formula" in key for key in attributes):
                self.height, self.width = self.row, max(self.width, self.column)
                check_cells(self.earlier_cells + self.height * self.width)

    def text(self, text: str) -> None:
        self.letters += len(text.strip()) * self.copies
        check_size(1 + self.letters)


def check_ods(archive: zipfile.ZipFile) -> None:
    parser, extent = expat.ParserCreate(), _Extent()
    parser.StartElementHandler, parser.CharacterDataHandler = extent.start, extent.text
    with archive.open("content.xml") as part:
        parser.ParseFile(part)
