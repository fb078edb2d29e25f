"""Runs one job in a process of its own, which can be ended at any time."""

import logging
import multiprocessing
import os
from collections.abc import Callable
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from time import monotonic
from typing import Any

from engine.settings import places, redis_url

from .inside import Order, work
from .job import FAULT, Job

logger = logging.getLogger(__name__)
_DIED = "It did not finish: its process ended unexpectedly, as when memory runs out."


def run_apart(job: Job, order: Order, seconds: float, on_beat: Callable[[], None] = lambda: None) -> None:
    """Keeps `job` up to date, and returns once it has ended, from here or from elsewhere."""
    ours, theirs = processes().Pipe(duplex=False)
    is_logged = logger.isEnabledFor(logging.INFO)
    process = processes().Process(target=work, args=(order, theirs, places(), is_logged), daemon=True)
    with ours:
        with theirs:  # Closed here, so that the line goes dead with the process.
            process.start()
        try:
            _listen(job, ours, seconds, on_beat)
        finally:
            process.kill()
            process.join()
    if job.state == "stopped":
        logger.info("%s stopped. %s", order.title, job.reason)


def _listen(job: Job, line: Connection, seconds: float, on_beat: Callable[[], None]) -> None:
    deadline = monotonic() + seconds
    while not job.ended.is_set():
        on_beat()
        if monotonic() > deadline:
            job.end("stopped", reason=f"It was stopped at the time limit of {seconds:g} s.")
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
        job.end("stopped", reason=FAULT)


@cache
def processes() -> Any:
    """A plain fork would hang once the server has run a solver. A fork server has the engine ready."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    # The fork server looks for what it preloads only here.
    paths = [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    context = multiprocessing.get_context("forkserver")
    for_workers = ["components.jobs.team.crew"] * bool(redis_url())
    context.set_forkserver_preload([work.__module__, "flask_caching.backends", *for_workers])
    return context
