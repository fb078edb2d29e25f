"""Prices that stand still."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import Fix
from ...wording import counted, percent
from ..frequency import DAILY, Frequency, day_numbers, frequency_of
from ..repairs import Repair
from ..source import DataSource
from .finding import Finding, repairing
from .jumps import log_moves

# Cash can earn nothing for years without being stale.
CASH_VOLATILITY = 0.02
FEWEST_DAYS, FEWEST_PERIODS = 10, 4
# A weekly price in a daily file stands still on four days in five.
STILL_SHARE = 0.7
FEWEST_JUDGED_DAYS, JUDGED_DAYS = 20, 120


def check_stale(table: pd.DataFrame, holds_returns: Collection[str], source: DataSource) -> list[Finding]:
    moves, findings = log_moves(table, holds_returns), []
    for place in np.flatnonzero((moves == 0).sum(axis=0) >= FEWEST_PERIODS).tolist():
        present = ~np.isnan(moves[:, place])
        name, dates = str(table.columns[place]), table.index[present]
        own = pd.Series(moves[present, place], dates)
        frequency = frequency_of(day_numbers(dates)) or DAILY
        if own.std() * frequency.per_year**0.5 <= CASH_VOLATILITY:
            continue
        if stretches := _stretches(name, own, frequency, source):
            findings.append(_finding(stretches, source))
        # The samples are known to be priced each day, however thinly a stock traded.
        if frequency is DAILY and source.frequency in (None, DAILY.name) and source.sample is None:
            findings += _seldom_priced(name, own, source)
    return findings


def _still_runs(moves: pd.Series) -> NDArray[np.intp]:
    """The first row of each run without a move, and the row after it."""
    return np.flatnonzero(np.diff(moves.to_numpy() == 0, prepend=False, append=False)).reshape(-1, 2)


def _seldom_priced(name: str, moves: pd.Series, source: DataSource) -> list[Finding]:
    """Many short runs, on weekdays. Long ones are findings of their own."""
    judged, runs = pd.DatetimeIndex(moves.index).day_of_week < 5, _still_runs(moves)
    for first, stop in runs[np.diff(runs)[:, 0] >= FEWEST_DAYS]:
        judged[first:stop] = False
    still = moves[judged] == 0
    days = min(len(still), JUDGED_DAYS)
    if days < FEWEST_JUDGED_DAYS or still.sum() < STILL_SHARE * days:
        return []
    ends = np.flatnonzero(still.rolling(days).mean() >= STILL_SHARE)
    if not len(ends):
        return []
    still = still.iloc[ends[0] - days + 1 : ends[-1] + 1]
    start, middle, end = (still.index[place].date() for place in (0, len(still) // 2, -1))
    if any(each.action == "keep" and each.covers(name, middle) for each in source.repairs):
        return []
    message = (
        f"{name} does not move on {percent(still.mean(), 0)} of the days from {start} to {end}, as when "
        "a weekly price is repeated. Its daily correlations are understated."
    )
    confirm = repairing("It is right", source, [Repair(action="keep", asset=name, start=start, end=end)])
    fixes = (Fix("Use weekly returns", {"data.frequency": "weekly"}), confirm)
    return [Finding(message, fixes, "Stale price", (name,))]


def _stretches(name: str, moves: pd.Series, frequency: Frequency, source: DataSource) -> dict[Repair, int]:
    """Each stale stretch that no repair accounts for, as the repair that blanks it, with its length."""
    edges = _still_runs(moves)
    known = [each for each in source.repairs if each.action in ("keep", "carry")]
    stretches = {}
    for first, stop in edges[np.diff(edges)[:, 0] >= (FEWEST_DAYS if frequency is DAILY else FEWEST_PERIODS)]:
        start, end = moves.index[first].date(), moves.index[stop - 1].date()
        if not any(each.covers(name, moves.index[(first + stop) // 2].date()) for each in known):
            stretches[Repair(action="blank", asset=name, start=start, end=end)] = int(stop - first)
    return stretches


def _finding(stretches: dict[Repair, int], source: DataSource) -> Finding:
    longest = max(stretches, key=stretches.__getitem__)
    more = f", and in {counted(len(stretches) - 1, 'other place')}" if len(stretches) > 1 else ""
    message = (
        f"{longest.asset} stands still for {counted(stretches[longest], 'period')} from {longest.start} to "
        f"{longest.end}{more}. A stale price understates risk."
    )
    confirmed = [each.model_copy(update={"action": "keep"}) for each in stretches]
    fixes = (repairing("Treat as missing", source, stretches), repairing("It is right", source, confirmed))
    return Finding(message, fixes, "Stale price", (longest.asset,))
