"""Time the scenario tree as it grows, and the dynamic plan, with the peak memory of each part.

python -m benchmarks.plans FILE --without USDOLLAR
"""

from . import harness

harness.use_one_thread()

from time import process_time  # noqa: E402
from typing import Any  # noqa: E402

import cvxpy as cp  # noqa: E402

from engine.arrays import Array  # noqa: E402
from engine.estimates.autoregression import fit_autoregression  # noqa: E402
from engine.models.dynamic_variance.model import DynamicVariance  # noqa: E402
from engine.models.model import Inputs  # noqa: E402
from engine.models.scenario_tree.model import ScenarioTree  # noqa: E402
from engine.models.scenario_tree.program import Program  # noqa: E402
from engine.solve.deadline import Deadline  # noqa: E402

from .nested import inputs_of, peak_megabytes  # noqa: E402
from .tables import Table  # noqa: E402

TREES = {"100": [10, 10], "100, three stages": [4, 5, 5], "1,000": [10, 10, 10], "10,000": [10] * 4}


def tree_times(inputs: Inputs, branches: list[int]) -> tuple[float, float, float]:
    """Growing the tree; stating and compiling the program; and solving it."""
    settings = {"stages": len(branches), "stage_years": 1 / 12, "branches": branches}
    model, started = ScenarioTree.model_validate(settings | {"target": 1.01 ** len(branches)}), process_time()
    game, _ = model.game(inputs, fit_autoregression(inputs.estimates, 1 / 12))
    grown, program = process_time(), Program(game)
    program.problem.get_problem_data(cp.CLARABEL)  # cvxpy keeps it for the solve.
    built = process_time()
    program.solve(Deadline(600))
    return grown - started, built - grown, process_time() - built


def time_trees(returns: Array, repeats: int) -> None:
    inputs, widths, totals = inputs_of(returns[:, :10]), (20, 8, 8, 8, 8), {}
    harness.print_row(("10 assets, leaves", "tree", "program", "solve", "all"), widths)
    for name, branches in TREES.items():
        times = min((tree_times(inputs, branches) for _ in range(repeats)), key=sum)
        totals[name] = sum(times)
        harness.print_row((name, *(f"{each:.3f}" for each in (*times, sum(times)))), widths)
    for name in list(TREES)[:2]:
        print(f"From {name} to 1,000: {totals['1,000'] / totals[name] / 10:.2f} times in proportion")
    print(f"Peak memory so far: {peak_megabytes():.0f} MB\n")


def time_dynamic(returns: Array, assets: int, repeats: int, **mandate: Any) -> None:
    """The target is halfway between the safest and the boldest for a single stage."""
    inputs = inputs_of(returns[:, :assets], **mandate)
    ends = DynamicVariance(stages=1).frontier(inputs, 2)
    model = DynamicVariance(stages=3, min_return=(ends[0].target + ends[-1].target) / 2)
    timing = harness.race({"": lambda: model.solve(inputs).objective}, repeats)[""]
    costs = "with costs" if mandate else "no costs"
    outcome = timing.failure or f"{timing.best:.2f} s"
    print(f"{assets} assets × 3 stages, {costs}: {outcome}, {peak_megabytes():.0f} MB so far")


def main() -> None:
    options = harness.data_parser(__doc__, repeats=3).parse_args()
    returns = Table.read(options.file, options.without).returns.to_numpy(dtype=float)
    harness.print_machine("scipy")
    time_trees(returns, options.repeats)
    for assets, repeats in ((5, options.repeats), (8, 1)):
        time_dynamic(returns, assets, repeats)
        time_dynamic(returns, assets, repeats, cost=0.002, holdings={"0": 1.0})


if __name__ == "__main__":
    main()
