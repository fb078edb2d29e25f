"""Sudden moves of a few series, passed on to the others as their covariance expects."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array, units
from ...data.load import load_market
from ...errors import Fix, InputError, suggest
from ...limits import check_limit
from ...wording import listing, stated_percent
from ..case import Case
from .subjects import Subjects

FIELD = "stress.shocks"
_USUAL_MOVE = -0.2
_FEWEST_RETURNS = 12
_MOST_OUTSIDE = 50


@dataclass(frozen=True, eq=False)
class Shock:
    """The columns or rows `estimated` and `worst` say which covariance passed it on."""

    stated: dict[str, float]
    moves: pd.DataFrame
    """By series. The worst covariance is that of the study's own portfolio."""
    losses: pd.DataFrame
    """A column for each portfolio, each against its own worst covariance."""

    @property
    def name(self) -> str:
        return listing(
            (f"{name} {'+' * (move > 0)}{stated_percent(move)}" for name, move in self.stated.items()), 3
        )

    def to_dict(self) -> dict[str, Any]:
        return {"stated": self.stated, "moves": self.moves.to_dict(), "losses": self.losses.to_dict("index")}


def check_shocks(case: Case) -> None:
    """Each series that is not among the assets is loaded by itself, perhaps from Yahoo."""
    outside = case.study.stress.shocks.keys() - set(case.market.columns)
    check_limit("The list of sudden moves", len(outside), "series outside the assets", _MOST_OUTSIDE, FIELD)


def shock(subjects: Subjects, stated: Mapping[str, float]) -> Shock:
    """With none stated, the largest holding falls by a fifth."""
    case, names = subjects.case, subjects.case.estimates.names
    stated = dict(stated) or {names[int(subjects.weights[subjects.own][:-1].argmax())]: _USUAL_MOVE}
    slopes, rest = _on_columns(case, list(stated))
    sizes = np.array(list(stated.values()))

    def passed(covariance: Array) -> Array:
        among = slopes @ covariance @ slopes.T + rest
        scale = units(among)
        moves = (
            covariance
            @ slopes.T
            @ (np.linalg.lstsq(among / np.outer(scale, scale), sizes / scale)[0] / scale)
        )
        return np.maximum(
            case.estimates.overlay(moves, {name: stated[name] for name in stated if name in names}, FIELD),
            -1.0,
        )

    estimated = passed(case.estimates.covariance)
    falling = -sizes @ slopes / max(np.abs(sizes).sum(), 1e-12)

    def worst_for(name: str) -> Array:
        """Of the estimate, and the worst covariances for the portfolio alone and with the shock."""
        exposure = subjects.weights[name][:-1]
        tried = subjects.adversaries[name][1], subjects.worst_covariance(exposure + falling)
        return min((estimated, *map(passed, tried)), key=lambda moves: float(exposure @ moves))

    worst = {name: worst_for(name) for name in subjects.weights}
    losses = {
        name: (0.0 - weights[:-1] @ estimated, 0.0 - weights[:-1] @ worst[name])
        for name, weights in subjects.weights.items()
    }
    moves = pd.DataFrame({"estimated": estimated, "worst": worst[subjects.own]}, list(names))
    return Shock(stated, moves, pd.DataFrame(losses, ["estimated", "worst"]))


def _on_columns(case: Case, shocked: list[str]) -> tuple[Array, Array]:
    """Each shocked series as a blend of the study's columns, and the annual covariance of the rest."""
    names = case.estimates.names
    slopes, rest = np.equal.outer(shocked, names).astype(float), np.zeros((len(shocked), len(shocked)))
    outside = [place for place, name in enumerate(shocked) if name not in names]
    if not outside:
        return slopes, rest
    others = [_outside(case, shocked[place]) for place in outside]
    joined = pd.concat([case.market.returns, *others], axis=1, join="inner").to_numpy()
    if len(joined) < _FEWEST_RETURNS:
        raise InputError(
            f"{listing(shocked[place] for place in outside)}: too few dates in common with the assets.",
            FIELD,
            [_CLEAR],
        )
    gaps = joined - joined.mean(axis=0)
    slopes[outside] = np.linalg.lstsq(gaps[:, : len(names)], gaps[:, len(names) :])[0].T
    left = gaps[:, len(names) :] - gaps[:, : len(names)] @ slopes[outside].T
    rest[np.ix_(outside, outside)] = left.T @ left / (len(left) - 1) * case.estimates.periods_per_year
    return slopes, rest


_CLEAR = Fix("Clear the shocks", {FIELD: None})


def _outside(case: Case, name: str) -> pd.Series:
    """An index, an asset that is not chosen, or with Yahoo any ticker."""
    source, known = case.study.data, case.market.series
    if case.market.returns is None or not (name in known or source.tickers):
        raise InputError(
            f'"{name}" is shocked, but is not in the data.{suggest(name, known)}', FIELD, [_CLEAR]
        )
    try:
        market = load_market(source, name)
    except InputError as error:
        raise InputError(error.message, FIELD, [_CLEAR]) from None
    assert market.returns is not None
    return market.returns.iloc[:, -1]
