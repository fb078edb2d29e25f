"""The mandate, as a plan in units of each asset must keep it."""

import cvxpy as cp
import numpy as np

from ...arrays import Array
from ...data.market import CASH
from ...errors import Fix, InputError, Notice
from ...mandate import Book
from ...solve.checks import checked_weights
from ...solve.rules import group_rules
from ..multi_period import require_long_only
from ..plan import invested_today


def book_with_cash(book: Book) -> tuple[Book, tuple[Notice, ...]]:
    """Refuses the rules that the model cannot honour."""
    if book.is_relative:
        fix = Fix("Do without the benchmark", {"mandate.benchmark": None})
        message = "A floor on wealth cannot be measured against a benchmark."
        raise InputError(message, "mandate.benchmark", [fix])
    require_long_only(book, "A plan that protects a floor")
    if book.investable[-1]:
        return book, ()
    allow = Fix("Allow cash", {"mandate.cash": True})
    if CASH in book.names[:-1]:
        message = f'This model always holds cash, and the data have a "{CASH}" of their own.'
        raise InputError(f"{message} Allow cash, and the two are told apart.", "mandate.cash", [allow])
    notice = Notice("This model protects its floor with cash, which the mandate does not allow.", (allow,))
    return book.with_cash(), (notice,)


def bounds(values: cp.Expression, book: Book) -> list[cp.Constraint]:
    """Floors and caps as shares of each row's total. The rows are stages, and cash is the last column."""
    floored, capped = np.flatnonzero(book.lower > 0), np.flatnonzero(book.upper < 1)
    if not len(floored) and not len(capped):
        return group_rules(values, book)
    # A variable for the totals keeps each bound to two entries of the matrix.
    totals = cp.Variable((values.shape[0], 1))
    rules = [totals[:, 0] == cp.sum(values, axis=1), *group_rules(values, book)]
    rules += [values[:, floored] >= totals @ book.lower[None, floored]] if len(floored) else []
    return rules + ([values[:, capped] <= totals @ book.upper[None, capped]] if len(capped) else [])


def opening(values: Array, book: Book) -> Array:
    """A solver's values for today, within the mandate exactly, and with all that costs leave invested."""
    weights = checked_weights(values / values.sum(), book)
    return invested_today(weights, book) * weights
