"""Jobs as entries in Redis, which any web process or worker can read.

Whoever runs a job holds its pulse, a key that lapses unless it is renewed. A job can be claimed only once for
each attempt, so its message may be sent any number of times.
"""

import pickle
import secrets
from collections.abc import Mapping
from contextlib import suppress
from time import time
from typing import Any

from kombu.exceptions import OperationalError

from engine.redis_line import connect

from ..inside import Order
from ..job import FAULT, Job
from .queue import TASK, celery_at, release

PULSE_SECONDS = 6
_SECONDS_TO_RESEND, _SECONDS_KEPT, _ATTEMPTS = 2, 3600, 2
_LOST = "It did not finish: the worker that ran it stopped, and so did the next."
_SHOWN = ("key", "state", "attempt", "progress", "reports", "started", "reason", "detail", "outcome")
# In Lua, so that nothing comes between the look and the change.
_CHANGE_IF = """
local found = redis.call('HMGET', KEYS[1], 'state', 'attempt')
if found[1] ~= ARGV[1] or (ARGV[2] ~= '' and found[2] ~= ARGV[2]) then return 0 end
redis.call('HSET', KEYS[1], unpack(ARGV, 5))
redis.call('EXPIRE', KEYS[1], ARGV[3])
redis.call('SET', KEYS[2], 1, 'EX', ARGV[4])
return tonumber(found[2])
"""


class Board:
    """Every method raises `RedisError` if Redis cannot be reached."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.redis: Any = connect(url)

    def name(self, *parts: str) -> str:
        return ":".join(("ballast", release(), *parts))

    def post(self, key: str, order: Order | None, parent: str = "") -> str:
        """Returns the job's id. It waits until it is sent."""
        job_id = secrets.token_hex(12)
        fields = {"key": key, "state": "waiting", "attempt": 1, "started": time(), "parent": parent}
        entry = self.name("job", job_id)
        with self.redis.pipeline() as steps:
            steps.hset(entry, mapping=fields | {"order": pickle.dumps(order)})
            steps.expire(entry, _SECONDS_KEPT).sadd(self.name("jobs"), job_id).execute()
        return job_id

    def tend(self) -> None:
        """Sends again what was lost with a worker, even if its page has been left."""
        for job_id in map(bytes.decode, self.redis.smembers(self.name("jobs"))):
            if not self.is_open(job_id):
                self.redis.srem(self.name("jobs"), job_id)
            elif (job := self.read(job_id)) and job.state == "waiting":
                self.send(job_id)

    def send(self, job_id: str) -> None:
        """Now and then, while it waits: a message is lost with a worker that had only just taken it."""
        if self.redis.set(self.name("sent", job_id), 1, nx=True, ex=_SECONDS_TO_RESEND):
            self.redis.expire(self.name("job", job_id), _SECONDS_KEPT)
            with suppress(OperationalError):
                celery_at(self.url).send_task(TASK, [job_id], retry=False)

    def read(self, job_id: str) -> Job | None:
        """A job whose worker has gone goes back to waiting, or stops if that has happened before."""
        with self.redis.pipeline() as steps:
            steps.hmget(self.name("job", job_id), _SHOWN).exists(self.name("pulse", job_id))
            values, has_pulse = steps.execute()
        fields = dict(zip(_SHOWN, values, strict=True))
        if fields["state"] == b"running" and not has_pulse:
            self._mourn(job_id, int(fields["attempt"]))
            return self.read(job_id)
        return fields["state"] and _job(fields)

    def is_open(self, job_id: str) -> bool:
        return self.redis.hget(self.name("job", job_id), "state") in (b"waiting", b"running")

    def claim(self, job_id: str) -> int:
        """The number of the attempt, or zero if the job is not there for the taking."""
        return self._change_if(job_id, "waiting", None, {"state": "running", "started": time()})

    def order(self, job_id: str) -> tuple[Order, str]:
        """With the id of the job of which it is a share, if it is one."""
        order, parent = self.redis.hmget(self.name("job", job_id), "order", "parent")
        return pickle.loads(order), parent.decode()

    def has_pulse(self, job_id: str) -> bool:
        return bool(self.redis.exists(self.name("pulse", job_id)))

    def report(self, job_id: str, attempt: int, job: Job, with_detail: bool = False) -> bool:
        """False if this attempt is no longer wanted."""
        fields: dict[str, Any] = {"progress": "{} {}".format(*job.progress), "reports": job.reports}
        if job.ended.is_set():
            outcome = pickle.dumps((job.result, job.error))
            fields |= {
                "state": job.state,
                "reason": job.reason,
                "outcome": outcome,
                "order": "",
                "detail": "",
            }
        elif with_detail:
            fields["detail"] = pickle.dumps(job.detail)
        return bool(self._change_if(job_id, "running", attempt, fields))

    def stop(self, job_id: str, reason: str, states: tuple[str, ...] = ("waiting", "running")) -> bool:
        """Whether it was in one of those states."""
        fields = {"state": "stopped", "reason": reason, "order": "", "detail": ""}
        return any(self._change_if(job_id, state, None, fields) for state in states)

    def drop(self, job_id: str) -> None:
        self.redis.delete(self.name("job", job_id), self.name("pulse", job_id))

    def announce(self, worker: str, places: int) -> None:
        """The worker counts for as long as a pulse lasts, by Redis's clock."""
        seats = {f"{worker} {place}": self.redis.time()[0] + PULSE_SECONDS for place in range(places)}
        self.redis.zadd(self.name("places"), seats)

    def places(self) -> int:
        """How many jobs the workers can run at once."""
        self.redis.zremrangebyscore(self.name("places"), "-inf", self.redis.time()[0])
        return int(self.redis.zcard(self.name("places")))

    def _mourn(self, job_id: str, attempt: int) -> None:
        again = {"state": "waiting", "attempt": attempt + 1, "progress": "0 0", "started": time()}
        fields = again if attempt < _ATTEMPTS else {"state": "stopped", "reason": _LOST}
        self._change_if(job_id, "running", attempt, fields)

    def _change_if(self, job_id: str, state: str, attempt: int | None, fields: Mapping[str, Any]) -> int:
        keys = (self.name("job", job_id), self.name("pulse", job_id))
        pairs = (each for pair in fields.items() for each in pair)
        return int(
            self.redis.eval(_CHANGE_IF, 2, *keys, state, attempt or "", _SECONDS_KEPT, PULSE_SECONDS, *pairs)
        )


def _job(fields: dict[str, Any]) -> Job:
    job, state = Job(fields["key"].decode()), fields["state"].decode()
    try:
        done, total = map(int, (fields["progress"] or b"0 0").split())
        job.progress, job.reports, job.started = (
            (done, total),
            int(fields["reports"] or 0),
            float(fields["started"]),
        )
        job.detail = pickle.loads(fields["detail"]) if fields["detail"] else None
        result, error = pickle.loads(fields["outcome"]) if fields["outcome"] else (None, None)
    except Exception:  # noqa: BLE001 - unpickling damaged bytes can raise anything
        return job.end("stopped", reason=FAULT)
    if state in ("waiting", "running"):
        job.state = state
        return job
    return job.end(state, result=result, error=error, reason=(fields["reason"] or b"").decode())
