"""Fonts for a document's text. The computer's own are used only for what the packaged ones lack."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import matplotlib
import typst
from fontTools.ttLib import TTFont, TTLibError

from ...errors import Notice
from ...wording import listing

_PACKAGED = Path(matplotlib.get_data_path(), "fonts", "ttf")
_USUAL = ("Libertinus Serif", "DejaVu Sans")
"""The first comes with Typst. The second, from matplotlib, adds Arabic and many symbols."""
_LONGEST_QUOTE = 40


@dataclass(frozen=True)
class Typefaces:
    catalogue: typst.Fonts
    families: tuple[str, ...]
    """In the order in which they are tried."""
    notices: tuple[Notice, ...] = ()


def typefaces_for(texts: Iterable[str]) -> Typefaces:
    texts = list(dict.fromkeys(texts))
    drawn = {
        each for each in set("".join(texts)) if unicodedata.category(each) != "Cf" and not each.isspace()
    }
    missing = drawn - _packaged_characters()
    if not missing:
        return Typefaces(_catalogue(with_system=False), _USUAL)
    families = list(_USUAL)
    for family, (path, index) in _installed().items():
        if found := missing & _characters(path, index):
            families.append(family)
            missing -= found
        if not missing:
            break
    return Typefaces(_catalogue(with_system=True), tuple(families), _cautions(texts, missing))


@cache
def _catalogue(with_system: bool) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=with_system, font_paths=[str(_PACKAGED)])


def _installed() -> dict[str, tuple[str, int]]:
    """Each family's plainest face. The large Noto families come first, as one of them has all of a script."""
    faces = sorted(
        _catalogue(with_system=True).fonts(),
        key=lambda each: (
            "CJK" not in each.family,
            each.family,
            each.style != "normal",
            abs(each.weight - 400),
        ),
    )
    found: dict[str, tuple[str, int]] = {}
    for face in faces:
        # A font of last resort claims every character, and draws a box for each.
        if face.path and "lastresort" not in face.family.lower().replace(" ", ""):
            found.setdefault(face.family, (face.path, face.index))
    return found


@cache
def _packaged_characters() -> frozenset[str]:
    return _characters(str(_PACKAGED / "DejaVuSans.ttf"), 0)


def _characters(path: str, index: int) -> frozenset[str]:
    try:
        with TTFont(path, fontNumber=index, lazy=True) as font:
            return frozenset(map(chr, font.getBestCmap() or ()))
    except (OSError, KeyError, TTLibError):
        return frozenset()


def _cautions(texts: list[str], missing: set[str]) -> tuple[Notice, ...]:
    if not missing:
        return ()
    quotes, unnamed = [], set(missing)
    for text in sorted(texts, key=len):  # A name, and not each sentence that holds it.
        if found := unnamed & set(text):
            start = max(min(map(text.index, found)) - _LONGEST_QUOTE // 2, 0) * (len(text) > _LONGEST_QUOTE)
            quotes.append(f'"{text[start : start + _LONGEST_QUOTE]}"')
            unnamed -= found
    message = (
        f"The PDF shows boxes in {listing(quotes, 5)}, since no font on this computer has those characters. "
        "Install one that does, such as Noto Sans CJK, and restart Ballast."
    )
    return (Notice(message),)
