"""Weekly and monthly figures that are dated on different days of their period."""

from collections.abc import Collection
from statistics import median_low

import numpy as np
import pandas as pd

from ..errors import Fix
from ..wording import listing
from .frequency import DAILY, WEEKLY, Frequency, day_numbers, frequency_of
from .quality.finding import Finding
from .source import DataSource

_FRIDAY, _SUNDAY = 4, 6
_MOSTLY = 0.8
_LONG_WEEKEND = 4
"""The days by which a month's last trading day may precede its end."""
_TOPIC = "Calendar"


def sunday_dated(table: pd.DataFrame, source: DataSource) -> list[str]:
    """The weekly series that are dated by the Sunday before their close."""
    sundays = pd.DatetimeIndex(table.index).day_of_week == _SUNDAY
    if source.sunday_ends_week or not sundays.any():
        return []
    days = day_numbers(table.index)
    return [
        name
        for name, present in zip(table.columns, table.notna().to_numpy().T, strict=True)
        if sundays[present].sum() > _MOSTLY * present.sum() and frequency_of(days[present]) is WEEKLY
    ]


def on_fridays(table: pd.DataFrame, names: list[str], holds_returns: Collection[str] = ()) -> pd.DataFrame:
    """With the figures of `names` on the Friday of each week that runs from Sunday to Saturday."""
    if not names:
        return table
    dates = pd.DatetimeIndex(table.index)
    fridays = dates + pd.to_timedelta(_FRIDAY + 1 - (dates.day_of_week + 1) % 7, unit="D")
    returns = [name for name in names if name in holds_returns]
    parts = [
        table.drop(columns=names),
        table[names].drop(columns=returns).groupby(fridays).last(),
        (1 + table[returns]).groupby(fridays).prod(min_count=1) - 1,
    ]
    moved = pd.concat(parts, axis=1, sort=True)[table.columns].dropna(how="all")
    moved.index.name = dates.name
    return moved


def check_sundays(names: list[str]) -> list[Finding]:
    if not names:
        return []
    message = (
        f"The weekly figures of {listing(names, 4)} are dated on Sundays. Each is taken to close the week "
        "that follows, as Investing.com's do, and is dated on its Friday. If not, they are a week late."
    )
    return [Finding(message, (Fix("Sunday ends the week", {"data.sunday_ends_week": True}),), _TOPIC)]


def check_usual_days(table: pd.DataFrame, frequency: Frequency) -> list[Finding]:
    """Series share a row for each period, but cover the same days only if they close together."""
    if frequency.name == DAILY.name:
        return []
    groups = _by_days_early(table, frequency)
    if len(groups) < 2:
        return []
    named = "; ".join(f"{_day(early, frequency)} for {listing(names, 4)}" for early, names in groups.items())
    message = (
        f"The {frequency.name} figures are dated on different days: {named}. Unless those dates only label "
        "the same close, the returns cover different days and their correlations are understated."
    )
    largest = max(groups.values(), key=len)
    others = tuple(name for names in groups.values() if names is not largest for name in names)
    return [Finding(message, (), _TOPIC, others)]


def _by_days_early(table: pd.DataFrame, frequency: Frequency) -> dict[int, list[str]]:
    """The series, by how many days before the close of a period they are usually dated."""
    dates, days = pd.DatetimeIndex(table.index), day_numbers(table.index)
    if frequency is WEEKLY:
        early, slack = np.maximum(_FRIDAY - dates.day_of_week.to_numpy(), 0), 0
    else:
        early, slack = day_numbers(dates.to_period(frequency.period).end_time) - days, _LONG_WEEKEND
    groups: dict[int, list[str]] = {}
    for name, present in zip(table.columns, table.notna().to_numpy().T, strict=True):
        # A finer series is cut at the close of each period.
        usual = median_low(early[present].tolist()) if frequency_of(days[present]) is frequency else 0
        near = next((each for each in (0, *groups) if abs(each - usual) <= slack), usual)
        groups.setdefault(near, []).append(name)
    return groups


def _day(early: int, frequency: Frequency) -> str:
    if frequency is WEEKLY:
        return ("Friday", "Thursday", "Wednesday", "Tuesday", "Monday")[early]
    period = frequency.name.removesuffix("ly")
    if early >= 365 / frequency.per_year - _LONG_WEEKEND - 1:
        return f"the start of the {period}"
    return f"{early} days before the end of the {period}" if early else f"the end of the {period}"
