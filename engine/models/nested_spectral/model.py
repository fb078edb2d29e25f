"""The nested model: which way it is solved, and its answers as results."""

from dataclasses import replace
from typing import ClassVar, Literal, Self

import numpy as np
import pandas as pd

from ...ambiguity.trusted import Trusted
from ...arrays import Array
from ...errors import Fix, InfeasibleError, Notice
from ...estimates.moments import Estimates
from ...risk.staircase import tabulated
from ...scenarios.stages import periods_in_stage, stage_returns
from ...wording import counted, duration, stated_percent
from ..cash import NOT_WORTH_THE_RISK, all_cash
from ..honouring import invested
from ..model import Inputs, Judgement
from ..plan import invested_today
from ..result import Result, measured
from . import refusals
from .answer import Answer
from .observed import Observed
from .one_stage import SHORTER
from .plan import NestedPlan
from .settings import Settings
from .unbounded import solve_unbounded, stage_loss

_MEAN_WEIGHTS = (1.0, 0.9, 0.8, 0.65, 0.4, 0.0)
"""Closer toward the mean alone, since a stage's risk is many times its mean."""
_UNWEIGHED = Notice(
    "Without today's holdings, the plan pays its later trading costs but does not weigh them."
)
_ALL_CASH = all_cash(
    "At every stage, no asset earns enough to make up for its risk, so the plan is all cash.",
    NOT_WORTH_THE_RISK,
    "To hold other assets, stay invested or put more weight on the mean.",
    (Fix("Stay invested", {"model.stay_invested": True}),),
)


