"""Signs that figures are wrong, each named with its asset and dates."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..arrays import Array, correlations, volatilities
from ..errors import Notice
from ..wording import counted, listing, percent
from .panel import Asset
from .selection import Selection

ABSURD_ANNUAL_MEAN = 3.0
TWIN_CORRELATION = 0.99999
CONSTANT_DEVIATION = 1e-10
# Cash can earn nothing for years without being stale.
CASH_VOLATILITY = 0.02
JUMP_FACTOR = 8
WHOLE_CURRENCY = {"GBp": "GBP", "ZAc": "ZAR", "ILA": "ILS"}


def check_moments(
    mean: Array, covariance: Array, periods_per_year: int, selection: Selection
) -> list[Notice]:
    """What the means and covariances alone show, in the order of the selection's columns."""
    return [
        *_absurd_means(mean * periods_per_year, selection),
        *_constants(covariance, selection),
        *_twins(covariance, selection),
    ]


def check_returns(returns: pd.DataFrame, periods_per_year: int, selection: Selection) -> list[Notice]:
    values = returns.to_numpy()
    covariance = np.atleast_2d(np.cov(values, rowvar=False))
    risky = volatilities(covariance) * periods_per_year**0.5 > CASH_VOLATILITY
    return [
        *_jumps(returns, selection),
        *check_moments(values.mean(axis=0), covariance, periods_per_year, selection),
        *_stale(returns.loc[:, risky], max(6, periods_per_year // 12), selection),
    ]


def check_assets(assets: Mapping[str, Asset]) -> list[Notice]:
    notices = [Notice(asset.caveat) for asset in assets.values() if asset.caveat]
    groups: dict[str, list[str]] = {}
    for name, asset in assets.items():
        if asset.currency:
            groups.setdefault(WHOLE_CURRENCY.get(asset.currency, asset.currency), []).append(name)
    if len(groups) > 1:
        named = "; ".join(f"{listing(names)} in {currency}" for currency, names in groups.items())
        message = (
            f"The prices are in different currencies: {named}. Each return is in its own currency, "
            "so the result leaves out gains, losses and risk from exchange rates."
        )
        notices.append(Notice(message))
    return notices


def _absurd_means(annual: Array, selection: Selection) -> list[Notice]:
    found = {
        name: mean
        for name, mean in zip(selection.columns, annual, strict=True)
        if abs(mean) > ABSURD_ANNUAL_MEAN
    }
    if not found:
        return []
    named = listing((f"{name} ({percent(mean, 0)})" for name, mean in found.items()), 4)
    message = (
        f"The mean return a year is hard to believe for {named}. "
        "Look for a wrong figure, percentages taken as decimals, or too short a period."
    )
    return [Notice(message, selection.dropping(list(found)))]


def _constants(covariance: Array, selection: Selection) -> list[Notice]:
    variances = zip(selection.columns, np.diag(covariance), strict=True)
    names = [name for name, variance in variances if variance <= CONSTANT_DEVIATION**2]
    if not names:
        return []
    message = (
        f"The return of {listing(names)} never varies, so it counts as free of risk. "
        "That is right for cash, and wrong for a stale price."
    )
    return [Notice(message, selection.dropping(names))]


def _twins(covariance: Array, selection: Selection) -> list[Notice]:
    alike = np.triu(correlations(covariance) > TWIN_CORRELATION, k=1)
    names = selection.columns
    pairs = {names[second]: names[alike[:, second].argmax()] for second in np.flatnonzero(alike.any(axis=0))}
    if not pairs:
        return []
    named = listing((f"{second} moves exactly with {first}" for second, first in pairs.items()), 4)
    message = f"{named}. If that is one series under two names, the split between them means nothing."
    return [Notice(message, selection.dropping(list(pairs)))]


def _jumps(returns: pd.DataFrame, selection: Selection) -> list[Notice]:
    jumped = (returns >= JUMP_FACTOR - 1) | (returns <= 1 / JUMP_FACTOR - 1)
    names = list(returns.columns[jumped.any()])
    if not names:
        return []
    events = []
    for name in names:
        found = returns[name][jumped[name]]
        dated = listing((f"{percent(move, 0)} on {day:%Y-%m-%d}" for day, move in found.items()), 3)
        hundredfold = ((found + 1).between(70, 140) | (found + 1).between(1 / 140, 1 / 70)).any()
        events.append(f"{name} moves by {dated}{' (a factor of about 100)' if hundredfold else ''}")
    message = f"{listing(events, 3)}. Look for a slip between pence and pounds, or an unadjusted split."
    return [Notice(message, selection.dropping(names))]


def _stale(returns: pd.DataFrame, fewest: int, selection: Selection) -> list[Notice]:
    found = {}
    for name, still in zip(returns.columns, returns.to_numpy().T == 0, strict=True):
        edges = np.flatnonzero(np.diff(still, prepend=False, append=False))
        lengths = edges[1::2] - edges[::2]
        if lengths.size and lengths.max() >= fewest:
            since = returns.index[edges[2 * lengths.argmax()]]
            found[name] = f"{name} ({counted(int(lengths.max()), 'period')} from {since:%Y-%m-%d})"
    if not found:
        return []
    message = f"The price stands still for {listing(found.values(), 4)}. A stale price understates risk."
    return [Notice(message, selection.dropping(list(found)))]
