"""The ambiguity sets written from their definitions, per data period, with nothing taken from the engine.

Each set can draw a member, most often on its boundary, and say whether it contains a pair of moments.
"""

from functools import cached_property
from itertools import product

import numpy as np
from scipy.optimize import nnls
from scipy.stats import norm

from tests.engine.studies import MONTHS

SLACK = 1e-6


class Known:
    """No ambiguity, and the estimates around which every other set is built."""

    def __init__(self, returns, settings):
        self.returns, self.settings, self.names = returns, settings, list(returns.columns)
        self.rows, self.count = returns.shape
        self.mean, self.covariance = returns.mean().to_numpy(), returns.cov().to_numpy()
        self.sizes = returns.std().to_numpy()
        self.scale = np.outer(self.sizes, self.sizes)

    def draw(self, random):
        return self.mean, self.covariance

    def contains(self, mean, covariance):
        return self._is_estimated_mean(mean) and self._is_estimated_covariance(covariance)

    def _is_estimated_mean(self, mean):
        return np.allclose(mean, self.mean, rtol=0, atol=1e-12)

    def _is_estimated_covariance(self, covariance):
        return np.allclose(covariance, self.covariance, rtol=0, atol=1e-12)

    def _mean_at(self, distance, random):
        direction = random.normal(size=self.count)
        direction *= distance / np.sqrt(self.rows) / np.linalg.norm(direction)
        return self.mean + np.linalg.cholesky(self.covariance) @ direction

    def _mean_distance(self, mean):
        return np.sqrt(self.rows * (mean - self.mean) @ np.linalg.solve(self.covariance, mean - self.mean))

    def _by_name(self, values, stated, unit):
        pairs = zip(self.names, values, strict=True)
        return np.array([stated[name] / unit if name in stated else value for name, value in pairs])

    def _by_pair(self, matrix, stated, unit):
        matrix = matrix.copy()
        for first, row in stated.items():
            for second, value in row.items():
                one, other = self.names.index(first), self.names.index(second)
                matrix[one, other] = matrix[other, one] = value / unit
        return matrix


class Ellipsoid(Known):
    def draw(self, random):
        share = {"joint": random.uniform(), "mean": 1, "covariance": 0}[self.settings.get("on", "joint")]
        factor = random.normal(size=(self.count, random.integers(1, 3)))
        change = factor @ factor.T
        change *= self.settings["delta"] * np.sqrt(2 * (1 - share) / (self.rows - 1)) / np.linalg.norm(change)
        root = np.linalg.cholesky(self.covariance)
        mean = self._mean_at(self.settings["delta"] * np.sqrt(share), random)
        return mean, self.covariance + root @ change @ root.T

    def contains(self, mean, covariance):
        change = np.linalg.solve(self.covariance, covariance - self.covariance)
        square = self._mean_distance(mean) ** 2 + (self.rows - 1) / 2 * np.trace(change @ change)
        on = self.settings.get("on")
        return (
            square <= self.settings["delta"] ** 2 + SLACK
            and (on != "mean" or self._is_estimated_covariance(covariance))
            and (on != "covariance" or self._is_estimated_mean(mean))
        )


class _Box(Known):
    def _draw_covariance(self, random):
        """From the estimate toward a corner, for as long as the matrix stays semidefinite."""
        lower, upper = self.covariance_bounds
        signs, flips = random.choice([-1, 1], self.count), np.triu(random.uniform(size=lower.shape) < 0.1)
        target = np.where((np.outer(signs, signs) > 0) != (flips | flips.T), upper, lower)
        while np.linalg.eigvalsh(target)[0] < 0:
            target = 0.9 * target + 0.1 * self.covariance
        return target

    def _holds_covariance(self, covariance):
        lower, upper = self.covariance_bounds
        breach = np.maximum(lower - covariance, covariance - upper) / self.scale
        return breach.max() <= SLACK and np.linalg.eigvalsh(covariance / self.scale)[0] >= -SLACK


