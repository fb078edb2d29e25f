"""What each refit promised, beside what its weights went on to deliver."""

import numpy as np
import pandas as pd

from ...models.model import Model
from .timeline import Timeline
from .walk import Refit

_FEWEST_RETURNS = 6
COLUMNS = ("promised_risk", "delivered_risk", "promised_return", "delivered_return", "loss")


def measuring_periods(horizon_years: float, periods_per_year: int) -> int:
    """The model's horizon; or a year of such horizons, where one has too few returns to show a risk."""
    periods = round(horizon_years * periods_per_year)
    return periods if periods >= _FEWEST_RETURNS else max(periods_per_year, _FEWEST_RETURNS)


def promises(timeline: Timeline, model: Model, refits: list[Refit], risk_free: float) -> pd.DataFrame:
    """By trade date, before costs, and over the benchmark if the model has one. Blank until it is known."""
    per_year, rows = timeline.market.periods_per_year, {}
    for refit in refits:
        if (result := refit.result) is None:
            continue
        count, exposure = measuring_periods(result.horizon_years, per_year), refit.weights - refit.benchmark
        held = np.flatnonzero(exposure[:-1])
        following = np.nan_to_num(timeline.returns[refit.row : refit.row + count, held])
        returns = following @ exposure[held] + exposure[-1] * risk_free / per_year
        risk = mean = loss = np.nan
        if len(returns) == count:
            risk, mean = model.delivered_risk(returns, per_year), float(returns.mean()) * per_year
        horizon = max(round(result.horizon_years * per_year), 1)
        if model.risk_is_loss and len(returns) >= horizon:
            loss = 1 - float(np.prod(1 + returns[:horizon]))
        rows[refit.row] = (
            result.objective - model.costs_in_objective(result),
            risk,
            result.target,
            mean,
            loss,
        )
    return pd.DataFrame(list(rows.values()), timeline.closes[list(rows)], list(COLUMNS), dtype=float)


def broken_promises(table: pd.DataFrame) -> dict[str, float | None]:
    """How often the risk was passed and the return missed, of the dates that can be judged."""
    pairs = {
        "risk_passed": ("delivered_risk", "promised_risk"),
        "loss_passed": ("loss", "promised_risk"),
        "return_missed": ("promised_return", "delivered_return"),
    }
    gaps = {name: (table[high] - table[low]).dropna() for name, (high, low) in pairs.items()}
    return {name: float((gap > 1e-9).mean()) if len(gap) else None for name, gap in gaps.items()}
