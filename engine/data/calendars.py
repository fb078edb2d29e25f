"""Puts series on one calendar, and only then takes returns."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..errors import Fix, InputError
from ..wording import listing
from .frequency import DAILY, EVERY_DAY, FREQUENCIES, Frequency, close_before, day_numbers, frequency_of
from .selection import Selection
from .source import CHOSEN_FREQUENCIES

MOST_CARRIED_DAYS = 5
# Two moves in seven fall on a weekend if a market never closes, and one in five if it opens on Sundays.
SEVEN_DAY_SHARE = 0.24
WEEKEND_SHARE = 0.1
WHOLE_PERIOD = 0.8
"""The share of its days that a first or last period needs, to count as one."""


@dataclass(frozen=True, eq=False)
class Aligned:
    returns: pd.DataFrame
    """Blank where a series has no return."""
    carried: pd.DataFrame
    """True where a daily figure was missing, and the last price stood in."""
    frequency: Frequency
    folded_weekends: tuple[str, ...] = ()
    """Series whose weekend moves count towards the next weekday."""
    unfinished: pd.Timestamp | None = None
    """The date of a last period that was too short to count."""
    bridged: pd.DataFrame | None = None
    """True for a return inside a gap, or across one."""
    straddling: tuple[str, ...] = ()
    """Weekly series made monthly, whose weeks do not end with the month."""
    holds_returns: tuple[str, ...] = ()
    """Daily series that came as returns, so that a carried price is a blank taken as zero."""


@dataclass(frozen=True, eq=False)
class _Figures:
    prices: pd.DataFrame
    given: pd.DataFrame
    """The series that are returns already."""


def align(
    table: pd.DataFrame, holds_returns: list[str], selection: Selection, bridges: bool = False
) -> Aligned:
    """Returns from a table of prices, in which the columns `holds_returns` are returns already.

    If it `bridges`, a price stands through any gap, and the whole move falls on the date that ends it.
    """
    groups = _by_frequency(table)
    frequency = _target(groups, selection)
    if frequency is DAILY:
        figures, frequency, folded = _daily(table, holds_returns)
        filled = pd.concat([figures.prices, figures.given], axis=1)
        carried = filled.notna() & table[filled.columns].reindex(filled.index).isna()
        returns = _returns(figures, bridges)[table.columns]
        return Aligned(returns, carried, frequency, folded, holds_returns=tuple(holds_returns))
    parts = [
        _by_period(
            table[names].dropna(how="all"), [name for name in names if name in holds_returns], own, frequency
        )
        for own, names in groups.items()
    ]
    returns = _joined(parts, frequency, bridges).reindex(columns=table.columns)
    straddling = [
        name for own, names in groups.items() if DAILY is not own is not frequency for name in names
    ]
    return _whole_periods(
        Aligned(returns, returns.iloc[:, :0].notna(), frequency, straddling=tuple(straddling))
    )


def moves(table: pd.DataFrame, holds_returns: list[str]) -> pd.DataFrame:
    """True where a price differs from the one before, or a return from zero."""
    earlier = table.ffill().shift().to_numpy(copy=True)
    earlier[:, table.columns.isin(holds_returns)] = 0
    return pd.DataFrame(np.abs(table.to_numpy() - earlier) > 0, table.index, table.columns)


def _returns(figures: _Figures, bridges: bool) -> pd.DataFrame:
    prices = figures.prices.ffill(limit_area="inside") if bridges else figures.prices
    return pd.concat([prices / prices.shift() - 1, figures.given], axis=1)


def _by_frequency(table: pd.DataFrame) -> dict[Frequency, list[str]]:
    """A series too short or too uneven to have a frequency goes with the most."""
    days = day_numbers(table.index)
    groups: dict[Frequency, list[str]] = {}
    others: list[str] = []
    for name, present in zip(table.columns, table.notna().to_numpy().T, strict=True):
        found = frequency_of(days[present])
        (groups.setdefault(found, []) if found else others).append(name)
    if not groups:
        message = (
            "The dates are not daily, weekly, monthly, quarterly or yearly, so no annual figure follows."
        )
        raise InputError(message, "data")
    max(groups.values(), key=len).extend(others)
    return groups


def _target(groups: dict[Frequency, list[str]], selection: Selection) -> Frequency:
    asked = next((each for each in FREQUENCIES if each.name == selection.source.frequency), None)
    coarsest = min(groups, key=lambda each: each.per_year)
    if asked.per_year <= coarsest.per_year if asked else len(groups) == 1:
        return asked or coarsest
    wanted = asked or max(groups, key=lambda each: len(groups[each]))
    kinds = "; ".join(f"{each.name} for {listing(names, 4)}" for each, names in groups.items())
    fixes = []
    if coarsest.name in CHOSEN_FREQUENCIES or len(groups) == 1:
        fixes = [
            Fix(
                f"Use {coarsest.name} returns", {"data.frequency": coarsest.name if len(groups) > 1 else None}
            )
        ]
    unfit = [name for each, names in groups.items() if each is not wanted for name in names]
    problem = (
        f"{asked.name.capitalize()} returns cannot be made from them" if asked else "They need one frequency"
    )
    raise InputError(
        f"The data are {kinds}. {problem}.", "data.frequency", [*fixes, *selection.dropping(unfit)]
    )


def _daily(table: pd.DataFrame, holds_returns: list[str]) -> tuple[_Figures, Frequency, tuple[str, ...]]:
    calendar, frequency, folded = _trading_days(table, holds_returns)
    prices = table.drop(columns=holds_returns).reindex(calendar)
    carried = prices.ffill(limit=MOST_CARRIED_DAYS, limit_area="inside")
    given = _with_holidays(_compounded(table[holds_returns], calendar))
    return _Figures(carried, given), frequency, tuple(folded)


def _with_holidays(returns: pd.DataFrame) -> pd.DataFrame:
    """A short blank is a closed market, whose move the next return holds. No part of a longer one is."""
    blank = returns.isna().to_numpy()
    if not blank.any():
        return returns
    rows = pd.DataFrame(np.where(blank, np.nan, np.arange(len(returns))[:, None]))
    lengths = (rows.bfill() - rows.ffill() - 1).to_numpy()
    return returns.mask(blank & (lengths <= MOST_CARRIED_DAYS), 0.0)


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


def _by_period(table: pd.DataFrame, holds_returns: list[str], own: Frequency, target: Frequency) -> _Figures:
    """One row a period, dated by its last figure: the closing prices, and the returns compounded."""
    if own is DAILY:
        figures, _, _ = _daily(table, holds_returns)
    else:
        table = _one_row_a_period(table, own)
        figures = _Figures(table.drop(columns=holds_returns), table[holds_returns])
    if own is target or figures.prices.index.empty:
        return figures
    dates = pd.DatetimeIndex(figures.prices.index)
    periods = dates.to_period(target.period)
    closing = ~periods.duplicated(keep="last")
    known = figures.given.notna()
    given = ((1 + figures.given).groupby(periods).prod(min_count=1) - 1).where(known.groupby(periods).all())
    if not _is_whole(dates[closing][0] - close_before(dates[0], own), target):
        given.iloc[0] = np.nan
    closes = figures.prices[closing].copy()
    if own is DAILY:  # A market that is shut on the data's last day has still closed its last period.
        closes.iloc[-1] = figures.prices[periods == periods[-1]].ffill(limit=MOST_CARRIED_DAYS).iloc[-1]
    return _Figures(closes, given.set_axis(dates[closing]))


def _one_row_a_period(table: pd.DataFrame, frequency: Frequency) -> pd.DataFrame:
    """Joins a series dated the 31st with one dated the month's last trading day."""
    periods = pd.DatetimeIndex(table.index).to_period(frequency.period)
    if periods.is_unique or (table.groupby(periods).count() > 1).any(axis=None):
        return table
    return table.groupby(periods).last().set_axis(table.index[~periods.duplicated(keep="last")])


def _joined(parts: list[_Figures], frequency: Frequency, bridges: bool) -> pd.DataFrame:
    """A part whose last period stops short, while others go on, has no return for it."""
    if len(parts) == 1:
        return _returns(parts[0], bridges)
    tables = [
        _whole_periods(Aligned(_returns(part, bridges), part.prices, frequency)).returns for part in parts
    ]
    return _one_row_a_period(pd.concat(tables, axis=1, sort=True), frequency)


def _is_whole(length: pd.Timedelta, frequency: Frequency) -> bool:
    return length.days >= WHOLE_PERIOD * 365.25 / frequency.per_year


def _whole_periods(aligned: Aligned) -> Aligned:
    """Eleven days would otherwise count as a month."""
    dates = aligned.returns.index
    if len(dates) < 3 or _is_whole(dates[-1] - dates[-2], aligned.frequency):
        return aligned
    return replace(aligned, returns=aligned.returns.iloc[:-1], unfinished=dates[-1])