class Correlation(_Box):
    @cached_property
    def covariance_bounds(self):
        apart = ~np.eye(self.count, dtype=bool)
        estimated, bounds = self.returns.corr().to_numpy()[apart], np.ones((2, self.count, self.count))
        for bound, side in zip(bounds, (-1, 1), strict=True):
            if "width" in self.settings:
                bound[apart] = np.clip(estimated + side * self.settings["width"], -1, 1)
            else:
                score = norm.interval(self.settings["confidence"])[1]
                bound[apart] = np.tanh(np.arctanh(estimated) + side * score / np.sqrt(self.rows - 3))
        return bounds * self.scale

    def draw(self, random):
        return self._mean_at(self.settings.get("delta", 0), random), self._draw_covariance(random)

    def contains(self, mean, covariance):
        near = self._mean_distance(mean) <= self.settings.get("delta", 0) + SLACK
        return near and self._holds_covariance(covariance)


class Interval(_Box):
    def __init__(self, returns, settings):
        super().__init__(returns, settings)
        self.score = norm.interval(settings.get("confidence", 0))[1]

    @cached_property
    def mean_bounds(self):
        reach = self.score * self.sizes / np.sqrt(self.rows)
        return [
            self._by_name(self.mean + side * reach, self.settings.get(key, {}), MONTHS)
            for side, key in ((-1, "mean_lower"), (1, "mean_upper"))
        ]

    @cached_property
    def covariance_bounds(self):
        reach = self.score * np.sqrt((self.scale**2 + self.covariance**2) / (self.rows - 1))
        return [
            self._by_pair(self.covariance + side * reach, self.settings.get(key, {}), MONTHS)
            for side, key in ((-1, "covariance_lower"), (1, "covariance_upper"))
        ]

    def draw(self, random):
        return np.where(random.uniform(size=self.count) < 0.5, *self.mean_bounds), self._draw_covariance(
            random
        )

    def contains(self, mean, covariance):
        lower, upper = self.mean_bounds
        return np.maximum(lower - mean, mean - upper).max() <= 1e-12 and self._holds_covariance(covariance)


class Polytope(Known):
    def __init__(self, returns, settings):
        super().__init__(returns, settings)
        if "views" in settings:
            vertices = [self._viewed(view) for view in settings["views"]]
        else:
            parts = [returns.iloc[rows] for rows in np.array_split(range(self.rows), settings["windows"])]
            vertices = [(part.mean(), part.cov()) for part in parts]
        self.means, self.covariances = (np.array(each) for each in zip(*vertices, strict=True))

    def _viewed(self, view):
        sizes = self._by_name(self.sizes, view.get("volatility", {}), np.sqrt(MONTHS))
        correlation = self._by_pair(self.covariance / self.scale, view.get("correlation", {}), 1)
        return self._by_name(self.mean, view.get("mean", {}), MONTHS), correlation * np.outer(sizes, sizes)

    def draw(self, random):
        first, second = random.dirichlet(np.full(len(self.means), 0.1), 2)
        return first @ self.means, np.tensordot(second, self.covariances, 1)

    def contains(self, mean, covariance):
        return _in_hull(mean, self.means) and _in_hull(covariance, self.covariances)


class Budget(Known):
    def __init__(self, returns, settings):
        super().__init__(returns, settings)
        moves = np.array(list(product((-1, 0, 1), repeat=self.count)))
        allowed = moves[np.abs(moves.sum(axis=1)) <= settings["budget"]]
        self.means = self.mean + settings.get("scale", self.rows**-0.5) * self.sizes * allowed

    def draw(self, random):
        return random.choice(self.means), self.covariance

    def contains(self, mean, covariance):
        listed = np.abs(self.means - mean).max(axis=1).min() <= 1e-12
        return listed and self._is_estimated_covariance(covariance)


def _in_hull(point, vertices):
    matrix = np.vstack([vertices.reshape(len(vertices), -1).T, np.ones(len(vertices))])
    return nnls(matrix, np.append(point, 1))[1] <= 1e-10


def defined(returns, settings):
    kinds = {each.__name__.lower(): each for each in (Ellipsoid, Correlation, Interval, Polytope, Budget)}
    return (kinds | {"none": Known})[settings["kind"]](returns, settings)
