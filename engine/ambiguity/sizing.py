"""How the data can size the ellipsoid, in place of a δ that is typed."""

import hashlib
import threading
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from cachetools import LRUCache, cached
from pydantic import Field
from scipy.special import chdtri

from ..arrays import Array, varying
from ..errors import Fix, InputError, Notice
from ..estimates.moments import Estimates
from ..parameters import Control, Number, Parameters, Whole
from ..wording import counted
from .calibration import Centre, Cloud
from .polytope import View

FIELD = "model.ambiguity.sizing"
Part = Literal["joint", "mean", "covariance"]
METHODS = {"theorem": "Best fit", "heuristic": "Most central"}
_MOST_WINDOWS, _FEWEST_WINDOWS, _MOST_WORK = 200, 12, 2e10
"""The heuristic's work is the square of the windows times the cube of the assets."""
_BY_CONFIDENCE = Fix("Size it by a confidence level", {FIELD: {"kind": "confidence"}})


@dataclass(frozen=True, eq=False)
class Sized:
    estimates: Estimates
    """The centre, with the observations behind one estimate."""
    delta: float
    method: str = ""
    distances: Array | None = None
    """Of each estimate from the centre: in its means, and in its covariance."""
    notices: tuple[Notice, ...] = ()


class Sizing(Parameters):
    @abstractmethod
    def sized(self, estimates: Estimates, on: Part) -> Sized: ...


class Quantile(Sizing):
    """δ² is a quantile of χ²."""

    label = "A confidence level"
    kind: Literal["confidence"] = "confidence"
    confidence: Annotated[Number, Control(slider=(0.05, 0.99), step=0.01, percent=True, is_doubt=True)] = (
        Field(0.95, ge=0, le=0.999999, title="Confidence", description="That the ellipsoid holds the truth.")
    )
    covers: Annotated[
        Literal["all", "portfolio"],
        Control(options={"all": "Every estimate", "portfolio": "One portfolio's mean"}),
    ] = Field(
        "all", title="It must hold", description="The more estimates it must hold at once, the larger δ."
    )

    def sized(self, estimates: Estimates, on: Part) -> Sized:
        count = int(varying(estimates.covariance).sum())
        freedom = count * (on != "covariance") + count * (count + 1) // 2 * (on != "mean")
        return Sized(
            estimates,
            float(chdtri(max(freedom, 1) if self.covers == "all" else 1, 1 - self.confidence)) ** 0.5,
        )


class FromEstimates(Sizing):
    kind: str
    method: Annotated[
        Literal["tighter", "theorem", "heuristic"], Control(options={"tighter": "Tighter", **METHODS})
    ] = Field(
        "tighter",
        title="Centre",
        description="Fitted to all the estimates, the most central of them, or whichever needs the less δ.",
    )
    quantile: Annotated[Number, Control(slider=(0.25, 1), step=0.05, percent=True, is_doubt=True)] = Field(
        1, ge=0, le=1, title="Estimates inside", description="δ is this quantile of their distances."
    )

    @abstractmethod
    def moments(self, estimates: Estimates) -> tuple[list[tuple[Array, Array]], int]:
        """Annual means and covariances, and the observations behind each."""

    def sized(self, estimates: Estimates, on: Part) -> Sized:
        centres, observations = _centres(
            self.model_copy(update={"method": "tighter", "quantile": 1}), estimates
        )
        found = {
            method: self._about(centre, estimates, observations, on) for method, centre in centres.items()
        }
        if not found:
            message = "The estimates' covariances are singular, so no ellipsoid can be laid around them."
            raise InputError(
                message,
                FIELD,
                [Fix("Shrink the covariance", {"estimates.covariance": "ledoit_wolf"}), _BY_CONFIDENCE],
            )
        method = self.method if self.method in found else min(found, key=lambda each: found[each].delta)
        missing = [
            METHODS[each] for each in METHODS if each not in found and self.method in ("tighter", each)
        ]
        notices = (
            Notice(f"“{each}” gives no valid centre for the ellipsoid here, so the other method's is used.")
            for each in missing
        )
        return replace(found[method], method=method, notices=tuple(notices))

    def _about(self, centre: Centre, estimates: Estimates, observations: int, on: Part) -> Sized:
        moving, per_year = np.flatnonzero(varying(estimates.covariance)), estimates.periods_per_year
        mean, covariance = estimates.mean.copy(), np.zeros(estimates.covariance.shape)
        mean[moving], covariance[np.ix_(moving, moving)] = (
            centre.mean * per_year,
            centre.covariance * per_year,
        )
        parts = centre.parts * [on != "covariance", on != "mean"]
        delta = float(np.quantile(np.sqrt(parts.sum(axis=1)), self.quantile))
        return Sized(
            replace(estimates, mean=mean, covariance=covariance, observations=observations),
            delta,
            "",
            np.sqrt(parts),
        )


