"""Reach a goal for final wealth, on a tree whose probabilities and returns may both be wrong."""

from dataclasses import replace
from itertools import accumulate
from operator import mul
from typing import ClassVar, Literal, Self

import numpy as np
import pandas as pd

from ...arrays import Array
from ...errors import Fix, InputError, Notice, Rank
from ...estimates.autoregression import Autoregression, fit_autoregression
from ...estimates.moments import Estimates
from ...estimates.roots import symmetric_root
from ...mandate import Book
from ...parameters import Control
from ...scenarios.clustering import clustered_tree
from ...scenarios.simulation import fitting_stream
from ...scenarios.stated import Stated, first_scenarios
from ...scenarios.tree import Tree
from ...solve.deadline import Deadline
from ...wording import counted, duration, percent, points, stated_percent
from ..by_stage import by_stage
from ..cash import all_cash, is_all_cash
from ..model import Inputs, Judgement
from ..result import Result, measured
from . import size
from .doubt import Doubt
from .game import Course, Game
from .moments import first_deviations, flattery, moments_table
from .plan import TreePlan
from .program import best_weights
from .securing import secured
from .settings import USUAL_BRANCHES, Settings

_YEARLY_GOALS = (0.4, 0.25, 0.15, 0.08, 0.04)
_AVERSIONS = (0.5, 1.0, 2.0, 4.0, 7.0, 12.0)
_EXAMPLE_GROWTH = 1.08
_FREE_LATER = Notice(
    "This plan weighs no trading cost but today's. Simulations and backtests charge them all."
)


