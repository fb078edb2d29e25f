"""A worksheet that is filled from the top down. Text is always text: never a formula, a link or markup."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from ..pdf.colours import on_accent, on_paper, series_colours
from ..story.parts import Story, printable

PERCENT, MONEY, CENTS, PRICE = "0.00%", "#,##0", "#,##0.00", "#,##0.00##"
COUNT, DECIMAL, DATE, GENERAL = "#,##0", "0.00", "yyyy-mm-dd", "General"
_PAPERS = {"a4": 9, "letter": 1}
_LINE_POINTS, _TALLEST_ROW, _LONGEST_TEXT, _LONGEST_HEADER = 15, 409, 32_767, 230
_MUTED, _RULE = "#5b6472", "#d5d9e0"


@dataclass(frozen=True)
class Figure:
    """A number with a format other than its column's."""

    value: float | None
    form: str


@dataclass(frozen=True)
class Block:
    """Where a table is, for a chart to refer to."""

    sheet: str
    heading_row: int
    labels: list[Any]
    """Its first column."""

    def heading(self, column: int) -> list[str | int]:
        return [self.sheet, self.heading_row, column]

    def cells(self, column: int) -> list[str | int]:
        return [self.sheet, self.heading_row + 1, column, self.heading_row + len(self.labels), column]


class Book:
    def __init__(self, workbook: Any, story: Story) -> None:
        self.workbook, self.story = workbook, story
        self.colours = series_colours(story.settings.accent)
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(properties.items())
        if key not in self._styles:
            self._styles[key] = self.workbook.add_format({"valign": "top", **properties})
        return self._styles[key]

    def in_currency(self, words: str) -> str:
        return f"{words}, in {self.story.currency}" if self.story.currency else words


class Sheet:
    def __init__(self, book: Book, name: str, basis: str, widths: Sequence[float]) -> None:
        """`basis` says what kind of figures these are. The last of `widths` is for all later columns."""
        self.book, self.page, self.row = book, book.workbook.add_worksheet(name), 0
        self._widths, self._accent = [*widths, *[widths[-1]] * 4], book.story.settings.accent
        for column, width in enumerate(self._widths):
            self.page.set_column(column, column, width)
        self._set_up_printing()
        self.page.set_row(0, 26)
        self._write(0, name, bold=True, font_size=16, font_color=on_paper(self._accent))
        self.row += 1
        self.say(basis, font_color=_MUTED, italic=True)

    def title(self, words: str) -> None:
        self.row += 1
        self._write(0, words, bold=True, font_size=12, font_color=on_paper(self._accent))
        self.row += 1

    def say(self, words: str, **style: Any) -> None:
        """A paragraph across the first five columns."""
        style["text_wrap"] = True
        self.page.merge_range(self.row, 0, self.row, 4, "", self.book.style(**style))
        self._write(0, words, **style)
        self._end_row(_lines(words, sum(self._widths[:5])))

    def table(self, columns: Sequence[tuple[str, str | None]], rows: Iterable[Sequence[Any]]) -> Block:
        """A column is a heading and a number format, or `None` for words."""
        top, colours = self.row, {"bg_color": self._accent, "font_color": on_accent(self._accent)}
        if len(columns) > len(self._widths):
            self.page.set_column(len(self._widths), len(columns) - 1, self._widths[-1])
        for column, (heading, form) in enumerate(columns):
            self._write(column, heading, bold=True, text_wrap=True, align=_side(form), **colours)
        self._end_row(self._lines_of([heading for heading, _ in columns]))
        labels = []
        for row in rows:
            labels.append(row[0])
            for column, (cell, (_, usual)) in enumerate(zip(row, columns, strict=True)):
                value, form = (cell.value, cell.form) if isinstance(cell, Figure) else (cell, usual)
                style = {
                    "num_format": form or GENERAL,
                    "align": _side(form),
                    "text_wrap": isinstance(value, str),
                }
                self._write(column, value, bottom=1, bottom_color=_RULE, **style)
            self._end_row(self._lines_of(row))
        return Block(self.page.name, top, labels)

    def keep_in_view(self, block: Block) -> None:
        """For the one long table of a sheet: its headings stay on screen, and on every printed page."""
        self.page.freeze_panes(block.heading_row + 1, 0)
        self.page.repeat_rows(block.heading_row)

    def _write(self, column: int, value: Any, **style: Any) -> None:
        place, form = (self.row, column), self.book.style(**style)
        if isinstance(value, str) and value:
            self._write_text(column, printable(value)[:_LONGEST_TEXT], form)
        elif isinstance(value, bool):
            self.page.write_boolean(*place, value, form)
        elif isinstance(value, date):
            self._write_date(column, value, form)
        elif value is None or isinstance(value, str) or not math.isfinite(value):
            self.page.write_blank(*place, None, form)
        else:
            self.page.write_number(*place, float(value), form)

    def _write_text(self, column: int, text: str, form: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own XML.
            self.page.write_rich_string(self.row, column, text[0], text[1], text[2:], form)
        else:
            self.page.write_string(self.row, column, text, form)

    def _write_date(self, column: int, day: date, form: Any) -> None:
        if day.year < 1900:  # Excel has no earlier dates.
            self.page.write_string(self.row, column, f"{day:%Y-%m-%d}", form)
        else:
            self.page.write_datetime(self.row, column, day, form)

    def _lines_of(self, cells: Sequence[Any]) -> int:
        last = len(self._widths) - 1
        texts = ((place, each) for place, each in enumerate(cells) if isinstance(each, str))
        return max((_lines(each, self._widths[min(place, last)]) for place, each in texts), default=1)

    def _end_row(self, lines: int) -> None:
        # Excel does not fit a row to merged cells, and other readers fit none.
        if lines > 1:
            self.page.set_row(self.row, min(lines * _LINE_POINTS, _TALLEST_ROW))
        self.row += 1

    def _set_up_printing(self) -> None:
        settings = self.book.story.settings
        self.page.hide_gridlines(2)
        self.page.set_landscape()
        self.page.set_paper(_PAPERS[settings.paper])
        self.page.fit_to_pages(1, 0)
        self.page.set_header(f"&L{_for_header(settings.client)}" * bool(settings.client))
        self.page.set_footer(f"&L{_for_header(settings.firm)}" * bool(settings.firm) + "&RPage &P of &N")


def _side(form: str | None) -> str:
    return "left" if form in (None, DATE) else "right"


def _lines(text: str, width: float) -> int:
    return math.ceil(len(text) * 1.05 / width) or 1


def _for_header(text: str) -> str:
    """An ampersand begins a code there, and the whole must be under 256 characters."""
    # XlsxWriter finds a picture's code even in "P&&G". Turning bold on and off parts the two.
    escaped = re.sub(r"&(?=[G\[])", "&&B&B", printable(text).replace("&", "&&"))
    return escaped if len(escaped) <= _LONGEST_HEADER else _for_header(text[:-2] + "…")
