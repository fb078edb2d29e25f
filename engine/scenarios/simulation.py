"""Paths of future returns, from a VAR(1) of the history."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..errors import Notice
from ..estimates.autoregression import Autoregression, fit_autoregression
from ..estimates.moments import Estimates
from .shocks import Shocks, sampler
from .stages import periods_in_stage

_JUDGING, _FITTING, _TRYING = 0, 1, 2


def simulate(
    estimates: Estimates, stage_years: float, stages: int, paths: int, shocks: Shocks, seed: int
) -> tuple[Array, tuple[Notice, ...]]:
    """Each stage's gross returns, by path, stage and series. No model is fitted on these draws."""
    if estimates.history is not None:
        periods_in_stage(estimates, stage_years)
    process = fit_autoregression(estimates, stage_years)
    gross = np.empty((paths, stages, len(estimates.names)))
    for stage, logs in enumerate(stage_logs(process, stages, paths, shocks, _stream(seed, _JUDGING))):
        gross[:, stage] = np.exp(logs)
    return gross, process.notices


def fitting_stream(seed: int) -> np.random.Generator:
    """For the draws that a model is fitted on: independent of `simulate`'s, whatever its seed."""
    return _stream(seed, _FITTING)


def trying_stream(seed: int) -> np.random.Generator:
    """For trying a plan under other laws than the history's."""
    return _stream(seed, _TRYING)


def stage_logs(
    process: Autoregression, stages: int, paths: int, shocks: Shocks, random: np.random.Generator
) -> Iterator[Array]:
    """The log returns of one stage after another, with a row for each path."""
    draw, gaps = sampler(process, shocks, random), (process.last - process.mean)[None]
    for _ in range(stages):
        total = np.tile(process.mean * process.steps, (paths, 1))
        for _ in range(process.steps):
            gaps = gaps @ process.transition.T + draw(paths)
            total += gaps
        yield total


def _stream(seed: int, purpose: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(purpose,)))
