"""Peak memory of the `ballast` command on CSV files of synthetic prices. Unix only."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from math import nan
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from .harness import Data, in_fresh_process, require_unix
from .rows import Row, rounded

_SETS = ("none", "ellipsoid", "correlation", "interval", "polytope", "budget")
_COMMAND = Path(__file__).resolve().parent.parent / "ballast.py"
_SECTORS, _DAYS = 10, 5000


@dataclass(frozen=True)
class Run:
    megabytes: float
    seconds: float
    failure: str | None

    def row(self, case: str, limit: float, remark: str = "") -> Row:
        detail = self.failure or f"{remark}{rounded(self.seconds)} s"
        return Row(case, nan if self.failure else self.megabytes, "MB", at_most=limit, detail=detail)


def rows(_: Data) -> Iterator[Row]:
    require_unix()
    with TemporaryDirectory() as name:
        yield _heaviest_set(Path(name), 500, limit=1000)
        yield _heaviest_set(Path(name), 2000, limit=2000)
        yield _backtest(Path(name), 400, limit=1000)


def _heaviest_set(folder: Path, assets: int, limit: float) -> Row:
    # Elsewhere, since Linux counts this process's peak in that of each command that it starts.
    in_fresh_process(write_prices, folder / "prices.csv", assets, _DAYS)
    runs = {kind: measure(_study(kind), folder, "optimize") for kind in _SETS}
    kind = max(runs, key=lambda each: (bool(runs[each].failure), runs[each].megabytes))
    case = f"`ballast optimize`, {assets:,} assets × {_DAYS:,} days: the heaviest of the six sets"
    return runs[kind].row(case, limit, f"`{kind}`, ")


def _backtest(folder: Path, assets: int, limit: float) -> Row:
    in_fresh_process(write_prices, folder / "prices.csv", assets, 13 * 261)
    run = measure(_study("ellipsoid") | {"backtest": {"window_years": 3}}, folder, "backtest")
    return run.row(f"`ballast backtest`, {assets} assets: three strategies, monthly for ten years", limit)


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


def measure(study: dict[str, Any], folder: Path, verb: str) -> Run:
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


def _study(kind: str) -> dict[str, Any]:
    return {"data": {"files": ["prices.csv"]}, "model": {"kind": "worst_case", "ambiguity": {"kind": kind}}}
