"""A study's plan beside the non-robust plan and a fixed mix, on the same simulated paths."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from time import monotonic
from typing import Any

import numpy as np

from ..arrays import Array
from ..cache import cached, kept, key_of
from ..errors import BallastError, Fix, InputError, Notice
from ..models.comparison.fixed_mix import FixedMix
from ..models.model import Bounds, Inputs, Model
from ..models.multi_period import MultiPeriod
from ..models.result import Result
from ..scenarios.simulation import simulate as draw_returns
from ..study import StudyLike, load_study
from .case import Case
from .courses import Course, follow
from .naming import FIXED_MIX, NON_ROBUST, ROBUST

MOST_DRAWS = 30_000_000
_PATIENCE = 15.0
"""Seconds after which no more plans are added to the frontier."""


@dataclass(frozen=True)
class Point:
    """One plan of the frontier."""

    name: str
    setting: str
    changes: dict[str, Any]
    """To the model, to make it this one."""
    mean_wealth: float
    tail_loss: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Outlook:
    courses: dict[str, Course]
    """By name, the study's plan first."""
    frontier: tuple[Point, ...]
    stage_years: float
    notices: tuple[Notice, ...]

    @property
    def warnings(self) -> list[str]:
        return [notice.message for notice in self.notices]

    @property
    def own(self) -> Course:
        return next(iter(self.courses.values()))

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values, without the paths."""
        return {
            "courses": {
                name: {
                    "result": each.result.to_dict(),
                    "weights": each.weights.to_dict("records"),
                    "metrics": each.metrics,
                }
                for name, each in self.courses.items()
            },
            "frontier": [vars(point) for point in self.frontier],
            "floor": self.own.floor,
            "stage_years": self.stage_years,
            "warnings": self.warnings,
        }


@dataclass(frozen=True, eq=False)
class Forecast:
    """Checked and ready to run, here or in another process."""

    case: Case
    model: MultiPeriod
    field: str
    """Where the study states the model."""

    @classmethod
    def of(cls, case: Case) -> "Forecast":
        study = case.study
        field, model = (
            ("model", study.model)
            if isinstance(study.model, MultiPeriod)
            else ("plan.model", study.plan.model)
        )
        if not isinstance(model, MultiPeriod):
            raise InputError(
                'There is no plan to simulate. Give a model over several stages as "model".', "model"
            )
        try:
            model.years_in_stage(case.estimates)
            model.check_size(case.inputs)
        except BallastError as error:
            raise error.moved_to(field) from None
        if (most := MOST_DRAWS // (model.stages * len(case.market.columns))) < study.plan.paths:
            fixes = [Fix(f"Use {most:,} paths", {"plan.paths": most})] if most >= 100 else []
            raise InputError(
                f"With these assets and stages, at most {most:,} paths fit in memory.", "plan.paths", fixes
            )
        return cls(case, model, field)

    @cached_property
    def key(self) -> str:
        settings = self.case.study.plan.model_dump_json(exclude={"model"})
        return key_of(
            "outlook",
            [*self.case.identity(self.model), settings, self.field, repr(self.case.study.time_limit)],
        )

    def finished(self) -> Outlook | None:
        found: Outlook | None = kept("outlook", [self.key])
        return found and self.noted(found)

    def noted(self, found: Outlook) -> Outlook:
        return replace(found, notices=(*found.notices, *self.case.notices))

    def run(self, progress: Callable[..., None]) -> Outlook:
        """Without the notes on the data. `progress` gets the steps done, their total, and any bounds."""
        return cached("outlook", [self.key], lambda: self._computed(progress))

    def _computed(self, progress: Callable[..., None]) -> Outlook:
        plan, inputs, rival = self.case.study.plan, self.case.inputs, self.model.non_robust()
        years, variants = self.model.years_in_stage(inputs.estimates), self._variants()
        total = 3 + len(variants)

        def watch(bounds: list[Bounds]) -> None:
            progress(0, total, bounds)

        try:
            returns, about_paths = draw_returns(
                inputs.estimates, years, self.model.stages, plan.paths, plan.shocks, plan.seed
            )
            own = self._solved(self.model, replace(inputs, on_bounds=watch))
            results = {ROBUST if rival != self.model else "Plan": own}
            progress(1, total)
            results |= {} if rival == self.model else {NON_ROBUST: self._solved(rival, inputs)}
        except BallastError as error:
            raise error.moved_to(self.field) from None
        results[FIXED_MIX] = self._mix()
        courses = {name: self._course(result, returns) for name, result in results.items()}
        frontier = self._frontier(variants, returns, lambda done: progress(3 + done, total))
        notices = {each.message: each.moved_to(self.field) for each in (*own.notices, *about_paths)}
        return Outlook(courses=courses, frontier=frontier, stage_years=years, notices=tuple(notices.values()))

    def _solved(self, model: Model, inputs: Inputs) -> Result:
        """Kept by itself, so that other paths need no new solve."""
        return self.case.keep(
            f"plan {inputs.book.costs.any()} {inputs.time_limit}", model, lambda: model.solve(inputs)
        )

    def _course(self, result: Result, returns: Array) -> Course:
        floor = self.case.study.plan.floor if self.model.floor is None else self.model.floor
        return follow(
            result, self.case.inputs.book, returns, self.model.years_in_stage(self.case.estimates), floor
        )

    def _mix(self) -> Result:
        """A yardstick, so the mandate's bounds do not apply to it."""
        inputs, stated = self.case.inputs, self.case.study.plan.mix
        book = inputs.book.with_cash()
        free = replace(
            book, lower=np.where(book.investable, -np.inf, 0), upper=np.where(book.investable, np.inf, 0)
        )
        if not (stated or book.holdings.any()):
            stated = dict.fromkeys(self.case.market.assets, 1 / len(self.case.market.assets))
        try:
            return FixedMix(weights=stated).solve(replace(inputs, book=free))
        except BallastError as error:
            raise error.moved_to("plan.mix", "model.weights") from None

    def _variants(self) -> list[tuple[str, str, MultiPeriod, Model]]:
        """The robust ones first, in case there is no time for all."""
        variants = self.model.bolder_and_safer()
        robust: list[tuple[str, str, MultiPeriod, Model]] = [
            (ROBUST, setting, each, each) for setting, each in variants.items()
        ]
        return robust + [
            (NON_ROBUST, setting, each, each.non_robust())
            for setting, each in variants.items()
            if each.non_robust() != each
        ]

    def _frontier(
        self,
        variants: list[tuple[str, str, MultiPeriod, Model]],
        returns: Array,
        progress: Callable[[int], None],
    ) -> tuple[Point, ...]:
        """Today's holdings play no part: weighing them can take a minute for each plan."""
        inputs, started, points = self.case.inputs, monotonic(), []
        afresh = replace(inputs, book=replace(inputs.book, costs=0 * inputs.book.costs))
        usual = self.model.model_dump(mode="json")
        for done, (name, setting, variant, model) in enumerate(variants):
            progress(done)
            if monotonic() - started > _PATIENCE:
                break
            with suppress(BallastError):
                metrics = self._course(self._solved(model, afresh), returns).metrics
                changes = {
                    key: value
                    for key, value in variant.model_dump(mode="json").items()
                    if value != usual[key]
                }
                points.append(Point(name, setting, changes, metrics["mean_wealth"], metrics["tail_loss"]))
        return tuple(points)


def simulate(study: StudyLike) -> Outlook:
    """Follows the study's plan, the non-robust plan and a fixed mix along the same simulated paths."""
    forecast = Forecast.of(Case.open(load_study(study)))
    return forecast.noted(forecast.run(lambda *_: None))
