"""What a plan is tried on besides the simulated paths: its own doubt."""

from contextlib import suppress
from dataclasses import replace
from functools import singledispatch

import numpy as np
import pandas as pd

from ...errors import BallastError
from ...models.dynamic_variance.answer import DYNAMIC, HELD, REBALANCED
from ...models.dynamic_variance.plan import DynamicPlan
from ...models.dynamic_variance.rivals import Rival
from ...models.multi_period import MultiPeriod
from ...models.plan import Held, Plan, invested_today
from ...models.result import Result
from ...models.scenario_tree.plan import TreePlan
from ...scenarios.lognormal import lognormal
from ...scenarios.simulation import trying_stream
from ..naming import NON_ROBUST, ROBUST
from .courses import benchmark_wealth, follow
from .track import Track

_PERTURBED_TREES = 300
_PATHS, _DRAWS = 4000, 300_000
Results = dict[str, Result]


def scores(model: MultiPeriod, results: Results, track: Track) -> dict[str, pd.DataFrame]:
    """The model's own figure for both plans, under the estimates and under the doubt."""
    if NON_ROBUST not in results or not model.is_scored:
        return {}
    judges, rows = {"estimated": model.non_robust(), "worst": model}, {}
    with suppress(BallastError):
        for name in (ROBUST, NON_ROBUST):
            found = {
                column: judge.judge(results[name], track.case.inputs) for column, judge in judges.items()
            }
            rows[name] = {column: each.risk for column, each in found.items() if each}
        return {"scores": pd.DataFrame(rows).T.rename_axis("plan")}
    return {}


@singledispatch
def trials(plan: Plan, results: Results, frontier: list[Result], track: Track) -> dict[str, pd.DataFrame]:
    """`results` are by name, the plan's own first, and `frontier` is its bolder and safer settings."""
    return {}


@trials.register
def _on_other_trees(
    plan: TreePlan, results: Results, _: list[Result], track: Track
) -> dict[str, pd.DataFrame]:
    if NON_ROBUST not in results or not isinstance(rival := results[NON_ROBUST].plan, TreePlan):
        return {}
    weights, random = [plan.course.weights, rival.course.weights], trying_stream(track.case.study.plan.seed)
    outcomes = plan.perturbed(weights, _PERTURBED_TREES, random)
    return {"perturbed": pd.DataFrame(outcomes, columns=[ROBUST, NON_ROBUST]).rename_axis("tree")}


@trials.register
def _under_rivals(
    plan: DynamicPlan, results: Results, frontier: list[Result], track: Track
) -> dict[str, pd.DataFrame]:
    own, *others = results
    strategies = {
        own: results[own],
        **_static(plan, results[own], track),
        **{name: results[name] for name in others},
    }
    paths, stages, series = track.returns.shape
    paths = max(paths, min(_PATHS, _DRAWS // (stages * series)))
    # Opposite pairs, the same for every rival, so that the differences in the table are not noise.
    normals = trying_stream(track.case.study.plan.seed).standard_normal((paths // 2, stages, series))
    normals = np.concatenate([normals, -normals])
    rows = [row for rival in plan.rivals for row in _under(rival, normals, strategies, track)]
    tables = {
        "rivals": pd.DataFrame(rows, columns=["rival", "strategy", "mean", "deviation"]).set_index("rival")
    }
    lines = [each.plan.comparison for each in frontier if isinstance(each.plan, DynamicPlan)]
    return tables | (
        {"steady": pd.concat(lines).rename_axis("strategy").loc[[DYNAMIC, REBALANCED, HELD]]} if lines else {}
    )


def _static(plan: DynamicPlan, own: Result, track: Track) -> Results:
    book = track.case.inputs.book
    cost = 1 - invested_today(book.lines(plan.static), book)
    mix = replace(own, weights=plan.static, trading_cost=cost, plan=None)
    held = Held(
        names=plan.names, stages=plan.stages, stage_years=plan.stage_years, cost=0.0, weights=pd.DataFrame()
    )
    return {REBALANCED: mix, HELD: replace(mix, plan=held)}


def _under(
    rival: Rival, normals: np.ndarray, strategies: Results, track: Track
) -> list[tuple[str, str, float, float]]:
    """Final wealth, beyond any benchmark's."""
    book, years = track.case.inputs.book, track.step_years
    returns = lognormal(np.maximum(1 + rival.mean * years, 0.01), rival.covariance * years, normals)
    benchmark = benchmark_wealth(book, returns, years)
    finals = {
        name: follow(each, book, returns, years, 0.0).wealth[:, -1] - benchmark
        for name, each in strategies.items()
    }
    return [
        (rival.name, name, float(final.mean()), float(final.std(ddof=1))) for name, final in finals.items()
    ]
