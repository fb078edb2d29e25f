"""Returns in the base currency: (1 + local return) × (1 + the currency's return) − 1."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from ...errors import Fix, InputError, Notice
from ...wording import listing
from ..calendars import Aligned
from ..frequency import DAILY, WEEKLY, Frequency, close_before, day_numbers, frequency_of
from ..panel import Panel
from ..quality.finding import Finding
from ..source import CHOSEN_FREQUENCIES, DataSource
from .codes import whole
from .rates import FROM_YAHOO, NO_CONVERSION, Rates

OLDEST_RATE = pd.Timedelta(days=7)
_TOPIC = "Currency"


def currencies_of(panel: Panel, source: DataSource) -> dict[str, str]:
    """The code of each series that has one. The study's word goes before the origin's."""
    codes = {name: source.currencies.get(name, asset.currency) for name, asset in panel.assets.items()}
    return {name: code for name, code in codes.items() if code}


def in_base_currency(aligned: Aligned, currencies: Mapping[str, str], rates: Rates | None) -> Aligned:
    """Converted after aligning, so a price carried over a holiday still moves with its currency."""
    if rates is None:
        return aligned
    returns = aligned.returns.copy()
    dates = returns.index.insert(0, close_before(returns.index[0], aligned.frequency))
    for code, quotes in rates.table.items():
        names = [name for name in returns.columns if whole(currencies.get(name, "")) == code]
        levels = _on_dates(quotes.dropna(), pd.DatetimeIndex(dates), aligned.frequency).to_numpy()
        returns[names] = (1 + returns[names]).mul(levels[1:] / levels[:-1], axis=0) - 1
    return replace(aligned, returns=returns)


def _on_dates(quotes: pd.Series, dates: pd.DatetimeIndex, frequency: Frequency) -> pd.Series:
    """The latest rate at each date, never a later one."""
    own = frequency_of(day_numbers(quotes.index)) or DAILY
    if own is not DAILY and own is not frequency:
        coarser = own.per_year < frequency.per_year and own.name in CHOSEN_FREQUENCIES
        fixes = [Fix(f"Use {own.name} returns", {"data.frequency": own.name})] if coarser else []
        message = f"The rates for {quotes.name} are {own.name}, but the returns are {frequency.name}."
        raise InputError(message, "data.rates", [*fixes, FROM_YAHOO])
    if own is DAILY:
        found = quotes.reindex(dates, method="ffill", tolerance=OLDEST_RATE)
    else:
        by_period = quotes.groupby(pd.DatetimeIndex(quotes.index).to_period(own.period)).last()
        found = by_period.reindex(dates.to_period(own.period))
    if found.count() < 2:
        message = f"There are no rates for {quotes.name} from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}."
        raise InputError(message, "data.currency", [NO_CONVERSION])
    return found


def require_currencies(names: list[str], currencies: Mapping[str, str], source: DataSource) -> None:
    """Taking an unknown currency for the base one would leave its risk out unseen."""
    if not source.currency or not (unknown := [name for name in names if name not in currencies]):
        return
    subject = "It is" if len(unknown) == 1 else "They are all"
    fixes = [
        Fix(f"{subject} in {code}", {"data.currencies": source.currencies | dict.fromkeys(unknown, code)})
        for code in dict.fromkeys((source.currency, "USD", "EUR", "GBP"))
    ]
    message = f"No currency is known for {listing(unknown, 4)}. State it by asset, or for the whole file."
    raise InputError(message, "data.currencies", [*fixes, NO_CONVERSION])


def check_currencies(names: list[str], currencies: Mapping[str, str], base: str | None) -> list[Notice]:
    groups: dict[str, list[str]] = {}
    for name in filter(currencies.__contains__, names):
        groups.setdefault(whole(currencies[name]), []).append(name)
    if base or len(groups) < 2:
        return []
    named = "; ".join(f"{listing(members)} in {code}" for code, members in groups.items())
    message = (
        f"The prices are in different currencies: {named}. Each return is in its own currency, "
        "so the result leaves out gains, losses and risk from exchange rates."
    )
    commonest = sorted(groups, key=lambda code: -len(groups[code]))[:2]
    return [
        Finding(
            message, tuple(Fix(f"Convert to {code}", {"data.currency": code}) for code in commonest), _TOPIC
        )
    ]


def check_cover(local: pd.DataFrame, converted: pd.DataFrame, frequency: Frequency) -> list[Notice]:
    """What the conversion cost, for returns within the study's dates."""
    lost = local.notna() & converted.isna() & local.notna().all(axis=1).to_numpy()[:, None]
    dates, notices = local.index[lost.any(axis=1)], []
    if len(dates):
        message = (
            f"There is no exchange rate for {listing(local.columns[lost.any()], 4)} on {len(dates):,} of the "
            f"dates from {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}, which are left out."
        )
        notices.append(Finding(message, (NO_CONVERSION,), _TOPIC))
    return [*notices, *_check_opening_days(pd.DatetimeIndex(local.index), frequency)]


def _check_opening_days(dates: pd.DatetimeIndex, frequency: Frequency) -> list[Notice]:
    """Vendors date a bar by its first day, though its close is on its last."""
    if frequency is WEEKLY:
        opening, day, period = dates.day_of_week == 0, "on Mondays", "week"
    else:
        opening, day, period = dates.day <= 4, "about the first of the month", "month"
    if frequency.per_year > WEEKLY.per_year or 2 * opening.sum() <= len(dates):
        return []
    fact = f"The figures are dated {day}, and are converted at that day's rate."
    return [
        Finding(f"{fact} If they are really {period}-end figures, date them so.", (), _TOPIC, public=fact)
    ]
