"""A study's plan beside its rivals, on the same simulated paths."""

from dataclasses import dataclass, replace
from functools import cached_property

from ...cache import cached, kept, key_of
from ...errors import BallastError, Fix, InputError, Notice
from ...mandate import Book
from ...models.model import Bounds
from ...models.multi_period import MultiPeriod
from ...models.result import Result
from ...scenarios.simulation import simulate as draw_returns
from ...study import StudyLike, load_study
from ..basis import basis_of
from ..case import Case
from ..errand import Progress
from ..naming import FIXED_MIX, NON_ROBUST, ROBUST
from .mix import Mix
from .outlook import Outlook
from .side_by_side import shared_steps, side_by_side
from .track import Track
from .trials import scores, trials
from .variants import Variants

MOST_DRAWS = 30_000_000
_DRIFT = 1e-4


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
    def mix(self) -> Mix:
        return Mix.of(self.case)

    @cached_property
    def key(self) -> str:
        settings = self.case.study.plan.model_dump_json(exclude={"model", "replaced"})
        parts = [settings, self.mix.key, self.field, repr(self.has_frontier)]
        return key_of("outlook", [*self.case.identity(self.model), *parts])

    def finished(self) -> Outlook | None:
        found: Outlook | None = kept("outlook", [self.key])
        return found and self.noted(found)

    def noted(self, found: Outlook) -> Outlook:
        notices = (*self.mix.data_notices, *found.notices, *self.case.notices)
        return replace(found, notices=notices, basis=basis_of(self.case.study, self.model))

    def run(self, progress: Progress) -> Outlook:
        """Without the notes on the data. `progress` gets the steps done, their total, and any bounds."""
        return cached("outlook", [self.key], lambda: self._computed(progress))

    @property
    def _horizon(self) -> float:
        return self.model.stages * self.model.years_in_stage(self.case.estimates)

    @cached_property
    def _steps(self) -> int:
        plan, market = self.case.study.plan, self.case.market
        stages = [each.stages for each in (self.model, *plan.others)]
        room = MOST_DRAWS // (plan.paths * len(market.columns))
        return shared_steps(stages, self._horizon, market.periods_per_year, room)

    def _check_paths(self) -> None:
        plan = self.case.study.plan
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
            if plan.others:
                found = side_by_side(self.model, own, track, progress)
            else:
                found = self._beside_rivals(own, track, progress)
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
        courses = {name: track.course(result) for name, result in results.items()}
        courses[FIXED_MIX], about_mix = self.mix.followed(track)
        if not self.mix.has_own_paths:
            results[FIXED_MIX] = courses[FIXED_MIX].result
        variants.solve(lambda done: progress(2 + done, total))
        return Outlook(
            courses=courses | track.benchmark(),
            frontier=variants.points,
            stage_years=track.step_years,
            tables=scores(self.model, results, track) | trials(own.plan, results, variants.results, track),
            notices=(
                *_about_drift(results.get(NON_ROBUST), track.case.inputs.book),
                *about_mix,
                *variants.notices,
            ),
        )


def _about_drift(rival: Result | None, book: Book) -> list[Notice]:
    """A non-robust plan that only buys and holds may be let off the mandate after today."""
    if rival is None or rival.plan is None:
        return []
    allowed = book.with_cash() if len(rival.weights) > book.investable.sum() else book
    if all(allowed.breach(book.lines(row)) < _DRIFT for _, row in rival.plan.weights.iterrows()):
        return []
    return [Notice(f"“{NON_ROBUST}” keeps the mandate today only, so it has easier terms than your plan.")]


def simulate(study: StudyLike) -> Outlook:
    """Follows the study's plan and its rivals along the same simulated paths."""
    forecast = Forecast.of(Case.open(load_study(study)))
    return forecast.noted(forecast.run(lambda *_: None))
