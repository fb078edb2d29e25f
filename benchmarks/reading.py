"""Time and peak memory of the file reader on synthetic prices, against pandas' `read_csv`. Unix only."""

import argparse
import io
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .harness import positive, print_machine, print_row, race, use_one_thread

TARGET_RATIO = 3
# Form, assets, days, and whether the target applies.
CASES = (
    ("clean", 500, 5_000, True),
    ("clean", 5_000, 5_000, True),
    ("clean", 500, 50_000, True),
    ("decorated", 500, 5_000, False),
    ("long", 500, 5_000, False),
)
PANDAS_OPTIONS: dict[str, dict[str, Any]] = {"decorated": {"sep": ";", "decimal": ",", "thousands": "."}}
_WIDTHS = (10, 16, 8, 9, 8, 6, 8, 0)
_ROOT = Path(__file__).resolve().parent.parent


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=positive, default=3, help="(default: %(default)s)")
    parser.add_argument("--small", action="store_true", help="leave out the tables ten times as large")
    parser.add_argument("--peak", metavar="FILE", help="only read this file, and print the peak memory in MB")
    options = parser.parse_args()
    use_one_thread()
    if options.peak:
        print(_own_peak(Path(options.peak)))
        return 0
    print_machine("pandas", "pyarrow")
    print_row(
        ("Form", "Assets × days", "File MB", "Ballast", "pandas", "Ratio", "Peak MB", "Target"), _WIDTHS
    )
    cases = [case for case in CASES if not options.small or case[1:3] == CASES[0][1:3]]
    verdicts = [_measure(*case, options.repeats) for case in cases]
    return int("MISSED" in verdicts)


def _measure(form: str, assets: int, days: int, has_target: bool, repeats: int) -> str:
    import pandas as pd

    from engine.data.reader import ReadOptions, read_table
    from engine.data.reader.stamps import read_stamp

    def ours() -> tuple[int, int]:
        # Dates remembered from the run before would flatter the reader.
        read_stamp.cache_clear()
        return read_table(content, "prices.csv", ReadOptions()).table.shape

    content = write_prices(form, assets, days)
    tasks: dict[str, Callable[[], tuple[int, int]]] = {
        "ours": ours,
        "pandas": lambda: pd.read_csv(io.BytesIO(content), **PANDAS_OPTIONS.get(form, {})).shape,
    }
    timings = race(tasks, repeats)
    if timings["ours"].answer != (days, assets):
        sys.exit(f"The {form} file was misread: {timings['ours'].failure or timings['ours'].answer}")
    seconds = [timings[name].best for name in tasks]
    ratio = seconds[0] / seconds[1]
    verdict = "" if not has_target else "met" if ratio <= TARGET_RATIO else "MISSED"
    figures = (f"{len(content) / 1e6:.0f}", *(f"{each:.2f}" for each in seconds), f"{ratio:.1f}")
    print_row((form, f"{assets:,} × {days:,}", *figures, _peak(content), verdict), _WIDTHS)
    return verdict


def write_prices(form: str, assets: int, days: int) -> bytes:
    import numpy as np

    steps = np.random.default_rng(0).normal(0, 0.7 / days**0.5, (days, assets))
    prices = (1000 if form == "decorated" else 100) * np.exp(steps.cumsum(axis=0))
    dates = np.busday_offset(np.datetime64("2024-12-31"), np.arange(1 - days, 1)).astype(str)
    names = [f"S{asset:04}" for asset in range(assets)]
    rows = zip(dates, map(np.ndarray.tolist, prices), strict=True)
    if form == "long":
        lines = (
            f"{date},{name},{price:.4f}" for date, row in rows for name, price in zip(names, row, strict=True)
        )
        return "\n".join(["Date,Ticker,Close", *lines]).encode()
    if form == "decorated":
        marks = str.maketrans(",.", ".,")
        lines = (
            f"{date};" + ";".join(f"{price:,.2f}" for price in row).translate(marks) for date, row in rows
        )
        return "\n".join([";".join(["Date", *names]), *lines]).encode()
    pattern = ",%.4f" * assets
    return "\n".join(
        [",".join(["Date", *names]), *(date + pattern % tuple(row) for date, row in rows)]
    ).encode()


def _peak(content: bytes) -> str:
    """In a fresh process, with Python, its libraries and the file's own bytes."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "prices.csv")
        path.write_bytes(content)
        command = [sys.executable, "-m", "benchmarks.reading", "--peak", str(path)]
        return subprocess.run(command, cwd=_ROOT, capture_output=True, text=True, check=True).stdout.strip()


def _own_peak(path: Path) -> int:
    import resource

    from engine.data.reader import ReadOptions, read_table

    read_table(path.read_bytes(), path.name, ReadOptions())
    status = Path("/proc/self/status")
    if not status.exists():
        return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
    # Linux counts the parent's memory in a child's `ru_maxrss`.
    return round(int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6)


if __name__ == "__main__":
    sys.exit(main())
