"""What the models over several stages share."""

from abc import abstractmethod
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field

from ..arrays import Array
from ..errors import Fix, InputError
from ..estimates.moments import Estimates
from ..limits import MOST_STAGES
from ..mandate import Book
from ..parameters import Control, Number, Whole
from ..scenarios.stages import periods_in_stage
from ..wording import counted
from .cash import AllCash, all_cash
from .model import Inputs, Model

STAGE_LENGTHS = {1 / 252: "Day", 1 / 52: "Week", 1 / 12: "Month", 0.25: "Quarter", 1.0: "Year"}
Stages = Annotated[
    Whole,
    Field(ge=1, le=MOST_STAGES, title="Stages", description="How many times you trade, today included."),
]
StageYears = Annotated[
    Number | None,
    Control(options=STAGE_LENGTHS),
    Field(gt=0, le=10, title="A stage is one", description="The time between two trades."),
]


class MultiPeriod(Model):
    """Its result has today's weights, and a `plan` for the rest. `label` is the question that it answers."""

    short_name: ClassVar[str]
    is_scored: ClassVar[bool] = False
    """Whether its objective alone tells a robust plan from a non-robust one."""
    is_slow_with_holdings: ClassVar[bool] = False
    """Whether weighing the cost of trading from today's holdings can take a minute."""
    paper: ClassVar[str]
    example: ClassVar[dict[str, object]]
    """The settings with which a page opens it, `kind` included."""

    kind: str
    stages: Annotated[Stages, Control(slider=(1, 24))] = 12
    stage_years: StageYears = None

    @classmethod
    def goal_over(cls, years: float) -> dict[str, object]:
        """The settings of the example that depend on its horizon."""
        return {}

    @classmethod
    def example_over(cls, years: float) -> dict[str, object]:
        """The example, for a plan that takes its horizon from another."""
        return {key: value for key, value in cls.example.items() if key != "stage_years"} | cls.goal_over(
            years
        )

    @property
    def subject(self) -> str:
        return "This plan"

    @property
    def in_plain_words(self) -> str:
        aim = self.label[0].lower() + self.label[1:]
        doubt = (
            "takes its estimates as right"
            if self.non_robust() == self
            else "allows for its estimates being wrong"
        )
        return (
            f"The portfolio is the first step of a plan in {counted(self.stages, 'stage')}, made to "
            f"{aim}. The plan {doubt}."
        )

    def why_all_cash(self, inputs: Inputs) -> AllCash:
        return all_cash(
            "No asset earns enough today to make up for its risk, so the plan starts with only cash.",
            "For this plan, none of these assets earns enough today to make up for its risk.",
            "To hold other assets, choose a bolder setting or less doubt.",
        )

    @property
    def floor(self) -> float | None:
        """The final wealth that it protects, from 1, if it has one."""
        return None

    @property
    def goal(self) -> float | None:
        """The final wealth that it aims at, from 1, if it has one."""
        return None

    def years_in_stage(self, estimates: Estimates) -> float:
        """As stated, or one data period."""
        years = self.stated_years(estimates.periods_per_year)
        periods_in_stage(estimates, years)
        return years

    def stated_years(self, periods_per_year: int) -> float:
        """The same, unchecked."""
        return self.stage_years or 1 / periods_per_year

    def check_start(self, inputs: Inputs) -> None:
        """Raises the refusals that a solve would, as far as they are quick to find."""
        self.years_in_stage(inputs.estimates)
        self.check_size(inputs)

    def final_wealths(self, returns: Array, periods_per_year: int) -> Array:
        """After each of the whole horizons that `returns` hold."""
        length = round(self.stages * self.stated_years(periods_per_year) * periods_per_year)
        length = min(max(length, 1), len(returns))
        return np.asarray((1 + returns[: len(returns) // length * length]).reshape(-1, length).prod(axis=1))

    @abstractmethod
    def non_robust(self) -> Self: ...

    @abstractmethod
    def check_size(self, inputs: Inputs) -> None:
        """Raises `InputError`, with the size that would fit, for a problem too large to start.

        It also refuses the rules that the model cannot keep.
        """

    @abstractmethod
    def bolder_and_safer(self, inputs: Inputs) -> dict[str, Self]:
        """The same model from its boldest to its safest, each named by its setting."""

    def is_quick(self, inputs: Inputs) -> bool:
        return False


def require_long_only(book: Book, subject: str) -> None:
    if book.lower.min() >= 0:
        return
    floors = {name: float(low) for name, low in zip(book.names, book.lower, strict=True) if low > 0}
    fix = Fix("Allow no negative weight", {"mandate.min_weight": 0, "mandate.floors": floors or None})
    is_general = (book.lower[:-1] < 0).sum() > (len(book.names) - 1) / 2
    raise InputError(
        f"{subject} can neither sell short nor borrow, as the mandate allows.",
        "mandate.min_weight" if is_general else "mandate.floors",
        [fix],
    )
