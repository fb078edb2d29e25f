"""What the reader delivers: the figures, and its account of how it found them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from ...errors import InputError, Notice
from .options import LABELS, Values

Kind = Literal["prices", "returns", "holdings"]


@dataclass(frozen=True)
class Choice:
    """One decision that the user may override, by setting `key` of `ReadOptions` to a key of `options`."""

    key: str
    options: Mapping[str | int, str]
    """Each value that makes sense for this file, with its label."""
    chosen: str | int | None
    """`None` if the file leaves it open."""


@dataclass(frozen=True)
class Doubt(Notice):
    series: tuple[str, ...] = ()
    """The series that it concerns, or none for the whole file."""


@dataclass(frozen=True)
class Account:
    steps: tuple[str, ...] = ()
    """A sentence for each decision, in order."""
    doubts: tuple[Doubt, ...] = ()
    """The decisions that could be wrong. Their fixes change `ReadOptions`."""
    choices: tuple[Choice, ...] = ()
    cells: tuple[tuple[int, tuple[str, ...]], ...] = ()
    """The top left of the file as written: line numbers, each with its first cells."""


class ReadError(InputError):
    """A refusal, with the account of the steps that were reached."""

    account = Account()


@dataclass(frozen=True, eq=False)
class Content:
    name: str
    values: Values
    table: pd.DataFrame
    """Prices, or returns in decimals, by rising date. Empty for holdings."""
    account: Account
    holdings: pd.Series | None = None
    """By name: weights in decimals, values or share counts."""
    currencies: Mapping[str, str] = field(default_factory=dict)
    """The code of each series or holding for which the file states one beyond doubt: "USD", "GBp"."""
    prices: Mapping[str, float] = field(default_factory=dict)
    """The price of each holding whose value is its shares times that price."""
    shares: Mapping[str, float] = field(default_factory=dict)
    """The count of each holding that is given as a value, where the file has one."""

    @property
    def kind(self) -> Kind:
        if self.holdings is not None:
            return "holdings"
        return "prices" if self.values == "prices" else "returns"

    @property
    def label(self) -> str:
        return LABELS[self.values]
