"""Work whose result is kept: from the cache if it is there, and otherwise as a job."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from .bar import attend, dismiss
from .runner import Watcher

T = TypeVar("T")


class Work(Protocol[T]):
    @property
    def key(self) -> str: ...

    def finished(self) -> T | None: ...

    def run(self, progress: Callable[..., None]) -> T: ...

    def noted(self, found: T) -> T: ...


def obtain(name: str, tab: str, subject: str, work: Work[T]) -> T | None:
    """From a callback, on a page with the bar of that name. `None` until the work has finished."""
    if found := work.finished():
        dismiss(name, tab)
        return found
    ran: T | None = attend(name, tab, subject, work.key, work.run)
    return ran and work.noted(ran)


def finished(name: str, tab: str, work: Work[T]) -> T | None:
    """Starts nothing. The job still has a result that the cache could not keep."""
    job = Watcher(name, tab).job(work.key)
    return work.noted(job.result) if job and job.result else work.finished()


def prepare(name: str, work: Work[T]) -> None:
    """Ahead of any page's asking."""
    Watcher(name, "server").follow(work.key, work.run)
