"""The `estimates` part of a study: how moments are taken from the data."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ..arrays import Array, is_singular, varying
from ..data.market import Market
from ..data.quality.finding import Finding
from ..errors import Fix, InputError, Notice
from ..parameters import Control, Parameters
from ..wording import counted, percent
from .moments import Estimates, sample_moments
from .shrinkage import shrunk

FIELD = "estimates.covariance"
_SHRINK = Fix("Use Ledoit–Wolf shrinkage", {FIELD: "ledoit_wolf"})
_FEW_ROWS = "Too few rows"
_ROWS_PER_ASSET = 2


class Estimator(Parameters):
    label = "Estimates"

    covariance: Annotated[
        Literal["sample", "ledoit_wolf"],
        Control(options={"sample": "As observed", "ledoit_wolf": "Shrunk (Ledoit–Wolf)"}, folded=True),
    ] = Field(
        "sample", title="Covariance", description="Shrinking steadies correlations from a short history."
    )

    def estimate(self, market: Market) -> Estimates:
        names, periods = list(market.columns), market.periods_per_year
        if market.returns is not None:
            history = market.returns[names].to_numpy(dtype=float)
            found = self.of_history(market.columns, history, periods, market.benchmark)
            return replace(
                found,
                dates=market.returns.index,
                notices=_notices(found, market) if self.covariance == "sample" else (),
            )
        if self.covariance != "sample":
            fix = Fix("Use the covariance as typed", {FIELD: None})
            raise InputError("Shrinkage needs a history, and typed moments have none.", FIELD, [fix])
        assert market.moments is not None
        mean = market.moments.mean[names].to_numpy(dtype=float) * periods
        covariance = market.moments.covariance.loc[names, names].to_numpy(dtype=float) * periods
        return Estimates(market.columns, mean, covariance, market.moments.observations, periods)

    def sentences(self, estimates: Estimates) -> dict[str, str]:
        if estimates.shrinkage is None:
            return {"covariance": "Every correlation is taken as the data show it."}
        return {
            "covariance": f"Correlations move {percent(estimates.shrinkage, 0)} of the way to their average."
        }

    def of_history(
        self, names: tuple[str, ...], history: Array, periods: int, benchmark: str | None
    ) -> Estimates:
        sample = Estimates(names, *sample_moments(history, periods), len(history), periods, history)
        if self.covariance == "sample" and not _is_singular(sample, len(names) - (benchmark is not None)):
            return sample
        covariance, share = shrunk(history, sample.covariance)
        return replace(sample, covariance=covariance, shrinkage=share)


def _notices(found: Estimates, market: Market) -> tuple[Notice, ...]:
    return _forced(found, found.shrinkage, market) if found.shrinkage else _few_rows(found, market)


def _is_singular(sample: Estimates, assets: int) -> bool:
    """A constant series is cash, and a benchmark that the assets can copy is as it should be."""
    moving = np.flatnonzero(varying(sample.covariance))
    if sample.observations <= len(moving):
        return True
    held = moving[moving < assets]
    return len(held) > 1 and is_singular(sample.covariance[np.ix_(held, held)])


def _size(sample: Estimates, market: Market) -> str:
    assert market.returns is not None
    dates = f"{market.returns.index[0]:%Y-%m-%d} to {market.returns.index[-1]:%Y-%m-%d}"
    return f"{counted(sample.observations, 'return')} ({dates}) for {counted(len(sample.names), 'asset')}"


def _few_rows(sample: Estimates, market: Market) -> tuple[Notice, ...]:
    if sample.observations >= _ROWS_PER_ASSET * len(sample.names):
        return ()
    message = f"There are only {_size(sample, market)}, so some mixes will look far safer than they are."
    return (Finding(message, (_SHRINK,), _FEW_ROWS),)


def _forced(sample: Estimates, share: float, market: Market) -> tuple[Notice, ...]:
    is_short = sample.observations <= len(sample.names)
    cause = f"There are only {_size(sample, market)}" if is_short else "Some assets are exact mixes of others"
    message = (
        f"{cause}, so the covariance is singular. Ledoit–Wolf shrinkage is used: correlations move "
        f"{percent(share)} of the way to their average."
    )
    return (Finding(message, (_SHRINK,), _FEW_ROWS if is_short else "Twins"),)
