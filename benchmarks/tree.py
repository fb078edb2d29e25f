"""The scenario tree as it grows."""

from collections.abc import Iterator
from time import process_time

import cvxpy as cp

from engine.estimates.autoregression import fit_autoregression
from engine.models.model import Inputs
from engine.models.scenario_tree.model import ScenarioTree
from engine.models.scenario_tree.program import Program
from engine.solve.deadline import Deadline

from .harness import Data, peak_megabytes
from .rows import Row, rounded
from .tables import Table, inputs_of

_ASSETS, _REPEATS = 10, 3
_SMALL, _MIDDLE, _LARGE = ((10, 10), (4, 5, 5)), (10, 10, 10), (10, 10, 10, 10)
_STEPS = ("growing", "building", "solving")


def rows(data: Data) -> Iterator[Row]:
    inputs, totals = inputs_of(Table.read(data).cut(_ASSETS).returns.to_numpy(dtype=float)), {}
    for branches in (*_SMALL, _MIDDLE, _LARGE):
        times = min((_times(inputs, branches) for _ in range(_REPEATS)), key=sum)
        totals[branches] = sum(times)
        detail = ", ".join(f"{step} {rounded(each)} s" for step, each in zip(_STEPS, times, strict=True))
        yield Row(
            f"{_ASSETS} assets, {' × '.join(map(str, branches))} leaves", sum(times), "s", detail=detail
        )
    growth = totals[_MIDDLE] / min(totals[each] for each in _SMALL) / 10
    yield Row("Time for each leaf: at 1,000 leaves ÷ at 100", growth, "×", at_most=1.5)
    yield Row("Peak memory", peak_megabytes(), "MB", at_most=2000)


def _times(inputs: Inputs, branches: tuple[int, ...]) -> tuple[float, float, float]:
    """Growing the tree; stating and compiling the program; and solving it."""
    settings = {"stages": len(branches), "stage_years": 1 / 12, "branches": list(branches)}
    model, started = ScenarioTree.model_validate(settings | {"target": 1.01 ** len(branches)}), process_time()
    game, _ = model.game(inputs, fit_autoregression(inputs.estimates, 1 / 12))
    grown, program = process_time(), Program(game)
    program.problem.get_problem_data(cp.CLARABEL)  # cvxpy keeps it for the solve.
    built = process_time()
    program.solve(Deadline(600))
    return grown - started, built - grown, process_time() - built
