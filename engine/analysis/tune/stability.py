"""How far the portfolio would have moved had the history come out otherwise: Kuhn's §6."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array
from ...errors import BallastError, InfeasibleError, Notice
from ...estimates.estimator import Estimator
from ...estimates.moments import Estimates
from ...estimates.roots import symmetric_root
from ...models.comparison.markowitz import Markowitz
from ...models.comparison.strategy import as_estimated
from ...models.model import Inputs, Model
from ...models.result import Result
from ...parallel import together
from ...scenarios.blocks import resampled_rows
from ...tuning import Tune
from ..errand import Progress
from ..naming import NON_ROBUST, own_name

_POINTS, _TRUE_POINTS = 8, 25
_MOST_TYPED_ROWS = 5000
_MOMENTS = ["estimated_return", "estimated_volatility", "actual_return", "actual_volatility"]


@dataclass(frozen=True, eq=False)
class _Draw:
    weights: Array
    moments: Array
    """A row for the portfolio, and then one for each point of its frontier."""
    fell_back: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Stability:
    """Simulated. The whole history's estimates stand for the truth. All is by strategy."""

    weights: dict[str, pd.DataFrame]
    """A row for each resample."""
    portfolios: dict[str, pd.Series]
    """The mean over the resamples of what they promised, and of what the truth gives."""
    frontiers: dict[str, pd.DataFrame]
    """The same, point by point. Empty for a model with no frontier."""
    true_frontier: pd.DataFrame
    notices: tuple[Notice, ...]

    def movement(self, name: str) -> float:
        """The share of the portfolio that a typical resample puts elsewhere than their mean does."""
        weights = self.weights[name]
        return float((weights - weights.mean()).abs().sum(axis=1).mean() / 2)

    def to_dict(self) -> dict[str, Any]:
        strategies = {
            name: {
                "movement": self.movement(name),
                "weights": weights.quantile([0.05, 0.5, 0.95]).set_axis(["low", "median", "high"]).to_dict(),
                **self.portfolios[name].to_dict(),
                "frontier": self.frontiers[name].to_dict("records"),
            }
            for name, weights in self.weights.items()
        }
        return {"strategies": strategies, "true_frontier": self.true_frontier.to_dict("records")}


@dataclass(frozen=True, eq=False)
class Resampling:
    model: Model
    inputs: Inputs
    estimator: Estimator
    tune: Tune
    benchmark: str | None

    @property
    def solves(self) -> int:
        return self.tune.resamples * len(self._models) * (1 + _POINTS * self._has_frontier)

    def run(self, workers: int, progress: Progress) -> Stability:
        seeds, steps = range(self.tune.resamples), count(1)
        shares = [partial(self._draws, seeds[start::workers]) for start in range(min(workers, len(seeds)))]
        parts = together(shares, lambda: progress(next(steps), len(seeds)))
        found = [parts[seed % len(parts)][seed // len(parts)] for seed in seeds]
        draws = {name: [each[name] for each in found if name in each] for name in self._models}
        if not all(draws.values()):
            self.model.solve(self.inputs)  # It names the cause, if that lies in the study.
            raise InfeasibleError("On resampled histories, no portfolio could be found.", "model")
        means = {
            name: pd.DataFrame(np.mean([each.moments for each in own], axis=0), columns=_MOMENTS)
            for name, own in draws.items()
        }
        true = [each.moments for each in Markowitz().frontier(self._costless, _TRUE_POINTS, 5)]
        return Stability(
            weights={name: self._table(own) for name, own in draws.items()},
            portfolios={name: each.iloc[0] for name, each in means.items()},
            frontiers={name: each.iloc[1:] for name, each in means.items()},
            true_frontier=pd.DataFrame(true, columns=["return", "volatility"]),
            notices=tuple(notice for pair in draws.items() for notice in self._cautions(*pair)),
        )

    @property
    def _models(self) -> dict[str, Model]:
        rival = self.model.non_robust()
        return {own_name(self.model): self.model} | ({} if rival == self.model else {NON_ROBUST: rival})

    @property
    def _has_frontier(self) -> bool:
        return hasattr(self.model, "min_return") and self.model.is_quick(self.inputs)

    @property
    def _costless(self) -> Inputs:
        return replace(self.inputs, book=replace(self.inputs.book, costs=0 * self.inputs.book.costs))

    def _draws(self, seeds: range, on_step: Callable[[], None]) -> list[dict[str, _Draw]]:
        found: list[dict[str, _Draw]] = []
        for seed in seeds:
            inputs = replace(
                self.inputs, estimates=self._resampled(np.random.default_rng([self.tune.seed, seed]))
            )
            found.append({})
            for name, model in self._models.items():
                with suppress(BallastError):
                    found[-1][name] = self._draw(model, inputs)
            on_step()
        return found

    def _resampled(self, random: np.random.Generator) -> Estimates:
        truth, per_year = self.inputs.estimates, self.inputs.estimates.periods_per_year
        if truth.raw is None:
            shocks = random.standard_normal((min(truth.observations, _MOST_TYPED_ROWS), len(truth.names)))
            history = truth.mean / per_year + shocks @ symmetric_root(truth.covariance / per_year)
        else:
            history = truth.raw[resampled_rows(len(truth.raw), len(truth.raw), 1, random)[0]]
        return self.estimator.of_history(
            truth.names, history, per_year, self.benchmark, self.inputs.book.cash_rate
        )

    def _draw(self, model: Model, inputs: Inputs) -> _Draw:
        result, shortfall = model.decide(inputs)
        moments = np.array([self._moments(result)])
        if self._has_frontier:
            line = np.array([self._moments(each) for each in model.without_goal().frontier(inputs, _POINTS)])
            places = np.linspace(0, len(line) - 1, _POINTS)
            moments = np.vstack(
                [moments, np.column_stack([np.interp(places, range(len(line)), each) for each in line.T])]
            )
        return _Draw(inputs.book.lines(result.weights), moments, shortfall is not None)

    def _moments(self, result: Result) -> tuple[float, ...]:
        return (*result.moments, *as_estimated(self.inputs.book.lines(result.weights), self.inputs).moments)

    def _table(self, draws: list[_Draw]) -> pd.DataFrame:
        book, table = (
            self.inputs.book,
            pd.DataFrame([each.weights for each in draws], columns=list(self.inputs.book.names)),
        )
        return table.loc[:, book.investable | table.any().to_numpy()]

    def _cautions(self, name: str, draws: list[_Draw]) -> list[Notice]:
        total, nearest = self.tune.resamples, sum(each.fell_back for each in draws)
        failed = Notice(
            f"{name}: {total - len(draws)} of {total} resamples could not be solved, and are left out."
        )
        missed = Notice(
            f"{name}: on {nearest} of {total} resamples the goal is out of reach, and the nearest "
            "portfolio counts."
        )
        return [failed] * (len(draws) < total) + [missed] * bool(nearest)