class ScenarioTree(Settings):
    """Minimises the worst expected disutility of final wealth, with a fresh adversary at every node."""

    label = "Reach a growth goal"
    honours = frozenset({"groups"})
    short_name = "Growth goal"
    is_scored = True
    paper = "Shen and Zhang (2008)"
    example: ClassVar[dict[str, object]] = {
        "kind": "scenario_tree",
        "stages": 4,
        "stage_years": 0.25,
        "target": 1.08,
        "utility": {"kind": "piecewise_linear"},
        "theta": 0.05,
        "rho": 0.01,
        "branches": 4,
    }

    kind: Literal["scenario_tree"] = "scenario_tree"

    @classmethod
    def goal_over(cls, years: float) -> dict[str, object]:
        return {"target": round(_EXAMPLE_GROWTH ** min(years, 50), 3), "rho": round(0.01 * min(years, 10), 3)}

    @property
    def goal(self) -> float | None:
        return self.target if self.utility.is_steered else None

    def solve(self, inputs: Inputs) -> Result:
        _check_rules(inputs.book)
        self.check_size(inputs)
        estimates, deadline = inputs.estimates, Deadline(inputs.time_limit)
        process = fit_autoregression(estimates, self.years_in_stage(estimates))
        game, notices = self.game(inputs, process)
        course = game.course(secured(game, best_weights(game, deadline), estimates.covariance, deadline))
        plan = self._plan(game, course, process)
        result = measured(
            course.weights[0],
            inputs.book,
            estimates,
            objective=float(course.disutility[0]),
            objective_label=f"{'Expected' if game.doubt.is_none else 'Worst-case'} {self.utility.name}",
            objective_unit=self.utility.unit,
            horizon_years=self.stages * game.stage_years,
            worst_return=None,
            plan=plan,
            notices=(*notices, *self._cautions(plan)),
        )
        return replace(result, trading_cost=1 - float(course.wealth[0]))

    def game(self, inputs: Inputs, process: Autoregression) -> tuple[Game, list[Notice]]:
        estimates, years = inputs.estimates, self.years_in_stage(inputs.estimates)
        tree, notices = self._tree(estimates, process)
        return Game(tree, self._doubt(estimates), inputs.book, self.utility, self.target, years), notices

    def check_start(self, inputs: Inputs) -> None:
        _check_rules(inputs.book)
        super().check_start(inputs)

    def check_size(self, inputs: Inputs) -> None:
        self.refuse_unhonoured(inputs.book)
        leaves, assets = self._leaves(), len(inputs.estimates.names)
        if not size.fits(leaves, assets):
            raise size.too_large(leaves, assets, can_thin=not self.scenarios)

    def is_quick(self, inputs: Inputs) -> bool:
        return size.is_quick(self._leaves(), len(inputs.estimates.names))

    def delivered_risk(self, returns: Array, periods_per_year: int) -> float:
        return float(self.utility.of(self.final_wealths(returns, periods_per_year), self.target).mean())

    def judge(self, result: Result, inputs: Inputs) -> Judgement | None:
        if not isinstance(plan := result.plan, TreePlan):
            return None
        game = replace(plan.game, doubt=self._doubt(inputs.estimates))
        return Judgement(float(game.course(plan.course.weights).disutility[0]))

    def without_goal(self) -> Self:
        return self

    def non_robust(self) -> Self:
        is_plain = not (np.any(self.theta) or np.any(self.rho))
        return self if is_plain else self.model_copy(update={"theta": 0.0, "rho": 0.0})

    def bolder_and_safer(self, inputs: Inputs) -> dict[str, Self]:
        """By the goal, or by the aversion of a utility that no goal steers."""
        if self.utility.is_steered:
            years = self.stages * self.years_in_stage(inputs.estimates)
            goals = sorted({round((1 + each) ** years, 3) for each in _YEARLY_GOALS}, reverse=True)
            return {
                f"Goal {stated_percent(each)}": self.model_copy(update={"target": each}) for each in goals
            }
        return {
            f"Aversion {each:g}": self.model_copy(update={"utility": self.utility.with_aversion(each)})
            for each in _AVERSIONS
        }

    def implied(self, estimates: Estimates) -> dict[str, Control]:
        stage = self.stated_years(estimates.periods_per_year)
        return {
            "target": Control(slider=(0.9, max(round(1.2 ** min(self.stages * stage, 10), 1), 1.2))),
            "scenarios": Control(start=first_scenarios(estimates, stage)),
        }

    def sentences(self, estimates: Estimates) -> dict[str, str]:
        stage = self.stated_years(estimates.periods_per_year)
        yearly = np.expm1(min(np.log(self.target) / (self.stages * stage), 5))
        theta, rho = float(np.max(self.theta)), float(np.max(self.rho))
        error = rho * (1 if self.shape == "identity" else float(np.median(estimates.volatility)) * stage**0.5)
        return {
            "stages": f"{counted(self.stages, 'trade')} over {duration(self.stages * stage)}.",
            "target": f"That takes {percent(yearly)} a year.",
            "theta": f"Up to {points(min(theta / 2**0.5, 1))} of chance may pass from one branch to another.",
            "rho": f"One asset may earn {points(error)} less in a stage; a spread portfolio suffers less.",
            "branches": "Each is a cluster of simulated outcomes. More hold the correlations better.",
            "scenarios": f"{counted(len(self.scenarios or ()), 'scenario')}, each of {duration(stage)}.",
        }

    def _doubt(self, estimates: Estimates) -> Doubt:
        years = self.years_in_stage(estimates)
        is_equal = self.shape == "identity"
        return Doubt(
            np.array(by_stage(self.theta, self.stages, "model.theta"), dtype=float),
            np.array(by_stage(self.rho, self.stages, "model.rho"), dtype=float),
            np.eye(len(estimates.names)) if is_equal else symmetric_root(estimates.covariance * years),
        )

    def _branches(self) -> list[int]:
        return [
            int(each) for each in by_stage(self.branches or USUAL_BRANCHES, self.stages, "model.branches")
        ]

    def _leaves(self) -> list[int]:
        if self.scenarios:
            return Stated(self.scenarios).leaves(self.stages)
        return list(accumulate(self._branches(), mul))

    def _tree(self, estimates: Estimates, process: Autoregression) -> tuple[Tree, list[Notice]]:
        if self.scenarios:
            return Stated(self.scenarios).tree(estimates, self.years_in_stage(estimates), self.stages)
        return clustered_tree(process, self._branches(), fitting_stream(self.seed)), list(process.notices)

    def _plan(self, game: Game, course: Course, process: Autoregression) -> TreePlan:
        tree, book = game.tree, game.book
        weighted = (tree.compounded(tree.probabilities)[: tree.inner, None] * course.weights)[
            :, book.investable
        ]
        table = pd.DataFrame(weighted, columns=book.labelled(course.weights[0]).index)
        return TreePlan(
            names=book.names,
            stages=self.stages,
            stage_years=game.stage_years,
            cost=0.0,
            weights=table.groupby(tree.depths[: tree.inner]).sum().rename_axis("stage"),
            game=game,
            course=course,
            follows_scenarios=any(each.after for each in self.scenarios or ()),
            moments=moments_table(tree, process),
            deviations=first_deviations(tree, process, course.weights[0, :-1]),
        )

    def _cautions(self, plan: TreePlan) -> list[Notice]:
        tree, book = plan.game.tree, plan.game.book
        notices = flattery(tree, plan.deviations, self._more_branches(tree.returns.shape[1]))
        is_cash = is_all_cash(plan.course.weights[0])
        if plan.course.wealth[tree.inner :].min() >= self.utility.content_at(self.target) - 1e-5:
            message = (
                "The goal is met on every branch, so nothing above it counts. A higher goal would steer."
            )
            notices.append(self._met_by_cash(plan) if is_cash else Notice(message, rank=Rank.HEADLINE))
        elif is_cash and not plan.game.doubt.is_none:
            notices.append(self._too_much_doubt())
        return notices + [_FREE_LATER] * (book.cost > 0 and self.stages > 1)

    def _met_by_cash(self, plan: TreePlan) -> Notice:
        growth = _EXAMPLE_GROWTH ** min(self.stages * plan.stage_years, 50) - 1
        higher = round(float(plan.course.wealth[plan.game.tree.inner :].min()) + max(growth, 0.001), 3)
        return all_cash(
            "With cash alone the goal is met on every branch, and nothing above it counts, so the plan "
            "starts with only cash.",
            "Cash alone reaches the goal, so there is no need to take any risk.",
            "To hold other assets, set a higher goal.",
            [Fix(f"Aim for {stated_percent(higher)}", {"model.target": higher})],
        )

    def _too_much_doubt(self) -> Notice:
        less = {
            "model.theta": np.round(np.divide(self.theta, 4), 4).tolist(),
            "model.rho": np.round(np.divide(self.rho, 4), 5).tolist(),
        }
        return all_cash(
            "With this much doubt at every stage, no asset beats cash, so the plan starts with only cash.",
            "Once we allow for errors in our estimates, no asset serves the goal better than cash.",
            "θ and ρ are for one stage, so shorter stages need less.",
            [Fix("Doubt a quarter as much", less)],
        )

    def _more_branches(self, assets: int) -> list[Fix]:
        if self.scenarios:
            return []
        branches = [2 * assets, *self._branches()[1:]]
        fits = size.fits(list(accumulate(branches, mul)), assets)
        return [Fix(f"Start with {2 * assets} branches", {"model.branches": branches})] * fits


def _check_rules(book: Book) -> None:
    if book.is_relative:
        fix = Fix("Do without the benchmark", {"mandate.benchmark": None})
        raise InputError(
            "A goal for wealth cannot be measured against a benchmark.", "mandate.benchmark", [fix]
        )
