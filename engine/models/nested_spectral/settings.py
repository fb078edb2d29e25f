"""The model's parameters."""

from typing import TYPE_CHECKING, Annotated, Literal, Union

from pydantic import Field

from ...ambiguity import SETS
from ...ambiguity.correlation import Correlation
from ...ambiguity.l2 import ProbabilityBall
from ...ambiguity.region import AmbiguitySet
from ...limits import LARGEST_SEED
from ...parameters import Control, Flag, Number, Whole
from ...risk.cvar import ConditionalValueAtRisk, ValueAtRisk
from ...risk.exponential import Exponential
from ...risk.gini_shortfall import GiniShortfall
from ...risk.mixed_cvar import MixedConditionalValueAtRisk
from ...risk.power import Power
from ...risk.superquantile import SecondOrderSuperquantile
from ...solve.deadline import LONGEST_TIME_LIMIT
from ..multi_period import MultiPeriod
from .one_stage import MOST_STEPS

# Volatility is left out: it is no loss of wealth, so it does not compound.
StageRisk = Annotated[
    Exponential
    | ConditionalValueAtRisk
    | ValueAtRisk
    | Power
    | MixedConditionalValueAtRisk
    | GiniShortfall
    | SecondOrderSuperquantile,
    Field(discriminator="kind"),
]
if TYPE_CHECKING:
    StageAmbiguity = AmbiguitySet | ProbabilityBall
else:
    # The two that work on observed returns come first.
    StageAmbiguity = Annotated[Union[Correlation, ProbabilityBall, *SETS], Field(discriminator="kind")]
_SUPPORTS = {"scenarios": "Those observed", "unbounded": "Any at all"}


class Settings(MultiPeriod):
    ambiguity: StageAmbiguity = Field(
        Correlation(), title="What you doubt", description="The same doubt holds at every stage."
    )
    risk: StageRisk = Field(Exponential(), title="Risk measure", description="Of each stage's loss.")
    mean_weight: Annotated[Number, Control(slider=(0, 1), step=0.05, percent=True)] = Field(
        0, ge=0, le=1, title="Weight on the mean", description="The rest is on the risk. Higher is bolder."
    )
    support: Annotated[Literal["scenarios", "unbounded"], Control(options=_SUPPORTS)] = Field(
        "scenarios", title="Possible returns", description="The outcomes that the worst case may draw on."
    )
    stay_invested: Flag = Field(
        False, title="Stay invested", description="Hold only the cash that the mandate forces."
    )
    steps: Annotated[Whole | None, Control(folded=True, empty="As needed")] = Field(
        None,
        ge=1,
        le=MOST_STEPS,
        title="Steps in the spectrum",
        description="A smooth spectrum is cut into steps. If empty, enough for an error under 0.01 points.",
    )
    gap: Annotated[Number, Control(step=0.0005, percent=True, folded=True)] = Field(
        0,
        ge=0,
        le=1,
        title="Gap that is good enough",
        description=(
            "With trading costs, the search stops once its bounds are this close, as a share of the risk."
        ),
    )
    rounds: Annotated[Whole, Control(step=10, folded=True)] = Field(
        200, ge=1, le=100_000, title="Most rounds", description="Of the search that trading costs call for."
    )
    seconds: Annotated[Number, Control(step=5, folded=True)] = Field(
        30,
        gt=0,
        le=LONGEST_TIME_LIMIT,
        title="Seconds to search",
        description="With trading costs. After this, the best plan so far is given, with its gap.",
    )
    seed: Annotated[Whole, Control(folded=True)] = Field(
        0, ge=0, le=LARGEST_SEED, title="Seed of the search", description="For the paths that it tries."
    )
