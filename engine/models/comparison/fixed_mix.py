"""Stated weights, to which the portfolio is brought back."""

from collections.abc import Collection
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field

from ...arrays import Array
from ...data.listings import respelling
from ...data.market import CASH
from ...errors import Fix, InfeasibleError, InputError, suggest
from ...mandate import Book, Mandate, scaled
from ...mandate.book import FAMILIES
from ...parameters import ByAsset, Control
from ...wording import counted, stated_percent
from ..cash import AllCash, all_cash
from ..model import Inputs
from ..result import Result
from .strategy import Strategy

_FIELD = "model.weights"
_ROUNDING = 0.001


class FixedMix(Strategy):
    label = "Fixed mix"
    honours = FAMILIES
    kind: Literal["fixed_mix"] = "fixed_mix"
    weights: Annotated[ByAsset, Control(percent=True)] = Field(
        {}, title="Weight", description="If none is given, today's holdings."
    )

    def solve(self, inputs: Inputs) -> Result:
        book = inputs.book
        weights = self.lines(book)
        for line in np.flatnonzero((weights < book.lower - 1e-9) | (weights > book.upper + 1e-9)):
            raise _breach(book, int(line), float(weights[line]))
        for rule in (each for each in book.further_rules if each.room(weights, book) < -1e-9):
            message = f"The mix breaks a rule of the mandate: {rule.name}."
            raise InfeasibleError(message, _FIELD, [Fix("Drop that rule", rule.removal)])
        return self._by_rule(weights, inputs)

    def lines(self, book: Book) -> Array:
        """The weights over the book's lines, whether or not its rules allow them."""
        return self._stated(book) if self.weights else self._held(book)

    def why_all_cash(self, inputs: Inputs) -> AllCash:
        whose = (
            "The weights that you set" if self.weights else "Today's holdings, less any that are to be sold,"
        )
        return all_cash(f"{whose} are all in cash.", "The weights are set by hand.")

    def anchored(self, mandate: Mandate) -> Self:
        rest = 1 - sum(mandate.holdings.values())
        cash = {CASH: mandate.holdings.get(CASH, 0) + rest} if mandate.holdings and rest > _ROUNDING else {}
        return self.model_copy(update={"weights": self.weights or mandate.holdings | cash})

    def without(self, absent: Collection[str]) -> Self:
        """The others make up for an asset that is not there."""
        if not {*self.weights} & {*absent}:
            return self
        return self.model_copy(update={"weights": scaled(super().without(absent).weights) or {CASH: 1.0}})

    @property
    def in_plain_words(self) -> str:
        return "The weights are set by hand, and restored when they drift."

    def sentences(self, _: object) -> dict[str, str]:
        return {
            "assets": f"Set: {counted(len(self.weights), 'weight')}."
            if self.weights
            else "Today's holdings, unless set."
        }

    def _stated(self, book: Book) -> Array:
        known = [*book.labelled(book.lower).index, CASH]
        for name in self.weights:
            if name not in known:
                rest = scaled({each: value for each, value in self.weights.items() if each in known})
                fixes = [Fix("Share it among the others", {_FIELD: rest})] if rest else []
                raise InputError(
                    f'"{name}" is in the mix but not among the assets.{suggest(name, known)}',
                    _FIELD,
                    [*respelling(self.weights, known, _FIELD), *fixes],
                )
        total = sum(self.weights.values())
        if abs(total - 1) > _ROUNDING:
            fixes = [Fix("Scale them to 100%", {_FIELD: scaled(self.weights)})] if total > 0 else []
            raise InputError(
                f"The weights of the mix add up to {stated_percent(total)}, not 100%.", _FIELD, fixes
            )
        weights = np.array([self.weights.get(name, 0.0) for name in book.names]) / total
        # A series of the data may itself be called Cash, where the mandate has none.
        weights[-1] *= CASH not in book.names[:-1]
        return np.asarray(weights)

    def _held(self, book: Book) -> Array:
        if not book.holdings.any():
            assets = [name for name, kept in zip(book.names[:-1], book.investable, strict=False) if kept]
            fix = Fix("Start from equal weights", {_FIELD: dict.fromkeys(assets, 1 / len(assets))})
            raise InputError("A fixed mix needs weights, or today's holdings.", _FIELD, [fix])
        rest = 1 - book.holdings.sum()
        if rest <= _ROUNDING:
            return book.holdings / float(book.holdings.sum())
        return np.append(book.holdings[:-1], book.holdings[-1] + rest)


def _breach(book: Book, line: int, weight: float) -> InfeasibleError:
    name, opening = book.names[line], f"The mix holds {stated_percent(weight)} in {book.names[line]}"
    if not book.investable[line]:
        return InfeasibleError(
            f"{opening}, which the mandate does not allow.",
            _FIELD,
            [Fix("Allow cash", {"mandate.cash": True})],
        )
    rule, bound, keys = (
        ("cap", book.upper, ("max_weight", "caps"))
        if weight > book.upper[line]
        else ("floor", book.lower, ("min_weight", "floors"))
    )
    fixes = [Fix(f"Remove the {rule}s", {f"mandate.{key}": None for key in keys})] if weight >= 0 else []
    return InfeasibleError(
        f"{opening}, but the mandate's {rule} for {name} is {stated_percent(bound[line])}.", _FIELD, fixes
    )
