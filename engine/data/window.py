"""Cuts aligned returns down to the dates that were asked for and that every series covers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import Fix, InputError, Notice
from ..wording import counted, listing
from .calendars import MOST_CARRIED_DAYS, Aligned
from .frequency import Frequency, close_before, day_numbers
from .quality.finding import Finding, repairing
from .repairs import Repair
from .selection import ALL_DATES, Selection

FEWEST_RETURNS = 6
_CALENDAR = "Calendar"
# Markets that share a calendar still differ on the odd day.
NOTABLE_CLOSED_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Window:
    returns: pd.DataFrame
    opening_date: pd.Timestamp
    notices: tuple[Notice, ...]


def common_window(aligned: Aligned, selection: Selection) -> Window:
    asked = aligned.returns.loc[selection.source.span].dropna(how="all")
    shared = asked.dropna()
    if len(shared) < FEWEST_RETURNS:
        raise too_little_history(asked, selection)
    gaps = _gaps(aligned.returns.loc[shared.index[0] : shared.index[-1]], selection)
    return _window(aligned, shared, [*_shortened(asked, shared, aligned.frequency, selection), *gaps])


def whole_window(aligned: Aligned, selection: Selection) -> Window:
    """Every date that was asked for on which any series has a return."""
    asked = aligned.returns.loc[selection.source.span].dropna(how="all")
    if len(asked) < 2:
        raise too_little_history(asked, selection)
    return _window(aligned, asked, [])


def _window(aligned: Aligned, returns: pd.DataFrame, notices: list[Notice]) -> Window:
    dates, first, last = aligned.returns.index, returns.index[0], returns.index[-1]
    position = int(dates.searchsorted(first))
    opening = dates[position - 1] if position else close_before(dates[0], aligned.frequency)
    notices += _holes(aligned.returns.loc[opening:last].index, aligned.frequency)
    notices += _closed_days(aligned.carried.loc[first:last], aligned.holds_returns)
    return Window(returns, opening, (*notices, *_calendar(aligned)))


def too_little_history(asked: pd.DataFrame, selection: Selection) -> InputError:
    """The refusal for `asked`, the returns within the dates, with whatever would give more of them."""
    count, width = len(asked.dropna()), len(asked.columns)
    needed = FEWEST_RETURNS
    message = (
        f"There is too little history: {counted(count, 'return')} for {counted(width, 'asset')}, "
        f"where at least {needed} are needed."
    )
    fixes: list[Fix] = []
    counts = asked.count()
    if short := list(counts.index[(counts < needed) & (counts < counts.max())]):
        message += f" The history is shortest for {listing(short)}."
        fixes += selection.dropping(short)
    elif count < counts.min() and counts.min() >= needed:
        latest, earliest = asked.notna().idxmax().idxmax(), asked[::-1].notna().idxmax().idxmin()
        names = list(dict.fromkeys([str(latest), str(earliest)]))
        message += f" The series share few dates, above all {listing(names)}."
        fixes += [fix for name in names for fix in selection.dropping([name])]
    dated = bool(selection.source.start or selection.source.end)
    fixes += [ALL_DATES] if dated else []
    fixes += (
        [Fix("Use the data's own frequency", {"data.frequency": None})] if selection.source.frequency else []
    )
    return InputError(f"{message} Use a longer period.", "data.start" if dated else "data", fixes)


def _shortened(
    asked: pd.DataFrame, shared: pd.DataFrame, frequency: Frequency, selection: Selection
) -> list[Notice]:
    present = asked.notna().to_numpy()
    holiday = MOST_CARRIED_DAYS if frequency.name == "daily" else 0
    notices: list[Notice] = []
    for verb, missed in (("start", present.argmax(axis=0)), ("end", present[::-1].argmax(axis=0))):
        if missed.max() > holiday:
            names = list(asked.columns[missed >= missed.max() - holiday])
            message = (
                f"All series share only {shared.index[0]:%Y-%m-%d} to {shared.index[-1]:%Y-%m-%d}, because "
                f"the returns of {listing(names)} {verb} {'late' if verb == 'start' else 'early'}. "
                f"That leaves out {counted(int(missed.max()), 'date')}."
            )
            day = f"{shared.index[0 if verb == 'start' else -1]:%Y-%m-%d}"
            accept = Fix(f"{verb.capitalize()} on {day}", {f"data.{verb}": day})
            notices.append(Finding(message, (*selection.dropping(names), accept), "Short history"))
    return notices


def _gaps(returns: pd.DataFrame, selection: Selection) -> list[Notice]:
    blank = returns.isna()
    return [_gap(str(name), blank[name], selection) for name in returns.columns[blank.any()]]


def _gap(name: str, blank: pd.Series, selection: Selection) -> Finding:
    dates = blank.index[blank]
    message = (
        f"There is no return for {name} on {counted(len(dates), 'date')} between {dates[0]:%Y-%m-%d} and "
        f"{dates[-1]:%Y-%m-%d}. Those dates are left out for all assets, from wealth as from the estimates."
    )
    # The gap began up to five carried days before its first blank return.
    start = blank.index[max(int(blank.to_numpy().argmax()) - MOST_CARRIED_DAYS - 1, 0)].date()
    carry = Repair(action="carry", asset=name, start=start, end=dates[-1].date())
    after = f"{blank.index[blank.index > dates[-1]][0]:%Y-%m-%d}"
    fixes = (
        []
        if carry in selection.source.repairs
        else [repairing("Carry the last price", selection.source, [carry])]
    )
    return Finding(message, (*fixes, Fix(f"Start on {after}", {"data.start": after})), "Gap", (name,))


def _holes(dates: pd.Index, frequency: Frequency) -> list[Notice]:
    distances = np.diff(day_numbers(dates))
    count = int((distances > frequency.longest_days).sum())
    if not count:
        return []
    widest = int(distances.argmax())
    message = (
        f"The data are {frequency.name}, but skip dates in {counted(count, 'place')}, the longest from "
        f"{dates[widest]:%Y-%m-%d} to {dates[widest + 1]:%Y-%m-%d}. Each counts as a single period, "
        "which distorts annual figures."
    )
    last = int(np.flatnonzero(distances > frequency.longest_days)[-1])
    after = f"{dates[min(last + 2, len(dates) - 1)]:%Y-%m-%d}"
    return [Finding(message, (Fix(f"Start on {after}", {"data.start": after}),), "Gap")]


def _closed_days(carried: pd.DataFrame, holds_returns: tuple[str, ...]) -> list[Notice]:
    days = int(carried.any(axis=1).sum())
    counts = carried.sum().sort_values(ascending=False, kind="stable")
    # A price makes up for the days it missed. A return may not, so even one blank is told.
    zeroed = [name for name in holds_returns if counts[name]]
    if days <= NOTABLE_CLOSED_SHARE * len(carried) and not zeroed:
        return []
    fact = (
        f"On {counted(days, 'day')} some markets were open and others had no price "
        f"({listing(counts.index[counts > 0], 4)}), so the last price was carried for up to "
        f"{MOST_CARRIED_DAYS} days. Daily correlations between such markets are understated"
    )
    message = f"{fact}: weekly data would be safer."
    if zeroed:
        message += f" A blank return of {listing(zeroed, 4)} is zero then, and the next must hold the move."
    return [
        Finding(
            message, (Fix("Use weekly returns", {"data.frequency": "weekly"}),), _CALENDAR, public=f"{fact}."
        )
    ]


def _calendar(aligned: Aligned) -> list[Notice]:
    messages = []
    if names := aligned.folded_weekends:
        messages.append(
            f"Weekend moves of {listing(names)} count towards the next day on which the rest trade."
        )
    if names := aligned.straddling:
        messages.append(
            f"The figures for {listing(names)} are weekly, so their months end with the last week in each."
        )
    if aligned.unfinished is not None:
        day = f"{aligned.unfinished:%Y-%m-%d}"
        messages.append(
            f"The last {aligned.frequency.name} return, to {day}, covers part of a period and is left out."
        )
    return [Finding(message, (), _CALENDAR) for message in messages]
