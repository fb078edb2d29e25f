"""How far the standardised factors may move against a position."""

from dataclasses import dataclass
from math import exp

import numpy as np
from scipy.optimize import brentq

from ...arrays import Array
from ...estimates.autoregression import Autoregression
from ...estimates.deviations import deviations
from ...estimates.roots import whitener
from ...scenarios.shocks import Shocks, observed_shocks, skewed_law


@dataclass(frozen=True, eq=False)
class Factors:
    """The paper's set (3.7): a ball of radius Ω, stretched by the deviations and cut off at ±`support`."""

    forward: Array
    backward: Array
    omega: float
    support: float | None = None

    @property
    def binding_support(self) -> float | None:
        """`None` if the ball lies within it."""
        reach = self.omega * max(self.forward.max(), self.backward.max())
        return self.support if self.support is not None and self.support < reach else None

    @property
    def cushion(self) -> float:
        """How many spreads above a floor the mean must lie for only the tail of the bound to be left."""
        return self.omega - 1 / self.omega

    @property
    def tail(self) -> float:
        return exp(-(self.omega**2) / 2) / self.omega

    def spread(self, exposure: Array) -> float:
        """The standard deviation of exposure·ξ, with each factor's harmful deviation in place of 1."""
        return float(np.linalg.norm(exposure * self._harmful(exposure)))

    def shortfall_bound(self, margin: float, exposure: Array) -> float:
        """At least E[(−margin − exposure·ξ)₊], for independent factors."""
        spread = self.spread(exposure)
        return max(self.cushion * spread - margin, 0.0) + self.tail * spread

    def worst_loss(self, exposure: Array) -> float:
        """The largest −exposure·ξ in the set. Factors move in proportion to their harm, up to the support."""
        if (support := self.binding_support) is None or not exposure.any():
            return self.omega * self.spread(exposure)
        harmful = self._harmful(exposure)[exposure != 0]
        harms, limits = np.abs(exposure[exposure != 0]) * harmful, support / harmful
        if np.linalg.norm(limits) <= self.omega:
            return float(harms @ limits)

        def moves(log_scale: float) -> Array:
            return np.asarray(np.minimum(np.exp(log_scale) * harms, limits), dtype=float)

        ends = np.log(self.omega / np.linalg.norm(harms)) - 1, np.log((limits / harms).max()) + 1
        return float(harms @ moves(brentq(lambda at: np.linalg.norm(moves(at)) - self.omega, *ends)))

    def _harmful(self, exposure: Array) -> Array:
        return np.where(exposure > 0, self.backward, self.forward)


def factor_law(process: Autoregression, shocks: Shocks) -> tuple[Array, Array | None] | None:
    """The factors' values, and their probabilities unless these are equal. `None` for normal factors."""
    if shocks == "bootstrap":
        return observed_shocks(process) @ whitener(process.covariance), None
    return skewed_law(process.names) if shocks == "skewed" else None


def factor_deviations(process: Autoregression, shocks: Shocks) -> tuple[Array, Array]:
    """They hold for every stage: a standardised sum of like, independent shocks has the deviations of one."""
    law, ones = factor_law(process, shocks), np.ones(len(process.names))
    return (ones, ones) if law is None else deviations(*law)
