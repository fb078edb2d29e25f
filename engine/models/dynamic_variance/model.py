"""The steadiest final wealth that meets a return target, whichever of the rival models is right."""

from dataclasses import replace
from math import ceil, floor
from time import monotonic
from typing import ClassVar, Literal, Self

import numpy as np

from ...ambiguity.trusted import Trusted
from ...arrays import Array
from ...errors import Fix
from ...estimates.moments import Estimates
from ...solve.deadline import Deadline
from ...wording import counted, duration, listing, percent, stated_percent
from ..model import Inputs, Judgement, OutOfReachError
from ..multi_period import require_long_only
from ..result import Result
from ..worst_case.search import coarse_to_fine
from .answer import result_of
from .choice import chosen_assets
from .plan import DynamicPlan
from .planner import Planner, with_share_of_costs
from .settings import MOST_ASSETS, Settings
from .size import Size

_BEYOND_REACH = 100.0
"""A target that makes the single-period model give its boldest portfolio."""
_PLANS = 5
_NEAR, _TURNOVER = 0.001, 2.0
"""A generous allowance for what later stages take off a return: a little, and their costs, a year."""


class DynamicVariance(Settings):
    """Minimises the highest deviation of final wealth over the rivals, with the target met under each."""

    label = "Earn a return steadily"
    short_name = "Steady return"
    paper = "Kuhn, Parpas, Rustem and Fonseca (2009)"
    example: ClassVar[dict[str, object]] = {
        "kind": "dynamic_variance",
        "stages": 3,
        "stage_years": 1 / 12,
        "min_return": 0.07,
        "most_assets": 5,
    }

    kind: Literal["dynamic_variance"] = "dynamic_variance"

    @classmethod
    def example_over(cls, years: float) -> dict[str, object]:
        """A tree seldom covers a stock's moves over more than a quarter. Four stages need fewer assets."""
        return super().example_over(years) | ({"stages": 4, "most_assets": 3} if years > 0.76 else {})

    def solve(self, inputs: Inputs) -> Result:
        return _Planners(self, inputs).result(self.min_return)

    def frontier(self, inputs: Inputs, points: int, patience: float | None = None) -> list[Result]:
        planners, started = _Planners(self, inputs), monotonic()
        safest, boldest = planners.result(None), planners.boldest()
        if boldest.target - safest.target < 1e-6:
            return [safest]
        targets = np.linspace(safest.target, boldest.target, points)[
            list(coarse_to_fine(0, points - 1))
        ].tolist()
        timely = (each for each in targets if patience is None or monotonic() - started < patience)
        found = [safest, boldest, *map(planners.result, timely)]
        return sorted(found, key=lambda each: each.target)

    def check_start(self, inputs: Inputs) -> None:
        """One stage tells whether the target is within reach, unless it is near the most."""
        planners = _Planners(self, inputs)
        single = self._one_stage(inputs).reaching(self.min_return)
        Planner(self, inputs, single.universe.chosen)  # It refuses a tree that covers too few returns.
        if self.min_return is not None and not single.reaches(
            self.min_return + _NEAR + _TURNOVER * inputs.book.cost
        ):
            planners.reaching(self.min_return)

    def _one_stage(self, inputs: Inputs) -> "_Planners":
        book = with_share_of_costs(inputs.book, 1 / self.stages)
        return _Planners(self.model_copy(update={"stages": 1}), replace(inputs, book=book))

    def check_size(self, inputs: Inputs) -> None:
        self.refuse_unhonoured(inputs.book)
        Size.of(self, inputs).check()

    def is_quick(self, inputs: Inputs) -> bool:
        return Size.of(self, inputs).is_quick

    def delivered_risk(self, returns: Array, periods_per_year: int) -> float:
        """That of weights restored at each stage, at the mean and variance that came true."""
        periods = self.stated_years(periods_per_year) * periods_per_year
        growth, variance = (1 + returns.mean() * periods) ** 2, returns.var(ddof=1) * periods
        return float(np.sqrt((growth + variance) ** self.stages - growth**self.stages))

    def judge(self, result: Result, inputs: Inputs) -> Judgement | None:
        if not isinstance(result.plan, DynamicPlan):
            return None
        policy = result.plan.policy
        planner = Planner(self, inputs, policy.universe.chosen, policy.partition)
        course = planner.search.course(policy.holdings)
        return Judgement.of(course.deviation, planner.target(course), self.min_return)

    def without_goal(self) -> Self:
        return self.model_copy(update={"min_return": None})

    def non_robust(self) -> Self:
        return self.model_copy(update={"ambiguity": Trusted()})

    def bolder_and_safer(self, inputs: Inputs) -> dict[str, Self]:
        """Over the returns that a single stage can reach, which are quick to find."""
        planners = self._one_stage(inputs)
        low, high = ceil(planners.result(None).target * 1000), floor(planners.boldest().target * 1000) - 1
        targets = dict.fromkeys(np.linspace(high, min(low + (high - low) / 12, high), _PLANS).round() / 1000)
        beyond = " over the benchmark" if inputs.book.is_relative else ""
        return {
            f"Return {stated_percent(each)}{beyond}": self.model_copy(update={"min_return": float(each)})
            for each in targets
        }

    def sentences(self, estimates: Estimates) -> dict[str, str]:
        years = self.stated_years(estimates.periods_per_year)
        wealth = (1 + (self.min_return or 0) * years) ** min(self.stages, 30)
        goal = (
            f"Under every rival, wealth is expected to reach {percent(wealth)}, or as far past a benchmark."
        )
        return {
            "stages": f"{counted(self.stages, 'trade')} over {duration(self.stages * years)}.",
            "min_return": "The steadiest plan, whatever it earns." if self.min_return is None else goal,
            "most_assets": "From a larger universe, those that a single period would hold most.",
            "cells": "" if self.partition == "grid" else "No effect on the axes.",
        }


