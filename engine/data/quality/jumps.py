"""Moves too large to believe: slips of a hundred, unadjusted splits, bad ticks and outliers."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from math import exp, log
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Array
from ...errors import Fix
from ...wording import listing, percent
from ..frequency import DAILY, day_numbers, frequency_of
from ..repairs import Repair
from ..source import DataSource
from .finding import Finding, repairing

# Moves are logarithms. Each kind needs a least size, and so many of the series' usual moves around that date.
_HUNDRED, _HUNDRED_REACH = log(100), log(1.8)
_SPIKE, _SPIKE_USUALS = 0.04, 10
_SPLIT, _SPLIT_USUALS = log(1.7), 4.5
_DAILY_SPLIT_USUALS = 12
"""Days have fatter tails than months, so a halving must stand out more."""
_OUTLIER, _OUTLIER_USUALS = log(1.4), 15
_SPLIT_RATIOS = (2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50)
_NEIGHBOURS = 20
_MOST_PER_SERIES = 5
_FEWEST_FOR_A_MARKET = 5


def check_jumps(table: pd.DataFrame, holds_returns: Collection[str], source: DataSource) -> list[Finding]:
    moves = log_moves(table, holds_returns)
    findings: list[Finding] = []
    for place in np.flatnonzero((np.abs(moves) > _SPIKE).any(axis=0)).tolist():
        name = str(table.columns[place])
        findings += _Series(name, name in holds_returns, moves, place, table, source).findings()
    return findings


def log_moves(table: pd.DataFrame, holds_returns: Collection[str]) -> Array:
    """Each series' move since its own last figure. Blank where it has none, or an impossible one."""
    values, is_return = table.to_numpy(), table.columns.isin(holds_returns)
    with np.errstate(all="ignore"):
        earlier = table.where(values > 0).ffill().shift().to_numpy()
        moves: Array = np.log(np.where(is_return, 1 + values, values / earlier))
    moves[np.isinf(moves)] = np.nan
    return moves


