"""The `plan` part of a study: which model plans over time, and how its future is simulated."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from .limits import LARGEST_SEED
from .models import AnyModel
from .models.multi_period import MultiPeriod
from .parameters import ByAsset, Control, Number, Parameters, Whole, problem
from .scenarios.shocks import Shocks
from .wording import counted, percent

_SHOCKS = {"normal": "Normal", "skewed": "Skewed", "bootstrap": "Observed"}


class Planning(Parameters):
    label = "Fixed mix"

    model: AnyModel | None = Field(
        None, title="Question", description="Unless the study's own model is a plan."
    )
    replaced: Annotated[AnyModel | None, Control(hidden=True)] = Field(
        None,
        title="Strategy set aside",
        description="The one whose place the plan has taken, kept so that it can come back.",
    )
    compare: tuple[AnyModel, ...] | None = Field(
        None,
        max_length=5,
        title="Other plans",
        description="To set beside it, over its horizon, in place of the non-robust plan and the fixed mix.",
    )
    floor: Annotated[Number, Control(slider=(0.5, 1.1), step=0.01, percent=True)] = Field(
        0.9, gt=0, le=100, title="Floor to report on", description="For a model that has none of its own."
    )
    shocks: Annotated[Shocks, Control(options=_SHOCKS)] = Field(
        "normal", title="Shocks", description="What the simulated surprises are drawn from."
    )
    paths: Annotated[Whole, Control(step=500)] = Field(1000, ge=100, le=50_000, title="Simulated paths")
    seed: Whole = Field(0, ge=0, le=LARGEST_SEED, title="Seed", description="Another gives other paths.")
    mix: Annotated[ByAsset, Control(percent=True)] = Field(
        {},
        title="Weight",
        description="Of the mix to compare with. If none, today's holdings or equal weights.",
    )

    @field_validator("model")
    @classmethod
    def _check_model(cls, model: Any) -> Any:
        if model is not None and not isinstance(model, MultiPeriod):
            raise problem(f'{model.label} is for one period. Give it as the study\'s "model".')
        return model

    @field_validator("compare")
    @classmethod
    def _check_others(cls, models: Any) -> Any:
        for place, model in enumerate(models or ()):
            if not isinstance(model, MultiPeriod):
                raise problem(
                    f"{model.label} is for one period, and only plans are compared here.", str(place)
                )
            if model.stage_years is not None:
                message = (
                    'A compared plan divides the horizon into its own "stages". Leave "stage_years" out.'
                )
                raise problem(message, f"{place}.stage_years")
        return models

    @property
    def others(self) -> list[MultiPeriod]:
        return [each for each in self.compare or () if isinstance(each, MultiPeriod)]

    def sentences(self, _: object) -> dict[str, str]:
        shocks = {
            "normal": "Log returns are normal, which understates crashes.",
            "skewed": "The paper's test law: rare large gains, so it is no stress test.",
            "bootstrap": "The history's own surprises, drawn again.",
        }
        mix = (
            f"has {counted(len(self.mix), 'weight')}"
            if self.mix
            else "is today's holdings, or else equal weights"
        )
        return {
            "floor": "It does not steer this model.",
            "shocks": shocks[self.shocks],
            "paths": f"A chance of 5% is known to about ±{percent(1.96 * (0.0475 / self.paths) ** 0.5)}.",
            "assets": f"The fixed mix {mix}.",
        }
