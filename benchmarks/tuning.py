"""Time a sweep against a frontier and a map on one core against two, and weigh a calibration.

python -m benchmarks.tuning FILE --without USDOLLAR
"""

from . import harness

harness.use_one_thread()

import os  # noqa: E402
import tempfile  # noqa: E402
from pathlib import Path  # noqa: E402
from time import perf_counter  # noqa: E402

import pandas as pd  # noqa: E402

from engine import load_study  # noqa: E402
from engine.ambiguity.sizing import Windows  # noqa: E402
from engine.analysis.case import Case  # noqa: E402
from engine.analysis.tune.tuner import Tuner  # noqa: E402
from engine.settings import HOME_VARIABLE  # noqa: E402

from .nested import peak_megabytes  # noqa: E402
from .tables import Table  # noqa: E402

MODEL = {"kind": "worst_case", "ambiguity": {"kind": "ellipsoid"}, "tails": "normal", "max_risk": 0.25}


def case_of(returns: pd.DataFrame, folder: Path, **tune: object) -> Case:
    path = folder / f"{returns.shape[1]}.csv"
    returns.to_csv(path)
    study = {"data": {"files": [{"path": str(path), "values": "returns"}]}, "mandate": {"cash": True}}
    return Case.open(load_study(study | {"model": MODEL, "tune": tune, "backtest": {"window_years": 3}}))


def time_sweep(case: Case, repeats: int) -> None:
    """With its prices and its regret map, and no cache."""
    tasks = {
        "sweep": lambda: Tuner(case).sweep().compute(lambda *_: None),
        "frontier": lambda: case.study.model.without_goal().frontier(case.inputs, 30),
    }
    sweep, frontier = (each.best for each in harness.race(dict(tasks), repeats).values())
    print(f"40-point sweep {sweep:.3f} s, 30-point frontier {frontier:.3f} s: {sweep / frontier:.2f} times")


def time_map(case: Case, repeats: int) -> None:
    """By the clock, since two processes share the work."""
    walks, times = Tuner(case).walks, {1: float("inf"), 2: float("inf")}
    for workers in [*times] * repeats:
        started = perf_counter()
        walks.run(workers, lambda *_: None)
        times[workers] = min(times[workers], perf_counter() - started)
    print(f"6 × 6 map, {walks.solves:,} solves: {times[1]:.1f} s on one core, {times[2]:.1f} s on two")
    print(f"  {times[1] / times[2]:.2f} times as fast")


def main() -> None:
    options = harness.data_parser(__doc__, repeats=3).parse_args()
    returns = Table.read(options.file, options.without).returns
    harness.print_machine("scipy")
    with tempfile.TemporaryDirectory() as folder:
        os.environ[HOME_VARIABLE] = folder
        hundred = case_of(returns.iloc[:, :100], Path(folder), points=40)
        time_sweep(hundred, 3 * options.repeats)
        started, sized = perf_counter(), Windows().sized(hundred.estimates, "joint")
        seconds = perf_counter() - started
        print(f"Calibration: δ = {sized.delta:.1f} in {seconds:.1f} s, peak {peak_megabytes():.0f} MB")
        time_map(case_of(returns.iloc[:, :20], Path(folder), second="max_risk"), options.repeats)


if __name__ == "__main__":
    main()
