"""`ballast worker`: takes jobs from Celery, and runs each in a process of its own."""

import logging
import secrets
import sys
import threading
from contextlib import suppress
from functools import partial
from time import monotonic, sleep

from redis import RedisError

from engine import InputError, redis_line
from engine.settings import REDIS_VARIABLE, job_seconds, jobs_at_once, redis_url
from engine.users import SOLE_USER

from ..inside import Order
from ..job import CANCELLED, FAULT, Job
from ..process import run_apart
from .board import PULSE_SECONDS, Board
from .crew import with_crew
from .queue import TASK, celery_at

logger = logging.getLogger(__name__)
_SECONDS_BETWEEN_BEATS, _SECONDS_BETWEEN_LOOKS = 0.2, 0.02


def serve_jobs() -> None:
    url, places, seconds = redis_url(), jobs_at_once(), job_seconds()
    if not url:
        raise InputError(f"A worker takes its jobs from Redis. Set {REDIS_VARIABLE}, as for the dashboard.")
    redis_line.check(url)
    board, app, name = Board(url), celery_at(url), secrets.token_hex(4)

    def run(job_id: str) -> None:
        _run(board, job_id, seconds)

    app.task(name=TASK)(run)
    # Otherwise the first job would wait while the engine loads.
    run_apart(Job(""), Order("start", SOLE_USER, id), seconds)
    threading.Thread(target=_announce, args=(board, name, places), daemon=True).start()
    print(f"The worker is ready, for {places} at once.", flush=True)
    # Threads, since a process of Celery's usual pool may not start another.
    worker = app.Worker(
        hostname=f"ballast@{name}",
        pool_cls="threads",
        concurrency=places,
        quiet=True,
        loglevel="WARNING",
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    # Celery notices a free place only when its loop wakes, which would be once a second.
    worker.timer.call_repeatedly(_SECONDS_BETWEEN_LOOKS, lambda: None)
    worker.start()
    if worker.exitcode:
        sys.exit(worker.exitcode)


def _announce(board: Board, name: str, places: int) -> None:
    while True:
        with suppress(RedisError):
            board.announce(name, places)
            board.tend()
        sleep(PULSE_SECONDS / 6)


def _run(board: Board, job_id: str, seconds: float) -> None:
    try:
        if attempt := board.claim(job_id):
            _Attempt(board, job_id, attempt).run(seconds)
    except RedisError:
        logger.warning("A job was dropped, since Redis is full or out of reach. It will be asked for again.")


class _Attempt:
    def __init__(self, board: Board, job_id: str, number: int) -> None:
        self._board, self._job_id, self._job = board, job_id, Job("", "running")
        self._report = partial(board.report, job_id, number, self._job)
        self._beaten, self._reports = 0.0, 0

    def run(self, seconds: float) -> None:
        try:
            order, parent = self._board.order(self._job_id)
            order = order if parent else with_crew(order, self._board.url, self._job_id)
            run_apart(self._job, order, seconds, partial(self._beat, parent))
        except RedisError:
            raise
        except Exception:
            logger.exception("A job could not be run.")
        self._job.end("stopped", reason=FAULT)
        self._report()

    def _beat(self, parent: str) -> None:
        if monotonic() - self._beaten < _SECONDS_BETWEEN_BEATS:
            return
        is_wanted = self._report(with_detail=self._job.reports > self._reports)
        self._beaten, self._reports = monotonic(), self._job.reports
        if not is_wanted or (parent and not self._board.has_pulse(parent)):
            self._job.end("stopped", reason=CANCELLED)
