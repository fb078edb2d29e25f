"""How often a series is observed, judged from its dates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray


@dataclass(frozen=True)
class Frequency:
    name: str
    per_year: int
    usual_days: tuple[int, int]
    """The range of the median distance between two dates."""
    longest_days: int
    """A longer distance than this is a hole in the data, not a holiday."""
    period: str
    step: pd.DateOffset | pd.offsets.BaseOffset


DAILY = Frequency("daily", 252, (1, 3), 14, "D", pd.offsets.BDay())
EVERY_DAY = Frequency("daily", 365, (1, 1), 6, "D", pd.offsets.Day())
WEEKLY = Frequency("weekly", 52, (6, 8), 13, "W", pd.offsets.Week())
FREQUENCIES = (
    DAILY,
    WEEKLY,
    Frequency("monthly", 12, (27, 33), 45, "M", pd.DateOffset(months=1)),
    Frequency("quarterly", 4, (87, 95), 135, "Q", pd.DateOffset(months=3)),
    Frequency("yearly", 1, (360, 370), 500, "Y", pd.DateOffset(years=1)),
)


def day_numbers(dates: pd.Index) -> NDArray[np.int64]:
    return np.asarray(dates, dtype="datetime64[D]").astype(np.int64)


def frequency_of(days: NDArray[np.int64]) -> Frequency | None:
    """The frequency of rising day numbers, or `None` if they follow none."""
    if len(days) < 2:
        return None
    distance = np.quantile(np.diff(days), 0.5, method="lower")
    return next((each for each in FREQUENCIES if each.usual_days[0] <= distance <= each.usual_days[1]), None)


def close_before(first: pd.Timestamp, frequency: Frequency) -> pd.Timestamp:
    """Where a period began, for returns that come with no earlier date."""
    earlier = first - frequency.step
    return earlier + pd.offsets.MonthEnd(0) if first.is_month_end and frequency.per_year <= 12 else earlier
