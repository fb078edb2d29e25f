"""Arabic and Hebrew within a document that runs from left to right."""

import re
import unicodedata
from collections.abc import Callable, Iterable

_RIGHT_TO_LEFT = ("R", "AL")
_ISOLATE, _END = "\u2068", "\u2069"


def runs_leftward(text: str) -> bool:
    """By its first letter, as Unicode decides it."""
    kinds = map(unicodedata.bidirectional, text)
    return next((each != "L" for each in kinds if each in ("L", *_RIGHT_TO_LEFT)), False)


def isolator(names: Iterable[str]) -> Callable[[str], str]:
    """Fences off each right-to-left name, which would draw in the figures and the names beside it."""
    leftward = {name for name in names if any(unicodedata.bidirectional(c) in _RIGHT_TO_LEFT for c in name)}
    if not leftward:
        return str
    choices = "|".join(map(re.escape, sorted(leftward, key=len, reverse=True)))
    pattern = re.compile(rf"(?<!\w)(?:{choices})(?!\w)")
    return lambda text: pattern.sub(lambda found: f"{_ISOLATE}{found[0]}{_END}", text)
