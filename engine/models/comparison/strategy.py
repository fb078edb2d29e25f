"""What the comparison strategies share."""

from math import floor
from typing import Annotated, Any

import cvxpy as cp
import numpy as np
from pydantic import Field
from scipy.optimize import brentq

from ...arrays import Array, deviation
from ...errors import Fix, Notice, Rank
from ...mandate import Book
from ...mandate.book import FAMILIES
from ...parameters import Control, Number
from ...solve.checks import checked_weights
from ...solve.deadline import inaccurate
from ...solve.feasibility import nearest
from ...wording import listing, percent, stated_percent
from ..honouring import invested
from ..model import Inputs, Model, OutOfReachError
from ..result import Result, measured

Target = Annotated[
    Number | None,
    Control(slider=(0, 0.3), step=0.0025, percent=True),
    Field(ge=-1e6, le=1e6, title="Return at least", description="The mean return a year."),
]


class Strategy(Model):
    """Unless it has a risk of its own, a strategy reports its annual volatility."""

    honours = FAMILIES - {"selection"}

    def delivered_risk(self, returns: Array, periods_per_year: int) -> float:
        return float(returns.std(ddof=1) * periods_per_year**0.5)

    def _by_rule(self, weights: Array, inputs: Inputs, *notices: Notice) -> Result:
        """The result of weights that no optimiser chose."""
        unweighed = [Notice(f"{self.label} reports trading costs, but does not weigh them.")]
        return as_estimated(weights, inputs, *notices, *unweighed * bool(inputs.book.costs.any()))

    def _within_mandate(self, shares: Array, inputs: Inputs) -> Result:
        """`shares` of what is invested, or the nearest weights to them that the mandate allows."""
        self.refuse_unhonoured(inputs.book)
        book = invested(inputs.book)
        if book.further_rules:
            return self._projected(np.append(shares * (1 - book.lower[-1]), book.lower[-1]), book, inputs)
        lower, upper, total = book.lower[:-1], book.upper[:-1], 1 - book.lower[-1]
        wanted = shares * total
        beyond = (wanted < lower - 1e-9) | (wanted > upper + 1e-9)
        if not beyond.any():
            return self._by_rule(np.append(wanted, 1 - total), inputs)
        weights = checked_weights(np.append(_nearest(wanted, lower, upper, total), 1 - total), book)
        names = listing((book.names[line] for line in np.flatnonzero(beyond)), 4)
        notice = Notice(
            f"{self.label} would break the bounds on {names}. These are the nearest weights within them.",
            rank=Rank.HEADLINE,
        )
        return self._by_rule(weights, inputs, notice)

    def _projected(self, wanted: Array, book: Book, inputs: Inputs) -> Result:
        if book.breach(wanted) <= 1e-9:
            return self._by_rule(wanted, inputs)
        if (found := nearest(book, lambda weights: cp.sum_squares((weights - wanted)[:-1]))) is None:
            raise inaccurate()
        notice = Notice(
            f"{self.label} would break the mandate. These are the nearest weights within it.",
            rank=Rank.HEADLINE,
        )
        return self._by_rule(checked_weights(found, book), inputs, notice)


def as_estimated(weights: Array, inputs: Inputs, *notices: Notice, **figures: Any) -> Result:
    """With volatility as its risk, unless `figures` give another."""
    book = inputs.book
    usual = {
        "objective": deviation(inputs.estimates.covariance, (weights - book.benchmark)[:-1]),
        "objective_label": "Tracking error" if book.is_relative else "Volatility",
        "horizon_years": 1.0,
        "worst_return": None,
    }
    return measured(weights, book, inputs.estimates, notices=notices, **(usual | figures))


def _nearest(wanted: Array, lower: Array, upper: Array, total: float) -> Array:
    """The nearest weights within the bounds that have this total: all shift alike, up to their bounds."""

    def excess(shift: float) -> float:
        return float(np.clip(wanted + shift, lower, upper).sum() - total)

    reach = 1 + np.abs(lower).sum() + np.abs(wanted).sum() + abs(total)
    if excess(reach) <= 0 or excess(-reach) >= 0:
        return upper if excess(reach) <= 0 and np.isfinite(upper).all() else lower
    return np.clip(wanted + brentq(excess, -reach, reach, xtol=1e-14), lower, upper)


def out_of_reach(target: float, boldest: Result, most: float) -> OutOfReachError:
    most = floor(most * 1000 + 1e-5) / 1000
    fixes = [
        Fix(f"Aim for {percent(most)}", {"model.min_return": most}),
        Fix("Drop the target", {"model.min_return": None}),
    ]
    beyond = "" if boldest.active_return is None else " over the benchmark"
    message = f"A return of {stated_percent(target)}{beyond} is out of reach; the most is {percent(most)}."
    return OutOfReachError(message, "model.min_return", fixes, lambda: boldest)
