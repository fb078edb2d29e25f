"""Means and covariances, in annual units so that every problem is well scaled."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Array, deviation, units, volatilities
from ..errors import Fix, InputError, Notice, suggest
from .shrinkage import shrunk

_FEWEST_WEIGHTED = 4


@dataclass(frozen=True, eq=False)
class Estimates:
    """Annual moments of the assets, then of the benchmark series if there is one."""

    names: tuple[str, ...]
    mean: Array
    covariance: Array
    observations: int
    periods_per_year: int
    history: Array | None = None
    """The returns behind the moments, one row a period. `None` for typed moments."""
    shrinkage: float | None = None
    """The share of the covariance that is its target. `None` if it is not shrunk."""
    notices: tuple[Notice, ...] = ()
    dates: pd.Index | None = None
    """Of the history's rows, for labels only. A backtest gives none."""
    observed: Array | None = None
    """The returns as they were, where `history` has been shifted and scaled to other moments."""
    is_weighted: bool = False
    """Recent returns count more. `observations` is then what they are worth in even ones."""
    mean_shrinkage: float | None = None

    @property
    def raw(self) -> Array | None:
        return self.history if self.observed is None else self.observed

    def refuse_weighting(self, subject: str) -> None:
        """For whatever takes every return of the history as equally likely."""
        if self.is_weighted:
            field = "estimates.half_life_years"
            message = f"{subject} counts every return alike, so it cannot use exponential weighting."
            raise InputError(message, field, [Fix("Weight all returns alike", {field: None})])

    def restated(self, mean: Array, volatility: Array | None = None) -> "Estimates":
        """With the same correlations, and a history moved to match."""
        scale = np.ones(len(mean)) if volatility is None else volatility / units(self.covariance)
        history = self.history
        if history is not None:
            history = (history - self.mean / self.periods_per_year) * scale + mean / self.periods_per_year
        covariance = self.covariance * np.outer(scale, scale)
        return replace(self, mean=mean, covariance=covariance, history=history, observed=self.raw)

    def moments_of(self, part: Array) -> tuple[Array, Array]:
        """The mean and covariance of a part of the history, estimated as the whole was."""
        mean, covariance = sample_moments(part, self.periods_per_year)
        return mean, covariance if self.shrinkage is None else shrunk(part, covariance)[0]

    @cached_property
    def volatility(self) -> Array:
        return volatilities(self.covariance)

    @property
    def standard_error(self) -> float:
        """The standard error of an annual mean, per unit of annual volatility."""
        return float(np.sqrt(self.periods_per_year / self.observations))

    @property
    def equal_mix(self) -> Array:
        return np.full(len(self.names), 1 / len(self.names))

    @property
    def equal_mix_volatility(self) -> float:
        return deviation(self.covariance, self.equal_mix)

    def position(self, name: str, field: str) -> int:
        if name not in self.names:
            raise InputError(f'"{name}" is not among the assets.{suggest(name, self.names)}', field)
        return self.names.index(name)

    def overlay(self, base: Array, by_name: Mapping[str, float], field: str) -> Array:
        """`base`, with the named assets' entries replaced."""
        values = base.copy()
        for name, value in by_name.items():
            values[self.position(name, field)] = value
        return values

    def overlay_pairs(self, base: Array, by_pair: Mapping[str, Mapping[str, float]], field: str) -> Array:
        """The symmetric matrix `base`, with the named pairs' entries replaced."""
        matrix = base.copy()
        for first, row in by_pair.items():
            for second, value in row.items():
                if by_pair.get(second, {}).get(first, value) != value:
                    raise InputError(f"{first} with {second} is given twice, with different values.", field)
                one, other = self.position(first, field), self.position(second, field)
                matrix[one, other] = matrix[other, one] = value
        return matrix


def sample_moments(history: Array, periods_per_year: int) -> tuple[Array, Array]:
    """The annual mean and covariance (divisor S − 1) of returns."""
    mean = history.mean(axis=0)
    centred = history - mean
    covariance = centred.T @ centred
    covariance *= np.float64(1) / (len(history) - 1)
    covariance *= periods_per_year
    return mean * periods_per_year, covariance


def weighted_moments(
    history: Array, periods_per_year: int, half_life_years: float
) -> tuple[Array, Array, int]:
    """The same with weights that halve in that time, and how many even returns they are worth."""
    weights = 0.5 ** (np.arange(len(history))[::-1] / (half_life_years * periods_per_year))
    worth = weights.sum() ** 2 / (weights @ weights)
    if worth < _FEWEST_WEIGHTED <= len(history):
        field = "estimates.half_life_years"
        message = f"So short a half-life leaves the worth of only {worth:.1f} returns. Make it longer."
        raise InputError(message, field, [Fix("Weight all returns alike", {field: None})])
    covariance = np.atleast_2d(np.cov(history, rowvar=False, aweights=weights))
    return (
        weights @ history / weights.sum() * periods_per_year,
        covariance * periods_per_year,
        max(round(worth), 2),
    )
