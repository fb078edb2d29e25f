"""Holdings that are modelled by a proxy, and shocked by their own name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array
from ...data.holdings import matched
from ...data.market import CASH
from ...data.matching import Position
from ...data.sold import series_of
from ..case import Case
from ..naming import BENCHMARK, EQUAL_WEIGHT
from .subjects import Subjects


@dataclass(frozen=True, eq=False)
class Proxied:
    """Such a holding makes the move that is stated for it, whatever its proxy does."""

    case: Case
    subjects: Subjects
    shocked: Sequence[str]

    @cached_property
    def stand_ins(self) -> dict[str, str]:
        """By shock, the proxy that passes it on to the other assets, where the data lack the holding."""
        proxies = {name: str(each.asset) for each, name in self._shocks.items() if each.asset != CASH}
        known = series_of(list(proxies), self.case.study.data, self.case.market.series)
        return {name: asset for name, asset in proxies.items() if name not in known}

    def on_proxies(self, portfolio: str, names: Sequence[str]) -> Array:
        """The part of each asset's weight that is really in those holdings."""
        stakes = self._stakes(portfolio).items()
        return np.array([sum(stake for each, stake in stakes if each.asset == name) for name in names])

    def gain(self, portfolio: str, moves: Mapping[str, float]) -> float:
        return sum(stake * moves[self._shocks[each]] for each, stake in self._stakes(portfolio).items())

    @cached_property
    def _shocks(self) -> dict[Position, str]:
        """The name under which each is shocked."""
        proxied = [each for each in self.case.holdings.positions if each.action == "proxy"]
        names, _ = matched([each.name for each in proxied], self.shocked, self.case.study.data)
        return {each: names[each.name] for each in proxied if names[each.name] in self.shocked}

    def _stakes(self, portfolio: str) -> dict[Position, float]:
        """A solved portfolio keeps what its trade list would. A mix that is only compared has none."""
        subjects, holdings = self.subjects, self.case.holdings
        if not self._shocks or (portfolio in (BENCHMARK, EQUAL_WEIGHT) and portfolio != subjects.own):
            return {}
        free, sales = 1 - holdings.share("freeze"), {}
        if portfolio in subjects.results:
            targets = {str(name): each * free for name, each in subjects.table[portfolio].items()}
            sales = holdings.proxy_sales(targets, self.case.study.mandate.locked)
        return {each: (each.weight - sales.get(each, 0.0)) / free for each in self._shocks}
