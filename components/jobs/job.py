"""A job, and what every runner of jobs does.

A job is known by a hash of its content, not by the request that started it. So a page that is left or
reloaded finds its job again, and two tabs that ask for the same work share it.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from time import time
from typing import Any, Literal, Protocol

from engine import BallastError

Task = Callable[[Callable[..., None]], Any]
"""Picklable. It is given a function to call with the steps done, their total and any detail for the page."""
State = Literal["waiting", "running", "done", "refused", "stopped"]
MOST_WAITING = 16
CANCELLED = "It was cancelled."
CROWDED = "Too many jobs are waiting. Try again in a while."
FAULT = "It did not finish, through a fault of Ballast's. The details are in the server's log."


@dataclass(eq=False)
class Job:
    key: str
    state: State = "waiting"
    progress: tuple[int, int] = (0, 0)
    detail: Any = None
    reports: int = 0
    """How many details it has sent."""
    result: Any = None
    error: BallastError | None = None
    reason: str = ""
    """Why it stopped, or what it waits for if not for other jobs."""
    started: float = field(default_factory=time)
    ended: threading.Event = field(default_factory=threading.Event)

    def end(self, state: State, **outcome: Any) -> "Job":
        if not self.ended.is_set():
            vars(self).update(outcome, state=state)
            self.ended.set()
        return self


class Runner(Protocol):
    """A watcher is one place in one browser tab. It follows one job, and a job that nobody follows ends."""

    def follow(self, watcher: str, key: str, task: Task, patience: float = 0) -> Job:
        """Starts the job for the acting user, unless it is under way or this watcher has seen it end.

        Waits up to `patience` seconds for its end.
        """

    def followed(self, watcher: str) -> Job | None: ...

    def leave(self, watcher: str) -> None: ...

    def cancel(self, watcher: str) -> None:
        """For this watcher, until it leaves the job. Others may still follow it."""
