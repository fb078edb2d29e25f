"""Which assets the plan trades, where there are too many for a tree."""

from dataclasses import replace

import numpy as np

from ...arrays import Indices
from ...errors import Fix, InfeasibleError, InputError
from ...mandate import Book
from ...risk.volatility import Volatility
from ...wording import counted, stated_percent
from ..model import Inputs
from ..worst_case.model import WorstCase
from .settings import MOST_ASSETS, Settings


def chosen_assets(model: Settings, inputs: Inputs, target: float | None) -> Indices:
    """The largest holdings of the single-period robust portfolio, and any that a floor forces."""
    book = inputs.book
    open_to = np.flatnonzero(book.investable[:-1] & (book.upper[:-1] > 0))
    if 0 < len(open_to) <= model.most_assets:
        return open_to
    static, ruled = WorstCase(risk=Volatility(), ambiguity=model.ambiguity, min_return=target), inputs
    while True:
        weights = book.lines(static.decide(ruled)[0].weights)[:-1].round(7)
        # Caps make ties, which the expected return settles.
        order = np.lexsort((-inputs.estimates.mean, -weights, book.lower[:-1] <= 0, ~book.investable[:-1]))
        held = int(np.count_nonzero(weights)) or 1
        _check_room(book, order[: min(held, model.most_assets)], model.most_assets)
        if held <= model.most_assets:
            return np.sort(order[:held])
        # By halves, since what is worth holding among many may be worth nothing among few.
        upper = book.upper.copy()
        upper[order[(held + model.most_assets) // 2 :]] = 0.0
        ruled = replace(inputs, book=replace(book, upper=upper))


def _check_room(book: Book, chosen: Indices, most: int) -> None:
    more = [Fix(f"Allow {MOST_ASSETS} assets", {"model.most_assets": MOST_ASSETS})] * (most < MOST_ASSETS)
    if (forced := int((book.lower[:-1] > 0).sum())) > most:
        fix = Fix("Remove the floors", {"mandate.min_weight": 0, "mandate.floors": None})
        message = (
            f"This plan holds {counted(most, 'asset')} at most, and the mandate sets a floor for {forced}."
        )
        raise InputError(message, "mandate.min_weight", [*more * (forced <= MOST_ASSETS), fix])
    if (total := book.upper[chosen].sum() + book.upper[-1]) < 1 - 1e-9:
        fixes = [Fix("Hold the rest in cash", {"mandate.cash": True})] * (not book.investable[-1])
        fixes.append(Fix("Remove the caps", {"mandate.max_weight": None, "mandate.caps": None}))
        message = (
            f"This plan holds {counted(most, 'asset')} at most, and their caps add up to "
            f"{stated_percent(total)}."
        )
        raise InfeasibleError(message, "mandate.max_weight", [*fixes, *more])
