"""A VAR(1) of log returns, y′ = mean + Φ·(y − mean) + shock, and the exact moments of growth under it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, correlations, units, varying
from ..errors import InputError, Notice
from ..wording import counted
from .moments import Estimates
from .roots import symmetric_root, whitener

_FEWEST_MONTHS = 12
"""With fewer, the data's own period is the step."""
_FEWEST_ROWS, _ROWS_PER_ASSET = 24, 2
"""With fewer, no dependence on the step before is estimated."""
_MOST_PERSISTENCE = 0.98


@dataclass(frozen=True, eq=False)
class Autoregression:
    """Everything is for one step, and a stage is `steps` of them."""

    names: tuple[str, ...]
    steps: int
    mean: Array
    transition: Array
    covariance: Array
    """Of the shocks."""
    last: Array
    """The log returns from which the future starts."""
    residuals: Array | None = None
    """The shocks that were observed, centred and at the model's volatilities. `None` for typed moments."""
    notices: tuple[Notice, ...] = ()

    def log_moments(self, stages: int) -> Iterator[tuple[Array, Array]]:
        """The mean and covariance of the log returns summed from today to the end of each stage."""
        identity, gap = np.eye(len(self.mean)), self.last - self.mean
        mean, covariance, response = np.zeros_like(gap), np.zeros_like(identity), identity
        for _ in range(stages):
            for _ in range(self.steps):
                # A shock with k steps to run adds (I + Φ + … + Φᵏ) times itself to the sum.
                gap = self.transition @ gap
                mean = mean + self.mean + gap
                covariance = covariance + response @ self.covariance @ response.T
                response = identity + self.transition @ response
            yield mean, covariance

    def growth_moments(self, stages: int) -> Iterator[tuple[Array, Array]]:
        """The mean and covariance of what one unit has grown to after each stage, with normal shocks."""
        for log_mean, log_covariance in self.log_moments(stages):
            mean = np.exp(log_mean + log_covariance.diagonal() / 2)
            yield mean, np.outer(mean, mean) * np.expm1(log_covariance)


def fit_autoregression(estimates: Estimates, stage_years: float) -> Autoregression:
    """On months, or on the data's own period if that is longer, or the stage or the history is too short."""
    if estimates.history is None:
        return _lognormal(estimates, stage_years)
    estimates.refuse_weighting("A plan's model of returns")
    logs, per_year = _log_returns(estimates, estimates.history), estimates.periods_per_year
    periods = max(round(per_year / 12), 1)
    if stage_years < 0.9 / 12 or len(logs) < _FEWEST_MONTHS * periods:
        periods = 1
    steps = max(round(stage_years * (12 if periods > 1 else per_year)), 1)
    rows = logs[len(logs) % periods :].reshape(-1, periods, logs.shape[1]).sum(axis=1)
    # Four weeks fall short of a month, so a row is stretched to the step that it stands for.
    stretch = stage_years / steps * per_year / periods
    gaps = (rows - rows.mean(axis=0)) * stretch**0.5
    total = _row_covariance(estimates, logs, rows, periods) * stretch
    transition, notices = _transition(gaps, total, "month" if periods > 1 or per_year == 12 else "return")
    mean, covariance = logs.mean(axis=0) * periods * stretch, total - transition @ total @ transition.T
    residuals = _residuals(gaps, transition, covariance)
    return Autoregression(
        estimates.names, steps, mean, transition, covariance, mean + gaps[-1], residuals, notices
    )


def _log_returns(estimates: Estimates, returns: Array) -> Array:
    for column in np.flatnonzero((returns <= -1).any(axis=0)):
        message = f"{estimates.names[column]} loses 100% or more in one period, so its growth has no model."
        raise InputError(f"{message} Leave it out, or check its data.", "data")
    return np.log1p(returns)


def _lognormal(estimates: Estimates, stage_years: float) -> Autoregression:
    """Independent stages, made of periods that have the typed mean and covariance."""
    per_year = estimates.periods_per_year
    log_growth = _log_returns(estimates, estimates.mean[None] / per_year)[0]
    relative = estimates.covariance / per_year / np.exp(np.add.outer(log_growth, log_growth))
    # Not every covariance is that of a lognormal law: the root drops what cannot be.
    root = symmetric_root(np.log1p(np.maximum(relative, -0.99)) * stage_years * per_year)
    covariance = root @ root
    mean = log_growth * stage_years * per_year - covariance.diagonal() / 2
    return Autoregression(estimates.names, 1, mean, np.zeros_like(covariance), covariance, mean)


def _row_covariance(estimates: Estimates, logs: Array, rows: Array, periods: int) -> Array:
    """Few months cannot fix the covariance of many assets, so they lean on that of the finer data."""
    fine = estimates.moments_of(logs)[1] / estimates.periods_per_year * periods
    if periods == 1:
        return fine
    share = len(fine) / (len(fine) + len(rows))
    return share * fine + (1 - share) * estimates.moments_of(rows)[1] / estimates.periods_per_year


def _transition(gaps: Array, total: Array, unit: str) -> tuple[Array, tuple[Notice, ...]]:
    """Yule and Walker's Φ, shrunk. Whitened, a norm below 1 makes it stationary with covariance `total`."""
    count, size = gaps.shape
    if count < max(_FEWEST_ROWS, _ROWS_PER_ASSET * size):
        message = (
            f"With only {counted(count, unit)} for {counted(size, 'asset')}, "
            f"each {unit} is taken to be independent of the last."
        )
        return np.zeros((size, size)), (Notice(message),)
    sizes, correlation = units(total), correlations(total)
    whiten = whitener(correlation) * varying(total) / sizes
    left, strengths, right = np.linalg.svd(_beyond_noise(gaps @ whiten.T))
    white = (left * np.minimum(strengths, _MOST_PERSISTENCE)) @ right
    transition = (sizes * varying(total))[:, None] * symmetric_root(correlation) @ white @ whiten
    damped = Notice("Some returns barely revert to their mean. Their persistence is damped so that they do.")
    return transition, (damped,) * bool(strengths[0] > _MOST_PERSISTENCE)


def _beyond_noise(white: Array) -> Array:
    """The lagged correlations, shrunk as by James and Stein by the share of them that noise explains.

    Own lags are judged apart from the far more numerous cross lags, which would drown them.
    """
    now, before, count = white[1:], white[:-1], len(white) - 1
    lagged, noise = now.T @ before / count, (now**2).T @ before**2 / count**2
    own = np.eye(len(lagged), dtype=bool)
    for group in (own, ~own):
        found, expected = (lagged[group] ** 2).sum(), noise[group].sum()
        lagged[group] *= 1 - expected / found if found > expected else 0.0
    return np.asarray(lagged, dtype=float)


def _residuals(gaps: Array, transition: Array, covariance: Array) -> Array:
    shocks = gaps[1:] - gaps[:-1] @ transition.T if transition.any() else gaps
    shocks = shocks - shocks.mean(axis=0)
    scales = units(covariance) * varying(covariance) / np.maximum(shocks.std(axis=0), 1e-300)
    return np.asarray(shocks * np.where(shocks.any(axis=0), scales, 0.0), dtype=float)
