"""Where the observed returns are the only ones possible: the paper's §4."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...ambiguity.correlation import Correlation
from ...ambiguity.l2 import ProbabilityBall
from ...errors import Fix, InfeasibleError, Notice
from ...risk.staircase import Staircase, tabulated
from ...scenarios.stages import periods_in_stage, stage_ends, stage_returns
from ...solve.deadline import LONGEST_TIME_LIMIT, Deadline
from ...wording import counted, percent
from ..model import Bounds, Inputs
from .adversary import Adversary, Powerless, WithinMoments, Worst
from .answer import Answer
from .ball import WithinBall
from .dense import Dense
from .limits import MomentLimits
from .one_stage import SPECTRUM_TOLERANCE, Saddle, Stage, compounded, safest
from .refusals import NO_SHORTS, to_unbounded
from .sddp import CLOSED_GAP, Sddp
from .settings import Settings
from .tables import correlation_table, probability_table, spectrum_table


class Observed:
    def __init__(self, model: Settings, inputs: Inputs) -> None:
        self._model, self._inputs = model, inputs
        estimates, book, doubt = inputs.estimates, inputs.book, model.ambiguity
        risky = stage_returns(estimates, model.stage_years)
        periods = periods_in_stage(estimates, model.stage_years)
        interest = (1 + book.cash_rate / estimates.periods_per_year) ** periods - 1
        self._assets = np.flatnonzero(book.investable[:-1])
        self.moments = (
            MomentLimits.observed(risky[:, self._assets], doubt) if isinstance(doubt, Correlation) else None
        )
        self.stage = Stage(
            np.column_stack([risky, np.full(len(risky), interest)]),
            book,
            tabulated(model.risk),
            model.mean_weight,
            self._adversary(),
        )

    def solve(self) -> Answer:
        model, deadline = self._model, Deadline(self._inputs.time_limit)
        free = safest(self.stage, model.stages, model.steps, deadline)
        self._check_solvent(free.worst)
        if not self.stage.book.costs.any():
            return self._answer(free, compounded(free.worst.risk, model.stages))
        search = Sddp(self.stage, free, model.stages, model.seed)
        policy = search.run(model.gap, model.rounds, model.seconds, deadline, self._inputs.on_bounds)
        # The search may have used all its time.
        worst = self.stage.adversary(free.worst.steps).worst(
            -self.stage.returns @ policy.weights, Deadline(deadline.seconds)
        )
        last = policy.bounds[-1]
        answer = self._answer(Saddle(policy.weights, worst, free.error), last.lower)
        gap = (last.upper or 0.0) - last.lower
        return replace(
            answer,
            details=answer.details | {"known": policy.known, "bounds": policy.bounds},
            notices=answer.notices + ([self._stopped_short(policy.bounds, gap)] if gap > CLOSED_GAP else []),
            gap=gap if gap > CLOSED_GAP else 0.0,
        )

    def _adversary(self) -> Callable[[Staircase], Adversary]:
        doubt = self._model.ambiguity
        if isinstance(doubt, ProbabilityBall) and doubt.radius:
            return partial(WithinBall, ball=doubt)
        if self.moments and not self.moments.leave_no_choice:
            return partial(WithinMoments, dense=Dense(self.moments))
        return Powerless

    def _answer(self, found: Saddle, objective: float) -> Answer:
        model, stage, worst = self._model, self.stage, found.worst
        details = {
            "spectrum": spectrum_table(stage.exact.with_mean(model.mean_weight), worst.steps),
            "spectrum_error": found.error,
            "probabilities": probability_table(worst, stage_ends(self._inputs.estimates, model.stage_years)),
        }
        if moments := self.moments:
            details["correlations"] = correlation_table(
                [stage.book.names[line] for line in self._assets],
                found.weights[self._assets],
                estimated=moments.estimated,
                lower=moments.lower,
                upper=moments.upper,
                worst=moments.correlations(worst.probabilities),
            )
        return Answer(found.weights, objective, 1 + stage.returns.mean(axis=0), details, self._notices(found))

    def _check_solvent(self, worst: Worst) -> None:
        """Stages compound only while there is wealth to carry on with."""
        if self._model.stages > 1 and worst.losses.max() > 1 + 1e-9:
            raise InfeasibleError(
                f"With its short positions, the best portfolio loses {percent(worst.losses.max(), 0)} in one "
                "of the observed stages, so the plan could not go on.",
                "mandate.min_weight",
                [NO_SHORTS],
            )

    def _notices(self, found: Saddle) -> list[Notice]:
        notices = []
        if self.moments and self.moments.leave_no_choice:
            scenarios = counted(len(self.stage.returns), "scenario")
            message = (
                f"Doubt in the correlations has no effect: on {scenarios}, only equal probabilities keep the "
                f"means and variances of {counted(len(self._assets), 'asset')}. "
                "Use a longer history, shorter stages or fewer assets."
            )
            notices.append(Notice(message, (to_unbounded(self._model, self._inputs),)))
        if found.error > SPECTRUM_TOLERANCE:
            message = (
                f"The risk is that of a spectrum in {counted(len(found.worst.steps.heights), 'step')}. "
                f"Under the exact spectrum it may be up to {found.error * 100:.2f} points higher."
            )
            fixes = [Fix("Use as many steps as needed", {"model.steps": None})] * bool(self._model.steps)
            notices.append(Notice(message, tuple(fixes)))
        if self._inputs.estimates.shrinkage:
            notices.append(Notice("This plan works on the observed returns, so shrinkage does not move it."))
        return notices

    def _stopped_short(self, bounds: list[Bounds], gap: float) -> Notice:
        model, lower = self._model, bounds[-1].lower
        seconds = min(4 * model.seconds, LONGEST_TIME_LIMIT)
        longer = {
            "model.gap": None,
            "model.seconds": seconds,
            "model.rounds": min(max(model.rounds, 4 * len(bounds)), 100_000),
            "time_limit": max(seconds, self._inputs.time_limit),
        }
        return Notice(
            f"The search stopped after {counted(len(bounds), 'round')}, before its bounds met. No plan has a "
            f"risk below {percent(lower, 3)}, and this plan's is at most {percent(lower + gap, 3)}.",
            (Fix("Search for longer", longer),),
        )
