"""The call that every model answers."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple, Self

from ..arrays import Array
from ..errors import BallastError, Fix, InfeasibleError, InputError
from ..estimates.moments import Estimates
from ..mandate import Book, Mandate
from ..mandate.book import Family, Rule
from ..parameters import Parameters
from ..wording import listing
from .cash import AllCash
from .result import Result


class Bounds(NamedTuple):
    """On the objective. `upper` is `None` until one is known."""

    seconds: float
    lower: float
    upper: float | None


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that a model may know."""

    estimates: Estimates
    book: Book
    time_limit: float
    """Seconds for each solve."""
    on_bounds: Callable[[list[Bounds]], None] | None = None
    """For an iterative solver to call after each round, with the bounds of all its rounds so far."""

    def __post_init__(self) -> None:
        if self.book.max_tracking_error is not None and self.book.covariance is not self.estimates.covariance:
            object.__setattr__(self, "book", replace(self.book, covariance=self.estimates.covariance))


@dataclass(frozen=True)
class Judgement:
    """What a model makes of a result that was solved with more doubt or less."""

    risk: float
    worst_return: float | None = None
    breach: float = 0.0
    """By how much it breaks the target or the limit, if above zero."""
    aims_at_return: bool = False
    sharpe: float | None = None
    """In the worst case, where that is the aim."""

    @classmethod
    def of(
        cls, risk: float, worst_return: float, min_return: float | None, max_risk: float | None = None
    ) -> "Judgement":
        if max_risk is not None:
            return cls(risk, worst_return, risk - max_risk, aims_at_return=True)
        return cls(risk, worst_return, 0.0 if min_return is None else min_return - worst_return)

    @property
    def aim(self) -> float:
        """What the model minimises."""
        if self.sharpe is not None:
            return -self.sharpe
        return -(self.worst_return or 0.0) if self.aims_at_return else self.risk


class Model(Parameters):
    honours: ClassVar[frozenset[Family]] = frozenset()
    """The rules that it can keep, besides each line's bounds."""

    @abstractmethod
    def solve(self, inputs: Inputs) -> Result: ...

    @abstractmethod
    def delivered_risk(self, returns: Array, periods_per_year: int) -> float:
        """What `objective` came to, on the returns that its weights went on to earn over the benchmark's."""

    @property
    def subject(self) -> str:
        """How a sentence begins that is about it."""
        return self.label

    @property
    def in_plain_words(self) -> str:
        """The method, for a client: no symbols and no terms of art."""
        return f"The portfolio follows the method “{self.label}”."

    @property
    def risk_is_loss(self) -> bool:
        """Whether `objective` is a loss of wealth over the horizon."""
        return False

    def unhonoured(self, book: Book) -> list[Rule]:
        return [each for each in book.rules if each.family and each.family not in self.honours]

    def refuse_unhonoured(self, book: Book) -> None:
        if rules := [each for each in self.unhonoured(book) if each in book.further_rules]:
            # A group's removal names the limits that stay, and here none does.
            changes = {path: None for each in rules for path in each.removal}
            raise InputError(
                f"{self.subject} cannot keep {'these rules' if len(rules) > 1 else 'this rule'} of "
                "the mandate: "
                f"{listing((each.name for each in rules), 4)}. The worst-case model can.",
                rules[0].field,
                [Fix(f"Drop {'them' if len(rules) > 1 else 'it'}", changes)],
            )

    def costs_in_objective(self, result: Result) -> float:
        """The part of `objective` that is the cost of trading."""
        return result.trading_cost * self.risk_is_loss

    def why_all_cash(self, inputs: Inputs) -> AllCash | None:
        """For a model whose reason is not that of its risk limit or return target, or of the least risk."""
        return None

    def decide(self, inputs: Inputs) -> tuple[Result, str | None]:
        """For a backtest: a result, and why it is only the nearest to the goal, if it is."""
        try:
            return self.solve(inputs), None
        except OutOfReachError as error:
            return error.nearest(), error.message

    def judge(self, result: Result, inputs: Inputs) -> Judgement | None:
        """`None` for a model with no doubt to judge by."""
        return None

    def judge_each(self, results: Sequence[Result], inputs: Inputs) -> list[Judgement | None]:
        """The call to use. A model gives this or `judge`."""
        return [self.judge(each, inputs) for each in results]

    def solve_each(self, variants: Sequence[Self], inputs: Inputs) -> Iterator[Result | BallastError]:
        """For settings near one another, which a model may solve more quickly in turn."""
        for variant in variants:
            try:
                yield variant.solve(inputs)
            except BallastError as error:
                yield error

    def frontier(self, inputs: Inputs, points: int, patience: float | None = None) -> list[Result]:
        """Portfolios from the safest to the boldest. After `patience` seconds, no more points are added."""
        raise InputError(f"{self.subject} has no return target for a frontier to vary.", "model")

    def without_goal(self) -> Self:
        """The same model less the target or limit that a frontier varies."""
        return self.model_copy(update=dict.fromkeys(self.one_of.names if self.one_of else []))

    def non_robust(self) -> "Model":
        """The same model with its ambiguity at zero."""
        return self

    def anchored(self, mandate: Mandate) -> Self:
        """The same model, holding on to what it takes from today's mandate, which a backtest changes."""
        return self

    def is_quick(self, inputs: Inputs) -> bool:
        """Whether a page can wait for it, with no progress bar."""
        return True


class OutOfReachError(InfeasibleError):
    """The goal cannot be met. `nearest` gives the portfolio that comes closest."""

    def __init__(self, message: str, field: str, fixes: Iterable[Fix], nearest: Callable[[], Result]) -> None:
        super().__init__(message, field, fixes)
        self.nearest = nearest

    def __reduce__(self) -> tuple[object, ...]:
        return InfeasibleError, (self.message, self.field, self.fixes)
