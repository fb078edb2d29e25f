"""The `tune` part of a study: which settings to vary, and how to judge them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .limits import LARGEST_SEED
from .parameters import Control, Number, Parameters, Whole, problem
from .wording import stated_percent

Metric = Literal["sharpe", "cagr", "volatility", "max_drawdown"]
METRIC_NAMES = {"sharpe": "Sharpe", "cagr": "Growth", "volatility": "Volatility", "max_drawdown": "Drawdown"}


class Tune(Parameters):
    label = "Tune"

    parameter: str | None = Field(
        None, title="Setting to vary", description='A path in the model: "ambiguity.delta".'
    )
    low: Number | None = Field(None, title="From")
    high: Number | None = Field(None, title="To")
    points: Annotated[Whole | None, Control(empty="Auto")] = Field(
        None, ge=2, le=200, title="Points of the sweep", description="If empty, 21, or 7 for a slow model."
    )
    second: str | None = Field(None, title="Second setting", description="For a map of two, out of sample.")
    side: Whole = Field(6, ge=2, le=15, title="Values of each setting", description="Out of sample.")
    metric: Annotated[Metric, Control(options=METRIC_NAMES)] = Field("sharpe", title="Judge by")
    split: Annotated[Number, Control(slider=(0.3, 0.8), step=0.05, percent=True)] = Field(
        0.6, ge=0.1, le=0.9, title="Share to choose on", description="Of the returns out of sample."
    )
    resamples: Annotated[Whole, Control(step=10)] = Field(40, ge=5, le=1000, title="Resampled histories")
    seed: Whole = Field(0, ge=0, le=LARGEST_SEED, title="Seed", description="Another gives other resamples.")

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise problem("The sweep must end above where it starts.", "high")
        return self

    def sentences(self, _: object) -> dict[str, str]:
        return {
            "split": f"The last {stated_percent(1 - self.split)} plays no part in the choice, and tests it."
        }
