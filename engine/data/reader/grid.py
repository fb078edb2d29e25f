"""Text to rows. A row is split into cells only on demand, since millions of strings would fill memory."""

import csv
from dataclasses import dataclass

from ...errors import InputError
from .dates import looks_like_date
from .log import Log

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
SAMPLED_ROWS = 40
DATE_REACH = 200


@dataclass(frozen=True)
class Row:
    line: int
    text: str
    separator: str

    def cells(self, reach: int | None = None) -> list[str]:
        """The trimmed cells, or those that begin within the first `reach` characters."""
        try:
            cells = next(csv.reader([self.text[:reach]], delimiter=self.separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"Line {self.line} cannot be split into cells.") from error
        return [cell.strip() for cell in cells]

    def width(self) -> int:
        return len(self.cells()) if '"' in self.text else self.text.count(self.separator) + 1

    def date_column(self) -> int | None:
        return next(
            (place for place, cell in enumerate(self.cells(DATE_REACH)) if looks_like_date(cell)), None
        )


def make_grid(text: str, log: Log) -> list[Row]:
    """The rows that hold anything."""
    lines = text.split("\n" if "\n" in text else "\r")
    numbered = [(number, line.strip("\r")) for number, line in enumerate(lines, 1) if line.strip(' \r\t;|,"')]
    sampled = sample(len(numbered))

    def dated_rows(separator: str) -> int:
        rows = (Row(*numbered[position], separator) for position in sampled)
        return sum(separator in row.text and row.date_column() is not None for row in rows)

    # The right separator cuts out a whole date. Commas lose a tie, as they also occur inside numbers.
    separator = max(SEPARATORS, key=dated_rows)
    log.note(f"Cells are separated by {SEPARATORS[separator]}.")
    return [Row(number, line, separator) for number, line in numbered]


def sample(count: int) -> range:
    """Positions spread over `count` rows."""
    return range(0, count, max(count // SAMPLED_ROWS, 1))
