"""Timing and weighing. Imports no numerical library, so that their threads can be limited first."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from time import process_time
from typing import Generic, TypeVar

T = TypeVar("T")

ENOUGH_SECONDS = 5
"""A task is not repeated once it has taken this long in all: noise matters little to such a figure."""
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")


class CannotRunError(Exception):
    """Something that a benchmark needs is missing. That says nothing about Ballast, so no row is written."""


@dataclass(frozen=True)
class Data:
    """The file of returns that the command was given. `Table.read` loads it."""

    path: str
    without: tuple[str, ...]


@dataclass
class Timing(Generic[T]):
    runs: list[float] = field(default_factory=list)
    answer: T | None = None
    failure: str | None = None

    @property
    def best(self) -> float:
        return min(self.runs)

    def run(self, task: Callable[[], T], clock: Callable[[], float]) -> None:
        started = clock()
        try:
            self.answer = task()
        except Exception as error:  # noqa: BLE001 - each library has its own, and a failure is a finding
            self.failure = f"{type(error).__name__}: {error}"
        self.runs.append(clock() - started)


def race(
    tasks: Mapping[str, Callable[[], T]],
    repeats: int,
    clock: Callable[[], float] = process_time,
    enough: float = ENOUGH_SECONDS,
) -> dict[str, Timing[T]]:
    """Seconds of each task. They take turns, so that a busy spell falls on all alike."""
    timings: dict[str, Timing[T]] = {name: Timing() for name in tasks}
    for _ in range(repeats):
        for name, timing in timings.items():
            if not timing.failure and sum(timing.runs) < enough:
                timing.run(tasks[name], clock)
    return timings


def timed(task: Callable[[], T], repeats: int) -> Timing[T]:
    return race({"": task}, repeats)[""]


def use_one_thread() -> None:
    """Call before numpy is imported. Idle threads spin, which would count as CPU time."""
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))


def in_fresh_process(task: Callable[..., T], *arguments: object) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(task, *arguments).result()


def peak_megabytes() -> float:
    """Of this process so far."""
    status = Path("/proc/self/status")
    if status.exists():  # Linux counts the parent's memory in a child's `ru_maxrss`.
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    require_unix()
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def require_unix() -> None:
    if sys.platform == "win32":
        raise CannotRunError("It reads peak memory as Linux and macOS report it.")


def require_rivals() -> None:
    try:
        import cvxpy

        if version("skfolio") and version("pyportfolioopt") and cvxpy.__version__ == version("cvxpy"):
            return
    except ImportError:
        pass
    raise CannotRunError(
        "A rival is missing, or cvxpy-base has overwritten cvxpy. In an environment of its own, run:\n"
        "  python -m pip install -r benchmarks/requirements.txt\n"
        "  python -m pip install --force-reinstall --no-deps cvxpy"
    )