class Windows(FromEstimates):
    label = "Rolling windows"
    kind: Literal["windows"] = "windows"
    window: Annotated[Whole | None, Control(step=10, empty="Auto")] = Field(
        None, ge=3, le=1_000_000, title="Returns in a window", description="If empty, half of the history."
    )

    def moments(self, estimates: Estimates) -> tuple[list[tuple[Array, Array]], int]:
        if (history := estimates.history) is None:
            raise InputError("Typed moments have no history to take windows from.", FIELD, [_BY_CONFIDENCE])
        estimates.refuse_weighting("Sizing by rolling windows")
        length = self.window or max(len(history) // 2, 3)
        if length >= len(history):
            message = (
                f"Windows of {length:,} returns leave none to roll: there are "
                f"{counted(len(history), 'return')}."
            )
            raise InputError(
                message, f"{FIELD}.window", [Fix("Use half of the history", {f"{FIELD}.window": None})]
            )
        most = int(np.clip((_MOST_WORK / history.shape[1] ** 3) ** 0.5, _FEWEST_WINDOWS, _MOST_WINDOWS))
        starts = np.unique(np.linspace(0, len(history) - length, most).round().astype(int))
        return [estimates.moments_of(history[start : start + length]) for start in starts], length


class Views(FromEstimates):
    label = "Analysts' views"
    kind: Literal["views"] = "views"
    example: ClassVar[dict[str, object]] = {"kind": "views", "views": [{}, {}]}
    views: tuple[View, ...] = Field((View(), View()), min_length=2, max_length=50, title="Views")

    def moments(self, estimates: Estimates) -> tuple[list[tuple[Array, Array]], int]:
        stated = [view.moments(estimates, f"{FIELD}.views.{place}") for place, view in enumerate(self.views)]
        return stated, estimates.observations


def _content(sizing: FromEstimates, estimates: Estimates) -> tuple[object, ...]:
    arrays = (estimates.mean, estimates.covariance, estimates.history)
    digest = hashlib.sha256(b"".join(each.tobytes() for each in arrays if each is not None)).digest()
    return (
        sizing.model_dump_json(),
        digest,
        estimates.names,
        estimates.observations,
        estimates.periods_per_year,
    )


@cached(LRUCache(8), key=_content, lock=threading.Lock())
def _centres(sizing: FromEstimates, estimates: Estimates) -> tuple[dict[str, Centre], int]:
    """Kept, since one page asks for the same set many times over."""
    moments, observations = sizing.moments(estimates)
    moving, per_year = np.flatnonzero(varying(estimates.covariance)), estimates.periods_per_year
    means = np.array([mean[moving] for mean, _ in moments]) / per_year
    covariances = np.array([covariance[np.ix_(moving, moving)] for _, covariance in moments]) / per_year
    cloud = Cloud(means, covariances, observations)
    centres = {"theorem": cloud.by_theorem(), "heuristic": cloud.by_heuristic()} if len(moving) else {}
    return {method: centre for method, centre in centres.items() if centre}, observations
