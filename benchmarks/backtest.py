"""Monthly refits beside skfolio's walk-forward, and the two libraries' metrics on the same returns."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from .harness import Data, race, require_rivals
from .rows import Row, ratio
from .tables import Table

_TARGET, _ASSETS, _AGREEMENT = 5, 20, 1e-9


def rows(data: Data) -> Iterator[Row]:
    require_rivals()
    from .walkers import ballast, both_metrics, skfolio

    table = Table.read(data).cut(_ASSETS)
    tasks = {"ours": partial(ballast, table), "theirs": partial(skfolio, table)}
    ours, theirs = race(tasks, 5, enough=10).values()
    case = f"{_ASSETS} assets: skfolio's {theirs.answer} refits ÷ Ballast's {ours.answer}"
    yield ratio(case, theirs, ours, at_least=_TARGET)
    pairs = both_metrics(table.returns.mean(axis=1), table.returns.iloc[:, 0], table.market.periods_per_year)
    gap = float(np.ptp(list(pairs.values()), axis=1).max())
    yield Row("Largest gap from skfolio's metrics", gap, "", at_most=_AGREEMENT, detail=", ".join(pairs))
