"""A mandate as arrays, for a model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Literal, get_args

import numpy as np
import pandas as pd

from ..arrays import Array, Mask
from ..errors import Notice

Family = Literal["groups", "turnover", "gross", "tracking", "selection"]
"""The kinds of rule beyond each line's bounds. A model says which it honours."""
FAMILIES: frozenset[Family] = frozenset(get_args(Family))
_SLACK = 1e-6


@dataclass(frozen=True, eq=False, kw_only=True)
class Rule(ABC):
    """One rule that the user could drop."""

    family: ClassVar[Family | None] = None

    name: str
    """As it reads within a sentence."""
    field: str
    removal: Mapping[str, Any]
    """The changes to the study that drop it."""
    limit: float
    is_ceiling: bool = True

    @abstractmethod
    def level(self, weights: Array, book: "Book") -> float:
        """What the limit is a limit on."""

    @abstractmethod
    def tightened(self, book: "Book") -> "Book": ...

    def room(self, weights: Array, book: "Book") -> float:
        """Below zero if it is broken."""
        return (self.limit - self.level(weights, book)) * (1 if self.is_ceiling else -1)


@dataclass(frozen=True, eq=False)
class Book:
    """A mandate as arrays over its lines: the estimated columns, then cash.

    A line that cannot be held (a benchmark series, or cash when it is not allowed) is bounded to zero.
    """

    names: tuple[str, ...]
    investable: Mask
    lower: Array
    upper: Array
    benchmark: Array
    holdings: Array
    costs: Array
    """Of today's trade, by line: zero unless holdings are given."""
    cost: float
    """Per unit of a risky asset, for any later trade."""
    cash_rate: float
    tracked: Array
    """The benchmark's weights, also where they serve only a limit on tracking error."""
    notices: tuple[Notice, ...] = ()
    rules: tuple[Rule, ...] = ()
    """The bounds and all that follows are made from these."""
    sums: tuple[tuple[Array, float], ...] = ()
    """Each row times the weights is at most its number."""
    max_turnover: float | None = None
    max_gross: float | None = None
    max_tracking_error: float | None = None
    min_position: float = 0.0
    max_holdings: int | None = None
    covariance: Array | None = None
    """For tracking error. `Inputs` puts it here."""
    loosest: Array | None = None
    """The lower bounds with no rule, once rules have tightened `lower`."""

    def under(self, rules: Sequence[Rule]) -> "Book":
        """With these rules in place of its own. Limits on short positions and borrowing stay."""
        loosest = np.minimum(self.lower, 0.0) if self.loosest is None else self.loosest
        book = replace(
            self,
            lower=loosest,
            loosest=loosest,
            upper=np.where(self.investable, np.inf, 0.0),
            rules=tuple(rules),
            sums=(),
            max_turnover=None,
            max_gross=None,
            max_tracking_error=None,
            min_position=0.0,
            max_holdings=None,
        )
        for rule in rules:
            book = rule.tightened(book)
        return book

    @cached_property
    def further_rules(self) -> tuple[Rule, ...]:
        """Those beyond the bounds. A first purchase has no turnover."""
        return tuple(
            each for each in self.rules if each.family and (each.family != "turnover" or self.holdings.any())
        )

    @property
    def turnover_limit(self) -> float | None:
        return self.max_turnover if self.holdings.any() else None

    @property
    def is_selective(self) -> bool:
        """Whether its rules choose among the assets, which no convex program can."""
        return bool(self.min_position or self.max_holdings)

    def relaxed(self) -> "Book":
        """Without the rules that choose."""
        rules = tuple(each for each in self.rules if each.family != "selection")
        return replace(self, rules=rules, min_position=0.0, max_holdings=None)

    def breach(self, weights: Array) -> float:
        """The most by which the weights break a bound or a rule."""
        further = (-each.room(weights, self) for each in self.further_rules)
        return max([float((self.lower - weights).max()), float((weights - self.upper).max()), *further])

    def broken_by(self, weights: Array) -> list[str]:
        """The rules that a portfolio of these weights breaks. Turnover limits a trade, so it is not one."""
        loosest = np.minimum(self.lower, 0.0) if self.loosest is None else self.loosest
        is_short, is_barred = weights < loosest - _SLACK, ~self.investable & (weights > _SLACK)
        unstated = {
            "no short position beyond the smallest weight": (is_short & (loosest < 0))[:-1].any(),
            "no short positions": (is_short & (loosest == 0))[:-1].any(),
            "no borrowing beyond the floor for cash" if loosest[-1] else "no borrowing": is_short[-1],
            "no cash": is_barred[-1],
            "no holding of the benchmark series": is_barred[:-1].any(),
        }
        stated = (each for each in self.rules if each.family != "turnover")
        return [
            *(each.name for each in stated if each.room(weights, self) < -_SLACK),
            *(name for name, is_broken in unstated.items() if is_broken),
        ]

    @cached_property
    def is_relative(self) -> bool:
        return bool(self.benchmark.any())

    @cached_property
    def signs(self) -> Array | None:
        """The sign of each column's exposure, if the bounds settle them all."""
        long, short = (self.lower >= self.benchmark)[:-1], (self.upper <= self.benchmark)[:-1]
        return np.where(long, 1.0, -1.0) if (long | short).all() else None

    def with_cash(self) -> "Book":
        investable, upper = np.append(self.investable[:-1], True), np.append(self.upper[:-1], np.inf)
        return replace(self, investable=investable, upper=upper)

    def trading_costs(self, weights: Array) -> Array:
        return self.costs * np.abs(weights - self.holdings)

    def labelled(self, weights: Array) -> pd.Series:
        return pd.Series(weights[self.investable], index=self._index.view(), name="weight", copy=False)

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index([name for name, kept in zip(self.names, self.investable, strict=True) if kept])

    def lines(self, weights: pd.Series) -> Array:
        """The inverse of `labelled`, also for a model that holds cash unasked."""
        given = np.array(weights.array, dtype=float)
        if len(given) == len(self.names):
            return given
        values, kept = np.zeros(len(self.names)), self.investable.copy()
        kept[-1] = len(given) > kept[:-1].sum()
        values[kept] = given
        return values
