"""Runs jobs on this computer, a few at a time, with nothing else to set up."""

import logging
import threading
from time import time

from cachetools import LRUCache

from .inside import Order
from .job import CANCELLED, CROWDED, FAULT, MOST_WAITING, Job, Task
from .process import run_apart

logger = logging.getLogger(__name__)


class EmbeddedRunner:
    def __init__(self, at_once: int, seconds: float) -> None:
        self._seconds, self._places = seconds, threading.Semaphore(at_once)
        self._lock = threading.Lock()
        self._open: dict[str, Job] = {}
        self._watchers: LRUCache[str, Job] = LRUCache(256)

    def follow(self, watcher: str, key: str, task: Task, patience: float = 0) -> Job:
        with self._lock:
            job = self._watchers.get(watcher)
            if job is None or job.key != key:
                self._leave(watcher)
                self._watchers[watcher] = job = self._open.get(key) or self._start(key, task)
        job.ended.wait(patience)
        return job

    def followed(self, watcher: str) -> Job | None:
        with self._lock:
            return self._watchers.get(watcher)

    def leave(self, watcher: str) -> None:
        with self._lock:
            self._leave(watcher)

    def cancel(self, watcher: str) -> None:
        with self._lock:
            if (job := self._watchers.get(watcher)) and not job.ended.is_set():
                self._leave(watcher)
                self._watchers[watcher] = Job(job.key).end("stopped", reason=CANCELLED)

    def _leave(self, watcher: str) -> None:
        job = self._watchers.pop(watcher, None)
        if job and job not in self._watchers.values():
            job.end("stopped", reason=CANCELLED)
            self._forget(job)

    def _forget(self, job: Job) -> None:
        if self._open.get(job.key) is job:
            del self._open[job.key]

    def _start(self, key: str, task: Task) -> Job:
        if sum(each.state == "waiting" for each in self._open.values()) >= MOST_WAITING:
            return Job(key).end("stopped", reason=CROWDED)
        self._open[key] = job = Job(key)
        threading.Thread(target=self._supervise, args=(job, Order.of(key, task)), daemon=True).start()
        return job

    def _supervise(self, job: Job, order: Order) -> None:
        while not job.ended.is_set():
            if self._places.acquire(timeout=0.1):
                try:
                    self._run(job, order)
                except Exception:
                    logger.exception("A job could not be run.")
                finally:
                    job.end("stopped", reason=FAULT)
                    self._places.release()
        with self._lock:
            self._forget(job)

    def _run(self, job: Job, order: Order) -> None:
        with self._lock:
            if job.ended.is_set():
                return
            job.state, job.started = "running", time()
        run_apart(job, order, self._seconds)
