"""The `stress` part of a study: what to put the portfolio through."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .data.repairs import Day
from .limits import LARGEST_SEED
from .parameters import ByAsset, Control, Number, Parameters, Whole, problem
from .wording import stated_percent


class Stressing(Parameters):
    label = "Shocks"

    start: Day | None = Field(None, title="From", description="The close at which your own period begins.")
    end: Day | None = Field(None, title="To", description="The close at which it ends.")
    shocks: Annotated[ByAsset, Control(percent=True)] = Field({}, title="Sudden move")
    error: Annotated[Number, Control(slider=(0.1, 1), step=0.05, percent=True)] = Field(
        0.5, gt=0, le=1, title="Error in each moment", description="The most, as a share of its estimate."
    )
    loss: Annotated[Number | None, Control(percent=True, step=0.01, empty="Auto")] = Field(
        None, gt=0, le=100, title="Loss to pass", description="If empty, the model's risk limit, or else 20%."
    )
    years: Annotated[Number, Control(slider=(0.25, 10), step=0.25)] = Field(
        1, gt=0, le=50, title="Years to simulate"
    )
    paths: Annotated[Whole, Control(step=500)] = Field(2000, ge=100, le=50_000, title="Simulated paths")
    seed: Whole = Field(0, ge=0, le=LARGEST_SEED, title="Seed", description="Another gives other draws.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.start and self.end and self.start >= self.end:
            raise problem("The period must end after it starts.", "end")
        for name, move in self.shocks.items():
            if move < -1:
                raise problem(
                    f"{name} cannot lose more than 100%. (In a study file, −20% is -0.2.)", "shocks"
                )
        return self

    def sentences(self, _: object) -> dict[str, str]:
        low, high = stated_percent(0.1 * (1 - self.error)), stated_percent(0.1 * (1 + self.error))
        return {
            "error": f"An estimated return of 10% may be from {low} to {high}.",
            "loss": "The reverse stress finds the least doubt that takes the risk past it.",
        }
