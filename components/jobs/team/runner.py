"""The web's side of jobs on workers. It keeps nothing, so any web process can answer for any job."""

from contextlib import suppress
from time import monotonic, sleep, time

from redis import RedisError

from ..inside import Order
from ..job import CANCELLED, CROWDED, MOST_WAITING, Job, Task
from .board import Board

_SECONDS_WATCHED = 24 * 3600
_NO_REDIS = (
    "Redis, which holds the jobs, cannot be reached or is full. "
    "It goes on when Redis is back. Saved studies are safe."
)
_NO_WORKER = "No worker of this version of Ballast is running. It starts when one is."


class TeamRunner:
    def __init__(self, url: str, seconds: float) -> None:
        self._board, self._seconds = Board(url), seconds
        self._redis, self._name = self._board.redis, self._board.name

    def follow(self, watcher: str, key: str, task: Task, patience: float = 0) -> Job:
        deadline = monotonic() + patience
        try:
            job = self._followed(watcher)
            if job is None or job.key != key:
                self._leave(watcher)
                self._watch(watcher, self._joined(key) or self._started(key, task))
            while (job := self._followed(watcher)) and not job.ended.is_set() and monotonic() < deadline:
                sleep(0.05)
        except RedisError:
            return Job(key, reason=_NO_REDIS)
        return job or Job(key)

    def followed(self, watcher: str) -> Job | None:
        try:
            return self._followed(watcher)
        except RedisError:
            return Job("", reason=_NO_REDIS)

    def leave(self, watcher: str) -> None:
        with suppress(RedisError):
            self._leave(watcher)

    def cancel(self, watcher: str) -> None:
        with suppress(RedisError):
            if (job := self._followed(watcher)) and not job.ended.is_set():
                self._leave(watcher)
                self._watch(watcher, self._stopped(job.key, CANCELLED))

    def _followed(self, watcher: str) -> Job | None:
        job_id = self._text(self._name("watcher", watcher))
        job = self._board.read(job_id) if job_id else None
        if job is None or job.state != "waiting":
            return job
        if time() - job.started > self._seconds:
            self._board.stop(job_id, f"No worker took it within {self._seconds:g} s.", ("waiting",))
            return self._board.read(job_id)
        if self._board.places():
            self._board.send(job_id)
        else:
            job.reason = _NO_WORKER
        return job

    def _joined(self, key: str) -> str | None:
        job_id = self._text(self._name("open", key))
        return job_id if job_id and self._board.is_open(job_id) else None

    def _started(self, key: str, task: Task) -> str:
        order = Order.of(key, task)
        own = self._name("of", order.user)
        for ended in (each for each in self._redis.smembers(own) if not self._board.is_open(each.decode())):
            self._redis.srem(own, ended)
        if self._redis.scard(own) >= MOST_WAITING:
            return self._stopped(key, CROWDED)
        job_id = self._board.post(key, order)
        with self._redis.pipeline() as steps:
            steps.sadd(own, job_id).expire(own, _SECONDS_WATCHED)
            steps.set(self._name("open", key), job_id, ex=_SECONDS_WATCHED).execute()
        self._board.send(job_id)  # Even with no worker yet, since its page may be left before one starts.
        return job_id

    def _stopped(self, key: str, reason: str) -> str:
        self._board.stop(job_id := self._board.post(key, None), reason)
        return job_id

    def _watch(self, watcher: str, job_id: str) -> None:
        audience = self._name("audience", job_id)
        with self._redis.pipeline() as steps:
            steps.sadd(audience, watcher).expire(audience, _SECONDS_WATCHED)
            steps.set(self._name("watcher", watcher), job_id, ex=_SECONDS_WATCHED, get=True)
            before = (steps.execute()[-1] or b"").decode()
        if before not in ("", job_id):  # Two requests of one tab have crossed.
            self._release(watcher, before)

    def _leave(self, watcher: str) -> None:
        if job_id := self._redis.getdel(self._name("watcher", watcher)):
            self._release(watcher, job_id.decode())

    def _release(self, watcher: str, job_id: str) -> None:
        audience = self._name("audience", job_id)
        self._redis.srem(audience, watcher)
        if not self._redis.exists(audience):
            self._board.drop(job_id)

    def _text(self, name: str) -> str:
        return str((self._redis.get(name) or b"").decode())
