"""Prices that stand still."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from ...wording import counted
from ..frequency import DAILY, day_numbers, frequency_of
from ..repairs import Repair
from ..source import DataSource
from .finding import Finding, repairing
from .jumps import log_moves

# Cash can earn nothing for years without being stale.
CASH_VOLATILITY = 0.02
FEWEST_DAYS, FEWEST_PERIODS = 10, 4


def check_stale(table: pd.DataFrame, holds_returns: Collection[str], source: DataSource) -> list[Finding]:
    moves, findings = log_moves(table, holds_returns), []
    for place in np.flatnonzero((moves == 0).sum(axis=0) >= FEWEST_PERIODS).tolist():
        present = ~np.isnan(moves[:, place])
        name, dates = str(table.columns[place]), table.index[present]
        if stretches := _stretches(name, pd.Series(moves[present, place], dates), source):
            findings.append(_finding(stretches, source))
    return findings


def _stretches(name: str, moves: pd.Series, source: DataSource) -> dict[Repair, int]:
    """Each stale stretch that no repair accounts for, as the repair that blanks it, with its length."""
    frequency = frequency_of(day_numbers(moves.index)) or DAILY
    if moves.std() * frequency.per_year**0.5 <= CASH_VOLATILITY:
        return {}
    edges = np.flatnonzero(np.diff(moves.to_numpy() == 0, prepend=False, append=False)).reshape(-1, 2)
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
