"""A mandate as a list of rules, each with its name and the change that drops it."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..data.listings import corrections
from ..data.market import CASH
from ..errors import Fix, InputError, Notice, suggest
from ..wording import counted, listing, stated_percent
from .book import Book, Rule
from .rules import Bound, Gross, MostHoldings, SmallestPosition, Total, Tracking, Turnover
from .settings import SCHEMES, HeldMandate, Mandate, Scheme

_SIDES = ((False, "at least", "floors"), (True, "at most", "caps"))


def rules_of(mandate: Mandate, book: Book) -> list[Rule]:
    """`book` has the stated bounds, and nothing further."""
    return [
        *_bounds(mandate, book),
        *_locks(mandate, book),
        *_groups(mandate, book),
        *_overall(mandate, book),
    ]


def cautions(mandate: Mandate, book: Book) -> Iterator[Notice]:
    assets = [name for name, is_open in zip(book.names[:-1], book.investable, strict=False) if is_open]
    for scheme in (
        each for each in SCHEMES if mandate.group_caps.get(each) or mandate.group_floors.get(each)
    ):
        if loose := [name for name in assets if name not in mandate.groups.get(scheme, {})]:
            yield Notice(
                f"No {scheme} is given for {listing(loose, 4)}, so no limit by {scheme} counts them."
            )
    if mandate.max_turnover is not None and not mandate.holdings:
        yield Notice(
            "With no holdings, today's is a first purchase: the turnover limit counts only in backtests."
        )


def _less(values: Mapping[str, Any], name: str) -> dict[str, Any] | None:
    return {each: value for each, value in values.items() if each != name} or None


def _bounds(mandate: Mandate, book: Book) -> Iterator[Rule]:
    place = {name: line for line, name in enumerate(book.names) if book.investable[line]}
    assets = np.flatnonzero(book.investable[:-1])
    for (is_cap, words, key), general in zip(_SIDES, ("min_weight", "max_weight"), strict=True):
        named, usual = getattr(mandate, key), getattr(mandate, general)
        lines = assets[[book.names[line] not in named for line in assets]]
        if len(lines) and usual is not None and (is_cap or usual > 0):
            yield Bound(
                name=f"{words} {stated_percent(usual)} in each {'other ' * (len(lines) < len(assets))}asset",
                field=f"mandate.{general}",
                removal={f"mandate.{general}": None},
                limit=usual,
                is_ceiling=is_cap,
                lines=lines,
            )
        for name, limit in ((name, limit) for name, limit in named.items() if is_cap or limit > 0):
            # Merely taken away, it would leave the asset under the general bound.
            freed = {**named, name: float(is_cap)} if usual and name != CASH else _less(named, name)
            yield Bound(
                name=f"{words} {stated_percent(limit)} in {name}",
                field=f"mandate.{key}",
                removal={f"mandate.{key}": freed},
                limit=limit,
                is_ceiling=is_cap,
                lines=np.array([place[name]]),
            )


def _locks(mandate: Mandate, book: Book) -> Iterator[Rule]:
    for name in dict.fromkeys(mandate.locked):
        removal = {"mandate.locked": [each for each in mandate.locked if each != name] or None}
        if name == CASH or mandate.unsold(name) <= 0:
            hint = "" if name in book.names else suggest(name, mandate.holdings)
            message = f'"{name}" must not be sold, but is not among the assets held.{hint}'
            raise InputError(
                message, "mandate.locked", [*_respelling_locks(mandate), Fix("Drop that rule", removal)]
            )
        yield Bound(
            name=f"no sale of {name} ({stated_percent(round(mandate.unsold(name), 4))} held)",
            field="mandate.locked",
            removal=removal,
            limit=mandate.unsold(name),
            is_ceiling=False,
            lines=np.array([book.names.index(name)]),
        )


def _respelling_locks(mandate: Mandate) -> list[Fix]:
    names = mandate.respelt_locks if isinstance(mandate, HeldMandate) else ()
    label = f"Use {listing(corrections(mandate.locked, names).values(), 3)}"
    return [Fix(label, {"mandate.locked": list(dict.fromkeys(names))})] if names else []


def _groups(mandate: Mandate, book: Book) -> Iterator[Rule]:
    for is_cap, words, key in _SIDES:
        given: dict[Scheme, dict[str, float]] = getattr(mandate, f"group_{key}")
        for scheme, limits in given.items():
            labels = mandate.groups.get(scheme, {})
            members = np.array([labels.get(name, "") for name in book.names], dtype=object)
            for name, limit in limits.items():
                field = f"mandate.group_{key}.{scheme}"
                removal = {field: _less(limits, name)}
                if name not in labels.values():
                    known = sorted({*labels.values()})
                    hint = suggest(name, known) or f" There are {listing(known)}." * bool(known)
                    message = f'No asset is in the {scheme} "{name}".{hint}'
                    raise InputError(message, field, [Fix("Drop that limit", removal)])
                yield Total(
                    name=f"{words} {stated_percent(limit)} in the {scheme} {name}",
                    field=field,
                    removal=removal,
                    limit=limit,
                    is_ceiling=is_cap,
                    lines=np.flatnonzero((members == name) & book.investable),
                )


def _overall(mandate: Mandate, book: Book) -> Iterator[Rule]:
    def stated(key: str, name: str, *more: str) -> dict[str, Any]:
        limit = getattr(mandate, key)
        removal = dict.fromkeys(f"mandate.{each}" for each in (key, *more))
        return {
            "name": name.format(stated_percent(limit)),
            "field": f"mandate.{key}",
            "removal": removal,
            "limit": limit,
        }

    if mandate.max_turnover is not None:
        yield Turnover(**stated("max_turnover", "turnover of at most {}"))
    if mandate.max_gross is not None:
        gross = stated("max_gross", "gross exposure of at most {}")
        if book.lower[:-1].min() < 0:
            yield Gross(**gross)
        elif mandate.max_gross < 1 - min(book.lower[-1], 0):
            yield Total(**gross, lines=np.flatnonzero(book.investable[:-1]))
    if mandate.max_tracking_error is not None:
        only = ("tracking_only", "benchmark") * mandate.tracking_only
        tracking = stated("max_tracking_error", "tracking error of at most {}", *only)
        if not book.tracked.any():
            fixes = [Fix("Drop the limit", tracking["removal"])]
            raise InputError("A limit on tracking error needs a benchmark.", "mandate.benchmark", fixes)
        yield Tracking(**tracking)
    if mandate.min_position:
        yield SmallestPosition(**stated("min_position", "no position under {}"), is_ceiling=False)
    if mandate.max_holdings and mandate.max_holdings < book.investable[:-1].sum():
        yield MostHoldings(**stated("max_holdings", f"at most {counted(mandate.max_holdings, 'holding')}"))
