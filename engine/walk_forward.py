"""The `backtest` part of a study."""

from typing import Annotated, Literal

from pydantic import Field

from .data.repairs import Day
from .estimates.moments import Estimates
from .models import AnyModel
from .parameters import Control, Flag, Number, Parameters
from .wording import counted

MOST_COMPARED = 12
YEARS = {"monthly": 1 / 12, "quarterly": 0.25, "yearly": 1.0}
_REBALANCING = {"monthly": "Monthly", "quarterly": "Quarterly", "yearly": "Yearly", "never": "Never"}


class WalkForward(Parameters):
    label = "Backtest"

    start: Day | None = Field(None, title="From", description="The date of the first return out of sample.")
    window_years: Annotated[Number | None, Control(step=1, empty="All")] = Field(
        None, gt=0, le=200, title="Years of history for each refit", description="Empty for all of it so far."
    )
    rebalance: Annotated[
        Literal["monthly", "quarterly", "yearly", "never"], Control(options=_REBALANCING)
    ] = Field(
        "monthly", title="Refit and rebalance", description="At the last close before each such period."
    )
    carry_holdings: Flag | None = Field(
        None, title="Refits weigh trading costs", description="Each refit starts from the weights then held."
    )
    follow_plan: Flag = Field(
        False,
        title="Follow each plan to its end",
        description="One stage to each period, with no refit in between.",
    )
    non_robust: Flag | None = Field(
        None, title="The non-robust portfolio", description="The model with no doubt."
    )
    held_now: Flag | None = Field(
        None, title="Today's holdings", description="Their mix, restored at each trade."
    )
    compare: tuple[AnyModel, ...] | None = Field(None, max_length=MOST_COMPARED, title="Compare with")
    benchmark: str | None = Field(None, title="Benchmark series", description="For tracking error too.")

    def sentences(self, estimates: Estimates) -> dict[str, str]:
        window = "The window expands: each refit sees all the returns before it."
        if self.window_years:
            count = round(self.window_years * estimates.periods_per_year)
            window = f"The window rolls: each refit sees the last {counted(count, 'return')}."
        return {"window_years": window, "start": "" if self.start else "As soon as there is enough history."}
