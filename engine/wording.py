"""Numbers and lists as they read in a sentence."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date

_LONGEST_STEM = 120
"""In bytes, of which most file systems allow a name 255."""
_DEVICES = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]) *(\..*)?", re.IGNORECASE)


def percent(value: float, digits: int = 1) -> str:
    """0.0314 as "3.1%", with a true minus sign and no negative zero."""
    return f"{round(value * 100, digits) + 0.0:,.{digits}f}%".replace("-", "−")


def stated_percent(value: float) -> str:
    """A percentage that the user typed, without trailing zeros: 0.15 as "15%"."""
    return f"{round(value * 100, 4) + 0.0:,.10g}%".replace("-", "−")


def signed(value: float | None, sign: str = "") -> str:
    """A ratio to two decimals. With `sign` "+", a positive one has it too."""
    return "none" if value is None else f"{round(value, 2) + 0.0:{sign}.2f}".replace("-", "−")


def points(value: float) -> str:
    """The size of a difference between two percentages."""
    return f"{abs(value) * 100:,.1f} points"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(names: Iterable[str], most: int = 8) -> str:
    """Names joined by commas and "and", cut short after `most` of them."""
    shown = list(names)
    if len(shown) > most:
        shown = [*shown[:most], f"{len(shown) - most} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def day_text(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def file_stem(name: str) -> str:
    """A name for a file on any system, less its ending. Only what such a name cannot hold changes."""
    spaced = " ".join(unicodedata.normalize("NFC", name).split())
    safe = "".join("_" if each in '<>:"/\\|?*' or not each.isprintable() else each for each in spaced)
    # A leading dot hides a file, and a leading dash makes it a flag.
    stem = safe.lstrip(".-~ ").encode()[:_LONGEST_STEM].decode(errors="ignore").rstrip(". ")
    return f"_{stem}" if _DEVICES.fullmatch(stem) else stem or "study"


def duration(years: float) -> str:
    """A horizon in the largest unit that gives a whole number."""
    for unit, per_year in (("year", 1), ("month", 12), ("week", 52), ("trading day", 252)):
        count = years * per_year
        if round(count) >= 1 and abs(count - round(count)) < 0.005:
            return counted(round(count), unit)
    return f"{years:.3g} years"


def figure_text(value: float, unit: str) -> str:
    """An objective: a percentage if it is a share of wealth."""
    return percent(value, 2) if unit.startswith("fraction") else f"{value + 0.0:.4g}".replace("-", "−")


def money(amount: float, currency: str | None, digits: int = 0) -> str:
    """As "USD 1,250,000", or with no code where the currency is not known."""
    return f"{currency or ''} {round(amount, digits) + 0.0:,.{digits}f}".replace("-", "−").strip()
