"""Colours that follow from the firm's accent, however pale or grey it is."""

import numpy as np

WHITE, INK = "#ffffff", "#1c2330"
_LEGIBLE = 4.5
"""The contrast that WCAG asks of text."""
_GREY, _OCHRE, _TEAL, _PLUM = "#a3abb8", "#c98a1b", "#2a8c82", "#8a5a9e"


def contrast(first: str, second: str) -> float:
    darker, lighter = sorted(map(_luminance, (first, second)))
    return (lighter + 0.05) / (darker + 0.05)


def on_paper(accent: str) -> str:
    """The accent, darkened until it can be read on white."""
    shades = (mixed(accent, "#000000", step / 20) for step in range(21))
    return next(each for each in shades if contrast(each, WHITE) >= _LEGIBLE)


def on_accent(accent: str) -> str:
    """For text that stands on the accent."""
    return next(each for each in (WHITE, INK, "#000000") if contrast(each, accent) >= _LEGIBLE)


def series_colours(accent: str) -> list[str]:
    """The proposal's, then its rivals'."""
    own = on_paper(accent)
    is_grey = np.ptp(_channels(own)) < 30
    return [own, *((_OCHRE, _GREY) if is_grey else (_GREY, _OCHRE)), _TEAL, _PLUM]


def mixed(colour: str, other: str, share: float) -> str:
    blend = (1 - share) * _channels(colour) + share * _channels(other)
    return "#" + bytes(round(each) for each in blend).hex()


def _channels(colour: str) -> np.ndarray:
    return np.array(list(bytes.fromhex(colour[1:])), dtype=float)


def _luminance(colour: str) -> float:
    levels = _channels(colour) / 255
    linear = np.where(levels <= 0.04045, levels / 12.92, ((levels + 0.055) / 1.055) ** 2.4)
    return float(linear @ (0.2126, 0.7152, 0.0722))
