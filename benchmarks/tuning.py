"""A sweep beside a frontier, the memory of a calibration, and a map on one core beside two."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from engine import load_study
from engine.ambiguity.sizing import Windows
from engine.analysis.case import Case
from engine.analysis.tune.tuner import Tuner

from .harness import Data, peak_megabytes, race, timed
from .rows import Row, ratio, rounded, seconds
from .tables import Table

_MODEL = {"kind": "worst_case", "ambiguity": {"kind": "ellipsoid"}, "tails": "normal", "max_risk": 0.25}


def rows(data: Data) -> Iterator[Row]:
    table = Table.read(data)
    with TemporaryDirectory() as folder:
        hundred = _case_of(table.cut(100), Path(folder), points=40)
        yield _sweep(hundred)
        yield _calibration(hundred)
        yield _map(_case_of(table.cut(20), Path(folder), second="max_risk"))


def _case_of(table: Table, folder: Path, **tune: object) -> Case:
    path = folder / f"{table.assets}.csv"
    table.returns.to_csv(path)
    study = {"data": {"files": [{"path": str(path), "values": "returns"}]}, "mandate": {"cash": True}}
    return Case.open(load_study(study | {"model": _MODEL, "tune": tune, "backtest": {"window_years": 3}}))


def _sweep(case: Case) -> Row:
    """With its prices and its regret map, and no cache."""
    tasks: dict[str, Callable[[], object]] = {
        "sweep": lambda: Tuner(case).sweep().compute(lambda *_: None),
        "frontier": lambda: case.study.model.without_goal().frontier(case.inputs, 30),
    }
    sweep, frontier = race(tasks, 15).values()
    return ratio("100 assets: 40-point sweep of δ ÷ 30-point frontier", sweep, frontier, at_most=2)


def _calibration(case: Case) -> Row:
    name = "100 assets: sizing δ from rolling windows"
    timing = timed(lambda: Windows().sized(case.estimates, "joint"), 1)
    if timing.failure:
        return seconds(name, timing)
    return Row(name, peak_megabytes(), "MB", at_most=1000, detail=f"{rounded(timing.best)} s")


def _map(case: Case) -> Row:
    """By the clock, since two processes share the work."""
    walks = Tuner(case).walks
    tasks = {str(workers): partial(walks.run, workers, lambda *_: None) for workers in (1, 2)}
    one, two = race(tasks, 3, perf_counter, enough=20).values()
    return ratio(f"20 assets, 6 × 6 map of {walks.solves:,} solves: one core ÷ two", one, two, at_least=1.6)
