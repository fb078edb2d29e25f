"""The rules that a portfolio must obey, as the study states them and as arrays for a model."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, floor
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from .arrays import Array, Mask
from .data.market import CASH
from .errors import Fix, InfeasibleError, InputError, Notice, suggest
from .parameters import ByAsset, Control, Flag, Number, Parameters, problem
from .wording import counted, listing, stated_percent

_SLACK = 1e-9
_ROUNDING = 0.01
"""How far typed weights may miss 100% before it is more than rounding."""


class Mandate(Parameters):
    """What the portfolio may hold, and where it starts from."""

    label = "Mandate"

    min_weight: Annotated[Number, Control(percent=True)] = Field(
        0,
        ge=-10,
        le=1,
        title="Smallest weight",
        description="For every asset. Below zero allows short positions.",
    )
    max_weight: Annotated[Number | None, Control(percent=True, empty="No cap")] = Field(
        None, ge=0, le=10, title="Largest weight", description="For every asset but cash."
    )
    cash: Flag = Field(False, title="May hold cash", description="Cash earns the risk-free rate.")
    floors: Annotated[ByAsset, Control(percent=True)] = Field(
        {}, title="Floor", description="The smallest weight of a named asset, or of cash."
    )
    caps: Annotated[ByAsset, Control(percent=True)] = Field(
        {}, title="Cap", description="The largest weight of a named asset, or of cash."
    )
    holdings: Annotated[ByAsset, Control(percent=True)] = Field(
        {}, title="Held now", description="Today's weights, from which trades are charged."
    )
    cost: Annotated[Number, Control(percent=True, step=0.0005, folded=True)] = Field(
        0, ge=0, lt=1, title="Trading cost", description="Per unit traded."
    )
    benchmark: Annotated[ByAsset | str | None, Control(percent=True, folded=True, empty="None")] = Field(
        None, title="Benchmark", description="Risk and return are then measured against it."
    )

    @field_validator("benchmark", mode="before")
    @classmethod
    def _check_benchmark(cls, value: Any) -> Any:
        weights = isinstance(value, dict) and all(type(each) in (int, float) for each in value.values())
        if not (weights or value is None or isinstance(value, str)):
            raise problem("The benchmark must be the name of a series, or weights by name.")
        for name, weight in value.items() if weights else ():
            if not abs(weight) <= 1000:
                raise problem(f"The weight of {name} must be a finite number, such as 0.25 for 25%.", name)
        return value or None

    @property
    def benchmark_series(self) -> str | None:
        return self.benchmark if isinstance(self.benchmark, str) else None

    def without(self, absent: Collection[str]) -> Self:
        """A benchmark's other members make up for those that are not there."""
        rest = super().without(absent)
        if rest.benchmark == self.benchmark or not isinstance(rest.benchmark, dict):
            return rest
        return rest.model_copy(update={"benchmark": scaled(rest.benchmark) or {CASH: 1.0}})

    def sentences(self, _: object) -> dict[str, str]:
        weights = self.benchmark if isinstance(self.benchmark, dict) else {}
        sizes = {
            "floor": self.floors,
            "cap": self.caps,
            "holding": self.holdings,
            "benchmark weight": weights,
        }
        given = listing(counted(len(values), noun) for noun, values in sizes.items() if values)
        return {
            "assets": f"Set: {given}." if given else "Floors, caps, today's holdings and benchmark weights.",
            "min_weight": "Short positions are allowed." if self.min_weight < 0 else "",
            "cost": ""
            if self.holdings or not self.cost
            else "Counts in backtests; today, once holdings are set.",
        }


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
    notices: tuple[Notice, ...] = ()

    @property
    def is_relative(self) -> bool:
        return bool(self.benchmark.any())

    @property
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
        return pd.Series(weights[self.investable], index=self._index.view(), name="weight")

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


def open_book(mandate: Mandate, held: Sequence[str], series: str | None, cash_rate: float) -> Book:
    """Match the mandate to the assets by name, and refuse it if no portfolio can obey it."""
    names = (*held, *([] if series is None else [series]), CASH)
    assets = np.arange(len(names)) < len(held)
    investable = assets.copy()
    investable[-1] = mandate.cash
    lower = np.where(assets, mandate.min_weight, 0.0)
    upper = np.where(assets, np.inf if mandate.max_weight is None else mandate.max_weight, 0.0)
    upper[-1] = np.inf if mandate.cash else 0.0
    bounded = {name: line for line, name in enumerate(names) if investable[line]}
    lines = {CASH: len(names) - 1} | bounded
    holdings = _fill(np.zeros(len(names)), mandate.holdings, lines, "holdings")
    book = Book(
        names=names,
        investable=investable,
        lower=_fill(lower, mandate.floors, bounded, "floors"),
        upper=_fill(upper, mandate.caps, bounded, "caps"),
        benchmark=_benchmark(mandate, names, lines),
        holdings=holdings,
        costs=np.where(assets, mandate.cost if mandate.holdings else 0.0, 0.0),
        cost=mandate.cost,
        cash_rate=cash_rate,
    )
    _check_each_line(book, mandate)
    _check_totals(book, mandate)
    return replace(book, notices=(*_check_holdings(mandate), *_forced_cash(book)))


def _fill(values: Array, by_name: Mapping[str, float], lines: Mapping[str, int], key: str) -> Array:
    for name, value in by_name.items():
        if name not in lines:
            raise _unknown_name(name, by_name, lines, key)
        values[lines[name]] = value
    return values


