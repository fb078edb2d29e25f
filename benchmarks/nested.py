"""The nested spectral model beside the linear program with every row, and the time that SDDP needs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from engine.ambiguity.correlation import Correlation
from engine.arrays import Array
from engine.models.model import Bounds, Inputs
from engine.models.nested_spectral.model import NestedSpectral

from .harness import Data, peak_megabytes, race, timed
from .rows import Row, ratio, seconds
from .tables import Table, inputs_of

ASSETS, SHORT, LONG = 45, 489, 2739
ON_MEAN, LEVEL = 0.6459, 0.654
"""The paper's two steps for h = 2, with which its Table 1 was timed."""
TWO_STEPS = {"kind": "mixed_cvar", "weights": [ON_MEAN, 1 - ON_MEAN], "levels": [0, LEVEL]}
_GAP, _SECONDS = 0.01, 60


def rows(data: Data) -> Iterator[Row]:
    returns = Table.read(data).cut(ASSETS).returns.to_numpy(dtype=float)
    yield from _programs(lengthened(returns, SHORT), lengthened(returns, LONG))
    periods = min(21, len(returns) // 120)
    yield _close_gap(f"stages of {periods} days, exponential", returns, periods, {"kind": "exponential"})
    yield _close_gap("stages of one day, two steps", returns, 1, TWO_STEPS)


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


def ballast(returns: Array, risk: dict[str, Any]) -> float:
    return NestedSpectral.model_validate({"stages": 1, "risk": risk}).solve(inputs_of(returns)).objective


def lengthened(returns: Array, count: int) -> Array:
    """The last rows. A short file is made up with scaled sums of two of its rows, which repeat none."""
    pairs = np.random.default_rng(0).integers(len(returns), size=(2, max(count - len(returns), 0)))
    return np.vstack([returns[pairs].sum(axis=0) / np.sqrt(2), returns])[-count:]


def _programs(short: Array, long: Array) -> Iterator[Row]:
    tasks = {
        f"{SHORT} scenarios": lambda: ballast(short, TWO_STEPS),
        f"{LONG:,} scenarios": lambda: ballast(long, TWO_STEPS),
        f"{SHORT}, exponential spectrum": lambda: ballast(short, {"kind": "exponential", "aversion": 2}),
    }
    timings = race(tasks, 3)
    peak = peak_megabytes()  # Before the rival, which needs more.
    rival, ours = timed(lambda: every_row(short), 1), timings[f"{SHORT} scenarios"]
    for (name, timing), target in zip(timings.items(), (30, 5, None), strict=True):
        yield ratio(f"{ASSETS} assets: every row at {SHORT} ÷ Ballast at {name}", rival, timing, target)
    if ours.answer is not None and rival.answer is not None:
        yield Row(f"Gap between the two risks at {SHORT}", abs(ours.answer - rival.answer), "", at_most=1e-8)
    yield Row("Peak memory", peak, "MB", at_most=2000)


def _close_gap(name: str, returns: Array, periods: int, risk: dict[str, Any]) -> Row:
    """Ten assets, 120 scenarios of `periods` rows each and twelve stages, from equal holdings at 0.2%."""
    holdings = {str(each): 0.1 for each in range(10)}
    inputs = inputs_of(returns[-120 * periods :, :10], cost=0.002, holdings=holdings)
    settings = {"risk": risk, "stage_years": periods / 252, "gap": _GAP, "seconds": _SECONDS}

    def count_rounds() -> int:
        reports: list[list[Bounds]] = []
        NestedSpectral.model_validate(settings).solve(
            Inputs(inputs.estimates, inputs.book, 600, reports.append)
        )
        last = reports[-1][-1]
        assert last.upper is not None, "there is no upper bound"
        assert last.upper - last.lower <= _GAP * max(abs(last.upper), abs(last.lower)), "the gap stays open"
        return len(reports[-1])

    timing = timed(count_rounds, 1)
    return seconds(f"SDDP to a gap of {_GAP:.0%}, {name}", timing, _SECONDS, f"in round {timing.answer}")
