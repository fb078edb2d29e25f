"""A study's plan beside its rivals, on the same simulated paths."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import lcm

from ...cache import cached, kept, key_of
from ...errors import BallastError, Fix, InputError, Notice
from ...models.model import Bounds
from ...models.multi_period import MultiPeriod
from ...models.result import Result
from ...scenarios.simulation import simulate as draw_returns
from ...study import StudyLike, load_study
from ...wording import counted, duration
from ..case import Case
from ..errand import Progress
from ..naming import FIXED_MIX, NON_ROBUST, ROBUST, distinct
from .outlook import Outlook
from .track import Track
from .trials import scores, trials
from .variants import Variants

MOST_DRAWS = 30_000_000
_MOST_STEPS = 1000


@dataclass(frozen=True, eq=False)
class Forecast:
    """Checked and ready to run, here or in another process."""

    case: Case
    model: MultiPeriod
    field: str
    """Where the study states the model."""
    has_frontier: bool = True
    """It takes many times as long as the rest, so a page asks for it afterwards."""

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
        forecast = cls(case, model, field)
        forecast._check_paths()
        return forecast

    @cached_property
    def key(self) -> str:
        settings = self.case.study.plan.model_dump_json(exclude={"model"})
        return key_of(
            "outlook",
            [
                *self.case.identity(self.model),
                settings,
                self.field,
                repr((self.case.study.time_limit, self.has_frontier)),
            ],
        )

    def finished(self) -> Outlook | None:
        found: Outlook | None = kept("outlook", [self.key])
        return found and self.noted(found)

    def noted(self, found: Outlook) -> Outlook:
        return replace(found, notices=(*found.notices, *self.case.notices))

    def run(self, progress: Progress) -> Outlook:
        """Without the notes on the data. `progress` gets the steps done, their total, and any bounds."""
        return cached("outlook", [self.key], lambda: self._computed(progress))

    @property
    def _horizon(self) -> float:
        return self.model.stages * self.model.years_in_stage(self.case.estimates)

    @property
    def _steps(self) -> int:
        """So that every plan's trades fall on one of them."""
        return lcm(self.model.stages, *(each.stages for each in self.case.study.plan.others))

    def _check_paths(self) -> None:
        plan, periods = self.case.study.plan, self._horizon * self.case.estimates.periods_per_year
        if self._steps > max(min(periods / 0.9, _MOST_STEPS), self.model.stages):
            fixes = [Fix("Compare no more", {"plan.compare": None})]
            raise InputError(
                f"For these plans to share their paths, {duration(self._horizon)} would need "
                f"{counted(self._steps, 'step')}, which is too fine. Give them numbers of stages that "
                "divide one another.",
                "plan.compare",
                fixes,
            )
        if (most := MOST_DRAWS // (self._steps * len(self.case.market.columns))) < plan.paths:
            fixes = [Fix(f"Use {most:,} paths", {"plan.paths": most})] if most >= 100 else []
            raise InputError(
                f"With these assets and stages, at most {most:,} paths fit in memory.", "plan.paths", fixes
            )

    def _computed(self, progress: Progress) -> Outlook:
        plan, inputs, years = self.case.study.plan, self.case.inputs, self._horizon / self._steps

        def watch(bounds: list[Bounds]) -> None:
            progress(0, 1, bounds)

        try:
            returns, about_paths = draw_returns(
                inputs.estimates, years, self._steps, plan.paths, plan.shocks, plan.seed
            )
            floor = plan.floor if self.model.floor is None else self.model.floor
            track = Track(self.case, returns, years, floor, self.model.goal)
            own = track.solved(self.model, replace(inputs, on_bounds=watch))
            found = (self._beside_others if plan.others else self._beside_rivals)(own, track, progress)
        except BallastError as error:
            raise error.moved_to(self.field) from None
        first = [each.moved_to(self.field) for each in own.notices]
        is_short = len(found.courses) <= len(plan.others)  # Why a plan is missing comes first.
        notices = (*found.notices, *first) if is_short else (*first, *found.notices)
        return replace(
            found, notices=tuple({each.message: each for each in (*notices, *about_paths)}.values())
        )

    def _beside_rivals(self, own: Result, track: Track, progress: Progress) -> Outlook:
        assert own.plan is not None
        rival, variants = self.model.non_robust(), Variants(self.model, track, self.has_frontier)
        progress(1, total := 3 + len(variants))
        results = {"Plan": own} if rival == self.model else {ROBUST: own, NON_ROBUST: track.solved(rival)}
        results[FIXED_MIX] = track.mix()
        variants.solve(lambda done: progress(2 + done, total))
        return Outlook(
            courses={name: track.course(result) for name, result in results.items()} | track.benchmark(),
            frontier=variants.points,
            stage_years=track.step_years,
            tables=scores(self.model, results, track) | trials(own.plan, results, variants.results, track),
            notices=tuple(variants.notices),
        )

    def _beside_others(self, own: Result, track: Track, progress: Progress) -> Outlook:
        """One that cannot be solved is left out, and says why."""
        others = self.case.study.plan.others
        names = distinct(each.short_name for each in (self.model, *others))
        results, failures, notices = {names[0]: own}, [], []
        for place, (name, other) in enumerate(zip(names[1:], others, strict=True)):
            progress(1 + place, len(names))
            field = f"plan.compare.{place}"
            try:
                variant = other.model_copy(update={"stage_years": self._horizon / other.stages})
                results[name] = self._within_mandate(track.solved(variant))
            except BallastError as error:
                failures.append(_about(f"{name} is left out. {error.message}", error.fixes, field))
            else:
                notices += [
                    _about(f"{name}: {each.message}", each.fixes, field) for each in results[name].notices
                ]
        return Outlook(
            courses={name: track.course(result) for name, result in results.items()},
            stage_years=track.step_years,
            is_comparison=True,
            notices=(*failures, *notices),
        )

    def _within_mandate(self, result: Result) -> Result:
        """A plan with cash that the others may not hold would pass for the safest."""
        book = self.case.inputs.book
        if book.lines(result.weights)[-1] > 0 and not book.investable[-1]:
            raise InputError(
                "It needs cash, which the mandate does not allow.",
                None,
                [Fix("Allow cash", {"mandate.cash": True})],
            )
        return result


def _about(message: str, fixes: tuple[Fix, ...], field: str) -> Notice:
    """A compared plan's stages follow from the horizon, so their length is no way out."""
    return Notice(message, tuple(fix for fix in fixes if "model.stage_years" not in fix.changes)).moved_to(
        field
    )


def simulate(study: StudyLike) -> Outlook:
    """Follows the study's plan and its rivals along the same simulated paths."""
    forecast = Forecast.of(Case.open(load_study(study)))
    return forecast.noted(forecast.run(lambda *_: None))
