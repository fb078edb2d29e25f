"""The model's parameters."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from ...limits import LARGEST_SEED, MOST_SCENARIOS
from ...parameters import Alternative, Control, Number, OneOf, Whole
from ...risk.utility import AnyUtility, Semivariance
from ...scenarios.stated import Scenario
from ..by_stage import within
from ..multi_period import MultiPeriod, Stages

USUAL_BRANCHES = 5
_SHAPES = {"identity": "Equal for all", "covariance": "By risk"}


class Settings(MultiPeriod):
    one_of = OneOf(
        "Scenarios",
        (
            Alternative("From history", "branches", USUAL_BRANCHES),
            Alternative("Your own", "scenarios", [{"name": "As expected", "probability": 1}]),
        ),
    )

    stages: Annotated[Stages, Control(slider=(1, 6))] = 3
    target: Annotated[Number, Control(slider=(0.9, 1.6), step=0.01, percent=True)] = Field(
        1, ge=0.01, le=100, title="Goal for final wealth (R)", description="As a share of today's wealth."
    )
    theta: Annotated[
        Number | tuple[Number, ...],
        Control(slider=(0, 0.5), step=0.01, by_stage=True, is_doubt=True),
        within(0, 2),
    ] = Field(
        0.1,
        title="Doubt in the probabilities (θ)",
        description="Their Euclidean distance from the stated ones, at each node.",
    )
    rho: Annotated[
        Number | tuple[Number, ...],
        Control(slider=(0, 0.2), step=0.005, by_stage=True, is_doubt=True),
        within(0, 10),
    ] = Field(
        0.01,
        title="Doubt in the returns (ρ)",
        description="Their Euclidean distance from the stated ones, on each branch.",
    )
    branches: Annotated[
        Whole | tuple[Whole, ...] | None,
        Control(slider=(2, 20), start=USUAL_BRANCHES, by_stage=True),
        within(1, MOST_SCENARIOS, whole=True),
    ] = Field(None, title="Branches", description="The outcomes of a stage, from each node.")
    scenarios: Annotated[tuple[Scenario, ...] | None, Control(is_table=True)] = Field(
        None, min_length=1, max_length=MOST_SCENARIOS, title="Your scenarios"
    )
    utility: AnyUtility = Field(Semivariance(), title="How a miss is judged")
    shape: Annotated[Literal["identity", "covariance"], Control(options=_SHAPES, folded=True)] = Field(
        "identity",
        title="Errors in the returns",
        description=(
            "By risk, ρ is in standard deviations of a stage, and errors are correlated as returns are."
        ),
    )
    seed: Annotated[Whole, Control(folded=True)] = Field(
        0,
        ge=0,
        le=LARGEST_SEED,
        title="Seed of the tree",
        description="Another gives another tree from the history.",
    )

    @field_validator("utility", mode="before")
    @classmethod
    def _spell_out(cls, value: Any) -> Any:
        return {"kind": value} if isinstance(value, str) else value
