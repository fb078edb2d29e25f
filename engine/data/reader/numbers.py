"""Reads one cell as a number, as people write them."""

import re
from typing import Literal, NamedTuple

from .currencies import BESIDE_FIGURES, CODES, HUNDREDTHS, SIGNS, VAGUE_SIGNS, currency_code
from .options import DecimalMark
from .stamps import is_written_date

CellKind = Literal["blank", "missing", "number", "date", "text"]
MARKS: dict[DecimalMark, tuple[str, str]] = {"point": (".", ","), "comma": (",", ".")}
"""The mark of decimals, and that of thousands."""
# Groups of two come before the last group of three in India.
PATTERNS = {
    mark: rf"(?:(?:[1-9][0-9]{{0,2}}(?:[{group}][0-9][0-9])*(?:[{group}][0-9]{{3}})+|[0-9]+)"
    rf"(?:[{point}][0-9]*)?|[{point}][0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?"
    for mark, (point, group) in MARKS.items()
}
IN_PERCENT = re.compile(r"\s*(\((in )?%\)|\[%\]|(in )?%)$")
"""The end of a heading that says its figures are percentages."""
_COMPILED = {mark: re.compile(pattern) for mark, pattern in PATTERNS.items()}
_MULTIPLES = {"K": 1e3, "k": 1e3, "M": 1e6, "B": 1e9}
_UNITS = sorted({*CODES, *HUNDREDTHS, *SIGNS, *BESIDE_FIGURES, *VAGUE_SIGNS} - {"p"}, key=len, reverse=True)
_UNIT = "|".join(map(re.escape, _UNITS))
_FIGURE = re.compile(
    rf"(?P<before>[-+(%\s]*(?P<first>{_UNIT})?[-+(\s]*)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,]|[\s'’`](?=[0-9]{3}(?![0-9])))*(?:[eE][+-]?[0-9]+)?)"
    rf"(?P<after>[\s)]*(?:(?P<last>{_UNIT}|p)|(?P<multiple>[KkMB]))?[-%)\s]*)"
)
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_SPACERS = re.compile(r"[\s'’`]")
_LOOKALIKES = str.maketrans("−–\u2012\u2010△▲\uff05", "------%", "\u200b\u200e\u200f\ufeff")
_MISSING = re.compile(
    r"[-.–—−?*:_/\s$€£%]+|#.*|\$\$ER.*|\.?[A-Z]|<NA>|\\N"
    r"|(?i:n[./ ]?[acdmv]\.?|k\.? ?a\.?|s/?[do]|nan|nat|null|none|nil|missing|n/a n/a|н/д)",
    re.DOTALL,
)


class Figure(NamedTuple):
    digits: str
    """With its points and commas, which are yet to be told apart."""
    factor: float = 1.0
    percent: bool = False
    currency: str | None = None

    def value(self, mark: DecimalMark) -> float | None:
        if not _COMPILED[mark].fullmatch(self.digits):
            return None
        point, group = MARKS[mark]
        return self.factor * float(self.digits.replace(group, "").replace(point, "."))


def read_figure(cell: str) -> Figure | None:
    if len(cell) > 64:
        return None
    if _PLAIN.fullmatch(cell):
        return Figure(cell.lstrip("-"), -1.0 if cell[0] == "-" else 1.0)
    found = _FIGURE.fullmatch(cell.translate(_LOOKALIKES).lstrip("'=").strip('"'))
    if found is None:
        return None
    around, digits = found["before"] + found["after"], _SPACERS.sub("", found["digits"])
    if around.count("(") != around.count(")") or around.count("-") + around.count("+") > 1:
        return None
    if not any(pattern.fullmatch(digits) for pattern in _COMPILED.values()):
        return None
    unit = found["first"] or found["last"] or ""
    factor = _MULTIPLES.get(found["multiple"], 1.0) * (-1 if "-" in around or "(" in around else 1)
    return Figure(
        digits, factor, "%" in around, (BESIDE_FIGURES.get(unit) or currency_code(unit)) if unit else None
    )


def is_missing(cell: str) -> bool:
    return not cell or _MISSING.fullmatch(cell) is not None


def kind_of(cell: str) -> CellKind:
    if not cell:
        return "blank"
    if read_figure(cell):
        return "number"
    if is_missing(cell):
        return "missing"
    return "date" if is_written_date(cell) else "text"
