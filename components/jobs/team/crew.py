"""Spreads the shares of one job over the workers.

The job's own process does each share that no other has taken, or that another has lost. So it never waits
for a free place, and jobs cannot block one another.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from time import monotonic, sleep
from typing import Any, TypeVar

from engine.parallel import Share, crew
from engine.users import acting_user

from ..inside import Order
from ..job import Task
from .board import Board

T = TypeVar("T")
_SECONDS_BETWEEN_LOOKS = 0.2


@dataclass(frozen=True)
class _Crew:
    url: str
    job_id: str
    title: str

    def size(self) -> int:
        return max(Board(self.url).places(), 1)

    def together(self, shares: Sequence[Share[T]], on_step: Callable[[], None]) -> list[T]:
        board = Board(self.url)
        orders = (
            Order(f"{self.title}, a share", acting_user(), partial(_as_task, each)) for each in shares[1:]
        )
        ids = [board.post("share", order, self.job_id) for order in orders]
        try:
            for job_id in ids:
                board.send(job_id)
            return _Sharing(board, dict(zip(ids, shares[1:], strict=True)), on_step).after(shares[0])
        finally:
            for job_id in ids:
                board.drop(job_id)


@dataclass
class _Sharing:
    board: Board
    shares: dict[str, Share[Any]]
    on_step: Callable[[], None]
    told: dict[str, int] = field(default_factory=dict)
    """The steps of each share that have been passed on."""
    results: dict[str, Any] = field(default_factory=dict)
    gathered: float = 0.0

    def after(self, first: Share[T]) -> list[T]:
        own = first(self._stepping(""))
        while waiting := [each for each in self.shares if each not in self.results]:
            spare = next((each for each in reversed(waiting) if self._take(each)), None)
            if spare:
                self.results[spare] = self.shares[spare](self._stepping(spare))
            else:
                sleep(0.05)
                self._gather()
        return [own, *(self.results[each] for each in self.shares)]

    def _take(self, job_id: str) -> bool:
        self.board.stop(job_id, "Its own job took it.", ("waiting",))
        job = self.board.read(job_id)
        return job is None or job.state == "stopped"

    def _stepping(self, job_id: str) -> Callable[[], None]:
        steps = count(1)

        def step() -> None:
            self._tell(job_id, next(steps))
            if monotonic() - self.gathered > _SECONDS_BETWEEN_LOOKS:
                self._gather()

        return step

    def _gather(self) -> None:
        self.gathered = monotonic()
        for job_id in self.shares.keys() - self.results.keys():
            if job := self.board.read(job_id):
                self._tell(job_id, job.result[1] if job.state == "done" else job.progress[0])
                if job.error:
                    raise job.error
                if job.state == "done":
                    self.results[job_id] = job.result[0]
                elif job.state == "waiting":
                    self.board.send(job_id)

    def _tell(self, job_id: str, steps: int) -> None:
        """A share that is begun again does not count its steps twice."""
        for step in range(self.told.get(job_id, 0) + 1, steps + 1):
            self.told[job_id] = step
            self.on_step()


def _as_task(share: Share[T], progress: Callable[..., None]) -> tuple[T, int]:
    """With the number of its steps."""
    steps = count(1)
    return share(lambda: progress(next(steps), 0)), next(steps) - 1


def with_crew(order: Order, url: str, job_id: str) -> Order:
    return replace(order, task=partial(_led, _Crew(url, job_id, order.title), order.task))


def _led(others: _Crew, task: Task, progress: Callable[..., None]) -> Any:
    crew.set(others)
    return task(progress)
