"""Typed moments as a manager states them: annual returns, volatilities and correlations."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import count
from math import isclose
from typing import Any

import numpy as np
from pydantic import ValidationError

from engine import InputError
from engine.arrays import Array, correlations, volatilities
from engine.data.source import TypedMoments
from engine.estimates.moments import Estimates
from engine.limits import check_limit

from ..state import Draft, value_at

PATH = "data.moments"
_MOST_ASSETS = 500
Values = Mapping[tuple[int, str | int], Any]
"""By row, and by the name of a column or the row of the other asset in a correlation."""


@dataclass(frozen=True, eq=False)
class Figures:
    names: tuple[str, ...]
    mean: Array
    volatility: Array
    correlation: Array
    observations: Any
    periods_per_year: int

    @classmethod
    def of(cls, draft: Draft) -> "Figures | None":
        """Also while the figures are impossible or the count is being retyped, so that they can be mended."""
        try:
            typed = TypedMoments.model_validate({**value_at(draft, PATH), "observations": 2})
        except (ValidationError, TypeError):
            return None
        periods = typed.periods_per_year
        mean, covariance = np.array(typed.mean) * periods, np.array(typed.covariance) * periods
        observations = value_at(draft, f"{PATH}.observations")
        return cls(
            typed.assets, mean, volatilities(covariance), correlations(covariance), observations, periods
        )

    @classmethod
    def like(cls, found: Estimates) -> "Figures":
        matrix = correlations(found.covariance)
        return cls(
            found.names, found.mean, found.volatility, matrix, found.observations, found.periods_per_year
        )

    @classmethod
    def none(cls) -> "Figures":
        return cls((), np.zeros(0), np.zeros(0), np.zeros((0, 0)), 120, 12)

    def moments(self) -> dict[str, Any]:
        covariance = self.correlation * np.outer(self.volatility, self.volatility)
        return {
            "assets": list(self.names),
            "mean": (self.mean / self.periods_per_year).tolist(),
            "covariance": (covariance / self.periods_per_year).tolist(),
            "observations": self.observations,
            "periods_per_year": self.periods_per_year,
        }

    def at_frequency(self, periods_per_year: int) -> "Figures":
        """The annual figures stay as they are."""
        return replace(self, periods_per_year=periods_per_year)

    def with_another(self) -> "Figures":
        check_limit("The table", len(self.names) + 1, "assets", _MOST_ASSETS)
        name = next(name for place in count(1) if (name := f"Asset {place}") not in self.names)
        correlation = np.eye(len(self.names) + 1)
        correlation[:-1, :-1] = self.correlation
        mean, volatility = np.append(self.mean, 0.05), np.append(self.volatility, 0.1)
        return replace(
            self, names=(*self.names, name), mean=mean, volatility=volatility, correlation=correlation
        )

    def without(self, row: int) -> "Figures":
        if len(self.names) == 1:
            raise InputError("The last asset cannot be removed.")
        kept = np.arange(len(self.names)) != row
        return replace(
            self,
            names=(*self.names[:row], *self.names[row + 1 :]),
            mean=self.mean[kept],
            volatility=self.volatility[kept],
            correlation=self.correlation[np.ix_(kept, kept)],
        )

    def edited(self, values: Values) -> "Figures":
        """All at once, so that names may change places, and a triangle of correlations may have blanks."""
        names = tuple(
            str(values.get((row, "name"), name) or "").strip() for row, name in enumerate(self.names)
        )
        if not all(names) or len({*names}) < len(names):
            raise InputError("Each asset needs a name of its own.")
        mean, volatility, correlation = self.mean.copy(), self.volatility.copy(), self.correlation.copy()
        for (row, column), value in values.items():
            if isinstance(column, int):
                correlation[row, column] = correlation[column, row] = _correlation(values, row, column, names)
            elif column == "mean":
                mean[row] = _number(value, names[row]) / 100
            elif column == "volatility":
                volatility[row] = _volatility(value, names[row])
        return replace(self, names=names, mean=mean, volatility=volatility, correlation=correlation)


def _number(value: Any, name: str) -> float:
    if type(value) not in (int, float):
        raise InputError(f"That cell of {name} needs a number.")
    return float(value)


def _volatility(value: Any, name: str) -> float:
    if _number(value, name) <= 0:
        raise InputError("A volatility must be above zero. For a riskless asset, allow cash.")
    return float(value) / 100


def _correlation(values: Values, row: int, column: int, names: tuple[str, ...]) -> float:
    given = [each for each in (values[row, column], values.get((column, row))) if each is not None]
    if row == column and given in ([], [1, 1]):
        return 1.0
    first, last = (_number(given[place] if given else None, names[row]) for place in (0, -1))
    if row == column:
        raise InputError(f"The correlation of {names[row]} with itself is 1, not {first:g}.")
    if not isclose(first, last, abs_tol=1e-6):
        raise InputError(
            f"{names[row]} and {names[column]} are given two correlations, {first:g} and {last:g}."
        )
    if abs(first) > 1:
        raise InputError("A correlation lies between −1 and 1.")
    return first
