"""A solved course as a result."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Array, deviation
from ...errors import Fix, Notice
from ...estimates.moments import Estimates
from ...solve.checks import checked_weights
from ...wording import counted, listing, percent, stated_percent
from ..cash import all_cash
from ..model import Inputs
from ..plan import invested_today
from ..result import Result, measured
from .plan import DynamicPlan, Policy
from .planner import SAME_RETURN, Planner
from .rivals import ESTIMATES, Rival
from .search import Course
from .settings import Settings

DYNAMIC, REBALANCED, HELD = "Dynamic plan", "Static, rebalanced", "Static, held"
_SHOWN_RIVALS = 8
_SURPRISES = np.linspace(-3, 3, 25)
_WELL_COVERED = 0.998


def result_of(
    model: Settings, inputs: Inputs, planner: Planner, course: Course, target: float | None
) -> Result:
    book, is_bound = inputs.book, model.objective == "tree" and model.stages > 1
    today = checked_weights(planner.universe.spread(course.holdings[0] / course.holdings[0].sum()), book)
    plan = _plan(model, inputs, planner, course, target)
    label = f"{'worst-case ' * (plan.rival_count > 1)}deviation of final wealth"
    label = f"{'bound on ' * is_bound}{label}{' against the benchmark' * book.is_relative}"
    result = measured(
        today,
        book,
        inputs.estimates,
        objective=course.deviation,
        objective_label=label[0].upper() + label[1:],
        horizon_years=model.stages * plan.stage_years,
        worst_return=planner.target(course),
        is_bound=is_bound,
        plan=plan,
        notices=tuple(_cautions(model, planner, plan, course)),
    )
    return replace(result, trading_cost=1 - invested_today(today, book))


def _plan(
    model: Settings, inputs: Inputs, planner: Planner, course: Course, target: float | None
) -> DynamicPlan:
    book, estimates, universe = inputs.book, inputs.estimates, planner.universe
    static = planner.static(target)
    policy, usual = (
        Policy(universe, planner.partition, course.holdings),
        1 + estimates.mean * universe.stage_years,
    )
    expected = np.vstack([policy.weights(np.tile(usual, (1, stage, 1))) for stage in range(model.stages)])
    courses = {
        DYNAMIC: planner.search.course(course.holdings, is_exact=True),
        REBALANCED: planner.truly(static, is_restored=True),
        HELD: planner.truly(static, is_restored=False),
    }
    # The boldest plan has no target but what it earns.
    least = -np.inf if target is None else min(target, planner.target(course)) - SAME_RETURN
    weights = book.labelled(checked_weights(universe.spread(static / static.sum()), book))
    return DynamicPlan(
        names=book.names,
        stages=model.stages,
        stage_years=universe.stage_years,
        cost=book.cost,
        weights=pd.DataFrame(expected[:, book.investable].round(7), columns=weights.index).rename_axis(
            "stage"
        ),
        policy=policy,
        coverage=planner.coverage,
        rival_count=len(course.means),
        rivals=_worst_rivals(planner, course, estimates),
        static=weights,
        static_meets_target=all(planner.target(courses[each]) >= least for each in (REBALANCED, HELD)),
        comparison=pd.DataFrame(
            [(each.mean, each.deviation) for each in courses.values()], list(courses), ["mean", "deviation"]
        ),
        response=_response(policy, estimates, expected[0]) if model.stages > 1 else pd.DataFrame(),
    )


def _worst_rivals(planner: Planner, course: Course, estimates: Estimates) -> tuple[Rival, ...]:
    """By turns the poorest and the riskiest. Those that differ only in assets not held are as one."""
    figures = np.column_stack([course.means, course.deviations]).round(6)
    distinct = np.sort(
        np.unique(figures, axis=0, return_index=True)[1]
        if len(figures) > _SHOWN_RIVALS
        else np.arange(len(figures))
    )
    turns = np.column_stack([np.argsort(figures[distinct, 0]), np.argsort(-figures[distinct, 1])]).ravel()
    most = _SHOWN_RIVALS if len(distinct) <= _SHOWN_RIVALS else _SHOWN_RIVALS - 2
    found = (planner.rivals[int(each)] for each in list(dict.fromkeys(distinct[turns]))[:most])
    trusted = Rival(
        ESTIMATES + " (not a rival)" * (not planner.rivals.has_estimates),
        estimates.mean,
        estimates.covariance,
    )
    return (trusted, *(each for each in found if each.name != ESTIMATES))


def _response(policy: Policy, estimates: Estimates, today: Array) -> pd.DataFrame:
    """Every asset moves as the estimates expect, given the portfolio's return."""
    universe, risk = policy.universe, deviation(estimates.covariance, today[:-1])
    if risk < 1e-8:
        return pd.DataFrame()
    slopes = estimates.covariance @ today[:-1] / risk * universe.stage_years**0.5
    returns = 1 + estimates.mean * universe.stage_years + np.outer(_SURPRISES, slopes)
    weights = policy.weights(returns[:, None])[:, universe.lines].round(7)
    own = pd.Index(universe.with_cash(returns) @ today - 1, name="return")
    return pd.DataFrame(weights, own, [universe.book.names[line] for line in universe.lines])


def _all_cash(model: Settings, cash_rate: float) -> Notice:
    higher = round(cash_rate + 0.005, 4)
    aim = "the steadiest result"
    if model.min_return is not None:
        aim += f" that earns {stated_percent(model.min_return)} a year"
    return all_cash(
        "Cash has no variance, and earns enough, so the plan is all cash.",
        f"The aim is {aim}, and cash gives that.",
        "To hold other assets, ask for a higher return.",
        [Fix(f"Aim for {stated_percent(higher)}", {"model.min_return": higher})],
    )


def _cautions(model: Settings, planner: Planner, plan: DynamicPlan, course: Course) -> list[Notice]:
    book, chosen, notices = planner.universe.book, planner.universe.chosen, []
    if not book.is_relative and book.investable[-1] and not course.holdings[:, :-1].any():
        return [_all_cash(model, book.cash_rate)]
    if len(chosen) < (count := int((book.upper[:-1] > 0).sum())):
        sold = float(np.abs(np.delete(book.holdings[:-1], chosen)).sum())
        message = (
            f"Of {counted(count, 'asset')}, this plan holds only "
            f"{listing(book.names[each] for each in chosen)}: "
            "the largest holdings of the single-period robust portfolio."
        )
        selling = f" It sells the others today, which are {percent(sold)} of your portfolio." * (sold > 5e-4)
        notices.append(Notice(message + selling))
    if plan.coverage < _WELL_COVERED:
        notices.append(
            Notice(
                f"The tree covers {percent(plan.coverage)} of a stage's returns. The plan treats others "
                "as the nearest that it covers."
            )
        )
    if model.objective == "tree" and model.stages > 1:
        true = percent(float(plan.comparison["deviation"][DYNAMIC]))
        message = (
            f"The paper's bound, {percent(course.deviation)}, is loose: this plan's true deviation"
            f"{' against the benchmark' if book.is_relative else ''} is {true}."
        )
        notices.append(Notice(message, (Fix("Minimise the true deviation", {"model.objective": "exact"}),)))
    return notices
