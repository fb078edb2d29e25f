"""What the models over several stages share."""

from abc import abstractmethod
from typing import Annotated, ClassVar, Self

from pydantic import Field

from ..estimates.moments import Estimates
from ..parameters import Control, Number, Whole
from ..scenarios.stages import periods_in_stage
from .model import Inputs, Model

STAGE_LENGTHS = {1 / 252: "Day", 1 / 52: "Week", 1 / 12: "Month", 0.25: "Quarter", 1.0: "Year"}
Stages = Annotated[
    Whole,
    Control(slider=(1, 24)),
    Field(ge=1, le=1000, title="Stages", description="How many times you trade, today included."),
]
StageYears = Annotated[
    Number | None,
    Control(options=STAGE_LENGTHS),
    Field(gt=0, le=10, title="A stage is one", description="The time between two trades."),
]


class MultiPeriod(Model):
    """Its result has today's weights, and a `plan` for the rest. `label` is the question that it answers."""

    paper: ClassVar[str]
    example: ClassVar[dict[str, object]]
    """The settings with which a page opens it, `kind` included."""

    kind: str
    stages: Stages = 12
    stage_years: StageYears = None

    @property
    def floor(self) -> float | None:
        """The final wealth that it protects, from 1, if it has one."""
        return None

    def years_in_stage(self, estimates: Estimates) -> float:
        """As stated, or one data period."""
        periods_in_stage(estimates, self.stage_years)
        return self.stage_years or 1 / estimates.periods_per_year

    @abstractmethod
    def check_size(self, inputs: Inputs) -> None:
        """Raises `InputError`, with the size that would fit, for a problem too large to start."""

    @abstractmethod
    def bolder_and_safer(self) -> dict[str, Self]:
        """The same model from its boldest to its safest, each named by its setting."""

    def is_quick(self, inputs: Inputs) -> bool:
        return False
