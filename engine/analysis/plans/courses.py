"""A plan followed along simulated paths, and what came of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Array
from ...mandate import Book
from ...models.plan import Plan, settled
from ...models.result import Result
from ...risk.empirical import conditional_value_at_risk

_SLACK = 1e-7


@dataclass(frozen=True, eq=False, kw_only=True)
class Course:
    """Every figure is simulated, and after costs. Wealth starts at 1."""

    result: Result
    wealth: Array
    """A row for each path, and a column for today and the end of each stage."""
    weights: pd.DataFrame
    """By stage, after its trade: the mean over the paths."""
    floor: float
    goal: float | None = None
    cash_shortfall: float
    """The share of paths on which some trade needs more cash than the mandate has."""
    turnover: float
    """Bought and sold a year, as a share of wealth, without today's trade."""
    beyond_benchmark: Array | None = None
    """Each path's final wealth less the benchmark's on that path, if the plan is judged against one."""

    @cached_property
    def drawdowns(self) -> Array:
        """Each path's deepest, seen only at the ends of stages."""
        return np.asarray((1 - self.wealth / np.maximum.accumulate(self.wealth, axis=1)).max(axis=1))

    @property
    def below_floor(self) -> Array:
        """The share of paths, at each stage."""
        return np.asarray((self.wealth < self.floor - _SLACK).mean(axis=0))

    @property
    def metrics(self) -> dict[str, float]:
        final = self.wealth[:, -1]
        metrics = {
            "mean_wealth": float(final.mean()),
            "median_wealth": float(np.median(final)),
            "wealth_deviation": float(final.std(ddof=1)),
            "tail_loss": conditional_value_at_risk(1 - final, 0.95),
            "below_floor": float(self.below_floor[-1]),
            "mean_shortfall": float(np.maximum(self.floor - final, 0).mean()),
            "median_drawdown": float(np.median(self.drawdowns)),
            "bad_drawdown": float(np.quantile(self.drawdowns, 0.95)),
            "cash_shortfall": self.cash_shortfall,
            "turnover": self.turnover,
        }
        if self.goal is None:
            return metrics
        missed = np.maximum(self.goal - final, 0)
        return metrics | {
            "goal_reached": float((missed < _SLACK).mean()),
            "goal_missed_by": float(missed.mean()),
        }


def follow(result: Result, book: Book, returns: Array, stage_years: float, floor: float) -> Course:
    """`returns` are gross, by path, stage and series. With no plan, the weights are restored.

    A plan with fewer stages than the paths trades at the start of each of its own.
    """
    paths, stages, series = returns.shape
    every = stages // result.plan.stages if result.plan else 1
    own = returns if every == 1 else returns.reshape(paths, -1, every, series).prod(axis=2)
    today = book.lines(result.weights)
    values = np.tile(today * (1 - result.trading_cost), (paths, 1))
    wealth, weights, traded, is_short = [np.ones(paths)], [], np.zeros(paths), np.zeros(paths, dtype=bool)
    for stage in range(stages):
        if stage and not stage % every:
            before = values
            values = _traded(result.plan, today, book.cost, stage // every, before, own[:, : stage // every])
            traded += np.abs(_shares(values) - _shares(before))[:, :-1].sum(axis=1)
        weights.append(_shares(values).mean(axis=0))
        is_short |= values[:, -1] < min(book.lower[-1], 0) * values.sum(axis=1) - _SLACK
        values = values * np.column_stack(
            [returns[:, stage], np.full(paths, 1 + book.cash_rate * stage_years)]
        )
        values[values.sum(axis=1) <= 0] = 0.0  # Ruin is for good.
        wealth.append(values.sum(axis=1))
    table = pd.DataFrame(weights, columns=list(book.names)).rename_axis("Stage")
    return Course(
        result=result,
        wealth=np.column_stack(wealth),
        weights=table.loc[:, book.investable | table.any().to_numpy()],
        floor=floor,
        cash_shortfall=float(is_short.mean()),
        turnover=float(traded.mean()) / (stages * stage_years),
        beyond_benchmark=wealth[-1] - benchmark_wealth(book, returns, stage_years)
        if book.is_relative
        else None,
    )


def benchmark_wealth(book: Book, returns: Array, stage_years: float) -> Array:
    """At the end of each path. It is rebalanced at each stage, at no cost."""
    cash = book.benchmark[-1] * (1 + book.cash_rate * stage_years)
    return np.asarray((returns @ book.benchmark[:-1] + cash).prod(axis=1))


def _shares(values: Array) -> Array:
    total = values.sum(axis=1, keepdims=True)
    return np.asarray(np.divide(values, total, out=np.zeros(values.shape), where=total > 0))


def _traded(plan: Plan | None, today: Array, cost: float, stage: int, before: Array, history: Array) -> Array:
    """All pay the mandate's cost. What a plan has not set aside for it comes off every holding alike."""
    after, alive = np.zeros(before.shape), before.sum(axis=1) > 0
    if plan is None:
        after = before.sum(axis=1, keepdims=True) * today
    elif alive.any():
        after[alive] = settled(before[alive], plan.trades(stage, before[alive], history[alive]), plan.cost)
    unpaid = (cost - (plan.cost if plan else 0.0)) * np.abs(after - before)[:, :-1].sum(axis=1, keepdims=True)
    return np.asarray(after - unpaid * _shares(after))
