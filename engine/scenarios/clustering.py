"""Trees from clustered simulations of the VAR, with the spread that clustering loses put back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.cluster.vq import ClusterError, kmeans2

from ..arrays import Array, Indices, units, varying
from ..estimates.autoregression import Autoregression
from ..estimates.roots import symmetric_root, whitener
from .tree import Level, Tree

_DRAWS_PER_BRANCH, _FEWEST_DRAWS = 20, 200
_LEAST_LEFT = 0.01
"""No branch takes more than 99% of an asset's value."""


def clustered_tree(process: Autoregression, branches: Sequence[int], random: np.random.Generator) -> Tree:
    """Each node's branches are drawn given the returns that led to it."""
    root, states, levels = symmetric_root(process.covariance), process.last[None], []
    for count in branches:
        nodes = [_branches(replace(process, last=state), root, count, random) for state in states]
        probabilities, returns, ends = (np.concatenate(each) for each in zip(*nodes, strict=True))
        levels.append(Level(np.repeat(np.arange(len(states)), count), probabilities, returns))
        states = ends
    return Tree.of(levels)


def _branches(
    process: Autoregression, root: Array, count: int, random: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Probabilities, gross returns and each branch's last log returns, from the worst branch to the best."""
    log_mean, log_covariance = next(process.log_moments(1))
    totals, gaps = _draws(process, root, max(_DRAWS_PER_BRANCH * count, _FEWEST_DRAWS), random)
    members = _clusters(totals / units(log_covariance), count, random) == np.arange(count)[:, None]
    sizes = members.sum(axis=1)
    probabilities, shares = sizes / len(totals), members / sizes[:, None]
    # The logs come first, since their spread can be restored without any price falling below zero.
    logs = _restored(shares @ totals, probabilities, log_mean, log_covariance)
    mean = np.exp(log_mean + log_covariance.diagonal() / 2)
    returns = _restored(np.exp(logs), probabilities, mean, np.outer(mean, mean) * np.expm1(log_covariance))
    returns = np.maximum(returns, _LEAST_LEFT)
    returns *= mean / (probabilities @ returns)
    order = np.argsort(returns.mean(axis=1), kind="stable")
    return probabilities[order], returns[order], process.mean + (shares @ gaps)[order]


def _draws(
    process: Autoregression, root: Array, count: int, random: np.random.Generator
) -> tuple[Array, Array]:
    """A stage's log returns and those of its last step, each less its mean. Shocks come in opposite pairs."""
    gaps, totals = (process.last - process.mean)[None], np.zeros((count, len(root)))
    for _ in range(process.steps):
        shocks = random.standard_normal((count // 2, len(root))) @ root
        gaps = gaps @ process.transition.T + np.vstack([shocks, -shocks])
        totals += gaps
    return totals, gaps


def _clusters(points: Array, count: int, random: np.random.Generator) -> Indices:
    seeds = random.choice(len(points), count, replace=False)
    try:
        return np.asarray(
            kmeans2(points, points[seeds], 8, minit="matrix", missing="raise")[1], dtype=np.intp
        )
    except ClusterError:
        # A cluster came out empty, as it does if nothing varies. Take equal slices, from worst to best.
        return np.argsort(np.argsort(points.sum(axis=1), kind="stable")) * count // len(points)


def _restored(points: Array, probabilities: Array, mean: Array, covariance: Array) -> Array:
    """With this mean and these variances, and with more points than series, these correlations too."""
    sizes = units(covariance)
    gaps = (points - probabilities @ points) / sizes * varying(covariance)
    if len(points) > varying(covariance).sum():
        wanted = symmetric_root(covariance / np.outer(sizes, sizes))
        gaps = gaps @ whitener((gaps.T * probabilities) @ gaps) @ wanted
    spreads = np.sqrt(probabilities @ gaps**2)
    return np.asarray(mean + gaps * sizes / np.where(spreads > 1e-9, spreads, np.inf))
