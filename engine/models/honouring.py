"""What models share in keeping a mandate."""

from dataclasses import replace

import cvxpy as cp
import numpy as np

from ..errors import Fix, InputError, Notice
from ..mandate import Book
from ..solve.feasibility import nearest


def invested(book: Book) -> Book:
    """The mandate with no more cash than it forces. With no target, least risk would be cash alone."""
    least, most = (
        max(book.lower[-1], 1 - book.upper[:-1].sum()),
        min(book.upper[-1], 1 - book.lower[:-1].sum()),
    )
    low = high = cash = float(np.clip(book.benchmark[-1], least, max(least, most)))
    for each in (book.relaxed(), *[book] * book.is_selective) if book.further_rules and least < most else ():
        found = nearest(each, lambda weights: cp.abs(weights[-1] - cash))
        if found is not None and abs(found[-1] - cash) > 1e-8:
            # A hair of room, since the solver's figure is no more exact.
            low, high = min(low, found[-1] - 1e-7), max(high, found[-1] + 1e-7)
    low, high = max(low, book.lower[-1]), min(high, book.upper[-1])
    return replace(book, lower=np.append(book.lower[:-1], low), upper=np.append(book.upper[:-1], high))


def gap_notices(gap: float | None, measure: str, is_ratio: bool = False) -> tuple[Notice, ...]:
    """For a search among the assets that stopped before it had proved its answer the best."""
    if not gap:
        return ()
    size = f"{gap:.2g}" if is_ratio else f"{gap * 100:.2g} points"
    message = (
        "This choice of assets is a heuristic: the search stopped before it had proved it the best. "
        f"Another could be better by at most {size} of {measure}."
    )
    return (Notice(message),)


def refuse_benchmark(book: Book, subject: str) -> None:
    if book.is_relative:
        fixes = [
            Fix("Do without the benchmark", {"mandate.benchmark": None, "mandate.max_tracking_error": None})
        ]
        if book.max_tracking_error is not None:
            fixes.insert(0, Fix("Use it only for tracking error", {"mandate.tracking_only": True}))
        raise InputError(f"{subject} cannot be measured against a benchmark.", "mandate.benchmark", fixes)
