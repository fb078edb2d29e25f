"""A grid of settings walked forward: one is chosen on the earlier years, and tried on the later."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import compress, count, product
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import correlate1d

from ...arrays import Array
from ...errors import BallastError, Fix, InputError, Notice
from ...models.model import Model
from ...parallel import together
from ...tuning import Metric, Tune
from ..backtest.hindsight import OUT_OF_SAMPLE, WITH_HINDSIGHT
from ..backtest.timeline import Timeline
from ..backtest.trial import Trial
from ..backtest.walk import Terms, Walk, in_step
from ..errand import Progress
from ..metrics import measure, returns_of
from ..naming import NON_ROBUST
from ..sharpe import SharpeDifference, compare_sharpe
from .dials import Dial
from .sweep import plain

SUGGESTED, OWN = "Suggested", "Your setting"
_FEWEST_RETURNS = 12
MOST_FALLBACKS = 0.25
Path = tuple[list[float], dict[int, bool]] | BallastError
"""Wealth, and by its row whether each refit fell back."""


@dataclass(frozen=True, eq=False, kw_only=True)
class WalkMap:
    """All after costs, and out of sample unless there is `hindsight`."""

    dials: tuple[Dial, ...]
    metric: Metric
    cells: pd.DataFrame
    """By the dials' values: the metric `earlier` and `later`, its `plateau`, and earlier `fallbacks`."""
    suggested: tuple[float, ...]
    split: pd.Timestamp
    later: pd.DataFrame
    """Wealth from the split on: suggested, as the study has it, and non-robust."""
    metrics: pd.DataFrame
    """Of those, over the later part."""
    test: SharpeDifference | None
    """Of the suggestion against the last of those that differs from it."""
    notices: tuple[Notice, ...] = ()
    hindsight: str | None = None
    """Why it is not out of sample, if it is not."""

    @property
    def basis(self) -> str:
        return WITH_HINDSIGHT if self.hindsight else OUT_OF_SAMPLE

    @property
    def rank(self) -> int:
        """Of the suggestion among the cells, in the later part."""
        scores = _scores(self.cells["later"].to_numpy(), self.metric)
        return 1 + int((scores > scores[list(self.cells.index).index(self.suggested)] + 1e-9).sum())

    def changes(self, values: tuple[float, ...]) -> dict[str, Any]:
        return {
            path: each
            for dial, value in zip(self.dials, values, strict=True)
            for path, each in dial.changes(value).items()
        }

    def to_dict(self) -> dict[str, Any]:
        return {
            "metric": self.metric,
            "split": f"{self.split:%Y-%m-%d}",
            "cells": [plain(row) for _, row in self.cells.reset_index().iterrows()],
            "suggested": {dial.path: value for dial, value in zip(self.dials, self.suggested, strict=True)},
            "rank": self.rank,
            "later": {name: plain(column) for name, column in self.metrics.items()},
            "test": self.test and vars(self.test),
            "hindsight": self.hindsight,
        }


