"""The plan that protects a floor on wealth, from returns to result, with monthly stages."""

from collections.abc import Iterator
from functools import partial

from .harness import Data, race
from .rows import Row, rounded, seconds
from .tables import Table

_STAGES = 12
_TARGETS = {30: 1, 60: None, 100: None, 200: None}
"""Seconds, by number of assets."""


def rows(data: Data) -> Iterator[Row]:
    for table in map(Table.read(data).cut, _TARGETS):
        tasks = {str(is_robust): partial(_solve, table, is_robust) for is_robust in (True, False)}
        robust, plain = race(tasks, 3).values()
        detail = f"non-robust {plain.failure or f'{rounded(plain.best)} s'}"
        yield seconds(f"{table.assets} assets × {_STAGES} stages", robust, _TARGETS[table.assets], detail)


def _solve(table: Table, is_robust: bool) -> float:
    """The estimates, the VAR, the deviations and the program are all made afresh."""
    model = {"kind": "downside", "stages": _STAGES, "stage_years": 1 / 12, "robust": is_robust}
    case = table.case(model, risk_free=0.02, mandate={"cash": True, "max_weight": 0.15, "cost": 0.001})
    return case.study.model.solve(case.inputs).objective
