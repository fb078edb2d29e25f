"""The laws from which the shocks of a VAR are drawn."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..estimates.autoregression import Autoregression
from ..estimates.roots import symmetric_root

Shocks = Literal["normal", "skewed", "bootstrap"]
_STATES = 4


def skewed_law(names: tuple[str, ...], states: int = _STATES) -> tuple[Array, Array]:
    """Ling, Sun and Wang's (5.4), standardised: values and probabilities, with a column for each factor.

    The skew grows with a factor's number. They are numbered by name, so that the data's order plays no part.
    """
    numbers, state = np.argsort(np.argsort(names)) + 1, np.arange(1, states + 1)[:, None]
    chances = 1 / states + 2 * state * numbers / (states**2 * (states - 1) * (len(names) + 1))
    chances[-1] = 1 - chances[:-1].sum(axis=0)
    values = (-1.0) ** state / chances
    return values / np.sqrt((chances * values**2).sum(axis=0)), chances


def observed_shocks(process: Autoregression) -> Array:
    if process.residuals is None:
        raise InputError(
            "Bootstrapped shocks need a history, and typed moments have none. Use normal or skewed shocks."
        )
    return process.residuals


def sampler(process: Autoregression, shocks: Shocks, random: np.random.Generator) -> Callable[[int], Array]:
    """Draws one step's shocks for a number of paths."""
    if shocks == "bootstrap":
        observed = observed_shocks(process)
        return lambda paths: observed[random.integers(len(observed), size=paths)]
    root, size = symmetric_root(process.covariance), len(process.names)
    if shocks == "normal":
        return lambda paths: random.standard_normal((paths, size)) @ root
    values, chances = skewed_law(process.names)
    edges = np.cumsum(chances, axis=0)[:-1, None]

    def skewed(paths: int) -> Array:
        states = (random.random((paths, size)) > edges).sum(axis=0)
        return np.asarray(np.take_along_axis(values, states, axis=0) @ root, dtype=float)

    return skewed
