"""The frontier of plans: the same model at bolder and safer settings, robust and not."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from time import monotonic

from ...errors import BallastError, Notice
from ...models.multi_period import MultiPeriod
from ...models.plan import invested_today
from ...models.result import Result
from ...wording import counted
from ..naming import NON_ROBUST, ROBUST
from .outlook import Point
from .track import Track

_PATIENCE = 15.0
"""Seconds after which no more plans are started."""
_UNWEIGHED = Notice("To save time, the frontier's plans pay their trading costs but do not weigh them.")


@dataclass(frozen=True, eq=False)
class _Variant:
    name: str
    setting: str
    model: MultiPeriod
    urgency: float
    """Low for those that say most about the whole line, in case there is no time for all."""


class Variants:
    """Each pays for today's trade as the study's own plan does, even where it has no time to weigh that."""

    def __init__(self, model: MultiPeriod, track: Track, is_wanted: bool) -> None:
        inputs, self._model, self._track = track.case.inputs, model, track
        self._is_unweighed = model.is_slow_with_holdings and bool(inputs.book.costs.any())
        costless = replace(inputs, book=replace(inputs.book, costs=0 * inputs.book.costs))
        self._inputs = costless if self._is_unweighed else inputs
        self._all: list[_Variant] = []
        self._found: dict[_Variant, Result] = {}
        self._skipped = 0
        for rank, (name, each) in enumerate({ROBUST: model, NON_ROBUST: model.non_robust()}.items()):
            with suppress(BallastError):
                line = (
                    each.bolder_and_safer(self._inputs) if is_wanted and (not rank or each != model) else {}
                )
                self._all += [
                    _Variant(name, setting, variant, rank + _urgency(place, len(line)))
                    for place, (setting, variant) in enumerate(line.items())
                ]

    def __len__(self) -> int:
        return len(self._all)

    def solve(self, progress: Callable[[int], None]) -> None:
        started = monotonic()
        for done, variant in enumerate(sorted(self._all, key=lambda each: each.urgency)):
            progress(done)
            if monotonic() - started > _PATIENCE:
                self._skipped = len(self) - done
                return
            with suppress(BallastError):
                self._found[variant] = self._solved(variant.model)

    def _solved(self, model: MultiPeriod) -> Result:
        result, book = self._track.solved(model, self._inputs), self._track.case.inputs.book
        if not self._is_unweighed:
            return result
        return replace(result, trading_cost=1 - invested_today(book.lines(result.weights), book))

    @property
    def results(self) -> list[Result]:
        """Of the study's own kind, from the boldest."""
        return [self._found[each] for each in self._all if each in self._found and each.name == ROBUST]

    @property
    def points(self) -> tuple[Point, ...]:
        return tuple(self._point(each) for each in self._all if each in self._found)

    @property
    def notices(self) -> list[Notice]:
        notices = [_UNWEIGHED] if self._is_unweighed and self._found else []
        if self._skipped:
            count = f"{self._skipped} of its {counted(len(self), 'plan')}"
            notices.append(Notice(f"To save time, the frontier leaves out {count}."))
        return notices

    def _point(self, variant: _Variant) -> Point:
        usual, own = self._model.model_dump(mode="json"), variant.model.model_dump(mode="json")
        changes = {key: value for key, value in own.items() if value != usual[key]}
        metrics = self._track.course(self._found[variant]).metrics
        return Point(variant.name, variant.setting, changes, metrics["mean_wealth"], metrics["tail_loss"])


def _urgency(place: int, count: int) -> float:
    """The middle, then the ends, then the rest."""
    return 0.0 if place == count // 2 else 0.3 if place in (0, count - 1) else 0.6
