"""Time one solve and a frontier on each route through the solvers, the slow ones above all."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from .harness import Timing, data_parser, print_machine, print_row, race, use_one_thread

if TYPE_CHECKING:
    from .tables import Table

_POINTS = 10
_WIDTHS = (12, 10, 6, 5, 9, 9, 0)


@dataclass(frozen=True)
class Route:
    ambiguity: str
    mandate: Literal["long", "shorts", "benchmark"]
    sizes: tuple[int, ...]
    years: int | None = None


ROUTES = (
    Route("correlation", "long", (400,)),
    Route("correlation", "long", (400,), years=2),
    Route("polytope", "long", (400,)),
    Route("budget", "long", (100, 400)),
    Route("ellipsoid", "shorts", (100, 400)),
    Route("correlation", "shorts", (20, 30, 40, 64, 100)),
    Route("interval", "shorts", (20, 40, 100)),
    Route("correlation", "benchmark", (20, 40, 100)),
)


def main() -> None:
    options = data_parser(__doc__, repeats=2).parse_args()
    use_one_thread()
    from .tables import Table

    table = Table.read(options.file, options.without)
    print_machine()
    print(f"{table.caption}. CPU seconds on one thread, the best of the runs.\n")
    print_row(("Set", "Mandate", "Assets", "Years", "One solve", f"{_POINTS} points", ""), _WIDTHS)
    for route in ROUTES:
        for size in sorted({min(size, table.assets) for size in route.sizes}):
            figures = _measure(route, table.cut(size, route.years), options.repeats)
            print_row((route.ambiguity, route.mandate, size, route.years or "all", *figures), _WIDTHS)


def _measure(route: Route, table: Table, repeats: int) -> tuple[str, str, str]:
    equal = dict.fromkeys(table.returns.columns, 1 / table.assets)
    mandates = {"long": {}, "shorts": {"min_weight": -0.1}, "benchmark": {"benchmark": equal}}
    # With no goal, the answer against a benchmark would be the benchmark itself.
    goal = {"max_risk": 0.1} if route.mandate == "benchmark" else {}
    case = table.case({"ambiguity": {"kind": route.ambiguity}, **goal}, mandate=mandates[route.mandate])
    model, inputs = case.study.model, case.inputs
    tasks = {"solve": lambda: [model.solve(inputs)], "frontier": lambda: model.frontier(inputs, _POINTS)}
    single, frontier = race(tasks, repeats).values()
    bound = "a bound" if single.answer and single.answer[0].is_bound else ""
    return _seconds(single), _seconds(frontier), single.failure or frontier.failure or bound


def _seconds(timing: Timing[Any]) -> str:
    return "failed" if timing.failure else f"{timing.best:.2f}"


if __name__ == "__main__":
    main()
