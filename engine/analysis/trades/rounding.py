"""Whole lots that come near a target, and never cost more than there is."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, Mask

_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False, kw_only=True)
class Desk:
    """Amounts are money, by asset."""

    held: Array
    target: Array
    step: Array
    """The least that can be traded: a lot, or a small sum."""
    smallest: Array
    """The least trade allowed: a sale of all that is held, zero for what must not be sold, or less."""
    exits: Mask
    """Where all is to be sold, which needs no whole number of lots."""
    cash: float
    cash_target: float
    cash_floor: float
    cost: float
    limits: Array
    room: Array
    """Rounding up keeps `limits` · holdings within this."""

    def trades(self) -> Array:
        """Rounded down, cut until the cash suffices, and then rounded up where that is nearer."""
        lots = np.floor((self.target - self.held) / self.step + _ROUNDING)
        trades = np.where(self.exits, self.smallest, np.maximum(lots, self._fewest) * self.step)
        while (lacking := self.cash_floor - self.cash_after(trades)) > 0 and self._cut(trades, lacking):
            pass
        while self._add(trades):
            pass
        return np.asarray(trades + 0.0)

    def cash_after(self, trades: Array) -> float:
        return float(self.cash - trades.sum() - self.cost * np.abs(trades).sum())

    @property
    def _fewest(self) -> Array:
        return np.asarray(np.ceil(self.smallest / self.step - _ROUNDING))

    def _cut(self, trades: Array, lacking: float) -> bool:
        """Where it adds least to the distance from the target, for the money that it frees."""
        can = ~self.exits & (trades - self.step >= (self._fewest - _ROUNDING) * self.step)
        if not can.any():
            return False
        amounts = np.maximum(np.floor(lacking / can.sum() / self.step), 1) * self.step
        amounts = np.minimum(amounts, trades - self._fewest * self.step)
        harm = amounts * (amounts - 2 * (self.held + trades - self.target)) / np.clip(amounts, 1e-12, lacking)
        line = int(np.where(can, harm, np.inf).argmin())
        trades[line] -= amounts[line]
        return True

    def _add(self, trades: Array) -> bool:
        after, cash = self.held + trades, self.cash_after(trades)
        outlay = self.step + self.cost * (np.abs(trades + self.step) - np.abs(trades))
        short, spare = self.target - after, cash - self.cash_target
        gain = short**2 - (short - self.step) ** 2 + spare**2 - (spare - outlay) ** 2
        is_within = (
            (self.limits * self.step <= (self.room - self.limits @ after)[:, None]) | (self.limits <= 0)
        ).all(axis=0)
        can = (
            ~self.exits
            & (short > _ROUNDING * self.step)
            & (outlay < cash - self.cash_floor)
            & is_within
            & (gain > 0)
        )
        if can.any():
            line = int(np.where(can, gain, -np.inf).argmax())
            trades[line] += self.step[line]
        return bool(can.any())
