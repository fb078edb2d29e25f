"""Reverse stress: the least doubt in the estimates at which a portfolio fails."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ...ambiguity.ellipsoid import Ellipsoid
from ...arrays import deviation
from ...models.model import Inputs
from ...models.worst_case.model import WorstCase
from ...wording import duration, listing, percent, points, stated_percent
from ..naming import BENCHMARK
from .subjects import YARDSTICK, Subjects

_USUAL_LOSS, _FARTHEST = 0.2, 1000.0


@dataclass(frozen=True, eq=False)
class Reverse:
    """δ is that of the study's ellipsoid, or else of the joint one around its estimates."""

    loss: float
    measure: str
    target: float
    deltas: pd.DataFrame
    """A column for each portfolio, and the rows `target` and `loss`. Infinite where no δ will do it."""
    risks: pd.DataFrame
    """By δ."""
    scenarios: dict[str, str]
    """What happens to the study's own portfolio at each of its two δ, in words."""
    is_relative: bool = False
    """Whether the loss and the target are measured against the benchmark."""

    def to_dict(self) -> dict[str, Any]:
        deltas = {
            key: {name: each if np.isfinite(each) else None for name, each in row.items()}
            for key, row in self.deltas.iterrows()
        }
        return {
            "loss": self.loss,
            "measure": self.measure,
            "target": self.target,
            "is_relative": self.is_relative,
            "deltas": deltas,
            "scenarios": self.scenarios,
        }


def _sized(group: Subjects) -> dict[str, Inputs]:
    """Each portfolio's inputs, with estimates that put δ on the study's own scale."""
    estimates, doubt = group.case.estimates, group.doubt
    sized = doubt.sized(estimates).estimates if isinstance(doubt, Ellipsoid) else estimates
    return {name: replace(group.inputs_of(name), estimates=sized) for name in group.weights}


class Reversal:
    def __init__(self, subjects: Subjects, loss: float | None) -> None:
        model, self._book = subjects.case.study.model, subjects.case.inputs.book
        self._model = model if isinstance(model, WorstCase) and model.risk.is_loss else YARDSTICK
        self._on = subjects.doubt.on if isinstance(subjects.doubt, Ellipsoid) else "joint"
        self._inputs = {name: each for group in subjects.by_market for name, each in _sized(group).items()}
        self._weights = {name: each for name, each in subjects.weights.items() if name != BENCHMARK}
        self._loss = loss or (_USUAL_LOSS if self._model.max_risk is None else self._model.max_risk)
        book, stated = self._book, getattr(model, "min_return", None)
        self._target = book.cash_rate * (not book.is_relative) if stated is None else stated
        usual = "fails to beat the benchmark" if book.is_relative else "earns no more than cash"
        beyond = " over the benchmark" if book.is_relative else ""
        self._missing = usual if stated is None else f"misses its target of {stated_percent(stated)}{beyond}"

    def reverse(self) -> Reverse:
        deltas = pd.DataFrame(
            {name: {"target": self._to_miss(name), "loss": self._to_lose(name)} for name in self._weights}
        )
        finite = deltas.loc["loss"].to_numpy()[np.isfinite(deltas.loc["loss"].to_numpy())]
        grid = pd.Index(np.linspace(0, max(1.25 * finite.max(initial=0), 4), 21), name="delta")
        own, tails = (
            next(iter(self._weights)),
            "" if self._model.tails == "normal" else ", whatever the tails",
        )
        return Reverse(
            self._loss,
            f"{self._model.risk.name} over {duration(self._model.horizon_years)}{tails}"
            + (" against the benchmark" if self._book.is_relative else ""),
            self._target,
            deltas,
            pd.DataFrame({name: [self._risk(name, each) for each in grid] for name in self._weights}, grid),
            {key: self._scenario(own, key, float(deltas[own][key])) for key in ("target", "loss")},
            self._book.is_relative,
        )

    def _at(self, delta: float) -> WorstCase:
        return self._model.model_copy(update={"ambiguity": Ellipsoid(delta=float(delta), on=self._on)})

    def _risk(self, name: str, delta: float) -> float:
        return self._at(delta).game(self._inputs[name]).score(self._weights[name]).risk

    def _to_miss(self, name: str) -> float:
        """The worst mean falls in a straight line."""
        trusted, doubted = (
            self._at(each).game(self._inputs[name]).score(self._weights[name]).worst_return for each in (0, 1)
        )
        if trusted < self._target - 1e-7:
            return 0.0
        return max(trusted - self._target, 0.0) / (trusted - doubted) if trusted - doubted > 1e-12 else np.inf

    def _to_lose(self, name: str) -> float:
        if self._risk(name, 0) >= self._loss - 1e-7:
            return 0.0
        if self._risk(name, _FARTHEST) <= self._loss:
            return np.inf
        return float(brentq(lambda delta: self._risk(name, delta) - self._loss, 0, _FARTHEST, xtol=1e-9))

    def _scenario(self, name: str, key: str, delta: float) -> str:
        against = " against the benchmark" if self._book.is_relative else ""
        failure = (
            self._missing if key == "target" else f"risks more than {stated_percent(self._loss)}{against}"
        )
        if delta == 0:
            return f"It {failure} if the estimates are wrong at all, or even if they are right."
        if not np.isfinite(delta):
            return f"There is no δ at which it {failure}."
        game, estimates = self._at(delta).game(self._inputs[name]), self._inputs[name].estimates
        exposure = game.exposure(self._weights[name])
        falls = estimates.mean - (game.region.means if key == "target" else game.region.risk_means).worst(
            exposure
        )
        most = [each for each in np.argsort(-falls * exposure, kind="stable")[:3] if exposure[each]]
        assets = listing(
            f"{estimates.names[each]} earns {points(falls[each])} {'less' if falls[each] > 0 else 'more'}"
            for each in most
        )
        wilder = game.region.covariances.deviation(exposure) / deviation(estimates.covariance, exposure) - 1
        wider = (
            f"has {percent(wilder)} more tracking error" if against else f"is {percent(wilder)} more volatile"
        )
        also = f", and {wider}" if key == "loss" and wilder >= 5e-4 else ""
        return (
            f"At δ = {delta:.2f} it {failure}: it earns {points(float(falls @ exposure))} a year less than "
            f"estimated{against}{also}. {assets}."
        )
