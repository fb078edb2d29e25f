"""Puts series on one calendar, and only then takes returns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..wording import listing
from .frequency import DAILY, EVERY_DAY, Frequency, day_numbers, frequency_of
from .selection import Selection

MOST_CARRIED_DAYS = 5
# Two moves in seven fall on a weekend if a market never closes, and one in five if it opens on Sundays.
SEVEN_DAY_SHARE = 0.24
WEEKEND_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Aligned:
    returns: pd.DataFrame
    """Blank where a series has no return."""
    carried: pd.DataFrame
    """True where a market was closed and its last price stood in."""
    frequency: Frequency
    folded_weekends: tuple[str, ...]
    """Series whose weekend moves count towards the next weekday."""


def align(table: pd.DataFrame, holds_returns: list[str], selection: Selection) -> Aligned:
    """Returns from a table of prices, in which the columns `holds_returns` are returns already."""
    frequency = _common_frequency(table, selection)
    folded: list[str] = []
    if frequency is DAILY:
        calendar, frequency, folded = _trading_days(table, holds_returns)
        quoted = table.drop(columns=holds_returns)
        prices = quoted.reindex(calendar).ffill(limit=MOST_CARRIED_DAYS, limit_area="inside")
        given = _compounded(table[holds_returns], calendar)
    else:
        table = _one_row_a_period(table, frequency)
        quoted = prices = table.drop(columns=holds_returns)
        given = table[holds_returns]
    returns = pd.concat([prices / prices.shift() - 1, given], axis=1)[table.columns]
    return Aligned(returns, prices.notna() & quoted.reindex(prices.index).isna(), frequency, tuple(folded))


def moves(table: pd.DataFrame, holds_returns: list[str]) -> pd.DataFrame:
    """True where a price differs from the one before, or a return from zero."""
    earlier = table.ffill().shift().to_numpy(copy=True)
    earlier[:, table.columns.isin(holds_returns)] = 0
    return pd.DataFrame(np.abs(table.to_numpy() - earlier) > 0, table.index, table.columns)


def _common_frequency(table: pd.DataFrame, selection: Selection) -> Frequency:
    days = day_numbers(table.index)
    groups: dict[Frequency, list[str]] = {}
    for name, present in zip(table.columns, table.notna().to_numpy().T, strict=True):
        if found := frequency_of(days[present]):
            groups.setdefault(found, []).append(name)
    if not groups:
        message = (
            "The dates are not daily, weekly, monthly, quarterly or yearly, so no annual figure follows."
        )
        raise InputError(message, "data")
    usual = max(groups, key=lambda each: len(groups[each]))
    if others := [name for each, names in groups.items() if each is not usual for name in names]:
        kinds = "; ".join(f"{each.name} for {listing(names, 4)}" for each, names in groups.items())
        message = f"The data are {kinds}. Give every series at the same frequency."
        raise InputError(message, "data", selection.dropping(others))
    return usual


def _trading_days(table: pd.DataFrame, holds_returns: list[str]) -> tuple[pd.Index, Frequency, list[str]]:
    # Moves count, not quotes, because exports often repeat Friday's price over the weekend.
    weekend = pd.DatetimeIndex(table.index).day_of_week >= 5
    moved = moves(table, holds_returns)
    share = (moved[weekend].sum() / moved.sum()).dropna()
    trading = list(share.index[share > WEEKEND_SHARE])
    if trading and len(trading) == len(share):
        return table.index, EVERY_DAY if (share > SEVEN_DAY_SHARE).all() else DAILY, []
    is_open = table.drop(columns=trading).notna().any(axis=1).to_numpy()
    return table.index[is_open & ~weekend], DAILY, trading


def _compounded(returns: pd.DataFrame, calendar: pd.Index) -> pd.DataFrame:
    """Returns on `calendar`, with those of the days in between added to the next day on it."""
    if len(calendar) == len(returns) or returns.empty:
        return returns.reindex(calendar)
    growth = (1 + returns).groupby(calendar.searchsorted(returns.index)).prod(min_count=1)
    return (growth.iloc[: len(calendar)] - 1).set_axis(calendar)


def _one_row_a_period(table: pd.DataFrame, frequency: Frequency) -> pd.DataFrame:
    """Joins a series dated the 31st with one dated the month's last trading day."""
    periods = pd.DatetimeIndex(table.index).to_period(frequency.period)
    if periods.is_unique or (table.groupby(periods).count() > 1).any(axis=None):
        return table
    return table.groupby(periods).last().set_axis(table.index[~periods.duplicated(keep="last")])