def _unknown_name(name: str, by_name: Mapping[str, float], lines: Mapping[str, int], key: str) -> InputError:
    field = f"mandate.{key}"
    known = {each: value for each, value in by_name.items() if each in lines}
    if key == "benchmark" and known:
        known = scaled(known)
    strangers = len(by_name) - len(known)
    label = f"Remove {name}" if strangers == 1 else f"Remove the {strangers} unknown names"
    fixes = [Fix(f"{label} from the {key}", {field: known or None})]
    if name == CASH:
        fixes.insert(0, Fix("Allow cash", {"mandate.cash": True}))
    return InputError(
        f'"{name}" is in the {key} but not among the assets.{suggest(name, lines)}', field, fixes
    )


def _benchmark(mandate: Mandate, names: tuple[str, ...], lines: Mapping[str, int]) -> Array:
    weights = np.zeros(len(names))
    if isinstance(mandate.benchmark, str):
        weights[-2] = 1.0
    elif mandate.benchmark:
        total = float(_fill(weights, mandate.benchmark, lines, "benchmark").sum())
        if abs(total - 1) > _ROUNDING / 10:
            raise InputError(
                f"The benchmark's weights add up to {stated_percent(total)}, not 100%.",
                "mandate.benchmark",
                _rescale("benchmark", mandate.benchmark),
            )
    return weights


def _rescale(key: str, weights: Mapping[str, float]) -> tuple[Fix, ...]:
    whole = scaled(weights)
    return (Fix("Scale them to 100%", {f"mandate.{key}": whole}),) if whole else ()


def scaled(weights: Mapping[str, float]) -> dict[str, float]:
    total = sum(weights.values())
    return {name: weight / total for name, weight in weights.items()} if total > 0 else {}


def _check_holdings(mandate: Mandate) -> tuple[Notice, ...]:
    total = sum(mandate.holdings.values())
    if not mandate.holdings or abs(total - 1) <= _ROUNDING:
        return ()
    message, fixes = f"The holdings add up to {stated_percent(total)}", _rescale("holdings", mandate.holdings)
    if total > 1:
        raise InputError(f"{message}, more than the whole portfolio.", "mandate.holdings", fixes)
    return (Notice(f"{message}. The rest is taken to be cash.", fixes),)


def _forced_cash(book: Book) -> tuple[Notice, ...]:
    total = float(book.upper[:-1].sum())
    if total >= 1 - book.lower[-1] - _SLACK:
        return ()
    message = (
        f"The caps add up to {stated_percent(total)}, so at least {stated_percent(1 - total)} stays in cash."
    )
    return (Notice(message, (Fix("Remove the caps", {"mandate.max_weight": None, "mandate.caps": None}),)),)


def _check_each_line(book: Book, mandate: Mandate) -> None:
    for line in np.flatnonzero(book.lower > book.upper + _SLACK):
        name, low, high = book.names[line], float(book.lower[line]), float(book.upper[line])
        if name in mandate.floors or name in mandate.caps:
            subject, field = f"The floor for {name}", "mandate.floors"
            fix = Fix(
                f"Raise its cap to {stated_percent(low)}", {"mandate.caps": {**mandate.caps, name: low}}
            )
        else:
            subject, field = "The smallest weight", "mandate.min_weight"
            fix = Fix("Set the smallest weight to 0%", {field: 0})
        message = f"{subject}, {stated_percent(low)}, is above its cap of {stated_percent(high)}."
        raise InfeasibleError(message, field, [fix])


def _check_totals(book: Book, mandate: Mandate) -> None:
    count = int(book.investable[:-1].sum())
    if book.upper.sum() < 1 - _SLACK:
        cap = max(ceil(100 * (1 - book.upper[-1]) / count - _SLACK) / 100, float(book.lower[:-1].max()))
        changes: dict[str, Any] = {"mandate.max_weight": cap} | _keeping_cash("caps", mandate.caps)
        free = {name: value for name, value in mandate.caps.items() if name != CASH}
        in_cash = {"mandate.caps": free or None} if mandate.cash else {"mandate.cash": True}
        fixes = [
            Fix(f"Cap every asset at {stated_percent(cap)}", changes),
            Fix("Hold the rest in cash", in_cash),
        ]
        message = f"The caps {_total(book.upper, count)}, so the money cannot all be placed."
        raise InfeasibleError(message, "mandate.max_weight", fixes)
    if book.lower.sum() > 1 + _SLACK:
        least = floor(100 / count) / 100 if not mandate.floors else 0
        changes = {"mandate.min_weight": least} | ({"mandate.floors": None} if mandate.floors else {})
        message = f"The floors {_total(book.lower, count)}, more than there is to invest."
        fix = Fix(f"Set every floor to {stated_percent(least)}", changes)
        raise InfeasibleError(message, "mandate.min_weight", [fix])


def _total(bounds: Array, count: int) -> str:
    cash = f" and {stated_percent(bounds[-1])} for cash" if bounds[-1] else ""
    return f"add up to {stated_percent(bounds[:-1].sum())} across {counted(count, 'asset')}{cash}"


def _keeping_cash(key: str, bounds: Mapping[str, float]) -> dict[str, Any]:
    """The change that clears the assets' own bounds."""
    return {f"mandate.{key}": {CASH: bounds[CASH]} if CASH in bounds else None} if {*bounds} - {CASH} else {}