class NestedSpectral(Settings):
    """Minimise 1 + sup ρ(sup ρ(… sup ρ(−final wealth))), with one worst case for each stage."""

    label = "Limit risk at every stage"
    short_name = "Stage risk"
    is_scored = True
    is_slow_with_holdings = True
    paper = "Tsang, Sit and Wong (2022)"
    example: ClassVar[dict[str, object]] = {
        "kind": "nested_spectral",
        "stages": 12,
        "stage_years": 1 / 12,
        "support": "scenarios",
        "ambiguity": {"kind": "correlation", "confidence": 0.95},
        "stay_invested": True,
        "gap": 0.001,
    }

    kind: Literal["nested_spectral"] = "nested_spectral"

    def solve(self, inputs: Inputs) -> Result:
        refusals.check_rules(self, inputs)
        self.check_size(inputs)
        ruled = replace(inputs, book=invested(inputs.book)) if self.stay_invested else inputs
        answer = self._answer(ruled)
        book, years = inputs.book, self.years_in_stage(inputs.estimates)
        plan = NestedPlan(
            names=book.names,
            stages=self.stages,
            stage_years=years,
            cost=book.cost,
            weights=pd.DataFrame(),
            today=answer.weights,
            **answer.details,
        )
        unweighed = bool(book.cost) and not book.costs.any() and self.stages > 1
        is_cash = bool(answer.weights[-1] == 1 and ruled.book.lower[-1] < 1)
        return measured(
            answer.weights,
            book,
            inputs.estimates,
            objective=answer.objective,
            objective_label=self._objective_label(answer),
            horizon_years=self.stages * years,
            worst_return=None,
            is_bound=answer.is_bound,
            optimality_gap=answer.gap,
            plan=plan.along(answer.growth, book),
            notices=(*answer.notices, *[_UNWEIGHED] * unweighed, *[_ALL_CASH] * is_cash),
        )

    def check_start(self, inputs: Inputs) -> None:
        refusals.check_rules(self, inputs)
        super().check_start(inputs)

    def check_size(self, inputs: Inputs) -> None:
        self.refuse_unhonoured(inputs.book)
        refusals.check_size(self, inputs)

    def delivered_risk(self, returns: Array, periods_per_year: int) -> float:
        """One stage's risk on the returns that came true, compounded as the objective is."""
        years = self.stated_years(periods_per_year)
        if self.support == "unbounded":
            deviation = float(returns.std(ddof=1)) * periods_per_year**0.5
            loss = stage_loss(self, years).of(float(returns.mean()) * periods_per_year, deviation)
        else:
            periods = int(np.clip(round(years * periods_per_year), 1, len(returns)))
            losses = 1 - (1 + returns[: len(returns) // periods * periods]).reshape(-1, periods).prod(axis=1)
            spectrum = tabulated(self.risk)
            steps = (spectrum.nearest(self.steps) if self.steps else spectrum).with_mean(self.mean_weight)
            loss = float(steps.weigh(losses, np.full(len(losses), 1 / len(losses))) @ losses)
        return 1 - max(1 - loss, 0.0) ** self.stages

    @property
    def risk_is_loss(self) -> bool:
        return True

    def costs_in_objective(self, result: Result) -> float:
        """Today's, which compound with the rest of the wealth."""
        return result.trading_cost * (1 - result.objective)

    def judge(self, result: Result, inputs: Inputs) -> Judgement:
        """Of today's weights at every stage, after the cost of reaching them alone."""
        book, weights = inputs.book, inputs.book.lines(result.weights)
        pinned = replace(book, lower=weights, upper=weights, costs=0 * book.costs)
        risk = self._answer(replace(inputs, book=pinned)).objective
        return Judgement(1 - (1 - risk) * invested_today(weights, book))

    def context_of_parts(self, estimates: Estimates) -> Estimates:
        """On the observed returns, a correlation is known only as well as the whole stages tell it."""
        if self.support == "unbounded" or estimates.history is None:
            return estimates
        returns = stage_returns(estimates, self.stage_years)
        if len(returns) < 4:
            return estimates
        covariance = np.atleast_2d(np.cov(returns, rowvar=False)) / self.years_in_stage(estimates)
        return replace(estimates, covariance=covariance, observations=len(returns))

    def non_robust(self) -> Self:
        return self.model_copy(update={"ambiguity": Trusted()})

    def bolder_and_safer(self, inputs: Inputs) -> dict[str, Self]:
        return {
            f"{stated_percent(share)} on the mean": self.model_copy(update={"mean_weight": share})
            for share in _MEAN_WEIGHTS
        }

    def sentences(self, estimates: Estimates) -> dict[str, str]:
        years, share = self.stated_years(estimates.periods_per_year), self.mean_weight
        blend = f"{stated_percent(1 - share)} by its {self.risk.name} and {stated_percent(share)} by its mean"
        alone = f"by its {'mean' if share else self.risk.name} alone"
        count = estimates.observations // max(round(years * estimates.periods_per_year), 1)
        observed = f"The worst case reweights the history's {counted(count, 'stage')} of {duration(years)}."
        return {
            "stages": f"{counted(self.stages, 'trade')} over {duration(self.stages * years)}. "
            "Each stage's risk compounds.",
            "mean_weight": f"A stage is judged {blend if 0 < share < 1 else alone}.",
            "support": observed
            if self.support == "scenarios"
            else "Any distribution with these moments, however fat its tails.",
        }

    def _answer(self, inputs: Inputs) -> Answer:
        try:
            if self.support == "scenarios":
                return Observed(self, inputs).solve()
            return solve_unbounded(self, inputs)
        except InfeasibleError as error:
            if periods_in_stage(inputs.estimates, self.stage_years) > 1:
                raise
            fixes = (fix for fix in error.fixes if fix != SHORTER)
            raise error.retold(error.message, error.field, fixes) from None

    def _objective_label(self, answer: Answer) -> str:
        measure = "mean loss" if self.mean_weight == 1 else self.risk.name
        measure += " blended with the mean" * (0 < self.mean_weight < 1)
        is_plain = self.support == "scenarios" and isinstance(self.ambiguity, Trusted)
        bound = "lower bound on " if answer.gap else "bound on " * answer.is_bound
        label = f"{bound}{'' if is_plain else 'worst-case '}{measure}"
        label += ", compounded" * (self.stages > 1)
        return label[0].upper() + label[1:]
