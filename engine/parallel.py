"""Shares work among the cores, in processes that end with the one that started them, or among workers."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from contextvars import ContextVar
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol, TypeVar

from threadpoolctl import threadpool_limits

from .errors import SolverError
from .solve.linear import release_threads

T = TypeVar("T")
Share = Callable[[Callable[[], None]], T]
"""Picklable. It is given a function to call after each step."""


class Crew(Protocol):
    """Workers, perhaps on other machines."""

    def size(self) -> int: ...

    def together(self, shares: Sequence[Share[T]], on_step: Callable[[], None]) -> list[T]: ...


crew = ContextVar[Crew | None]("crew", default=None)
"""Set in a job that a worker runs."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def crew_size() -> int:
    """Zero where there is no crew."""
    return others.size() if (others := crew.get()) else 0


def together(shares: Sequence[Share[T]], on_step: Callable[[], None]) -> list[T]:
    """The first share is done here, and each other by the crew or in a process of its own."""
    if len(shares) == 1:
        return [shares[0](on_step)]
    if others := crew.get():
        return others.together(shares, on_step)
    with ExitStack() as stack:
        stack.enter_context(threadpool_limits(1))
        lines, done = list[Connection](), dict[Connection, T]()
        for share in shares[1:]:
            lines.append(_start(share, lines, stack))

        def step() -> None:
            on_step()
            _listen(lines, done, on_step, 0)

        first = shares[0](step)
        while len(done) < len(lines):
            _listen(lines, done, on_step, None)
        return [first, *(done[line] for line in lines)]


def _start(share: Share[T], others: list[Connection], stack: ExitStack) -> Connection:
    # A fork needs no second to load the engine, but is safe only where no other thread may hold a lock.
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    if can_fork:
        release_threads()
    context: Any = multiprocessing.get_context("fork" if can_fork else "spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(share, theirs, [ours, *others] * can_fork), daemon=True)
    with theirs:
        process.start()
    for closing in (ours.close, process.join, process.kill):
        stack.callback(closing)
    line: Connection = ours
    return line


def _work(share: Share[T], line: Connection, inherited: list[Connection]) -> None:
    """With no reading end left here, the next step fails once the parent has gone."""
    for each in inherited:
        each.close()
    with suppress(BrokenPipeError, KeyboardInterrupt), threadpool_limits(1):
        try:
            line.send(("done", share(lambda: line.send(("step", None)))))
        except Exception as error:  # noqa: BLE001 - it is raised again in the parent
            line.send(("failed", error))


def _listen(
    lines: list[Connection], done: dict[Connection, T], on_step: Callable[[], None], timeout: float | None
) -> None:
    while ready := wait(
        [each for each in lines if each not in done], timeout if len(done) < len(lines) else 0
    ):
        for line in (each for each in lines if each in ready):
            try:
                kind, content = line.recv()
            except EOFError:
                raise SolverError("A helper process ended unexpectedly, as when memory runs out.") from None
            if kind == "failed":
                raise content
            if kind == "done":
                done[line] = content
            else:
                on_step()
