"""Whether two Sharpe ratios differ by more than luck."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import ndtr, ndtri

from ..arrays import Array
from .metrics import NO_RISK

FEWEST_RETURNS = 24
"""With fewer, a 95% interval misses far more often than one time in twenty."""


@dataclass(frozen=True)
class SharpeDifference:
    """In annual ratios, with 95% intervals and two-sided p-values."""

    LEVEL: ClassVar[float] = 0.05

    difference: float
    low: float
    high: float
    p_value: float
    """Allowing for fat tails and autocorrelation, as `low` and `high` do."""
    normal_low: float
    normal_high: float
    normal_p_value: float
    """By Jobson and Korkie's test with Memmel's correction, for independent normal returns."""

    @property
    def is_significant(self) -> bool:
        return max(self.p_value, self.normal_p_value) < self.LEVEL


def compare_sharpe(first: Array, second: Array, periods_per_year: int) -> SharpeDifference | None:
    """For excess returns on the same dates. `None` if either has no risk, or they are too few."""
    both = np.array([first, second])
    spreads = both.std(axis=1, ddof=1)
    if len(first) < FEWEST_RETURNS or spreads.min() * periods_per_year**0.5 <= NO_RISK:
        return None
    ratios = both.mean(axis=1) / spreads
    scores = (both - both.mean(axis=1, keepdims=True)) / spreads[:, None]
    correlation = float(np.corrcoef(both)[0, 1])
    normal = 2 * (1 - correlation) + (ratios @ ratios) / 2 - ratios.prod() * correlation**2
    # By the delta method, each date moves a ratio by this much.
    influence = scores - ratios[:, None] * (scores**2 - 1) / 2
    difference, scale = float(ratios[0] - ratios[1]) * periods_per_year**0.5, periods_per_year / len(first)
    general = _long_run_variance(influence[0] - influence[1])
    return SharpeDifference(
        difference, *_judged(difference, general * scale), *_judged(difference, normal * scale)
    )


def _judged(difference: float, variance: float) -> tuple[float, float, float]:
    error = float(np.sqrt(max(variance, 0)))
    reach = error * float(ndtri(1 - SharpeDifference.LEVEL / 2))
    is_same = abs(difference) < 1e-9 or error == 0
    return (
        difference - reach,
        difference + reach,
        1.0 if is_same else 2 * float(ndtr(-abs(difference) / error)),
    )


def _long_run_variance(series: Array) -> float:
    """Newey and West's estimate, with first-order dependence taken out before and put back after.

    Their weights alone understate a persistent series' variance, and so find differences that are not there.
    """
    centred = series - series.mean()
    if not centred.any():
        return 0.0
    persistence = float(np.clip(centred[1:] @ centred[:-1] / (centred @ centred), -0.97, 0.97))
    rest = centred[1:] - persistence * centred[:-1]
    lags = min(int(4 * (len(rest) / 100) ** (2 / 9)), len(rest) - 1)
    products = ((1 - lag / (lags + 1)) * float(rest[lag:] @ rest[:-lag]) for lag in range(1, lags + 1))
    return (float(rest @ rest) + 2 * sum(products)) / len(rest) / (1 - persistence) ** 2
