"""The dynamic plan of least variance, over three stages."""

from collections.abc import Iterator

from engine.models.dynamic_variance.model import DynamicVariance
from engine.models.model import Inputs

from .harness import Data, Timing, peak_megabytes, timed
from .rows import Row, seconds
from .tables import Table, inputs_of

_TARGETS = {5: 10, 8: None}
"""Seconds, by number of assets."""


def rows(data: Data) -> Iterator[Row]:
    for table in map(Table.read(data).cut, _TARGETS):
        returns, target = table.returns.to_numpy(dtype=float), _TARGETS[table.assets]
        case = f"{table.assets} assets × 3 stages"
        yield seconds(case, _time(inputs_of(returns)), target)
        yield seconds(f"{case}, costs", _time(inputs_of(returns, cost=0.002, holdings={"0": 1.0})), target)
    yield Row("Peak memory", peak_megabytes(), "MB", at_most=2000)


def _time(inputs: Inputs) -> Timing[float]:
    """The target is halfway between the safest and the boldest for a single stage."""
    ends = DynamicVariance(stages=1).frontier(inputs, 2)
    model = DynamicVariance(stages=3, min_return=(ends[0].target + ends[-1].target) / 2)
    return timed(lambda: model.solve(inputs).objective, 3)
