"""A fixed mix that is only compared with. Nobody is asked to hold it, so the mandate does not bind it."""

from dataclasses import replace
from typing import TypeGuard

import numpy as np

from ...arrays import Array
from ...errors import Notice
from ...mandate import Book
from ...wording import listing
from ..model import Inputs, Model
from ..result import Result
from .equal_weight import EqualWeight
from .fixed_mix import FixedMix
from .strategy import as_estimated

Mix = FixedMix | EqualWeight


def is_mix(model: Model) -> TypeGuard[Mix]:
    return isinstance(model, Mix)


def mix_weights(mix: Mix, book: Book) -> Array:
    """Over the book's lines, exactly as stated."""
    if isinstance(mix, FixedMix):
        return mix.lines(_all_investable(book) if mix.weights else book)
    assets = book.investable[:-1]
    return np.append(assets / assets.sum(), 0.0)


def yardstick(mix: Mix, inputs: Inputs, name: str | None = None) -> Result:
    """The mix under the estimates. Its notice names any rules that it breaks, and calls it `name`."""
    book = inputs.book
    weights = mix_weights(mix, book)
    notices = outside_mandate(name or mix.label, weights, book)
    if weights[:-1][~book.investable[:-1]].any():
        book = _all_investable(book)
    return as_estimated(weights, replace(inputs, book=book.with_cash() if weights[-1] else book), *notices)


def outside_mandate(name: str, weights: Array, book: Book) -> tuple[Notice, ...]:
    """For any portfolio that is shown only for comparison. Empty if it keeps the rules."""
    if not (rules := book.broken_by(weights)):
        return ()
    message = (
        f"“{name}” is only a comparison, and is outside the mandate. It breaks "
        f"{'these rules' if len(rules) > 1 else 'this rule'}: {listing(rules, 4)}."
    )
    return (Notice(message),)


def _all_investable(book: Book) -> Book:
    return replace(book, investable=np.ones(len(book.names), dtype=bool))
