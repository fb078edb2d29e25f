"""Peak memory of `ballast optimize` on a CSV file of synthetic prices, for each ambiguity set. Unix only."""

import argparse
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from .harness import positive, print_machine, print_row

LIMIT_MEGABYTES = 1000
SETS = ("none", "ellipsoid", "correlation", "interval", "polytope", "budget")
_COMMAND = Path(__file__).resolve().parent.parent / "ballast.py"
_SECTORS = 10
_WIDTHS = (12, 8, 12, 0)


@dataclass(frozen=True)
class Run:
    megabytes: float
    seconds: float
    failure: str | None

    @property
    def verdict(self) -> str:
        if self.failure:
            return f"MISSED, no answer: {self.failure}"
        return "met" if self.megabytes < LIMIT_MEGABYTES else "MISSED"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assets", type=positive, default=500, help="(default: %(default)s)")
    parser.add_argument("--days", type=positive, default=5000, help="(default: %(default)s)")
    parser.add_argument("--shorts", action="store_true", help="allow each weight down to −10%%")
    options = parser.parse_args()
    if sys.platform == "win32":
        sys.exit("This benchmark reads peak memory as Linux and macOS report it.")
    print_machine()
    print(f"{options.assets} assets × {options.days:,} days, each set in a fresh process.\n")
    print_row(("Set", "Peak MB", "CPU seconds", f"Under {LIMIT_MEGABYTES:,} MB"), _WIDTHS)
    missed = []
    with TemporaryDirectory() as name:
        write_prices(Path(name, "prices.csv"), options.assets, options.days)
        for kind in SETS:
            run = measure(_study(kind, options.shorts), Path(name))
            print_row((kind, f"{run.megabytes:.0f}", f"{run.seconds:.1f}", run.verdict), _WIDTHS)
            missed += [] if run.verdict == "met" else [kind]
    print(f"\nMISSED: {', '.join(missed)}." if missed else "\nEvery set is solved within the limit.")
    return int(bool(missed))


def write_prices(path: Path, assets: int, days: int) -> None:
    """A market factor, sector factors and fat-tailed noise, at about the sizes that stocks have."""
    random = np.random.default_rng(0)
    market = random.normal(0.0003, 0.01, (days, 1)) * random.uniform(0.5, 1.5, assets)
    sectors = random.normal(0, 0.006, (days, _SECTORS))[:, np.arange(assets) % _SECTORS]
    noise = random.standard_t(5, (days, assets)) * random.uniform(0.006, 0.016, assets)
    prices = 100 * np.cumprod(np.vstack([np.ones(assets), 1 + market + sectors + noise]), axis=0)
    dates = np.busday_offset(np.datetime64("2005-01-03"), np.arange(days + 1))
    with path.open("w") as file:
        print("Date", *(f"S{asset:03}" for asset in range(assets)), sep=",", file=file)
        for date, row in zip(dates, prices, strict=True):
            print(date, ",".join(f"{price:.7g}" for price in row), sep=",", file=file)


def measure(study: dict[str, Any], folder: Path, verb: str = "optimize") -> Run:
    """Run the command with an empty cache, and take the operating system's account of it."""
    path = folder / "study.json"
    path.write_text(json.dumps(study))
    command = [sys.executable, str(_COMMAND), verb, str(path), "--json"]
    with TemporaryDirectory() as home:
        environment = {**os.environ, "BALLAST_HOME": home}
        with subprocess.Popen(
            command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8"
        ) as process:
            assert process.stderr is not None
            complaint = process.stderr.read().partition("\n")[0]
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    failure = (complaint or f"exit status {process.returncode}") if process.returncode else None
    return Run(peak_bytes / 1e6, usage.ru_utime + usage.ru_stime, failure)


def _study(kind: str, shorts: bool) -> dict[str, Any]:
    return {
        "data": {"files": ["prices.csv"]},
        "mandate": {"min_weight": -0.1 if shorts else 0},
        "model": {"kind": "worst_case", "ambiguity": {"kind": kind}},
    }


if __name__ == "__main__":
    sys.exit(main())
