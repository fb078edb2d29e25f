"""Wealth and drawdown along simulated paths, under three laws."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array
from ...errors import Fix, InputError
from ...risk.empirical import conditional_value_at_risk
from ...scenarios.blocks import resampled_rows
from ...stressing import Stressing
from .subjects import Subjects

LAWS = {"estimated": "As estimated", "bootstrap": "History, reshuffled", "adversary": "The adversary"}
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_MOST_DRAWS, _FAN_POINTS = 20_000_000, 60


@dataclass(frozen=True, eq=False)
class Simulated:
    """Weights are restored every period, before costs. The keys are a law and a portfolio."""

    fans: dict[tuple[str, str], pd.DataFrame]
    """Quantiles of wealth, by years from now."""
    drawdowns: dict[tuple[str, str], Array]
    """The same quantiles of each path's deepest."""
    metrics: pd.DataFrame

    def to_dict(self) -> list[dict[Any, Any]]:
        return self.metrics.reset_index().to_dict("records")


def checked_steps(settings: Stressing, per_year: int) -> int:
    steps = max(round(settings.years * per_year), 1)
    if (most := _MOST_DRAWS // steps) < settings.paths:
        raise InputError(
            f"Over so many periods, at most {most:,} paths fit in memory.",
            "stress.paths",
            [Fix(f"Use {most:,} paths", {"stress.paths": most})],
        )
    return steps


def simulated(subjects: Subjects, settings: Stressing, seed: Sequence[int]) -> Simulated:
    """Portfolios on different markets get the same normal draws."""
    parts = [_simulated(each, settings, np.random.default_rng(seed)) for each in subjects.by_market]
    metrics = pd.concat([each.metrics for each in parts])
    order = [(law, name) for law in metrics.index.unique(0) for name in subjects.weights]
    return Simulated(
        {key: fan for each in parts for key, fan in each.fans.items()},
        {key: falls for each in parts for key, falls in each.drawdowns.items()},
        metrics.loc[order],
    )


def _simulated(subjects: Subjects, settings: Stressing, random: np.random.Generator) -> Simulated:
    estimates, book = subjects.case.estimates, subjects.case.inputs.book
    per_year = estimates.periods_per_year
    steps = checked_steps(settings, per_year)
    normals, shown = (
        random.standard_normal((settings.paths, steps)),
        np.unique(np.linspace(0, steps, _FAN_POINTS).round().astype(int)),
    )
    rows = (
        None
        if estimates.history is None
        else resampled_rows(len(estimates.history), steps, settings.paths, random)
    )
    fans, drawdowns, metrics = {}, {}, {}
    for law in LAWS if rows is not None else ("estimated", "adversary"):
        for name, weights in subjects.weights.items():
            if law == "bootstrap" and estimates.raw is not None:
                returns = (estimates.raw @ weights[:-1] + weights[-1] * book.cash_rate / per_year)[rows]
            else:
                returns = lognormal_returns(
                    *subjects.moments(name, *subjects.adversaries[name] * (law == "adversary")),
                    per_year,
                    normals,
                )
            wealth = np.cumprod(
                np.pad(np.maximum(1 + returns, 0.0), ((0, 0), (1, 0)), constant_values=1), axis=1
            )
            falls = (1 - wealth / np.maximum.accumulate(wealth, axis=1)).max(axis=1)
            fans[law, name] = pd.DataFrame(
                np.quantile(wealth[:, shown], QUANTILES, axis=0).T, shown / per_year, QUANTILES
            )
            drawdowns[law, name], metrics[law, name] = (
                np.quantile(falls, QUANTILES),
                _metrics(wealth[:, -1], falls),
            )
    return Simulated(fans, drawdowns, pd.DataFrame(metrics).T.rename_axis(["law", "portfolio"]))


def lognormal_returns(mean: float, volatility: float, per_year: int, normals: Array) -> Array:
    """Of one period, with these annual moments."""
    growth = max(1 + mean / per_year, 1e-9)
    variance = np.log1p(volatility**2 / per_year / growth**2)
    return np.asarray(growth * np.exp(normals * variance**0.5 - variance / 2) - 1)


def _metrics(final: Array, falls: Array) -> dict[str, float]:
    return {
        "median_wealth": float(np.median(final)),
        "chance_of_loss": float((final < 1).mean()),
        "tail_loss": conditional_value_at_risk(1 - final, 0.95),
        "median_drawdown": float(np.median(falls)),
        "bad_drawdown": float(np.quantile(falls, 0.95)),
    }
