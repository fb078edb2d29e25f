"""The runner that the settings choose, as one place in one user's tab sees it."""

from dataclasses import dataclass
from functools import cache
from hashlib import sha256

from engine.limits import LONGEST_TEXT, check_limit
from engine.settings import job_seconds, jobs_at_once, redis_url
from engine.users import acting_user

from .embedded import EmbeddedRunner
from .job import Job, Runner, Task


@cache
def shared_runner() -> Runner:
    if url := redis_url():
        from .team.runner import TeamRunner

        return TeamRunner(url, job_seconds())
    return EmbeddedRunner(jobs_at_once(), job_seconds())


@dataclass(frozen=True)
class Watcher:
    """The browser chooses `tab`, so the user is part of every name: nobody can reach another's job."""

    name: str
    tab: str

    def follow(self, key: str, task: Task, patience: float = 0) -> Job:
        check_limit("The name of the job", len(f"{self.tab}{key}"), "characters", LONGEST_TEXT)
        return shared_runner().follow(self._own(self.tab), self._own(key), task, patience)

    def job(self, key: str | None = None) -> Job | None:
        """The one that it follows. With `key`, only if it is that one."""
        job = shared_runner().followed(self._own(self.tab))
        return job if job and (key is None or job.key == self._own(key)) else None

    def leave(self) -> None:
        shared_runner().leave(self._own(self.tab))

    def cancel(self) -> None:
        shared_runner().cancel(self._own(self.tab))

    def _own(self, text: str) -> str:
        return f"{self.name} {sha256(ascii((acting_user(), text)).encode()).hexdigest()}"
