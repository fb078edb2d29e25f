"""The `estimates` part of a study: how moments are taken from the data."""

from collections.abc import Collection
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field
from scipy.linalg.lapack import dpotrf

from ..arrays import Array, is_singular, varying
from ..data.listings import respelling
from ..data.market import Market
from ..data.quality.finding import Finding
from ..errors import Fix, InputError, Notice, suggest
from ..parameters import ByAsset, Control, Number, Parameters
from ..wording import counted, listing, percent, stated_percent
from .moments import Estimates, sample_moments, weighted_moments
from .shrinkage import shrunk, shrunk_means
from .views import Opinion, blended

FIELD = "estimates.covariance"
_SHRINK = Fix("Use Ledoit–Wolf shrinkage", {FIELD: "ledoit_wolf"})
_FEW_ROWS = "Too few rows"
_ROWS_PER_ASSET, _LARGEST = 2, 3
_CLEAR_MARGIN = 1e-8
"""An eigenvalue of the correlations, well above those that count as singular."""
_MEANS = {"sample": "As observed", "bayes_stein": "Shrunk", "market": "Market's"}


class Estimator(Parameters):
    label = "Estimates"

    covariance: Annotated[
        Literal["sample", "ledoit_wolf"],
        Control(options={"sample": "As observed", "ledoit_wolf": "Shrunk (Ledoit–Wolf)"}, folded=True),
    ] = Field(
        "sample", title="Covariance", description="Shrinking steadies correlations from a short history."
    )
    half_life_years: Annotated[Number | None, Control(step=0.5, folded=True, empty="None")] = Field(
        None, ge=1e-3, le=1000, title="Half-life in years", description="Older returns count for less."
    )
    mean: Annotated[Literal["sample", "bayes_stein", "market"], Control(options=_MEANS, folded=True)] = Field(
        "sample", title="Returns", description="Where the estimates start, before your own figures and views."
    )
    market_weights: Annotated[ByAsset, Control(percent=True)] = Field(
        {}, title="Market weight", description="For returns as the market implies them."
    )
    risk_aversion: Annotated[Number, Control(step=0.25, folded=True)] = Field(
        2.5,
        gt=0,
        le=100,
        title="The market's risk aversion",
        description="Its excess return over its variance.",
    )
    returns: Annotated[ByAsset, Control(percent=True)] = Field(
        {}, title="Your return", description="A year, in place of the estimate."
    )
    volatilities: Annotated[ByAsset, Control(percent=True)] = Field(
        {}, title="Your volatility", description="A year. Correlations stay as estimated."
    )
    views: Annotated[tuple[Opinion, ...], Control(hidden=True)] = Field((), max_length=200, title="Views")

    @property
    def has_opinions(self) -> bool:
        """Whether it brings in figures that no history of an earlier date could have given."""
        return bool(self.returns or self.volatilities or self.views or self.mean == "market")

    @property
    def trusts_averages(self) -> bool:
        return self.mean == "sample" and not (self.returns or self.views)

    def without(self, absent: Collection[str]) -> Self:
        views = tuple(each for each in self.views if each.asset not in absent and each.over not in absent)
        return super().without(absent).model_copy(update={"views": views})

    def estimate(self, market: Market, risk_free: float = 0.0) -> Estimates:
        names, periods = list(market.columns), market.periods_per_year
        if market.returns is not None:
            table = market.returns if market.returns.columns.tolist() == names else market.returns[names]
            history = table.to_numpy(dtype=float)
            found = self.of_history(market.columns, history, periods, market.benchmark, risk_free)
            return replace(
                found,
                dates=market.returns.index,
                notices=_notices(found, market) if self.covariance == "sample" else (),
            )
        for key, subject in (("covariance", "Shrinkage"), ("half_life_years", "Exponential weighting")):
            if getattr(self, key) not in ("sample", None):
                fix = Fix("Use the covariance as typed", {f"estimates.{key}": None})
                raise InputError(
                    f"{subject} needs a history, and typed moments have none.", f"estimates.{key}", [fix]
                )
        assert market.moments is not None
        mean = market.moments.mean[names].to_numpy(dtype=float) * periods
        covariance = market.moments.covariance.loc[names, names].to_numpy(dtype=float) * periods
        typed = Estimates(market.columns, mean, covariance, market.moments.observations, periods)
        return self._with_opinions(typed, risk_free)

    def sentences(self, estimates: Estimates) -> dict[str, str]:
        covariance = "Every correlation is taken as the data show it."
        if estimates.shrinkage is not None:
            covariance = f"Correlations move {percent(estimates.shrinkage, 0)} of the way to their average."
        means = {
            "sample": "The history's own averages, which are far from sure.",
            "bayes_stein": f"Returns move {percent(estimates.mean_shrinkage or 0, 0)} of the way together.",
            "market": "The returns at which the market's weights would be the best.",
        }
        sizes = {
            "return": self.returns,
            "volatility figure": self.volatilities,
            "market weight": self.market_weights,
        }
        given = listing(counted(len(values), noun) for noun, values in sizes.items() if values)
        worth = (
            f"The history is worth {counted(estimates.observations, 'even return')}, so doubt "
            "reaches further."
        )
        return {
            "covariance": covariance,
            "half_life_years": worth * estimates.is_weighted,
            "mean": means[self.mean],
            "assets": f"Set: {given}." * bool(given),
            "views": "; ".join(each.sentence for each in self.views[:3]) + "…" * (len(self.views) > 3),
        }

    def of_history(
        self,
        names: tuple[str, ...],
        history: Array,
        periods: int,
        benchmark: str | None,
        risk_free: float = 0.0,
    ) -> Estimates:
        if self.half_life_years is None:
            found = Estimates(names, *sample_moments(history, periods), len(history), periods, history)
        else:
            moments = weighted_moments(history, periods, self.half_life_years)
            found = Estimates(names, *moments, periods, history, is_weighted=True)
        if self.covariance != "sample" or _is_singular(found, len(names) - (benchmark is not None)):
            # The share is that for the returns that carry the weight.
            covariance, share = shrunk(history[-found.observations :], found.covariance)
            found = replace(found, covariance=covariance, shrinkage=share)
        return self._with_opinions(found, risk_free)

    def _with_opinions(self, found: Estimates, risk_free: float) -> Estimates:
        if self.mean == "bayes_stein":
            mean, share = shrunk_means(
                found.mean, found.covariance, found.observations / found.periods_per_year
            )
            found = replace(found.restated(mean), mean_shrinkage=share)
        if self.volatilities:
            found = found.restated(found.mean, self._volatilities(found))
        if self.mean == "market":
            found = found.restated(risk_free + self.risk_aversion * found.covariance @ self._market(found))
        if self.returns:
            found = found.restated(self._stated(found, found.mean, "returns"))
        return found.restated(blended(found, self.views)) if self.views else found

    def _stated(self, found: Estimates, usual: Array, key: str) -> Array:
        given, field = getattr(self, key), f"estimates.{key}"
        if strangers := [name for name in given if name not in found.names]:
            fix = Fix(
                f"Remove {listing(strangers, 3)}", {field: getattr(self.without(strangers), key) or None}
            )
            message = f'"{strangers[0]}" has a figure of yours, but is not among the assets.'
            raise InputError(
                message + suggest(strangers[0], found.names),
                field,
                [*respelling(given, found.names, field), fix],
            )
        for name in (
            name for name, each in given.items() if key != "market_weights" and abs(each) > _LARGEST
        ):
            raise InputError(
                f"{name} is given {stated_percent(given[name])} a year. In a study, 5% is 0.05.", field
            )
        return found.overlay(usual, given, field)

    def _volatilities(self, found: Estimates) -> Array:
        stated, field = self._stated(found, found.volatility, "volatilities"), "estimates.volatilities"
        for line in np.flatnonzero(stated < 0):
            raise InputError(f"The volatility of {found.names[line]} cannot be negative.", field)
        for line in np.flatnonzero((stated > 1e-12) & ~varying(found.covariance)):
            raise InputError(
                f"{found.names[line]} never varies, so it has no correlations for a volatility.", field
            )
        return stated

    def _market(self, found: Estimates) -> Array:
        weights, field = self._stated(found, 0 * found.mean, "market_weights"), "estimates.market_weights"
        if weights.min() < 0 or not weights.any():
            fix = Fix("Start from equal weights", {field: dict.fromkeys(found.names, 1 / len(found.names))})
            raise InputError(
                "Returns as the market implies them need its weights, none negative.", field, [fix]
            )
        return np.asarray(weights / weights.sum())


def _notices(found: Estimates, market: Market) -> tuple[Notice, ...]:
    return _forced(found, found.shrinkage, market) if found.shrinkage else _few_rows(found, market)


def _is_singular(sample: Estimates, assets: int) -> bool:
    """A constant series is cash, and a benchmark that the assets can copy is as it should be."""
    moving = np.flatnonzero(varying(sample.covariance))
    if sample.observations <= len(moving):
        return True
    held = moving[moving < assets]
    block = sample.covariance.take(held, 0).take(held, 1)
    return len(held) > 1 and not _is_clearly_definite(block) and is_singular(block)


def _is_clearly_definite(covariance: Array) -> bool:
    """Settles the usual case, far more quickly than eigenvalues do."""
    lowered = covariance.copy()
    np.fill_diagonal(lowered, covariance.diagonal() * (1 - _CLEAR_MARGIN))
    return not dpotrf(lowered.T, overwrite_a=True, clean=False)[1]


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
