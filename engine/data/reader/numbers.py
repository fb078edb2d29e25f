"""Reads numbers as people write them."""

import math
import re
from collections.abc import Iterable

from ...errors import Fix, InputError
from ..source import DecimalMark
from .log import Log

_WORDS = ("NA", "N/A", "#N/A", "#N/A N/A", "#NA", "NaN", "null", "None", "n.a.", "<NA>")
MISSING = frozenset({"", ".", "-", "--", "–", "—", *_WORDS, *map(str.lower, _WORDS), *map(str.upper, _WORDS)})
MARKS: dict[DecimalMark, str] = {"point": ".", "comma": ","}

_DECORATION = re.compile(r"[\s'’$€£¥%]")
_NUMBER = re.compile(r"[+-]?[\d.,]*\d[.,]?(?:[eE][+-]?\d+)?")
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}(?:[{group}]\d\d)*(?:[{group}]\d{{3}})+|\d*)(?:[{point}]\d*)?(?:[eE].+)?"
    )
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}


def looks_like_number(cell: str) -> bool:
    return _NUMBER.fullmatch(_bare(cell)) is not None


def read_number(cell: str, mark: DecimalMark) -> float | None:
    """NaN for a mark of missing data, and `None` for anything else that is not a number."""
    if cell.strip() in MISSING:
        return math.nan
    bare = _bare(cell)
    if not (_NUMBER.fullmatch(bare) and _PATTERNS[mark].fullmatch(bare)):
        return None
    return float(bare.replace(",", "") if mark == "point" else bare.replace(".", "").replace(",", "."))


def decimal_mark(cells: Iterable[str], log: Log) -> DecimalMark:
    """The mark under which most cells are numbers. The separator says nothing about it."""
    marked = [cell for cell in cells if ("." in cell or "," in cell) and looks_like_number(cell)]
    counts = {mark: sum(read_number(cell, mark) is not None for cell in marked) for mark in MARKS}
    if not marked or counts["point"] != counts["comma"]:
        return max(counts, key=counts.__getitem__)
    fixes = [Fix(f"Read with a decimal {mark}", {"decimal": mark}) for mark in MARKS]
    if example := next((cell for cell in marked if "," in cell), None):
        message = (
            f'The comma in "{example}" could mark decimals or thousands. Set "decimal" to comma or point.'
        )
        raise InputError(message, fixes=fixes)
    log.doubt(f'The point in "{marked[0]}" is read as a decimal mark, not as a mark of thousands.', fixes[1])
    return "point"


def _bare(cell: str) -> str:
    bare = _DECORATION.sub("", cell).replace("−", "-")
    return f"-{bare[1:-1]}" if bare.startswith("(") and bare.endswith(")") else bare