@dataclass(frozen=True, eq=False)
class Walks:
    trial: Trial
    model: Model
    dials: tuple[Dial, ...]
    tune: Tune

    @property
    def solves(self) -> int:
        return len(set(map(_key, self._models().values()))) * len(self.trial.timeline.trades)

    def run(self, workers: int, progress: Progress) -> WalkMap:
        timeline, models = self.trial.timeline, self._models()
        dates = timeline.closes[timeline.trades[0] :]
        split = self._split(len(dates) - 1)
        paths = self._paths(models, workers, progress)
        wealth = {name: pd.Series(path[0], dates) for name, path in paths.items() if isinstance(path, tuple)}
        grid = list(product(*self._axes))
        if not wealth.keys() & grid:
            raise next(each for each in paths.values() if isinstance(each, BallastError))
        cells = pd.DataFrame(
            [self._cell(wealth.get(key), paths[key], split) for key in grid],
            pd.MultiIndex.from_tuples(grid, names=[each.path for each in self.dials]),
            ["earlier", "later", "fallbacks"],
            dtype=float,
        )
        cells["plateau"] = plateaus(
            cells["earlier"].to_numpy().reshape([*map(len, self._axes)]), self.tune.metric
        ).ravel()
        scores = _scores(cells["plateau"].to_numpy(), self.tune.metric)
        keeps_goal = cells["fallbacks"].to_numpy() <= MOST_FALLBACKS
        suggested = grid[
            max(range(len(grid)), key=lambda at: (grid[at] in wealth, keeps_goal[at], scores[at]))
        ]
        named = {SUGGESTED: suggested, OWN: OWN, NON_ROBUST: NON_ROBUST}
        later = pd.DataFrame(
            {name: _rebased(wealth[key][split:]) for name, key in named.items() if key in wealth}
        )
        return WalkMap(
            dials=self.dials,
            metric=self.tune.metric,
            cells=cells,
            suggested=suggested,
            split=dates[split],
            later=later,
            metrics=pd.DataFrame(
                {name: self._measured(path) for name, path in later.items()}, dtype=float
            ).dropna(how="all"),
            test=self._tested(later),
            notices=(hindsight,) if (hindsight := self.trial.hindsight) else (),
            hindsight=hindsight.message if hindsight else None,
        )

    @property
    def _axes(self) -> list[list[float]]:
        return [dial.values(self.tune.side) for dial in self.dials]

    def _models(self) -> dict[Any, Model]:
        models: dict[Any, Model] = {}
        for values in product(*self._axes):
            models[values] = self.model
            for dial, value in zip(self.dials, values, strict=True):
                models[values] = dial.turned(models[values], value)
        rival = self.model.non_robust()
        return models | {OWN: self.model} | ({} if rival == self.model else {NON_ROBUST: rival})

    def _split(self, returns: int) -> int:
        split = round(returns * self.tune.split)
        if min(split, returns - split) < _FEWEST_RETURNS:
            years = round(
                len(self.trial.timeline.returns) / self.trial.timeline.market.periods_per_year / 3, 2
            )
            fix = Fix(
                f"Refit on {years:g} years",
                {"backtest.window_years": years, "backtest.start": None, "tune.split": None},
            )
            message = (
                f"{returns} returns out of sample are too few to split: each part needs {_FEWEST_RETURNS}."
            )
            raise InputError(message, "tune.split", [fix])
        return split

    def _paths(self, models: dict[Any, Model], workers: int, progress: Progress) -> dict[Any, Path]:
        distinct = list({_key(each): each for each in models.values()}.values())
        # Dealt out as on a chessboard, since neighbours along either setting take about as long.
        seats = [
            (place + place // self.tune.side * (self.tune.side + 1)) % workers
            for place in range(len(distinct))
        ]
        hands = [[*compress(distinct, np.equal(seats, each))] for each in sorted({*seats})]
        steps, total = count(1), self.solves
        shares = [partial(_walked, self.trial.timeline, self.trial.terms, hand) for hand in hands]
        found = together(shares, lambda: progress(next(steps), total))
        by_key = {
            _key(model): path
            for hand, paths in zip(hands, found, strict=True)
            for model, path in zip(hand, paths, strict=True)
        }
        return {name: by_key[_key(model)] for name, model in models.items()}

    def _cell(self, wealth: pd.Series | None, path: Path, split: int) -> tuple[float | None, ...]:
        if wealth is None or isinstance(path, BallastError):
            return None, None, 1.0
        parts = wealth[: split + 1], _rebased(wealth[split:])
        return (
            *(self._measured(each)[self.tune.metric] for each in parts),
            float(np.mean([fell for row, fell in path[1].items() if row < split])),
        )

    def _measured(self, wealth: pd.Series) -> dict[str, float | None]:
        return measure(wealth, self.trial.timeline.market.periods_per_year, self.trial.terms.risk_free)

    def _tested(self, later: pd.DataFrame) -> SharpeDifference | None:
        per_year = self.trial.timeline.market.periods_per_year
        first, last = (
            returns_of(later[name]) - self.trial.terms.risk_free / per_year
            for name in (SUGGESTED, rival_in(later))
        )
        return None if rival_in(later) == SUGGESTED else compare_sharpe(first, last, per_year)


def rival_in(later: pd.DataFrame) -> str:
    """The last path that differs from the suggestion's, if any does."""
    differing = [name for name in later.columns if not np.allclose(later[name], later[SUGGESTED], atol=1e-4)]
    return differing[-1] if differing else SUGGESTED


def plateaus(earlier: Array, metric: Metric) -> Array:
    """Each cell's mean with its neighbours, at half weight. One with no figure counts as the worst."""
    known = earlier[np.isfinite(earlier)]
    worst = known[_scores(known, metric).argmin()] if len(known) else 0.0
    sums, counts = np.where(np.isfinite(earlier), earlier, worst), np.ones(earlier.shape)
    for axis in range(earlier.ndim):
        sums, counts = (correlate1d(each, [1, 2, 1], axis, mode="constant") for each in (sums, counts))
    return np.asarray(sums / counts)


def _scores(values: Array, metric: Metric) -> Array:
    """Higher is better."""
    return np.nan_to_num(values * (1 if metric in ("sharpe", "cagr") else -1), nan=-np.inf)


def _walked(
    timeline: Timeline, terms: Terms, models: list[Model], on_refit: Callable[[], None]
) -> list[Path]:
    ledgers = in_step([Walk(timeline, terms, each) for each in models], on_refit)
    return [
        each
        if isinstance(each, BallastError)
        else (each.wealth, {refit.row - timeline.trades[0]: bool(refit.fallback) for refit in each.refits})
        for each in ledgers
    ]


def _rebased(wealth: pd.Series) -> pd.Series:
    return wealth / (wealth.iloc[0] or 1.0)


def _key(model: Model) -> str:
    return model.model_dump_json()
