"""Cuts aligned returns down to the dates that were asked for and that every series covers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import Fix, InputError, Notice
from ..wording import counted, listing
from .calendars import MOST_CARRIED_DAYS, Aligned
from .frequency import Frequency, close_before, day_numbers
from .selection import ALL_DATES, Selection
from .source import DataSource

FEWEST_RETURNS = 6
# Markets that share a calendar still differ on the odd day.
NOTABLE_CLOSED_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Window:
    returns: pd.DataFrame
    opening_date: pd.Timestamp
    notices: tuple[Notice, ...]


def bounds(source: DataSource) -> slice:
    return slice(source.start and pd.Timestamp(source.start), source.end and pd.Timestamp(source.end))


def common_window(aligned: Aligned, selection: Selection) -> Window:
    asked = aligned.returns.loc[bounds(selection.source)].dropna(how="all")
    shared = asked.dropna()
    if len(shared) < max(FEWEST_RETURNS, len(shared.columns) + 1):
        raise too_little_history(asked, selection)
    dates = aligned.returns.index
    position = int(dates.searchsorted(shared.index[0]))
    opening = dates[position - 1] if position else close_before(dates[0], aligned.frequency)
    span = slice(shared.index[0], shared.index[-1])
    notices = [
        *_shortened(asked, shared, aligned.frequency, selection),
        *_gaps(aligned.returns.loc[span], selection),
        *_holes(aligned.returns.loc[opening : span.stop].index, aligned.frequency),
        *_closed_days(aligned.carried.loc[span]),
        *_weekends(aligned.folded_weekends),
    ]
    return Window(shared, opening, tuple(notices))


def too_little_history(asked: pd.DataFrame, selection: Selection) -> InputError:
    """The refusal for `asked`, the returns within the dates, with whatever would give more of them."""
    count, width = len(asked.dropna()), len(asked.columns)
    needed = max(FEWEST_RETURNS, width + 1)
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
    message += " Use a longer period or fewer assets." if count >= FEWEST_RETURNS else " Use a longer period."
    return InputError(message, "data.start" if dated else "data", [*fixes, *([ALL_DATES] if dated else [])])


def _shortened(
    asked: pd.DataFrame, shared: pd.DataFrame, frequency: Frequency, selection: Selection
) -> list[Notice]:
    present = asked.notna().to_numpy()
    holiday = MOST_CARRIED_DAYS if frequency.name == "daily" else 0
    notices = []
    for verb, missed in (("start", present.argmax(axis=0)), ("end", present[::-1].argmax(axis=0))):
        if missed.max() > holiday:
            names = list(asked.columns[missed >= missed.max() - holiday])
            message = (
                f"All series share only {shared.index[0]:%Y-%m-%d} to {shared.index[-1]:%Y-%m-%d}, because "
                f"the returns of {listing(names)} {verb} {'late' if verb == 'start' else 'early'}. "
                f"That leaves out {counted(int(missed.max()), 'date')}."
            )
            notices.append(Notice(message, selection.dropping(names)))
    return notices


def _gaps(returns: pd.DataFrame, selection: Selection) -> list[Notice]:
    blank = returns.isna()
    dates = returns.index[blank.any(axis=1)]
    if dates.empty:
        return []
    names = list(returns.columns[blank.any()])
    message = (
        f"There is no return for {listing(names)} on {counted(len(dates), 'date')} between "
        f"{dates[0]:%Y-%m-%d} and {dates[-1]:%Y-%m-%d}. Those dates are left out for all assets, "
        "from wealth as from the estimates."
    )
    return [Notice(message, selection.dropping(names))]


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
    return [Notice(message)]


def _closed_days(carried: pd.DataFrame) -> list[Notice]:
    days = int(carried.any(axis=1).sum())
    if days <= NOTABLE_CLOSED_SHARE * len(carried):
        return []
    counts = carried.sum().sort_values(ascending=False, kind="stable")
    message = (
        f"On {counted(days, 'day')} some markets were open and others had no price "
        f"({listing(counts.index[counts > 0], 4)}), so the last price was carried for up to "
        f"{MOST_CARRIED_DAYS} days. Daily correlations between such markets are understated: "
        "weekly data would be safer."
    )
    return [Notice(message)]


def _weekends(names: tuple[str, ...]) -> list[Notice]:
    if not names:
        return []
    return [Notice(f"Weekend moves of {listing(names)} count towards the next day on which the rest trade.")]
