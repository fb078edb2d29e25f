"""Matches a mandate to the assets, and refuses the bounds that no portfolio could keep."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil, floor
from typing import Any

import numpy as np

from ..arrays import Array
from ..data.listings import respelling
from ..data.market import CASH
from ..errors import Fix, InfeasibleError, InputError, Notice, Rank, suggest
from ..wording import counted, stated_percent
from .book import Book
from .settings import Mandate, scaled
from .statement import cautions, rules_of

_SLACK = 1e-9
_ROUNDING = 0.01
"""How far typed weights may miss 100% before it is more than rounding."""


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
    tracked = _benchmark(mandate, names, lines)
    book = Book(
        names=names,
        investable=investable,
        lower=_fill(lower, mandate.floors, bounded, "floors"),
        upper=_fill(upper, mandate.caps, bounded, "caps"),
        benchmark=tracked * (not mandate.tracking_only),
        tracked=tracked,
        holdings=holdings,
        costs=np.where(assets, mandate.cost if mandate.holdings else 0.0, 0.0),
        cost=mandate.cost,
        cash_rate=cash_rate,
    )
    _check_each_line(book, mandate)
    _check_totals(book, mandate)
    notices = (*_check_holdings(mandate), *_forced_cash(book), *cautions(mandate, book))
    return replace(book.under(rules_of(mandate, book)), notices=notices)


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
    fixes = [*respelling(by_name, lines, field), Fix(f"{label} from the {key}", {field: known or None})]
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
    # With no room at all, the answer itself says why it is all cash.
    if total >= 1 - book.lower[-1] - _SLACK or total <= _SLACK:
        return ()
    message = (
        f"The caps add up to {stated_percent(total)}, so at least {stated_percent(1 - total)} stays in cash."
    )
    return (
        Notice(
            message,
            (Fix("Remove the caps", {"mandate.max_weight": None, "mandate.caps": None}),),
            rank=Rank.HEADLINE,
        ),
    )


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
