"""The observed returns over whole stages."""

import numpy as np
import pandas as pd

from ..arrays import Array
from ..errors import Fix, InputError
from ..estimates.moments import Estimates
from ..wording import duration

FIELD = "model.stage_years"


def periods_in_stage(estimates: Estimates, stage_years: float | None) -> int:
    """One data period if the stage is left open. A month of weeks is four of them."""
    per_year = estimates.periods_per_year
    periods = 1.0 if stage_years is None else stage_years * per_year
    if periods < 0.9:
        fix = Fix(f"Use stages of {duration(1 / per_year)}", {FIELD: 1 / per_year})
        raise InputError("A stage cannot be shorter than one period of the data.", FIELD, [fix])
    return round(periods)


def stage_returns(estimates: Estimates, stage_years: float | None) -> Array:
    """Compounded over stages that do not overlap, the last of which ends with the history."""
    assert estimates.history is not None
    estimates.refuse_weighting("A plan on the observed returns")
    periods = periods_in_stage(estimates, stage_years)
    if periods == 1:
        return estimates.history
    whole = estimates.history[len(estimates.history) % periods :]
    return np.asarray((1 + whole).reshape(-1, periods, whole.shape[1]).prod(axis=1) - 1)


def stage_ends(estimates: Estimates, stage_years: float | None) -> pd.Index | None:
    """The last date of each row of `stage_returns`, where the dates are known."""
    periods = periods_in_stage(estimates, stage_years)
    return (
        None
        if estimates.dates is None
        else estimates.dates[len(estimates.dates) % periods :][periods - 1 :: periods]
    )
