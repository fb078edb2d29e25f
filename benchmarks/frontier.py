"""Time a 30-point robust frontier beside PyPortfolioOpt's non-robust one and skfolio's robust one."""

from __future__ import annotations

import sys
from functools import partial
from typing import TYPE_CHECKING

from .harness import (
    Timing,
    data_parser,
    positive,
    print_machine,
    print_row,
    race,
    require_rivals,
    use_one_thread,
)

if TYPE_CHECKING:
    from engine.arrays import Array

    from .tables import Table

TARGETS = {
    (20, "PyPortfolioOpt"): 1,
    (100, "PyPortfolioOpt"): 3,
    (400, "PyPortfolioOpt"): 10,
    (100, "skfolio"): 10,
}
"""How many times faster Ballast must be, by number of assets and rival."""
_AGREEMENT = 1e-4
"""A basis point of annual volatility."""
_HEADINGS = ("Assets", "Library", "Seconds", "Runs", "Points", "Returns", "Distance", "Ratio", "Target")
_WIDTHS = (6, 14, 8, 4, 6, 15, 8, 7, 0)


def main() -> int:
    parser = data_parser(__doc__, repeats=7)
    parser.add_argument("--assets", nargs="+", type=positive, default=[20, 100, 400], metavar="COUNT")
    options = parser.parse_args()
    use_one_thread()
    require_rivals()
    from .contestants import FRONTIERS
    from .tables import Table

    table = Table.read(options.file, options.without)
    print_machine("pyportfolioopt", "skfolio")
    print(f"{table.caption}. CPU seconds on one thread, the best of the runs.\n")
    sizes = sorted({min(size, table.assets) for size in options.assets})
    race({name: partial(trace, table.cut(sizes[0])) for name, trace in FRONTIERS.items()}, 1)  # warm-up
    print_row(_HEADINGS, _WIDTHS)
    faults = []
    for cut in map(table.cut, sizes):
        timings = race({name: partial(trace, cut) for name, trace in FRONTIERS.items()}, options.repeats)
        faults += [fault for name in timings for fault in _report(cut, name, timings)]
    unmeasured = sorted({size for size, _ in TARGETS} - set(sizes))
    print("", *(f"Not measured: the targets at {size} assets." for size in unmeasured), sep="\n")
    print("\n".join(faults) or "No target is missed, and the answers agree.")
    return int(bool(faults))


def _report(table: Table, name: str, timings: dict[str, Timing[Array]]) -> list[str]:
    """Print one library's row, and return what is wrong with it."""
    from .contestants import distance_from_efficient

    timing, ours, target = timings[name], timings["Ballast"], TARGETS.get((table.assets, name))
    subject = f"{name} at {table.assets} assets"
    if timing.failure or timing.answer is None:
        print(f"{table.assets:<8}{name:<16}failed after {timing.runs[-1]:.1f} s: {timing.failure}")
        return [f"FAILED: {subject} gave no frontier."] if target or timing is ours else []
    found = distance_from_efficient(table, timing.answer)
    ratio = float("nan") if ours.failure else timing.best / ours.best
    missed = target is not None and not ratio >= target
    span = f"{found.lowest_return:.1%} to {found.highest_return:.1%}"
    figures = (f"{timing.best:.3f}", len(timing.runs), len(timing.answer), span, f"{found.distance:.0e}")
    verdict = "" if target is None else f"{target}: {'MISSED' if missed else 'met'}"
    print_row((table.assets, name, *figures, f"{ratio:.1f}", verdict), _WIDTHS)
    faults = [f"MISSED: {ratio:.1f} times as fast as {subject}, for a target of {target}."] if missed else []
    if found.distance > _AGREEMENT:
        faults.append(f"DISAGREES: {subject} is {found.distance:.0e} of volatility off the efficient curve.")
    return faults


if __name__ == "__main__":
    sys.exit(main())
