"""Runs jobs in processes of their own, a few at a time.

A job is known by a hash of its content, not by the request that started it. So a page that is left or
reloaded finds its job again, and two tabs that ask for the same work share it.
"""

import logging
import multiprocessing
import os
import threading
from dataclasses import dataclass, field
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from time import monotonic
from typing import Any, Literal

from cachetools import LRUCache

from engine import BallastError
from engine.settings import HOME_VARIABLE, job_seconds, jobs_at_once

from .worker import Task, work

logger = logging.getLogger(__name__)

State = Literal["waiting", "running", "done", "refused", "stopped"]
MOST_WAITING = 16
_DIED = "It did not finish: its process ended unexpectedly, as when memory runs out."
_FAULT = "It did not finish, through a fault of Ballast's. The details are in the server's log."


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
    """Why it stopped."""
    started: float = field(default_factory=monotonic)
    ended: threading.Event = field(default_factory=threading.Event)

    def end(self, state: State, **outcome: Any) -> "Job":
        if not self.ended.is_set():
            vars(self).update(outcome, state=state)
            self.ended.set()
        return self


class Runner:
    """A watcher is one place in one browser tab. It follows one job, and a job that nobody follows ends."""

    def __init__(self, at_once: int, seconds: float) -> None:
        self._seconds, self._places = seconds, threading.Semaphore(at_once)
        self._lock = threading.Lock()
        self._open: dict[str, Job] = {}
        self._watchers: LRUCache[str, Job] = LRUCache(128)

    def follow(self, watcher: str, key: str, task: Task) -> Job:
        """Starts the job, unless it is under way or this watcher has seen it end."""
        with self._lock:
            if (known := self._watchers.get(watcher)) and known.key == key:
                return known
            self._leave(watcher)
            self._watchers[watcher] = job = self._open.get(key) or self._start(key, task)
            return job

    def followed(self, watcher: str) -> Job | None:
        with self._lock:
            return self._watchers.get(watcher)

    def leave(self, watcher: str) -> None:
        with self._lock:
            self._leave(watcher)

    def cancel(self, watcher: str) -> None:
        """For this watcher, until it leaves the job. Others may still follow it."""
        with self._lock:
            if (job := self._watchers.get(watcher)) and not job.ended.is_set():
                self._leave(watcher)
                self._watchers[watcher] = Job(job.key).end("stopped", reason="It was cancelled.")

    def _leave(self, watcher: str) -> None:
        job = self._watchers.pop(watcher, None)
        if job and job not in self._watchers.values():
            job.end("stopped", reason="It was cancelled.")
            self._forget(job)

    def _forget(self, job: Job) -> None:
        if self._open.get(job.key) is job:
            del self._open[job.key]

    def _start(self, key: str, task: Task) -> Job:
        if sum(each.state == "waiting" for each in self._open.values()) >= MOST_WAITING:
            return Job(key).end("stopped", reason="Too many jobs are waiting. Try again in a while.")
        self._open[key] = job = Job(key)
        threading.Thread(target=self._supervise, args=(job, task), daemon=True).start()
        return job

    def _supervise(self, job: Job, task: Task) -> None:
        while not job.ended.is_set():
            if self._places.acquire(timeout=0.1):
                try:
                    self._run(job, task)
                except Exception:
                    logger.exception("A job could not be run.")
                finally:
                    job.end("stopped", reason=_FAULT)
                    self._places.release()
        with self._lock:
            self._forget(job)

    def _run(self, job: Job, task: Task) -> None:
        with self._lock:
            if job.ended.is_set():
                return
            job.state, job.started = "running", monotonic()
        ours, theirs = _processes().Pipe(duplex=False)
        home = {HOME_VARIABLE: os.environ.get(HOME_VARIABLE, "")}
        process = _processes().Process(target=work, args=(task, theirs, home), daemon=True)
        with ours:
            with theirs:  # Closed here, so that the line goes dead with the process.
                process.start()
            try:
                self._listen(job, ours)
            finally:
                process.kill()
                process.join()

    def _listen(self, job: Job, line: Connection) -> None:
        while not job.ended.is_set():
            if monotonic() - job.started > self._seconds:
                job.end("stopped", reason=f"It was stopped at the time limit of {self._seconds:g} s.")
            elif line.poll(0.05):
                try:
                    _note(job, *line.recv())
                except (EOFError, OSError):
                    job.end("stopped", reason=_DIED)


def _note(job: Job, kind: str, content: Any) -> None:
    if kind == "progress":
        job.progress, job.detail = content[:2], content[2] or job.detail
        job.reports += bool(content[2])
    elif kind == "done":
        job.end("done", result=content)
    elif kind == "refused":
        job.end("refused", error=content)
    else:
        logger.error("A job failed.\n%s", content)
        job.end("stopped", reason=_FAULT)


@cache
def _processes() -> Any:
    """A plain fork would hang once the server has run a solver. A fork server has the engine ready."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    # The fork server looks for what it preloads only here.
    paths = [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([work.__module__])
    return context


@cache
def shared_runner() -> Runner:
    return Runner(jobs_at_once(), job_seconds())
