"""The mandate, as a plan in units of each asset must keep it."""

import cvxpy as cp
import numpy as np

from ...arrays import Array
from ...data.market import CASH
from ...errors import Fix, InputError, Notice
from ...mandate import Book
from ...solve.checks import checked_weights

_ROUNDS = 200


def book_with_cash(book: Book) -> tuple[Book, tuple[Notice, ...]]:
    """Refuses the rules that the model cannot honour."""
    if book.is_relative:
        fix = Fix("Do without the benchmark", {"mandate.benchmark": None})
        message = "A floor on wealth cannot be measured against a benchmark."
        raise InputError(message, "mandate.benchmark", [fix])
    if (book.lower < 0).any():
        raise _no_shorts(book)
    if book.investable[-1]:
        return book, ()
    allow = Fix("Allow cash", {"mandate.cash": True})
    if CASH in book.names[:-1]:
        message = f'This model always holds cash, and the data have a "{CASH}" of their own.'
        raise InputError(f"{message} Allow cash, and the two are told apart.", "mandate.cash", [allow])
    notice = Notice("This model protects its floor with cash, which the mandate does not allow.", (allow,))
    return book.with_cash(), (notice,)


def _no_shorts(book: Book) -> InputError:
    floors = {name: float(low) for name, low in zip(book.names, book.lower, strict=True) if low > 0}
    fix = Fix("Allow no negative weight", {"mandate.min_weight": 0, "mandate.floors": floors or None})
    is_general = (book.lower[:-1] < 0).sum() > (len(book.names) - 1) / 2
    return InputError(
        "A plan that protects a floor can neither sell short nor borrow, as the mandate allows.",
        "mandate.min_weight" if is_general else "mandate.floors",
        [fix],
    )


def budget(values: cp.Expression, book: Book) -> list[cp.Constraint]:
    """Today's values, cash last, and the cost of reaching them come out of a wealth of 1."""
    if not book.costs.any():
        return [cp.sum(values) == 1]
    # Where floors force a mix that is worth less than nothing at its worst, money would be thrown away.
    dearest = book.costs.max() + book.costs @ np.abs(book.holdings)
    paid = book.costs @ cp.abs(values - book.holdings)
    return [cp.sum(values) + paid <= 1, cp.sum(values) >= 1 - dearest]


def bounds(values: cp.Expression, book: Book) -> list[cp.Constraint]:
    """Floors and caps as shares of each row's total. The rows are stages, and cash is the last column."""
    floored, capped = np.flatnonzero(book.lower > 0), np.flatnonzero(book.upper < 1)
    if not len(floored) and not len(capped):
        return []
    # A variable for the totals keeps each bound to two entries of the matrix.
    totals = cp.Variable((values.shape[0], 1))
    rules = [totals[:, 0] == cp.sum(values, axis=1)]
    rules += [values[:, floored] >= totals @ book.lower[None, floored]] if len(floored) else []
    return rules + ([values[:, capped] <= totals @ book.upper[None, capped]] if len(capped) else [])


def opening(values: Array, book: Book) -> Array:
    """A solver's values for today, within the mandate exactly, and with all that costs leave invested."""
    weights, invested = checked_weights(values / values.sum(), book), 1.0
    for _ in range(_ROUNDS if book.costs.any() else 0):
        invested = (invested + 1 - float(book.trading_costs(invested * weights).sum())) / 2
    return invested * weights
