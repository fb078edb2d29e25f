"""Estimates that are wrong: correlations that rise, volatilities that grow, and errors in each moment."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...ambiguity.correlation import Correlation
from ...arrays import Array, correlations
from ...models.scenario_tree.plan import TreePlan
from ...risk.empirical import conditional_value_at_risk
from ...scenarios.cubic import Cubics, shape_of
from .subjects import Subjects

_SLIDE, _SCALES = np.linspace(0, 2, 21).round(1), np.linspace(0.5, 3, 11)
_PERTURBATIONS, _SCENARIOS, _TREES = 100, 2000, 200
_FEWEST_MONTHS = 36
MOMENTS = ("mean", "variance", "skewness", "kurtosis")


def sliding_correlations(subjects: Subjects) -> pd.DataFrame:
    """Risk with the estimated correlations at 0, their upper bounds at 1, and all ones at 2."""
    estimates = subjects.case.estimates
    doubt = subjects.doubt if isinstance(subjects.doubt, Correlation) else Correlation()
    estimated, scale = (
        correlations(estimates.covariance),
        np.outer(estimates.volatility, estimates.volatility),
    )
    upper = doubt.intervals(estimated, max(estimates.observations, 4))[1]
    matrices = (
        estimated + min(place, 1) * (upper - estimated) + max(place - 1, 0) * (1 - upper) for place in _SLIDE
    )
    return pd.DataFrame([subjects.risks(each * scale) for each in matrices], pd.Index(_SLIDE, name="slide"))


def scaled_volatilities(subjects: Subjects) -> pd.DataFrame:
    rows = [subjects.risks(subjects.case.estimates.covariance * scale**2) for scale in _SCALES]
    return pd.DataFrame(rows, pd.Index(_SCALES, name="scale"))


class WrongMoments:
    """Lotfi and Zenios's §4.1: one moment of every asset is off by a uniform error at a time."""

    def __init__(self, subjects: Subjects, random: np.random.Generator, years: float | None = None) -> None:
        """`years` is the span to measure risk over, where other portfolios have settled it."""
        self._subjects, self._random, estimates = subjects, random, subjects.case.estimates
        self._held = held = np.flatnonzero(
            subjects.table.to_numpy()[:-1].any(axis=1) | (np.arange(len(estimates.names)) == 0)
        )
        history, periods = estimates.history, max(round(estimates.periods_per_year / 12), 1)
        has_months = history is None or len(history) >= _FEWEST_MONTHS * periods
        periods = periods if has_months else 1
        self.years = years or (1 / 12 if periods > 1 else 1 / estimates.periods_per_year)
        """Over which the risk is measured: a month, if there are enough."""
        skewness, kurtosis = np.zeros(len(held)), np.full(len(held), 3.0)
        if history is not None:
            blocks = (1 + history[len(history) % periods :, held]).reshape(-1, periods, len(held))
            skewness, kurtosis = shape_of(blocks.prod(axis=1))
            # Too short a history gives the shape of one period. That of a sum of several is nearer normal.
            summed = max(round(self.years * estimates.periods_per_year / periods), 1)
            if summed > 1:
                skewness, kurtosis = skewness / summed**0.5, 3 + (kurtosis - 3) / summed
        self._true = (
            estimates.mean[held] * self.years,
            estimates.volatility[held] ** 2 * self.years,
            skewness,
            kurtosis,
        )
        self._cubics = Cubics(
            correlations(estimates.covariance)[np.ix_(held, held)], skewness, kurtosis, _SCENARIOS, random
        )

    def table(self, error: float) -> pd.DataFrame:
        """A row for each moment, draw and portfolio: its annual mean, and its 95% CVaR over `years`."""
        rows = []
        for place, moment in enumerate(MOMENTS):
            moments = [each[None] for each in self._true]
            moments[place] = moments[place] * (
                1 + error * self._random.uniform(-1, 1, (_PERTURBATIONS, len(self._held)))
            )
            for name, returns in self._returns(*moments).items():
                rows += [
                    (moment, name, each.mean() / self.years, conditional_value_at_risk(-each, 0.95))
                    for each in returns
                ]
        return pd.DataFrame(rows, columns=["moment", "portfolio", "mean", "risk"])

    def _returns(self, means: Array, variances: Array, skewness: Array, kurtosis: Array) -> dict[str, Array]:
        """By portfolio, draw and scenario."""
        cubics = self._cubics.fitted(*np.broadcast_arrays(skewness, kurtosis)) * np.sqrt(variances)[..., None]
        interest = self._subjects.case.inputs.book.cash_rate * self.years
        return {
            name: self._cubics.blends(cubics, weights[self._held])
            + (means @ weights[self._held])[:, None]
            + weights[-1] * interest
            for name, weights in self._subjects.weights.items()
        }


def wrong_moments(subjects: Subjects, error: float, seed: Sequence[int]) -> tuple[pd.DataFrame, float]:
    """The table of `WrongMoments` for every market, and the years over which its risk is measured."""
    first = WrongMoments(subjects.by_market[0], np.random.default_rng(seed))
    rest = [WrongMoments(each, np.random.default_rng(seed), first.years) for each in subjects.by_market[1:]]
    return pd.concat([each.table(error) for each in (first, *rest)], ignore_index=True), first.years


def on_other_trees(subjects: Subjects, random: np.random.Generator) -> pd.DataFrame | None:
    """For a tree model, each portfolio's expected disutility. One with no plan keeps its weights."""
    plan = subjects.results[subjects.own].plan if subjects.results else None
    if not isinstance(plan, TreePlan) or plan.game.doubt.is_none:
        return None
    plans = {
        name: each.plan.course.weights
        for name, each in subjects.results.items()
        if isinstance(each.plan, TreePlan)
    }
    weights = [
        plans.get(name, np.tile(each, (plan.game.tree.inner, 1))) for name, each in subjects.weights.items()
    ]
    return pd.DataFrame(plan.perturbed(weights, _TREES, random), columns=list(subjects.weights)).rename_axis(
        "tree"
    )
