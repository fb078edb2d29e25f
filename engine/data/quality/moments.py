"""What the means and covariances alone show: absurd means, constants and twins."""

import numpy as np

from ...arrays import Array, correlations
from ...errors import Notice
from ...wording import listing, percent
from ..selection import Selection
from .finding import Finding

ABSURD_ANNUAL_MEAN = 3.0
TWIN_CORRELATION = 0.99999
CONSTANT_DEVIATION = 1e-10


def check_moments(
    mean: Array, covariance: Array, periods_per_year: int, selection: Selection, when: str = ""
) -> list[Notice]:
    """In the order of the selection's columns. `when` gives their dates, as in " from … to …"."""
    return [
        *_absurd_means(mean * periods_per_year, selection, when),
        *_constants(covariance, selection, when),
        *_twins(covariance, selection, when),
    ]


def _absurd_means(annual: Array, selection: Selection, when: str) -> list[Finding]:
    means = zip(selection.columns, annual, strict=True)
    found = {name: mean for name, mean in means if abs(mean) > ABSURD_ANNUAL_MEAN}
    if not found:
        return []
    named = listing((f"{name} ({percent(mean, 0)})" for name, mean in found.items()), 4)
    fact = f"The mean return a year{when} is hard to believe for {named}."
    message = f"{fact} Look for a wrong figure, percentages taken as decimals, or too short a period."
    return [Finding(message, selection.dropping(list(found)), "Absurd mean", public=fact)]


def _constants(covariance: Array, selection: Selection, when: str) -> list[Finding]:
    variances = zip(selection.columns, np.diag(covariance), strict=True)
    names = [name for name, variance in variances if variance <= CONSTANT_DEVIATION**2]
    if not names:
        return []
    message = (
        f"The return of {listing(names)} never varies{when}, so it counts as free of risk. "
        "That is right for cash, and wrong for a stale price."
    )
    return [Finding(message, selection.dropping(names), "Stale price")]


def _twins(covariance: Array, selection: Selection, when: str) -> list[Finding]:
    alike = np.triu(correlations(covariance) > TWIN_CORRELATION, k=1)
    names = selection.columns
    pairs = {names[second]: names[alike[:, second].argmax()] for second in np.flatnonzero(alike.any(axis=0))}
    if not pairs:
        return []
    named = listing((f"{second} moves exactly with {first}" for second, first in pairs.items()), 4)
    message = f"{named}{when}. If that is one series under two names, the split between them means nothing."
    return [Finding(message, selection.dropping(list(pairs)), "Twins")]
