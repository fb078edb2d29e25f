"""Why an answer is all cash."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import Fix, Notice, Rank
from ..mandate import Book
from .honouring import invested

_DUST = 1e-6
NOT_WORTH_THE_RISK = (
    "The aim is the least risk, and none of these assets earns enough to make up for its risk."
)


@dataclass(frozen=True, kw_only=True)
class AllCash(Notice):
    """Its message is the reason and then the advice. `public` is the reason in a client's words."""

    reason: str
    advice: str

    @property
    def way_out(self) -> tuple[Notice, ...]:
        """For a page whose headline gives the reason."""
        return (Notice(self.advice, self.fixes, rank=Rank.HEADLINE),) if self.advice else ()


def all_cash(reason: str, public: str, advice: str = "", fixes: Iterable[Fix] = ()) -> AllCash:
    message = f"{reason} {advice}".strip()
    return AllCash(message, tuple(fixes), rank=Rank.HEADLINE, public=public, reason=reason, advice=advice)


def is_all_cash(weights: Array) -> bool:
    """They are over a book's lines."""
    return bool(np.abs(weights[:-1]).max() < _DUST)


def cash_reason(notices: Iterable[Notice]) -> AllCash | None:
    return next((each for each in notices if isinstance(each, AllCash)), None)


def forced_cash(book: Book) -> AllCash | None:
    """If the mandate allows nothing else."""
    if invested(replace(book, benchmark=0 * book.benchmark)).lower[-1] < 1 - _DUST:
        return None
    cash = np.eye(len(book.names))[-1]
    binding = [each for each in book.rules if each.room(cash, book) < _DUST]
    return all_cash(
        "The mandate leaves no room for any asset, so this portfolio holds only cash.",
        "The rules for this portfolio leave no room for anything else.",
        "To hold other assets, loosen its rules.",
        [Fix(f"Drop the rule of {each.name}", each.removal) for each in binding[:3]],
    )


def staying_invested(book: Book, goals: Iterable[str] = ()) -> list[Fix]:
    """The way out that allows no cash, if the bounds can do without. The `goals` may need it, so they go."""
    if book.upper[:-1].sum() < 1 or book.lower[-1] or np.isfinite(book.upper[-1]):
        return []
    dropped = {f"model.{name}": None for name in goals}
    return [
        Fix(
            "Allow no cash, and drop the goal" if dropped else "Allow no cash",
            {"mandate.cash": False, **dropped},
        )
    ]
