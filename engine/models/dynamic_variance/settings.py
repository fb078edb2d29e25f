"""The model's parameters."""

from typing import Annotated, Literal

from pydantic import Field

from ...ambiguity.budget import Budget
from ...ambiguity.polytope import Polytope
from ...ambiguity.trusted import Trusted
from ...parameters import Control, Number, Whole
from ..multi_period import MultiPeriod, Stages

MOST_ASSETS = 8
_OBJECTIVES = {"exact": "True deviation", "tree": "The paper's bound"}
_PARTITIONS = {"axes": "Axes", "grid": "Grid"}


class Settings(MultiPeriod):
    stages: Annotated[Stages, Control(slider=(1, 5))] = 3
    min_return: Annotated[
        Number | None, Control(slider=(-0.05, 0.25), step=0.0025, percent=True, empty="None")
    ] = Field(
        None, ge=-0.9, le=100, title="Return at least", description="A year, whichever rival model is right."
    )
    ambiguity: Annotated[Budget | Polytope | Trusted, Field(discriminator="kind")] = Field(
        Budget(), title="What you doubt", description="One rival model holds for the whole plan."
    )
    most_assets: Annotated[Whole, Control(slider=(1, MOST_ASSETS))] = Field(
        MOST_ASSETS,
        ge=1,
        le=MOST_ASSETS,
        title="Most assets",
        description="Besides cash. The tree grows with them.",
    )
    objective: Annotated[Literal["exact", "tree"], Control(options=_OBJECTIVES, folded=True)] = Field(
        "exact", title="What to minimise", description="The paper minimises an upper bound on the deviation."
    )
    partition: Annotated[Literal["axes", "grid"], Control(options=_PARTITIONS, folded=True)] = Field(
        "axes", title="Branches of the tree", description="A grid takes up to three assets."
    )
    cells: Annotated[Whole, Control(folded=True)] = Field(
        2, ge=1, le=64, title="Cells to a side of the grid", description="Doubling them tightens the bound."
    )

    def stated_years(self, periods_per_year: int) -> float:
        return self.stage_years or max(1 / 12, 1 / periods_per_year)
