"""The other sets and rules beside the ellipsoid, and the correlation set beside its semidefinite program."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from engine.models.worst_case.model import WorstCase
from engine.models.worst_case.plain import PlainProgram
from engine.solve.deadline import Deadline

from .harness import Data, race
from .rows import Row, ratio
from .tables import Table

_ASSETS, _POINTS, _GROUPS = 100, 30, 10
_TIMES_THE_ELLIPSOID, _TIMES_SCS, _AGREEMENT = 5, 50, 1e-5


def rows(data: Data) -> Iterator[Row]:
    table = Table.read(data).cut(_ASSETS)
    yield from _beside_the_ellipsoid(table)
    yield from _beside_scs(table)


def _beside_the_ellipsoid(table: Table) -> Iterator[Row]:
    kinds = ("ellipsoid", "interval", "polytope", "budget")
    tasks = {f"`{kind}`": partial(_frontier, table, kind, {}) for kind in kinds}
    tasks |= {name: partial(_frontier, table, "ellipsoid", rules) for name, rules in _mandates(table).items()}
    timings = race(tasks, 15)
    ellipsoid = timings.pop("`ellipsoid`")
    for name, timing in timings.items():
        case = f"{_ASSETS} assets: frontier with {name} ÷ the ellipsoid's"
        yield ratio(case, timing, ellipsoid, at_most=_TIMES_THE_ELLIPSOID)


def _mandates(table: Table) -> dict[str, dict[str, Any]]:
    sectors = {name: f"Sector {place % _GROUPS}" for place, name in enumerate(table.returns.columns)}
    return {
        "group limits": {
            "groups": {"sector": sectors},
            "group_floors": {"sector": dict.fromkeys(sectors.values(), 0.05)},
            "group_caps": {"sector": dict.fromkeys(sectors.values(), 0.15)},
        },
        "costs": {"holdings": dict.fromkeys(sectors, 1 / table.assets), "cost": 0.002},
    }


def _frontier(table: Table, kind: str, mandate: dict[str, Any]) -> None:
    case = table.case({"ambiguity": {"kind": kind}}, mandate=mandate)
    assert len(case.study.model.frontier(case.inputs, _POINTS)) == _POINTS


def _beside_scs(table: Table) -> Iterator[Row]:
    ours, theirs = race({"ours": partial(_shortcut, table), "SCS": partial(_in_scs, table)}, 5).values()
    yield ratio(f"{_ASSETS} assets, `correlation`: its SDP in SCS ÷ Ballast", theirs, ours, _TIMES_SCS)
    if ours.answer is not None and theirs.answer is not None:
        yield Row("Gap between those two risks", abs(ours.answer - theirs.answer), "", at_most=_AGREEMENT)


def _shortcut(table: Table) -> float:
    case = table.case({"ambiguity": {"kind": "correlation"}})
    return case.study.model.solve(case.inputs).objective


def _in_scs(table: Table) -> float:
    """The set as it is defined, without what the signs of the weights allow. At this size, SCS gets it."""
    case = table.case({"ambiguity": {"kind": "correlation"}})
    model, inputs = case.study.model, case.inputs
    assert isinstance(model, WorstCase)
    game = model.game(inputs)
    whole = replace(game, region=model.ambiguity.region(inputs.estimates, game.loss, inputs.time_limit))
    weights = PlainProgram(whole).least_risk(None, Deadline(600))
    assert weights is not None
    return game.score(weights).risk
