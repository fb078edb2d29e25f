"""Sudden moves of a few series, passed on to the others as their covariance expects."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array, units
from ...data.listings import corrections
from ...data.load import load_market
from ...errors import Fix, InputError, suggest
from ...limits import check_limit
from ...wording import listing, stated_percent
from ..case import Case
from .proxies import Proxied
from .subjects import Subjects

FIELD = "stress.shocks"
_USUAL_MOVE = -0.2
_FEWEST_RETURNS = 12
_MOST_OUTSIDE = 50
_CLEAR = Fix("Clear the shocks", {FIELD: None})


@dataclass(frozen=True, eq=False)
class Shock:
    """The columns or rows `estimated` and `worst` say which covariance passed it on."""

    stated: dict[str, float]
    moves: pd.DataFrame
    """By series. The worst covariance is that of the study's own portfolio, or of the one that holds it."""
    losses: pd.DataFrame
    """A column for each portfolio, each against its own worst covariance."""
    direct_losses: pd.Series
    """By portfolio, if the stated series alone move."""

    @property
    def spreads(self) -> bool:
        """Whether the moves of the other assets change any portfolio's loss."""
        return bool(((self.losses - self.direct_losses).abs() > 1e-9).any(axis=None))

    @property
    def name(self) -> str:
        return listing(
            (f"{name} {'+' * (move > 0)}{stated_percent(move)}" for name, move in self.stated.items()), 3
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "stated": self.stated,
            "moves": self.moves.to_dict(),
            "losses": self.losses.to_dict("index"),
            "direct_losses": self.direct_losses.to_dict(),
        }


def check_shocks(case: Case) -> None:
    """Each series that is not among the assets is loaded by itself, perhaps from Yahoo."""
    outside = _stated(case).keys() - set(case.market.columns)
    check_limit("The list of sudden moves", len(outside), "series outside the assets", _MOST_OUTSIDE, FIELD)


def _stated(case: Case) -> dict[str, float]:
    """Spelt as the data have them."""
    given = case.study.stress.shocks
    names = corrections(given, (*case.market.series, *case.market.columns))
    return {names.get(name, name): move for name, move in given.items()}


def shock(subjects: Subjects, case: Case) -> Shock:
    """With none stated, the largest holding falls by a fifth. `case` is the study's own."""
    largest = subjects.case.estimates.names[int(subjects.weights[subjects.own][:-1].argmax())]
    stated = _stated(case) or {largest: _USUAL_MOVE}
    proxied = Proxied(case, subjects, list(stated))
    first, *rest = (_struck(each, stated, proxied) for each in subjects.by_market)
    names, added = list(subjects.weights), [each.moves.drop(first.moves.index) for each in rest]
    return Shock(
        first.stated,
        pd.concat([first.moves, *added]),
        pd.concat([each.losses for each in (first, *rest)], axis=1)[names],
        pd.concat([each.direct_losses for each in (first, *rest)])[names],
    )


def _struck(subjects: Subjects, stated: dict[str, float], proxied: Proxied) -> Shock:
    """For portfolios that have one market."""
    case, names = subjects.case, subjects.case.estimates.names
    slopes, rest = _on_columns(case, [proxied.stand_ins.get(name, name) for name in stated])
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

    exposures = {name: each[:-1] - proxied.on_proxies(name, names) for name, each in subjects.weights.items()}

    def worst_for(name: str) -> Array:
        """Of the estimate, and the worst covariances for the portfolio alone and with the shock."""
        tried = (
            subjects.adversaries[name][1],
            subjects.worst_covariance(subjects.weights[name][:-1] + falling),
        )
        return min((estimated, *map(passed, tried)), key=lambda moves: float(exposures[name] @ moves))

    def loss(name: str, moves: Array) -> float:
        return float(0.0 - exposures[name] @ moves - proxied.gain(name, stated))

    worst = {name: worst_for(name) for name in subjects.weights}
    losses = {name: (loss(name, estimated), loss(name, worst[name])) for name in subjects.weights}
    moves = pd.DataFrame({"estimated": estimated, "worst": worst[subjects.own]}, list(names))
    alone = np.array([stated.get(name, 0.0) for name in names])
    direct = pd.Series({name: loss(name, alone) for name in subjects.weights})
    return Shock(stated, moves, pd.DataFrame(losses, ["estimated", "worst"]), direct)


def _on_columns(case: Case, shocked: list[str]) -> tuple[Array, Array]:
    """Each shocked series as a blend of the study's columns, and the annual covariance of the rest."""
    names = case.estimates.names
    slopes, rest = np.equal.outer(shocked, names).astype(float), np.zeros((len(shocked), len(shocked)))
    outside = [place for place, name in enumerate(shocked) if name not in names]
    if not outside:
        return slopes, rest
    if case.market.moments:
        return _on_typed_columns(case, shocked)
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


def _on_typed_columns(case: Case, shocked: list[str]) -> tuple[Array, Array]:
    """The same from typed moments, which also cover the assets that are not chosen."""
    typed, names = case.study.data.moments, list(case.estimates.names)
    assert typed is not None
    for name in (each for each in shocked if each not in (*names, *typed.assets)):
        raise _unknown(name, typed.assets)
    known = load_market(case.study.data, case.study.mandate.benchmark_series).columns
    lines = [typed.assets.index(name) for name in known]
    others = [lines[names.index(name)] if name in names else typed.assets.index(name) for name in shocked]
    covariance = np.array(typed.covariance) * typed.periods_per_year
    across = covariance[np.ix_(lines, others)]
    slopes = np.linalg.lstsq(covariance[np.ix_(lines, lines)], across)[0].T
    return slopes, covariance[np.ix_(others, others)] - slopes @ across


def _unknown(name: str, known: Sequence[str]) -> InputError:
    return InputError(f'"{name}" is shocked, but is not in the data.{suggest(name, known)}', FIELD, [_CLEAR])


def outside_fingerprints(case: Case) -> list[str]:
    """Of the shocked series that the study's own market lacks."""
    found = []
    for name in (each for each in _stated(case) if each not in case.market.columns):
        with suppress(InputError):  # The test itself says why.
            found.append(load_market(case.study.data, name).fingerprint)
    return found


def _outside(case: Case, name: str) -> pd.Series:
    """An index, an asset that is not chosen, or with Yahoo any ticker."""
    source, known = case.study.data, case.market.series
    if not (name in known or source.tickers):
        raise _unknown(name, known)
    try:
        market = load_market(source, name)
    except InputError as error:
        raise InputError(error.message, FIELD, [_CLEAR]) from None
    assert market.returns is not None
    return market.returns.iloc[:, -1]
