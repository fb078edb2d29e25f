"""Finds the lines of holdings that add up a group without saying "total"."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_GROUP = re.compile(
    r"(?:(?:us|uk|global|domestic|foreign|international|listed|common|mutual|government|corporate) )*"
    r"(?:equit(?:y|ies)|stocks?|shares|bonds?|fixed[ -]income|funds?|etfs?|alternatives?|commodities|options"
    r"|real estate|property|securities|aktien|anleihen|renten|fonds|actions|obligations|acciones|azioni"
    r"|renta (?:fija|variable)|obbligazioni|aandelen|obligaties|aktier"
    r"|акции|облигации|股票|债券|株式|債券):?",
    re.IGNORECASE,
)
_CLASS = re.compile(r"Cash|Gold|Crypto|Others?")
_TICKER = re.compile(r"[A-Z0-9][A-Z0-9./-]{0,11}(?: [A-Z]{2})?(?: Equity)?")
LONGEST_GROUP = 500
# A sum alone may be chance, so it must be closer where no word backs it.
ROUNDED, EXACT = 1e-2, 1e-4


@dataclass(frozen=True)
class Line:
    row: int
    name: str
    amount: float
    is_detailed: bool
    """It has a symbol and a quantity or price, as far as the list has columns for them."""

    @property
    def is_group(self) -> bool:
        return _GROUP.fullmatch(self.name) is not None and not (self.name.isupper() and len(self.name) <= 4)

    @property
    def is_class(self) -> bool:
        """Equities beside bonds and gold are a holding like them."""
        return self.is_group or _CLASS.fullmatch(self.name) is not None


def find_subtotals(lines: list[Line]) -> list[Line]:
    """Those that stand above their groups, or else below. Inner groups are found first."""
    return max(_heading_groups(lines)[::-1], _heading_groups(lines[::-1]), key=len)


def _heading_groups(lines: list[Line]) -> list[Line]:
    subtotals: list[Line] = []
    following: list[Line] = []
    for line in reversed(lines):
        is_subtotal = line.name != "Cash" and _adds_up(line, reversed(following))
        (subtotals if is_subtotal else following).append(line)
    return subtotals


def _adds_up(head: Line, following: Iterable[Line]) -> bool:
    total, is_group = 0.0, head.is_group
    for count, line in zip(range(1, LONGEST_GROUP), following, strict=False):
        if line.is_class or not (is_group or _stands_out(head, line)):
            return False
        total += line.amount
        is_equal = abs(total - head.amount) < (ROUNDED if is_group else EXACT) * abs(head.amount)
        if is_equal and (is_group or count > 1):
            return True
    return False


def _stands_out(head: Line, line: Line) -> bool:
    """Words among tickers, or a bare figure among lines with quantities."""
    if line.is_detailed != head.is_detailed:
        return line.is_detailed
    return not _TICKER.fullmatch(head.name) and _TICKER.fullmatch(line.name) is not None
