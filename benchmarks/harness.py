"""Timing and reporting. Imports no numerical library, so that their threads can be limited first."""

import argparse
import os
import platform
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from time import process_time
from typing import Generic, TypeVar

T = TypeVar("T")

ENOUGH_SECONDS = 20
"""A task is not repeated once it has taken this long in all: noise matters little to such a figure."""
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")


@dataclass
class Timing(Generic[T]):
    runs: list[float] = field(default_factory=list)
    answer: T | None = None
    failure: str | None = None

    @property
    def best(self) -> float:
        return min(self.runs)

    def run(self, task: Callable[[], T]) -> None:
        started = process_time()
        try:
            self.answer = task()
        except Exception as error:  # noqa: BLE001 - each library has its own, and a failure is a finding
            self.failure = f"{type(error).__name__}: {error}"
        self.runs.append(process_time() - started)


def use_one_thread() -> None:
    """Call before numpy is imported. Idle threads spin, which would count as CPU time."""
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))


def require_rivals() -> None:
    try:
        import cvxpy

        if version("skfolio") and version("pyportfolioopt") and cvxpy.__version__ == version("cvxpy"):
            return
    except ImportError:
        pass
    sys.exit(
        "A rival is missing, or cvxpy-base has overwritten cvxpy. In an environment of its own, run:\n"
        "  python -m pip install -r benchmarks/requirements.txt\n"
        "  python -m pip install --force-reinstall --no-deps cvxpy"
    )


def race(tasks: Mapping[str, Callable[[], T]], repeats: int) -> dict[str, Timing[T]]:
    """CPU seconds of each task. They take turns, so that a busy spell falls on all alike."""
    timings: dict[str, Timing[T]] = {name: Timing() for name in tasks}
    for _ in range(repeats):
        for name, timing in timings.items():
            if not timing.failure and sum(timing.runs) < ENOUGH_SECONDS:
                timing.run(tasks[name])
    return timings


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above zero")
    return int(text)


def data_parser(description: str | None, repeats: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("file", help="prices or returns, in any form that Ballast reads")
    parser.add_argument("--without", nargs="+", default=[], metavar="COLUMN", help="columns to leave out")
    parser.add_argument("--repeats", type=positive, default=repeats, help="(default: %(default)s)")
    return parser


def print_machine(*packages: str) -> None:
    print(f"{_processor()}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}")
    print(", ".join(f"{name} {version(name)}" for name in ("numpy", "cvxpy", "clarabel", "scs", *packages)))


def print_row(cells: Sequence[object], widths: Sequence[int]) -> None:
    """One row at a time, since the next may take minutes."""
    padded = (str(cell).ljust(width) for cell, width in zip(cells, widths, strict=True))
    print("  ".join(padded).rstrip(), flush=True)


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())
