"""From the settings and the inputs to a program, and from its answer to a result."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...errors import Fix, InputError, Notice, Rank
from ...estimates.autoregression import fit_autoregression
from ...scenarios.shocks import Shocks
from ...scenarios.simulation import fitting_stream, stage_logs
from ...solve.checks import TOLERANCE, checked_weights
from ...solve.deadline import Deadline
from ...wording import percent, stated_percent
from ..cash import all_cash, is_all_cash
from ..model import Inputs, Judgement
from ..plan import invested_today
from ..result import Result, measured
from .factors import Factors, factor_deviations, factor_law
from .forecast import forecast_of
from .holding import HoldingProgram
from .plan import Course, DownsidePlan
from .program import RobustProgram
from .rules import book_with_cash

if TYPE_CHECKING:
    from .model import Downside

_TELLING = 0.1
"""A bound on the shortfall above this share of the floor no longer protects it."""


class Planner:
    """All that does not depend on the aversion, so that a frontier prepares it once."""

    def __init__(self, model: "Downside", inputs: Inputs) -> None:
        self._model, self._inputs, estimates = model, inputs, inputs.estimates
        self._book, self._book_notices = book_with_cash(inputs.book)
        self._years, self._shocks = model.years_in_stage(estimates), _shocks(model, inputs)
        self._process = fit_autoregression(estimates, self._years)
        self._forecast = forecast_of(self._process, model.stages, 1 + self._book.cash_rate * self._years)
        self._program = self._robust() if model.robust else self._holding()

    def course(self, aversion: float) -> Course:
        return self._program.solve(aversion, Deadline(self._inputs.time_limit))

    def result(self, course: Course, aversion: float) -> Result:
        plan, is_robust = self._plan(course, aversion), self._model.robust
        return measured(
            checked_weights(plan.weights.to_numpy()[0], self._book),
            self._book,
            self._inputs.estimates,
            objective=course.objective(aversion),
            objective_label=f"λ × {'bound on' if is_robust else 'simulated'} shortfall − expected wealth",
            objective_unit="fraction of today's wealth",
            horizon_years=self._model.stages * self._years,
            worst_return=None,
            is_bound=is_robust,
            plan=plan,
            notices=(*self._book_notices, *self._process.notices, *self._cautions(plan)),
        )

    def judge(self, result: Result) -> Judgement | None:
        if not isinstance(self._program, RobustProgram) or not isinstance(result.plan, DownsidePlan):
            return None
        today = self._book.lines(result.weights)
        course, lacking = self._program.judged(
            result.plan.units.to_numpy(), today[-1] * invested_today(today, self._book)
        )
        return Judgement(course.objective(self._model.aversion), breach=lacking)

    def _robust(self) -> RobustProgram:
        model = self._model
        forward, backward = factor_deviations(self._process, "normal" if model.symmetric else self._shocks)
        factors = Factors(forward, backward, model.radius, model.support)
        return RobustProgram(self._forecast, factors, self._book, model.target)

    def _holding(self) -> HoldingProgram:
        model = self._model
        logs = stage_logs(self._process, model.stages, model.paths, self._shocks, fitting_stream(model.seed))
        return HoldingProgram(self._forecast, np.exp(sum(logs)), self._book, model.target)

    def _plan(self, course: Course, aversion: float) -> DownsidePlan:
        book, model, program = self._book, self._model, self._program
        values, assets = course.expected_values(self._forecast, book.cost), list(book.names[:-1])
        stages, deviations = pd.RangeIndex(model.stages, name="stage"), None
        if isinstance(program, RobustProgram):
            sides = {"forward": program.factors.forward, "backward": program.factors.backward}
            deviations = pd.DataFrame(sides, assets)
            if model.symmetric:  # To show what the plan leaves out.
                deviations[:] = np.transpose(factor_deviations(self._process, self._shocks))
        return DownsidePlan(
            names=book.names,
            stages=model.stages,
            stage_years=self._years,
            cost=book.cost,
            weights=pd.DataFrame((values / values.sum(axis=1)[:, None])[:-1], stages, list(book.names)),
            units=pd.DataFrame(course.units, stages, assets),
            aversion=aversion,
            expected_wealth=float(values[-1].sum()),
            omega=model.radius if model.robust else None,
            cash_guarantee=model.cash_guarantee if model.robust else None,
            shortfall_bound=course.shortfall + course.overdrafts if model.robust else None,
            deviations=deviations,
        )

    def _cautions(self, plan: DownsidePlan) -> list[Notice]:
        if not self._model.robust:
            return self._drift(plan)
        return [
            *self._idle_floor(plan),
            *self._loose_bound(),
            *self._narrow_support(),
            *self._open_floor(plan),
        ]

    def _idle_floor(self, plan: DownsidePlan) -> list[Notice]:
        target, cash = self._model.target, float(self._forecast.cash[-1])
        if target < cash:
            return []
        lower = round(0.9 * cash, 2)
        idle = f"Cash grows to {percent(cash)}, so a floor of {stated_percent(target)} leaves nothing to risk"
        advice = (
            "This model protects a floor, and cannot aim at growth: “Reach a growth goal” "
            "(scenario_tree) can."
        )
        goal = {
            "kind": "scenario_tree",
            "stages": 3,
            "stage_years": self._model.stages * self._years / 3,
            "target": target,
        }
        fixes = [Fix(f"Set the floor to {stated_percent(lower)}", {"model.target": lower})]
        if self._model.stages >= 3:
            fixes.append(Fix("Make it a growth goal", {"model": goal}))
        public = "The floor is no lower than what cash will earn, so it leaves the plan no safe margin."
        if is_all_cash(plan.weights.to_numpy()[0]):
            short = ", and even cash will not reach it" if target > cash + 1e-9 else ""
            public = f"The floor leaves no room to take any risk{short}."
            return [all_cash(f"{idle}, and the plan starts with only cash.", public, advice, fixes)]
        message = f"{idle}, and raising it changes nothing: the plan takes the least risk or a great deal."
        return [Notice(f"{message} {advice}", tuple(fixes), rank=Rank.HEADLINE, public=public)]

    def _open_floor(self, plan: DownsidePlan) -> list[Notice]:
        if (plan.shortfall_bound or 0) < _TELLING * max(self._model.target, 0.1) or not self._model.aversion:
            return []
        higher = min(round(max(4 * self._model.aversion, 4)), 10_000)
        message = (
            f"At λ = {self._model.aversion:g}, the plan finds growth worth more than the floor, and does not "
            "protect it."
        )
        is_idle = self._model.target >= self._forecast.cash[-1]
        fix = Fix(f"Raise λ to {higher:,}", {"model.aversion": higher})
        public = "As it is set, the plan puts growth before that floor, and does not protect it."
        return [] if is_idle else [Notice(message, (fix,), rank=Rank.HEADLINE, public=public)]

    def _loose_bound(self) -> list[Notice]:
        if self._model.radius >= 2:
            return []
        message = (
            "Below Ω = 2 the bound on the shortfall is loose, and a lower Ω may take less risk, not more."
        )
        return [Notice(message, (Fix("Set Ω to 2", {"model.omega": 2, "model.epsilon": None}),))]

    def _narrow_support(self) -> list[Notice]:
        assert isinstance(self._program, RobustProgram)
        if (support := self._program.factors.binding_support) is None:
            return []
        law = factor_law(self._process, self._shocks)
        if law is not None and np.abs(law[0]).max() * (self._model.stages - 1) ** 0.5 <= support:
            return []
        message = (
            f"The guarantee on cash holds only if no factor moves more than {support:g} standard deviations, "
            "and these shocks can."
        )
        return [Notice(message, (Fix("Set no limit", {"model.support": None}),))]

    def _drift(self, plan: DownsidePlan) -> list[Notice]:
        weights, slack = plan.weights.to_numpy(), 10 * TOLERANCE
        if max(map(self._book.breach, weights)) <= slack:
            return []
        return [
            Notice("Bought and held, no portfolio stays within the floors and caps. They hold today only.")
        ]


def _shocks(model: "Downside", inputs: Inputs) -> Shocks:
    if inputs.estimates.history is not None:
        return model.shocks or "bootstrap"
    if model.shocks == "bootstrap":
        fix = Fix("Use normal shocks", {"model.shocks": None})
        raise InputError(
            "Bootstrapped shocks need a history, and typed moments have none.", "model.shocks", [fix]
        )
    return model.shocks or "normal"
