"""Time the nested spectral model against the linear program with every row, and follow SDDP's gap.

python -m benchmarks.nested FILE --without USDOLLAR
"""

import resource
import sys
from time import process_time
from typing import Any

from . import harness

harness.use_one_thread()

import numpy as np  # noqa: E402
from scipy import sparse  # noqa: E402
from scipy.optimize import linprog  # noqa: E402

from engine.ambiguity.correlation import Correlation  # noqa: E402
from engine.arrays import Array  # noqa: E402
from engine.estimates.estimator import Estimator  # noqa: E402
from engine.mandate import Mandate, open_book  # noqa: E402
from engine.models.model import Bounds, Inputs  # noqa: E402
from engine.models.nested_spectral.model import NestedSpectral  # noqa: E402

from .tables import Table  # noqa: E402

ASSETS, SHORT, LONG = 45, 489, 2739
ON_MEAN, LEVEL = 0.6459, 0.654
"""The paper's two steps for h = 2, with which its Table 1 was timed."""
TWO_STEPS = {"kind": "mixed_cvar", "weights": [ON_MEAN, 1 - ON_MEAN], "levels": [0, LEVEL]}


def every_row(returns: Array) -> float:
    """The paper's program in p and η, with the portfolio's floor ν and all rows at once, by HiGHS."""
    count, assets = returns.shape
    scores = (returns - returns.mean(axis=0)) / returns.std(axis=0)
    first, second = np.triu_indices(assets, 1)
    products = (scores[:, first] * scores[:, second]).T
    lower, upper = Correlation().intervals(products.mean(axis=1), count)
    ones, identity, percent = np.ones((1, count)), sparse.eye_array(count), 100 * returns.T
    below: list[list[Any]] = [
        [ON_MEAN * percent, (1 - ON_MEAN) * percent, np.ones((assets, 1))],
        [-identity / (1 - LEVEL), identity, None],
        [products, None, None],
        [-products, None, None],
    ]
    equal: list[list[Any]] = [
        [np.vstack([ones, scores.T**2, scores.T]), None, None],
        [None, sparse.csr_array(ones), np.zeros((1, 1))],
    ]
    found = linprog(
        np.append(np.zeros(2 * count), -1.0),
        sparse.block_array(below),
        np.concatenate([np.zeros(assets + count), upper, -lower]),
        sparse.block_array(equal),
        np.concatenate([np.ones(1 + assets), np.zeros(assets), [1.0]]),
        [(0, None)] * (2 * count) + [(None, None)],
    )
    return -float(found.fun or np.nan) / 100


def inputs_of(returns: Array, periods: int = 252, **mandate: Any) -> Inputs:
    names = tuple(str(column) for column in range(returns.shape[1]))
    estimates = Estimator().of_history(names, returns, periods, None)
    return Inputs(estimates, open_book(Mandate(**mandate), names, None, 0.0), 600)


def ballast(returns: Array, risk: dict[str, Any]) -> float:
    return NestedSpectral.model_validate({"stages": 1, "risk": risk}).solve(inputs_of(returns)).objective


def lengthened(returns: Array, count: int) -> Array:
    """The last rows. A short file is made up with scaled sums of two of its rows, which repeat none."""
    pairs = np.random.default_rng(0).integers(len(returns), size=(2, max(count - len(returns), 0)))
    return np.vstack([returns[pairs].sum(axis=0) / np.sqrt(2), returns])[-count:]


def peak_megabytes() -> float:
    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def race_programs(returns: Array, repeats: int, with_every_row: bool) -> None:
    short, long = (lengthened(returns[:, :ASSETS], count) for count in (SHORT, LONG))
    print(f"{short.shape[1]} assets; {max(LONG - len(returns), 0)} of the {LONG} scenarios are made up")
    tasks = {
        f"Ballast, {SHORT}": lambda: ballast(short, TWO_STEPS),
        f"Ballast, {LONG}": lambda: ballast(long, TWO_STEPS),
        f"Ballast, {SHORT}, exact spectrum": lambda: ballast(short, {"kind": "exponential", "aversion": 2}),
    }
    timings = harness.race(tasks, repeats)
    print(f"Peak memory of the process so far: {peak_megabytes():.0f} MB")
    if with_every_row:
        timings |= harness.race({f"Every row, {SHORT}": lambda: every_row(short)}, 1)
    slowest, widths = timings.get(f"Every row, {SHORT}"), (30, 8, 13, 12)
    harness.print_row(("", "CPU s", "times faster", "risk"), widths)
    for name, timing in timings.items():
        ratio = f"{slowest.best / timing.best:.1f}" if slowest else ""
        harness.print_row(
            (name, f"{timing.best:.2f}", ratio, timing.failure or f"{timing.answer:.9f}"), widths
        )


def follow_gap(returns: Array, periods: int, risk: dict[str, Any], seconds: int) -> None:
    """Ten assets, 120 scenarios of `periods` rows each and twelve stages, from equal holdings at 0.2%."""
    inputs = inputs_of(
        returns[-120 * periods :, :10], cost=0.002, holdings={str(each): 0.1 for each in range(10)}
    )
    settings = {"risk": risk, "stage_years": periods / 252, "seconds": seconds, "rounds": 100_000}
    started, rounds, widths = process_time(), list[tuple[float, Bounds]](), (6, 7, 10, 10, 10)

    def note(bounds: list[Bounds]) -> None:
        rounds.append((process_time() - started, bounds[-1]))

    NestedSpectral.model_validate(settings).solve(Inputs(inputs.estimates, inputs.book, 600, note))
    print(f"\nSDDP, {risk['kind']}, stages of {periods} rows")
    harness.print_row(("round", "CPU s", "lower", "gap", "of the loss"), widths)
    for number, (spent, bounds) in enumerate(rounds, start=1):
        if number in (1, 3, 10, 30, 100, len(rounds)):
            gap = (bounds.upper or np.nan) - bounds.lower
            cells = number, f"{spent:.1f}", f"{bounds.lower:.6f}", f"{gap:.1e}", f"{gap / bounds.lower:.3%}"
            harness.print_row(cells, widths)


def main() -> None:
    parser = harness.data_parser(__doc__, repeats=3)
    parser.add_argument(
        "--parts", nargs="+", default=["programs", "every-row", "sddp"], help="(default: all)"
    )
    parser.add_argument("--seconds", type=harness.positive, default=60, help="for each SDDP run")
    options = parser.parse_args()
    returns = Table.read(options.file, options.without).returns.to_numpy(dtype=float)
    harness.print_machine("highspy", "scipy")
    if "programs" in options.parts:
        race_programs(returns, options.repeats, "every-row" in options.parts)
    if "sddp" in options.parts:
        follow_gap(returns, min(21, len(returns) // 120), {"kind": "exponential"}, options.seconds)
        follow_gap(returns, 1, TWO_STEPS, options.seconds)


if __name__ == "__main__":
    main()
