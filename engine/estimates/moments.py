"""Means and covariances, in annual units so that every problem is well scaled."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, deviation, volatilities
from ..data.market import Market
from ..errors import InputError, suggest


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
    covariance = np.atleast_2d(np.cov(history, rowvar=False))
    return history.mean(axis=0) * periods_per_year, np.asarray(covariance * periods_per_year, dtype=float)


def estimate(market: Market) -> Estimates:
    names, periods = list(market.columns), market.periods_per_year
    if market.moments is not None:
        mean = market.moments.mean[names].to_numpy(dtype=float) * periods
        covariance = market.moments.covariance.loc[names, names].to_numpy(dtype=float) * periods
        return Estimates(market.columns, mean, covariance, market.moments.observations, periods)
    assert market.returns is not None
    history = market.returns[names].to_numpy(dtype=float)
    return Estimates(market.columns, *sample_moments(history, periods), len(history), periods, history)
