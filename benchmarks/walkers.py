"""A robust model walked forward by Ballast and by skfolio, and the metrics of each on the same returns."""

import os
from dataclasses import replace
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import pandas as pd
from skfolio import Portfolio, RiskMeasure, measures
from skfolio.model_selection import WalkForward, cross_val_predict
from skfolio.optimization import MeanRisk, ObjectiveFunction

from engine.analysis.backtest.trial import Trial
from engine.analysis.metrics import measure
from engine.settings import HOME_VARIABLE

from .contestants import DELTA, ellipsoid_of_means
from .tables import Table

REFITS, WINDOW_MONTHS = 96, 24


def _returns(table: Table) -> pd.DataFrame:
    months = pd.DatetimeIndex(table.returns.index).to_period("M")
    return table.returns[months > months[-1] - (REFITS + WINDOW_MONTHS)]


def ballast(table: Table) -> int:
    """With drift, metrics and promises, and the writing of its cache, which starts empty."""
    table = replace(table, returns=_returns(table))
    plan = {
        "window_years": WINDOW_MONTHS / 12 - 0.02,
        "compare": [],
    }  # A year can be a few days short of 252.
    case = table.case({"ambiguity": {"kind": "ellipsoid", "delta": DELTA}}, backtest=plan)
    with TemporaryDirectory() as home, patch.dict(os.environ, {HOME_VARIABLE: home}):
        return len(Trial.of(case).run(lambda done, total: None).strategies[0].weights)


def skfolio(table: Table) -> int:
    """The worst mean in the same ellipsoid, less κ deviations. It has no doubt in the covariance."""
    per_year = table.market.periods_per_year
    model = MeanRisk(
        objective_function=ObjectiveFunction.MAXIMIZE_UTILITY,
        risk_measure=RiskMeasure.STANDARD_DEVIATION,
        risk_aversion=float(np.sqrt(19 / per_year)),
        mu_uncertainty_set_estimator=ellipsoid_of_means(WINDOW_MONTHS * per_year // 12, table.assets),
    )
    steps = WalkForward(
        test_size=1, train_size=WINDOW_MONTHS, freq="MS", reduce_test=True, expand_train=False
    )
    return len(cross_val_predict(model, _returns(table), cv=steps))


def both_metrics(returns: pd.Series, benchmark: pd.Series, per_year: int) -> dict[str, tuple[float, float]]:
    """Ballast's figure and skfolio's, with skfolio's put in Ballast's conventions."""
    wealth = pd.Series(np.cumprod(np.append(1.0, 1 + returns.to_numpy())))
    ours, count = measure(wealth, per_year, 0.0, benchmark.to_numpy()), len(returns)
    own, active = (
        Portfolio(
            each.to_frame(),
            np.ones(1),
            compounded=True,
            annualization_factor=per_year,
            min_acceptable_return=0,
        )
        for each in (returns, returns - benchmark)
    )
    theirs = {
        "final_wealth": own.cumulative_returns[-1],
        "volatility": own.annualized_standard_deviation,
        "sharpe": own.annualized_sharpe_ratio,
        "sortino": own.annualized_sortino_ratio * np.sqrt(count / (count - 1)),
        "max_drawdown": own.max_drawdown,
        "var": measures.value_at_risk(returns.to_numpy()),
        "cvar": own.cvar,
        "tracking_error": active.annualized_standard_deviation,
        "information_ratio": active.annualized_sharpe_ratio,
    }
    return {name: (ours[name] or 0.0, float(value)) for name, value in theirs.items()}
