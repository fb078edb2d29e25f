"""The fixed mix that a plan is compared with. It is free of the mandate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...errors import BallastError, Fix, InputError, Notice
from ...models.comparison.equal_weight import EqualWeight
from ...models.comparison.fixed_mix import FixedMix
from ...models.comparison.strategy import as_estimated
from ...models.comparison.yardstick import mix_weights, outside_mandate, yardstick
from ...wording import listing
from ..case import Case
from ..held import HeldNow, Withheld, free_case, held_now, held_outside_mandate, in_source, withheld
from ..naming import FIXED_MIX
from .courses import Course
from .track import Track

_FIELD = "plan.mix"


@dataclass(frozen=True, eq=False)
class Mix:
    """The stated weights, or else today's holdings as they are really held, or else equal weights."""

    case: Case
    held: HeldNow | Withheld | None
    stated: dict[str, float]
    wider: Case | None = None
    """With the series of the stated weights that are none of the plan's assets, if there are any."""

    @classmethod
    def of(cls, case: Case) -> "Mix":
        plan = case.study.plan
        if plan.mix and not plan.others:
            return cls._stated(case)
        held = None if plan.others else held_now(case)
        if isinstance(held, HeldNow) and (ruined := _ruined(held)):
            held = withheld(case.holdings, ruined, "which lose everything in one period of the data.")
        return cls(case, held, plan.mix)

    @classmethod
    def _stated(cls, case: Case) -> "Mix":
        try:
            weights, added = in_source(case, case.study.plan.mix)
            return cls(case, None, weights, free_case(case, added, case.holdings.weights) if added else None)
        except BallastError as error:  # Its ways out would change the study's own data.
            raise InputError(error.message, _FIELD, [Fix("Clear the mix", {_FIELD: None})]) from None

    @property
    def key(self) -> str:
        return self.held.key if self.held else self.wider.market.fingerprint if self.wider else ""

    @property
    def has_own_paths(self) -> bool:
        """Whether it holds series that the plan's paths lack."""
        return bool(self.wider) or (isinstance(self.held, HeldNow) and bool(self.held.added))

    @property
    def description(self) -> str:
        if isinstance(self.held, HeldNow):
            return "today's holdings"
        return "your weights" if self.case.study.plan.mix else "equal weights"

    @property
    def data_notices(self) -> tuple[Notice, ...]:
        """Never kept on disk, since they may tell the age of prices."""
        if not isinstance(self.held, Withheld):
            return self.held.notices if self.held else ()
        reason = self.held.message.partition(". ")[2]
        return (
            Notice(f"Today's holdings cannot be simulated, so “{FIXED_MIX}” has equal weights. {reason}"),
        )

    def followed(self, track: Track) -> tuple[Course, tuple[Notice, ...]]:
        inputs, stated = (self.wider or self.case).inputs, self.stated
        if isinstance(self.held, HeldNow):
            return self._held(self.held, track)
        mix = FixedMix(weights=stated) if stated else EqualWeight()
        try:
            result = yardstick(mix, replace(inputs, book=inputs.book.with_cash()))
        except BallastError as error:
            raise error.moved_to(_FIELD, "model.weights") from None
        notices = outside_mandate(FIXED_MIX, mix_weights(mix, inputs.book), inputs.book)
        if self.wider:
            added = [name for name in self.wider.market.assets if name not in self.case.market.assets]
            track, notices = track.drawn_for(self.wider), (_on_own_paths("holds", added),)
        return track.course(replace(result, notices=notices)), notices

    def _held(self, held: HeldNow, track: Track) -> tuple[Course, tuple[Notice, ...]]:
        notices = held_outside_mandate(held, self.case.inputs.book, FIXED_MIX)
        if held.added:
            track = track.drawn_for(held.case)
            notices = (_on_own_paths("is today's holdings, which include", held.added), *notices)
        return track.course(as_estimated(held.weights, held.inputs, *notices), held.inputs.book), notices


def _on_own_paths(verb: str, added: Sequence[str]) -> Notice:
    return Notice(
        f"“{FIXED_MIX}” {verb} {listing(added, 4)}, outside the plan's assets. It therefore runs on paths "
        "of its own, and small differences may be chance."
    )


def _ruined(held: HeldNow) -> list[str]:
    """The holdings whose growth has no model, since it has no logarithm."""
    returns = held.case.market.returns
    if returns is None:
        return []
    return [name for name, each in held.sold.items() if each in held.added and returns[each].min() <= -1]
