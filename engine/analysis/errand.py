"""Work that is known by its content, so that it can be kept, or done in another process."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..cache import cached, kept

T = TypeVar("T")
Progress = Callable[..., None]
"""Told the steps done, their total, and perhaps what there is so far."""


@dataclass(frozen=True, eq=False)
class Errand(Generic[T]):
    key: str
    compute: Callable[[Progress], T]
    """Picklable."""

    def finished(self) -> T | None:
        found: T | None = kept("errand", [self.key])
        return found

    def run(self, progress: Progress) -> T:
        return cached("errand", [self.key], lambda: self.compute(progress))

    def noted(self, found: T) -> T:
        return found
