"""What each way of sizing the ellipsoid gives on the study's data."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...ambiguity.ellipsoid import Ellipsoid
from ...ambiguity.sizing import METHODS, FromEstimates, Quantile, Sized, Sizing, Windows
from ...arrays import Array, deviation
from ...errors import BallastError, Notice
from ...estimates.moments import Estimates
from ...models.model import Model
from ...wording import stated_percent


@dataclass(frozen=True)
class Size:
    name: str
    delta: float
    ambiguity: dict[str, Any]
    """The set that gives it, as a study states it."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Sizes:
    options: tuple[Size, ...]
    sized: Sized | None
    """By the study's own windows or views, or else by rolling windows. `None` if that fails."""
    portfolio: pd.DataFrame | None
    """A portfolio's annual `mean` and `volatility` under each of those estimates."""
    outline: pd.DataFrame | None
    """The same, around the edge of the ellipsoid and then at its centre."""
    notices: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        distances = (
            None
            if self.sized is None or self.sized.distances is None
            else np.hypot(*self.sized.distances.T).tolist()
        )
        return {"options": [vars(each) for each in self.options], "distances": distances}


def sizes_of(model: Model, estimates: Estimates, exposure: Array) -> Sizes:
    doubt = own if isinstance(own := getattr(model, "ambiguity", None), Ellipsoid) else Ellipsoid()
    source = doubt.sizing if isinstance(doubt.sizing, FromEstimates) else Windows()
    level = doubt.sizing.confidence if isinstance(doubt.sizing, Quantile) else 0.95
    ways: dict[str, Sizing] = {
        f"{stated_percent(level)} confidence in one portfolio's mean": Quantile(
            confidence=level, covers="portfolio"
        ),
        f"{stated_percent(level)} confidence in every estimate": Quantile(confidence=level),
    }
    try:
        sized = source.sized(estimates, doubt.on)
    except BallastError as error:
        return Sizes(
            options=_options(ways, doubt, estimates),
            sized=None,
            portfolio=None,
            outline=None,
            notices=(Notice(error.message),),
        )
    for share, inside in ((0.5, "half"), (1.0, "all")):
        for method, name in METHODS.items():
            way = source.model_copy(update={"method": method, "quantile": share})
            if way.sized(estimates, doubt.on).method == method:
                ways[f"{name}, holding {inside} of the {source.kind}"] = way
    moments = [
        (mean @ exposure, deviation(covariance, exposure))
        for mean, covariance in source.moments(estimates)[0]
    ]
    return Sizes(
        options=_options(ways, doubt, estimates),
        sized=sized,
        portfolio=pd.DataFrame(moments, columns=["mean", "volatility"]),
        outline=_outline(sized, exposure, doubt),
        notices=sized.notices,
    )


def _options(ways: dict[str, Sizing], doubt: Ellipsoid, estimates: Estimates) -> tuple[Size, ...]:
    return tuple(
        Size(
            name,
            way.sized(estimates, doubt.on).delta,
            {"kind": doubt.kind, "on": doubt.on, "sizing": way.model_dump(mode="json", exclude_none=True)},
        )
        for name, way in ways.items()
    )


def _outline(sized: Sized, exposure: Array, doubt: Ellipsoid) -> pd.DataFrame:
    """The ellipsoid's shadow on one portfolio's mean and variance is an ellipse."""
    centre, angles = sized.estimates, np.linspace(0, 2 * np.pi, 121)
    risk, reach = deviation(centre.covariance, exposure), sized.delta * np.append(np.ones(len(angles)), 0)
    across, up = (
        np.cos(np.append(angles, 0)) * (doubt.on != "mean"),
        np.sin(np.append(angles, 0)) * (doubt.on != "covariance"),
    )
    growth = np.maximum(1 + reach * across * (2 / (centre.observations - 1)) ** 0.5, 0.0)
    return pd.DataFrame(
        {
            "mean": centre.mean @ exposure + reach * up * centre.standard_error * risk,
            "volatility": risk * growth**0.5,
        }
    )
