"""One solve and a short frontier on each route through the solvers, the slow ones above all."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from .harness import Data, race
from .rows import Row, rounded, seconds
from .tables import Table

_POINTS = 10


@dataclass(frozen=True)
class Route:
    ambiguity: str
    mandate: Literal["long-only", "shorts", "against equal weights"]
    assets: int
    years: int | None = None

    @property
    def name(self) -> str:
        history = f", {self.years} years" if self.years else ""
        return f"{self.assets} assets{history}, `{self.ambiguity}`, {self.mandate}"


_ROUTES = (
    Route("correlation", "long-only", 400),
    Route("correlation", "long-only", 400, years=2),
    Route("polytope", "long-only", 400),
    Route("budget", "long-only", 400),
    Route("budget", "shorts", 100),
    Route("ellipsoid", "shorts", 400),
    Route("correlation", "shorts", 20),
    Route("correlation", "shorts", 100),
    Route("interval", "shorts", 100),
    Route("correlation", "against equal weights", 100),
)


def rows(data: Data) -> Iterator[Row]:
    table = Table.read(data)
    for route in _ROUTES:
        yield _measure(route, table.cut(route.assets, route.years))


def _measure(route: Route, table: Table) -> Row:
    equal = dict.fromkeys(table.returns.columns, 1 / table.assets)
    mandates = {"shorts": {"min_weight": -0.1}, "against equal weights": {"benchmark": equal}}
    # With no goal, the answer against a benchmark would be the benchmark itself.
    goal = {"max_risk": 0.1} if route.mandate == "against equal weights" else {}
    model = {"ambiguity": {"kind": route.ambiguity}, **goal}
    case = table.case(model, mandate=mandates.get(route.mandate, {}))
    solver, inputs = case.study.model, case.inputs
    tasks = {"solve": lambda: [solver.solve(inputs)], "frontier": lambda: solver.frontier(inputs, _POINTS)}
    single, frontier = race(tasks, 3, enough=2).values()
    if not single.answer:
        return seconds(route.name, single)
    detail = f"one solve {rounded(single.best)} s" + ", a bound" * single.answer[0].is_bound
    return seconds(f"{route.name}: {_POINTS} points", frontier, detail=detail)
