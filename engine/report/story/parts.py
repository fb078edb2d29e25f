"""What a story is made of. All its text is plain: whoever draws it must not read any as markup."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ...presenting import Presenting, Topic
from ...wording import money, percent

Unit = Literal["percent", "money", "count"]


def shown(value: float, unit: Unit, currency: str | None) -> str:
    return percent(value) if unit == "percent" else money(value, currency if unit == "money" else None)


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
    settings: Presenting
    currency: str | None
    source: str
    """Of the data, with its dates."""
    sections: tuple[Section, ...]
