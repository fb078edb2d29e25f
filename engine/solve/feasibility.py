"""Whether any portfolio keeps a mandate, and if none does, which rules are to blame."""

from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb

import cvxpy as cp
import numpy as np

from ..arrays import Array
from ..errors import Fix, InfeasibleError, SolverError
from ..mandate import Book
from ..mandate.book import Rule
from ..wording import counted, listing
from .convex import solve_convex
from .deadline import Deadline
from .mixed import solve_mixed
from .rules import mandate_rules, selection_rules

_SECONDS, _MOST_TRIALS = 10.0, 300


def require_feasible(book: Book) -> None:
    """Bounds alone are checked when the book is opened."""
    is_within_bounds = (book.lower <= book.upper).all() and book.lower.sum() <= 1 + 1e-9
    if (is_within_bounds and not book.further_rules) or is_feasible(book):
        return
    rules = smallest_conflict(book)
    fixes = [Fix(f"Drop: {each.name}", each.removal) for each in rules[:6]]
    if not book.investable[-1] and is_feasible(book.with_cash()):
        fixes.append(Fix("Allow cash", {"mandate.cash": True}))
    subject = f"these {counted(len(rules), 'rule')} together" if len(rules) > 1 else "this rule"
    invested = " fully invested" * (not book.investable[-1])
    message = f"No{invested} portfolio can keep {subject}: {listing((each.name for each in rules), 12)}."
    raise InfeasibleError(message, rules[-1].field if rules else "mandate", fixes)


def is_feasible(book: Book) -> bool:
    """True unless it is proved otherwise."""
    if (book.lower > book.upper + 1e-9).any():
        return False
    try:
        if book.is_selective and _mixed(book, lambda _: cp.Constant(0))[0] == np.inf:
            return False
        weights = cp.Variable(len(book.names))
        return solve_convex(cp.Problem(cp.Minimize(0), mandate_rules(weights, book)), Deadline(_SECONDS))
    except SolverError:
        return True


def smallest_conflict(book: Book) -> Sequence[Rule]:
    """None of these can be spared. No smaller set conflicts either, as far as a few hundred trials show."""
    found = _irreducible(book, [], list(book.rules))
    for size in range(1, len(found)):
        if comb(len(book.rules), size) > _MOST_TRIALS:
            break
        for rules in combinations(book.rules, size):
            if not is_feasible(book.under(rules)):
                return rules
    return found


def _irreducible(book: Book, given: list[Rule], suspects: list[Rule]) -> list[Rule]:
    """Junker's QuickXplain: the suspects that `given` needs for a conflict, found by halving."""
    if not is_feasible(book.under(given)):
        return []
    if len(suspects) <= 1:
        return suspects
    first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
    needed = _irreducible(book, given + first, second)
    return _irreducible(book, given + needed, first) + needed


def nearest(book: Book, distance: Callable[[cp.Variable], cp.Expression]) -> Array | None:
    """The weights that minimise it. Where rules choose, it must be linear, and tracking error is left out."""
    if book.is_selective:
        return _mixed(book, distance)[1]
    weights = cp.Variable(len(book.names))
    problem = cp.Problem(cp.Minimize(distance(weights)), mandate_rules(weights, book))
    return np.array(weights.value) if solve_convex(problem, Deadline(_SECONDS)) else None


def _mixed(book: Book, distance: Callable[[cp.Variable], cp.Expression]) -> tuple[float, Array | None]:
    weights = cp.Variable(len(book.names))
    rules = [*mandate_rules(weights, book, is_linear=True), *selection_rules(weights, book)]
    bound = solve_mixed(cp.Problem(cp.Minimize(distance(weights)), rules), _SECONDS)
    return bound, None if weights.value is None else np.array(weights.value)
