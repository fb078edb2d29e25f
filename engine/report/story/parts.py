"""What a story is made of. All its text is plain: whoever draws it must not read any as markup."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Literal

import pandas as pd

from ...analysis.stress.crises import YOUR_PERIOD
from ...presenting import Presenting, Topic
from ...wording import money, percent

Unit = Literal["percent", "money", "count"]
HEADING = "Investment proposal"
FAN = ("Worst 1 in 20", "Worst 1 in 4", "Middle", "Best 1 in 4", "Best 1 in 20")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def shown(value: float, unit: Unit, currency: str | None) -> str:
    return percent(value) if unit == "percent" else money(value, currency if unit == "money" else None)


def rounded(amount: float) -> float:
    """A projection deserves three figures."""
    return float(f"{amount:.3g}")


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def crisis_name(name: str) -> str:
    """The Stress page speaks to the manager, and the story to the client."""
    if name == YOUR_PERIOD:
        return "The chosen period"
    return re.sub(
        r"Worst (\w+) for Current", r"Current mix's worst \1", name.replace("Your worst", "Proposal's worst")
    )


def printable(text: str) -> str:
    """On one line, with a space for each character that a file cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


@dataclass(frozen=True)
class Fact:
    label: str
    note: str
    value: float
    unit: Unit
    rival: tuple[str, float] | None = None
    """The name of the portfolio beside it, and its figure."""

    def texts(self, currency: str | None) -> tuple[str, str]:
        """The figure, and the rival's with its name."""
        theirs = f"{self.rival[0]}: {shown(self.rival[1], self.unit, currency)}" if self.rival else ""
        return shown(self.value, self.unit, currency), theirs


def fact_of(label: str, note: str, values: pd.Series, unit: Unit = "percent") -> Fact:
    """Of the first portfolio, beside the second if that has a figure."""
    has_rival = len(values) > 1 and pd.notna(values.iloc[1])
    rival = (str(values.index[1]), float(values.iloc[1])) if has_rival else None
    return Fact(label, note, float(values.iloc[0]), unit, rival)


@dataclass(frozen=True, eq=False)
class Chart:
    kind: Literal["bars", "lines", "fan"]
    """Bars have a row for each name, and lines one for each date; both have a column for each portfolio.

    A fan has a row for each time in years. Its columns are five rising quantiles, then any lines.
    """
    title: str
    unit: Unit
    table: pd.DataFrame


@dataclass(frozen=True, eq=False, kw_only=True)
class Section:
    topic: Topic
    title: str
    lead: str
    basis: str = ""
    """What kind of figures these are."""
    facts: tuple[Fact, ...] = ()
    chart: Chart | None = None
    passages: tuple[tuple[str, str], ...] = ()
    """Each has a heading."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Story:
    title: str
    """The one given for the client, or empty. The study's own name is private."""
    settings: Presenting
    currency: str | None
    source: str
    """Of the data, with its dates."""
    sections: tuple[Section, ...]

    @property
    def full_title(self) -> str:
        """Never empty: for a file's properties or a browser's tab."""
        return " · ".join(filter(None, (HEADING, self.settings.client.strip(), self.title)))