class _Planners:
    """Each target may call for other assets."""

    def __init__(self, model: DynamicVariance, inputs: Inputs) -> None:
        require_long_only(inputs.book, "A plan under rival models")
        model.check_size(inputs)
        self._model, self._inputs, self._known = model, inputs, dict[bytes, Planner]()

    def result(self, target: float | None) -> Result:
        planner = self.reaching(target)
        return result_of(self._model, self._inputs, planner, planner.solve(target), target)

    def reaching(self, target: float | None) -> Planner:
        deadline = Deadline(self._inputs.time_limit)
        for aim in (target, _BEYOND_REACH):
            planner = self._planner(aim, deadline)
            if planner.reaches(target):
                return planner
        raise self._out_of_reach(target or 0.0, planner)

    def boldest(self) -> Result:
        planner = self._planner(_BEYOND_REACH, Deadline(self._inputs.time_limit))
        return result_of(self._model, self._inputs, planner, planner.search.steadiest_boldest, _BEYOND_REACH)

    def _planner(self, target: float | None, deadline: Deadline) -> Planner:
        chosen = chosen_assets(self._model, self._inputs, target)
        if (key := chosen.tobytes()) not in self._known:
            self._known = {key: Planner(self._model, self._inputs, chosen)}
        return self._known[key].within(deadline)

    def _out_of_reach(self, target: float, planner: Planner) -> OutOfReachError:
        most = floor(planner.target(planner.search.boldest) * 1000 + 1e-5) / 1000
        beyond = " over the benchmark" * self._inputs.book.is_relative
        book, chosen = self._inputs.book, planner.universe.chosen
        is_cut = len(chosen) == self._model.most_assets < book.investable[:-1].sum()
        within = (
            f"with {listing(book.names[each] for each in chosen)}, the boldest single period's "
            "largest holdings, " * bool(is_cut)
        )
        more = Fix("Allow one more asset", {"model.most_assets": len(chosen) + 1})
        return OutOfReachError(
            f"A return of {stated_percent(target)}{beyond} is out of reach {self._model.ambiguity.phrase}; "
            f"{within}the most is {percent(most)}.",
            "model.min_return",
            [
                Fix(f"Aim for {percent(most)}", {"model.min_return": most}),
                Fix("Take the least risk", {"model.min_return": None}),
                *[more] * bool(is_cut and len(chosen) < MOST_ASSETS),
            ],
            self.boldest,
        )
