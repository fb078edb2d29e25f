"""Protect a floor on final wealth: the most expected wealth, less a charge for the expected shortfall."""

from math import exp, log, sqrt
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from ...arrays import Array
from ...estimates.moments import Estimates
from ...limits import LARGEST_SEED
from ...parameters import Alternative, Control, Flag, Number, OneOf, Whole
from ...scenarios.shocks import Shocks
from ...wording import duration, percent, stated_percent
from ..model import Inputs, Judgement
from ..multi_period import MultiPeriod
from ..result import Result
from .frontier import MOST_AVERSION, trace
from .planner import Planner
from .rules import book_with_cash
from .size import FEWEST_PATHS, Size

_USUAL_EPSILON = 0.05
_SHOCKS = {"bootstrap": "As observed", "normal": "Normal", "skewed": "Skewed"}
_ROOM = (0.5, 0.3, 0.2, 0.1, 0.05, 0.01)
"""The losses that the floors of a frontier of plans allow, over a year."""
_AVERSIONS = (1.0, 10.0, 30.0, 100.0, 300.0, 3000.0)


class Downside(MultiPeriod):
    """Minimises −h₀ + λ·[(a − h₀ + (Ω − 1/Ω)·s)₊ + s·exp(−Ω²/2)/Ω].

    h₀ is the expected final wealth and s its harmful spread. The bracket bounds E[(a − wealth)₊].
    """

    label = "Protect a floor on wealth"
    honours = frozenset({"groups"})
    short_name = "Floor plan"
    paper = "Ling, Sun and Wang (2020)"
    example: ClassVar[dict[str, object]] = {
        "kind": "downside",
        "stages": 12,
        "stage_years": 1 / 12,
        "target": 0.9,
        "aversion": 1.0,
        "omega": 3.3,
    }
    one_of = OneOf(
        "Set the caution by",
        (Alternative("Chance (ε)", "epsilon", _USUAL_EPSILON), Alternative("Size (Ω)", "omega", 3.3)),
    )

    kind: Literal["downside"] = "downside"
    target: Annotated[Number, Control(slider=(0.5, 1), step=0.01, percent=True)] = Field(
        0.9, ge=0, le=10, title="Floor on final wealth (a)", description="As a share of today's wealth."
    )
    aversion: Annotated[Number, Control(slider=(0, 3), step=0.05)] = Field(
        1.75,
        ge=0,
        le=MOST_AVERSION,
        title="Aversion to a shortfall (λ)",
        description="The expected wealth that you would give up to cut the expected shortfall by as much.",
    )
    epsilon: Annotated[
        Number | None,
        Control(slider=(0.005, 0.25), step=0.005, percent=True, start=_USUAL_EPSILON, is_doubt=True),
    ] = Field(
        None,
        ge=1e-9,
        le=0.5,
        title="Chance of running out of cash (ε)",
        description="The most chance that cash falls short at any later trade. It sets Ω.",
    )
    omega: Annotated[Number | None, Control(slider=(2, 5), step=0.1, is_doubt=True)] = Field(
        None,
        ge=1,
        le=10,
        title="Size of shock to withstand (Ω)",
        description="In deviations. It guards both the floor and the cash for later trades.",
    )
    symmetric: Flag = Field(
        False,
        title="Treat gains and losses alike",
        description="Standard deviations stand in for the forward and backward deviations.",
    )
    shocks: Annotated[Shocks | None, Control(options=_SHOCKS, folded=True)] = Field(
        None,
        title="Shocks that the plan is fitted on",
        description="If left out: as observed, or normal for typed moments.",
    )
    support: Annotated[Number | None, Control(step=0.5, folded=True, empty="No limit")] = Field(
        None,
        ge=1,
        le=1000,
        title="Largest move of a factor",
        description="In standard deviations either way. A limit frees cash for later trades.",
    )
    robust: Annotated[Flag, Control(folded=True)] = Field(
        True,
        title="Robust",
        description="If off, buys and holds what has the best mean and shortfall on simulated paths.",
    )
    paths: Annotated[Whole, Control(step=1000, folded=True)] = Field(
        10_000, ge=FEWEST_PATHS, le=200_000, title="Paths to fit on", description="For the non-robust plan."
    )
    seed: Annotated[Whole, Control(folded=True)] = Field(
        0,
        ge=0,
        le=LARGEST_SEED,
        title="Seed",
        description="Of the paths that the non-robust plan is fitted on.",
    )

    @property
    def floor(self) -> float:
        return self.target

    @property
    def radius(self) -> float:
        """Ω, as given or from ε, which the later trades share equally."""
        return self.omega or sqrt(-2 * log((self.epsilon or _USUAL_EPSILON) / max(self.stages - 1, 1)))

    @property
    def cash_guarantee(self) -> float:
        return min((self.stages - 1) * exp(-(self.radius**2) / 2), 1.0)

    def solve(self, inputs: Inputs) -> Result:
        self.check_size(inputs)
        planner = Planner(self, inputs)
        return planner.result(planner.course(self.aversion), self.aversion)

    def frontier(self, inputs: Inputs, points: int, patience: float | None = None) -> list[Result]:
        self.check_size(inputs)
        return trace(Planner(self, inputs), points, patience)

    def judge(self, result: Result, inputs: Inputs) -> Judgement | None:
        return Planner(self, inputs).judge(result) if self.robust else None

    def without_goal(self) -> Self:
        return self.model_copy(update={"aversion": 0.0})

    def non_robust(self) -> Self:
        if not self.robust:
            return self
        unused = {"epsilon": None, "omega": None, "symmetric": False, "support": None}
        return self.model_copy(update={"robust": False, **unused})

    def bolder_and_safer(self, inputs: Inputs) -> dict[str, Self]:
        """By the floor, since at most aversions the robust plan just clears whatever floor it has."""
        if not self.robust:
            return {f"λ = {each:,g}": self.model_copy(update={"aversion": each}) for each in _AVERSIONS}
        reach = min(sqrt(self.stages * self.years_in_stage(inputs.estimates)), 1.5)
        floors = sorted({round(1 - room * reach, 2) for room in _ROOM})
        return {f"Floor {stated_percent(each)}": self.model_copy(update={"target": each}) for each in floors}

    def check_start(self, inputs: Inputs) -> None:
        book_with_cash(inputs.book)
        super().check_start(inputs)

    def check_size(self, inputs: Inputs) -> None:
        self.refuse_unhonoured(inputs.book)
        self._size(inputs.estimates).check()

    def is_quick(self, inputs: Inputs) -> bool:
        return self._size(inputs.estimates).is_quick

    def _size(self, estimates: Estimates) -> Size:
        years = self.stated_years(estimates.periods_per_year)
        return Size(len(estimates.names), self.stages, years, 0 if self.robust else self.paths)

    def delivered_risk(self, returns: Array, periods_per_year: int) -> float:
        wealth = self.final_wealths(returns, periods_per_year)
        return float((self.aversion * np.maximum(self.target - wealth, 0) - wealth).mean())

    def costs_in_objective(self, result: Result) -> float:
        return result.trading_cost

    def sentences(self, estimates: Estimates) -> dict[str, str]:
        horizon = duration(self.stages * self.stated_years(estimates.periods_per_year))
        change = (
            f"{'down more' if self.target <= 1 else 'up less'} than {stated_percent(abs(1 - self.target))}"
        )
        sentences = {
            "stages": f"The plan runs for {horizon}.",
            "target": f"Ending {change if self.target != 1 else 'with any loss'} is a shortfall.",
            "aversion": self._about_aversion(),
            "epsilon": f"The plan withstands shocks of Ω = {self.radius:.2f} deviations.",
            "omega": self._about_cash(),
            "symmetric": "The bounds then hold only if losses reach no further than a normal law's."
            * self.symmetric,
        }
        idle = dict.fromkeys(("epsilon", "omega", "symmetric", "support"), "No effect while “Robust” is off.")
        return sentences if self.robust else sentences | idle

    def _about_aversion(self) -> str:
        if not self.aversion:
            return "The floor is ignored."
        return f"1% of shortfall cancels {self.aversion:g}% of gain. Past a safe floor, more changes little."

    def _about_cash(self) -> str:
        chance = self.cash_guarantee
        if self.stages == 1:
            return "With no later trade, it only guards the floor."
        if chance >= 1:
            return "Too small to guarantee the cash for so many trades."
        return (
            f"The chance that cash runs short is at most {percent(max(chance, 1e-4), 1 + (chance < 0.01))}."
        )
