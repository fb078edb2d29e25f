"""Time 96 monthly refits beside skfolio's walk-forward, compare metrics, and measure a large run."""

from __future__ import annotations

import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from .harness import data_parser, print_machine, print_row, race, require_rivals, use_one_thread

if TYPE_CHECKING:
    from .tables import Table

_TARGET, _ASSETS, _LARGE_ASSETS = 5, 20, 400
_WIDTHS = (18, 14, 14, 0)


def main() -> int:
    options = data_parser(__doc__, repeats=5).parse_args()
    use_one_thread()
    require_rivals()
    from .tables import Table

    table = Table.read(options.file, options.without).cut(_ASSETS)
    print_machine("skfolio")
    print(f"{table.caption}. CPU seconds on one thread, the best of the runs.\n")
    met = [_race(table, options.repeats), _compare_metrics(table), _measure_memory()]
    return int(not all(met))


def _race(table: Table, repeats: int) -> bool:
    from .walkers import ballast, skfolio

    ours, theirs = race(
        {"ours": partial(ballast, table), "theirs": partial(skfolio, table)}, repeats
    ).values()
    if ours.answer is None or theirs.answer is None:
        print(f"FAILED: {ours.failure or theirs.failure}")
        return False
    ratio = theirs.best / ours.best
    print(
        f"Ballast  {ours.best:.3f} s for {ours.answer} refits",
        f"skfolio  {theirs.best:.3f} s for {theirs.answer} refits",
        sep="\n",
    )
    print(f"Ratio {ratio:.1f}, for a target of {_TARGET}: {'met' if ratio >= _TARGET else 'MISSED'}.\n")
    return ratio >= _TARGET


def _compare_metrics(table: Table) -> bool:
    from .walkers import both_metrics

    print_row(("Metric", "Ballast", "skfolio", ""), _WIDTHS)
    pairs = both_metrics(table.returns.mean(axis=1), table.returns.iloc[:, 0], table.market.periods_per_year)
    agreed = {name: abs(ours - theirs) < 1e-9 for name, (ours, theirs) in pairs.items()}
    for name, figures in pairs.items():
        print_row((name, *(f"{each:.9f}" for each in figures), "" if agreed[name] else "DISAGREES"), _WIDTHS)
    return all(agreed.values())


def _measure_memory() -> bool:
    from .memory import LIMIT_MEGABYTES, measure, write_prices

    model = {"kind": "worst_case", "ambiguity": {"kind": "ellipsoid"}}
    study = {"data": {"files": ["prices.csv"]}, "model": model, "backtest": {"window_years": 3}}
    with TemporaryDirectory() as name:
        write_prices(Path(name, "prices.csv"), _LARGE_ASSETS, 13 * 261)
        run = measure(study, Path(name), "backtest")
    print(f"\nTen years of monthly refits of three strategies on {_LARGE_ASSETS} synthetic assets:")
    print(
        f"{run.megabytes:.0f} MB, {run.seconds:.1f} s, for a target of {LIMIT_MEGABYTES:,} MB: {run.verdict}."
    )
    return run.verdict == "met"


if __name__ == "__main__":
    sys.exit(main())
