"""Time the plan that protects a floor on wealth, from returns to result, with monthly stages."""

from __future__ import annotations

import sys
from functools import partial
from typing import TYPE_CHECKING

from .harness import data_parser, positive, print_machine, print_row, race, use_one_thread

if TYPE_CHECKING:
    from .tables import Table

_TARGET_SECONDS, _ASSETS, _STAGES = 1.0, 30, 12
_WIDTHS = (8, 8, 10, 12, 0)


def main() -> int:
    parser = data_parser(__doc__, repeats=5)
    parser.add_argument("--assets", type=positive, nargs="+", default=[_ASSETS], help="the first columns")
    parser.add_argument("--stages", type=positive, default=_STAGES, help="(default: %(default)s)")
    options = parser.parse_args()
    use_one_thread()
    from .tables import Table

    table = Table.read(options.file, options.without)
    print_machine()
    print(f"{table.caption}. CPU seconds on one thread, the best of the runs.\n")
    print_row(("Assets", "Stages", "Robust", "Non-robust", ""), _WIDTHS)
    met = [_time(table.cut(assets), options.stages, options.repeats) for assets in options.assets]
    return int(not all(met))


def _time(table: Table, stages: int, repeats: int) -> bool:
    tasks = {str(is_robust): partial(_solve, table, stages, is_robust) for is_robust in (True, False)}
    robust, plain = race(tasks, repeats).values()
    if failure := robust.failure or plain.failure:
        print_row((table.assets, stages, "", "", f"FAILED: {failure}"), _WIDTHS)
        return False
    has_target = (table.assets, stages) == (_ASSETS, _STAGES)
    is_met = robust.best <= _TARGET_SECONDS or not has_target
    verdict = f"target {_TARGET_SECONDS:g} s: {'met' if is_met else 'MISSED'}" if has_target else ""
    print_row((table.assets, stages, f"{robust.best:.3f}", f"{plain.best:.3f}", verdict), _WIDTHS)
    return is_met


def _solve(table: Table, stages: int, is_robust: bool) -> float:
    """The estimates, the VAR, the deviations and the program are all made afresh."""
    model = {"kind": "downside", "stages": stages, "stage_years": 1 / 12, "robust": is_robust}
    case = table.case(model, risk_free=0.02, mandate={"cash": True, "max_weight": 0.15, "cost": 0.001})
    return case.study.model.solve(case.inputs).objective


if __name__ == "__main__":
    sys.exit(main())