@dataclass
class _Series:
    name: str
    holds_returns: bool
    all_moves: Array
    place: int
    table: pd.DataFrame
    source: DataSource

    def __post_init__(self) -> None:
        self.rows = np.flatnonzero(~np.isnan(self.all_moves[:, self.place]))
        self.moves = self.all_moves[self.rows, self.place]

    def findings(self) -> Iterator[Finding]:
        sizes = np.abs(self.moves)
        slips = np.abs(sizes - _HUNDRED) < _HUNDRED_REACH
        explained = set(np.flatnonzero(slips).tolist())
        if any(not self._is_confirmed(step) for step in explained):
            yield self._slips(np.sign(self.moves) * slips)
        large = np.flatnonzero(~slips & (sizes > max(_SPIKE, _SPLIT_USUALS * self._typical)))
        found = 0
        for step in large.tolist():
            if step in explained or (finding := self._judge(step)) is None:
                continue
            if self._is_spike(step):
                explained.add(step + 1)
            if not self._is_confirmed(step) and (found := found + 1) <= _MOST_PER_SERIES:
                yield finding

    def _judge(self, step: int) -> Finding | None:
        size = abs(self.moves[step])
        is_end = step in (0, len(self.moves) - 1) and len(self.moves) >= _NEIGHBOURS
        if not (size > _OUTLIER or is_end or self._is_undone(step)) or self._is_shared(step):
            return None
        if self._is_spike(step):
            return self._spike(step)
        usuals = _DAILY_SPLIT_USUALS if self._is_daily else _SPLIT_USUALS
        if size > max(_SPLIT, usuals * self._usual(step)) and (ratios := self._ratios(step)):
            return self._split(step, ratios)
        if is_end and size > _SPIKE_USUALS * self._usual(step):
            return self._wrong_end(step)
        return self._outlier(step) if size > max(_OUTLIER, _OUTLIER_USUALS * self._usual(step)) else None

    @cached_property
    def _typical(self) -> float:
        return _spread(self.moves)

    @cached_property
    def _is_daily(self) -> bool:
        return frequency_of(day_numbers(self.table.index[self.rows])) is DAILY

    def _usual(self, step: int) -> float:
        """Wild times have wild moves, so the neighbours count where they are larger than is typical."""
        before, after = self.moves[max(step - _NEIGHBOURS, 0) : step], self.moves[step + 2 :][:_NEIGHBOURS]
        return max(self._typical, _spread(np.concatenate([before, after])))

    def _is_undone(self, step: int) -> bool:
        there_and_back = self.moves[step : step + 2]
        return len(there_and_back) == 2 and bool(abs(there_and_back.sum()) < 0.2 * abs(there_and_back[0]))

    def _is_spike(self, step: int) -> bool:
        return self._is_undone(step) and bool(abs(self.moves[step]) > _SPIKE_USUALS * self._usual(step))

    def _is_shared(self, step: int) -> bool:
        """Whether the rest of the market made a good part of the same move."""
        others = np.delete(self.all_moves[self.rows[step]], self.place)
        others = others[~np.isnan(others)]
        return len(others) >= _FEWEST_FOR_A_MARKET and bool(np.median(others) / self.moves[step] > 0.25)

    def _is_confirmed(self, step: int) -> bool:
        day = self._day(step)
        return any(each.action == "keep" and each.covers(self.name, day) for each in self.source.repairs)

    def _ratios(self, step: int) -> list[int]:
        """The split ratios that would leave an ordinary move, the nearest first."""
        reach = min(max(3 * self._usual(step), 0.03), 0.25)
        misses = {ratio: abs(abs(self.moves[step]) - log(ratio)) for ratio in _SPLIT_RATIOS}
        return sorted((ratio for ratio in misses if misses[ratio] < reach), key=misses.__getitem__)[:2]

    def _day(self, step: int) -> date:
        day: date = self.table.index[self.rows[step]].date()
        return day

    def _eve(self, step: int) -> date:
        return self._day(step) - timedelta(days=1)

    def _repair(
        self, action: Any, start: date | None, end: date | None, factor: float | None = None
    ) -> Repair:
        return Repair(action=action, asset=self.name, start=start, end=end, factor=factor)

    def _finding(
        self, topic: str, message: str, steps: list[int], *fixes: Fix, public: str | None = None
    ) -> Finding:
        confirmed = [self._repair("keep", self._day(step), self._day(step)) for step in steps]
        return Finding(
            message,
            (*fixes, repairing("It is right", self.source, confirmed)),
            topic,
            (self.name,),
            public=public,
        )

    def _moves(self, step: int) -> str:
        move = exp(self.moves[step]) - 1
        return f"{self.name} {'rises' if move > 0 else 'falls'} {percent(abs(move), 0)} on {self._day(step)}"

    def _slips(self, signs: Array) -> Finding:
        steps = np.flatnonzero(signs).tolist()
        levels = np.append(0, np.cumsum(signs[steps])).astype(int)
        lengths = np.diff([-1, *steps, len(signs)])
        usual = max(levels, key=lambda level: lengths[levels == level].sum())
        stretches = zip([None, *map(self._day, steps)], [*map(self._eve, steps), None], levels, strict=True)
        repairs = [
            self._repair("scale", start, end, 100.0 ** int(np.clip(usual - level, -4, 4)))
            for start, end, level in stretches
            if level != usual
        ]
        dates = listing((str(self._day(step)) for step in steps), 4)
        message = (
            f"{self.name} moves by a factor of about 100 on {dates}, as when pence and pounds are mixed."
        )
        return self._finding("100× slip", message, steps, repairing("Rescale by 100", self.source, repairs))

    def _split(self, step: int, ratios: list[int]) -> Finding:
        is_reverse = self.moves[step] > 0
        names = {ratio: f"1-for-{ratio}" if is_reverse else f"{ratio}-for-1" for ratio in ratios}
        fixes = [
            repairing(
                f"Adjust for {name}",
                self.source,
                [self._repair("scale", None, self._eve(step), float(ratio) if is_reverse else 1 / ratio)],
            )
            for ratio, name in names.items()
        ]
        message = f"{self._moves(step)}: an unadjusted {' or '.join(names.values())} split, or a real move."
        return self._finding("Split", message, [step], *fixes)

    def _spike(self, step: int) -> Finding:
        day = self._day(step)
        repair = self._repair("blank", day, self._day(step + self.holds_returns))
        if self.holds_returns and self._is_daily:
            # Two blanks would pass for holidays, and lose the true move across them.
            repair = self._repair("scale", day, day, float(np.clip(exp(-self.moves[step]), 1e-9, 1e9)))
        message = f"{self._moves(step)} and is back on {self._day(step + 1)}, as with one wrong price."
        return self._finding("Outlier", message, [step], repairing("Treat as missing", self.source, [repair]))

    def _wrong_end(self, step: int) -> Finding:
        """A wrong first or last price shows in one move only, with no other to undo it."""
        day = self._day(step)
        if step == 0 and not self.holds_returns:
            day = self.table[self.name].iloc[: self.rows[0]].dropna().index[-1].date()
        fact = f"{self._moves(step)}, {self._size(step)}."
        message = f"{fact} Check its {'last' if step else 'first'} figure."
        fix = repairing("Treat as missing", self.source, [self._repair("blank", day, day)])
        return self._finding("Outlier", message, [step], fix, public=fact)

    def _size(self, step: int) -> str:
        times = abs(self.moves[step]) / max(self._usual(step), 1e-9)
        return f"{times:.0f} times its usual move" if times < 1000 else "far beyond its usual moves"

    def _outlier(self, step: int) -> Finding:
        flat = self._repair(
            "scale", None, self._eve(step), float(f"{np.clip(exp(self.moves[step]), 1e-9, 1e9):.6g}")
        )
        fix = repairing("Remove the jump", self.source, [flat])
        return self._finding("Outlier", f"{self._moves(step)}, {self._size(step)}.", [step], fix)


def _spread(moves: Array) -> float:
    """A standard deviation that a few jumps do not inflate, nor a stale price shrink."""
    sizes = np.abs(moves[(moves != 0) & (np.abs(moves) < _SPLIT)])
    return 1.4826 * float(np.median(sizes)) if len(sizes) else 0.0
