"""A 30-point robust frontier beside PyPortfolioOpt's non-robust one and skfolio's robust one."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from .harness import Data, race, require_rivals
from .rows import Row, ratio
from .tables import Table

_TARGETS = {
    20: {"PyPortfolioOpt": 1},
    100: {"PyPortfolioOpt": 20, "skfolio": 10},
    400: {"PyPortfolioOpt": 100},
}
"""How many times faster Ballast must be, by number of assets and rival."""
_AGREEMENT = 1e-4
"""A basis point of annual volatility."""


def rows(data: Data) -> Iterator[Row]:
    require_rivals()
    from .contestants import FRONTIERS, distance_from_efficient

    distances = []
    for table in list(map(Table.read(data).cut, _TARGETS)):
        timings = race({name: partial(trace, table) for name, trace in FRONTIERS.items()}, 9, enough=20)
        answers = [each.answer for each in timings.values() if each.answer is not None]
        distances += [distance_from_efficient(table, each) for each in answers]
        ours = timings.pop("Ballast")
        for name, theirs in timings.items():
            case = f"{table.assets} assets: {name} ÷ Ballast"
            yield ratio(case, theirs, ours, at_least=_TARGETS[table.assets].get(name))
    case = "Largest gap in volatility between any of these and the efficient curve"
    yield Row(case, float(np.max(distances)), "", at_most=_AGREEMENT)
