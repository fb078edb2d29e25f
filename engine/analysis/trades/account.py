"""Today's holdings in money."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Array
from ...data.market import CASH
from ...data.matching import Position
from ...dealing import USUAL_VALUE
from ...errors import Fix, InputError, Notice
from ...wording import money
from ..case import Case

_NOTABLE = 0.001
_USE_FILE = Fix("Use the file's value", {"trades.value": None})


@dataclass(frozen=True, eq=False)
class Account:
    case: Case

    @property
    def positions(self) -> tuple[Position, ...]:
        return self.case.holdings.positions

    @cached_property
    def value(self) -> float:
        """Counted shares cannot be scaled to another value: that would sell shares that are not there."""
        given, held = self.case.study.trades.value, self.case.holdings.value
        if not (held and any(each.shares for each in self.positions)):
            return given or held or USUAL_VALUE
        if given and abs(given / held - 1) > _NOTABLE:
            raise InputError(
                f"{self._two_values} Enter new money as cash in the file.", "trades.value", [_USE_FILE]
            )
        return held

    @property
    def notices(self) -> list[Notice]:
        held = self.case.holdings.value
        if self.case.study.trades.value is None and held is None:
            amount = money(USUAL_VALUE, None)
            public = f"The amounts are for an illustrative portfolio of {amount}."
            return [Notice(f"No portfolio value is given, so the amounts are for {amount}.", public=public)]
        if abs(self.value / (held or self.value) - 1) > _NOTABLE:
            return [Notice(f"{self._two_values} Every holding is scaled to the first.", (_USE_FILE,))]
        return []

    @cached_property
    def frozen(self) -> float:
        return sum(self.worth(each) for each in self.positions if each.action == "freeze")

    @cached_property
    def outside_sales(self) -> float:
        return sum(abs(self.worth(each)) for each in self.positions if each.action == "sell")

    def worth(self, position: Position) -> float:
        return position.weight * self.value

    def is_locked(self, position: Position) -> bool:
        return position.is_among(self.case.study.mandate.locked)

    def by_asset(self, action: str, only_locked: bool = False) -> Array:
        found = dict.fromkeys(self.case.inputs.book.names[:-1], 0.0)
        for each in (each for each in self.positions if each.action == action and each.asset != CASH):
            found[str(each.asset)] += self.worth(each) * (self.is_locked(each) or not only_locked)
        return np.array(list(found.values()))

    @property
    def cash_funds(self) -> list[Position]:
        """The holdings that cash stands in for."""
        return [
            each
            for each in self.positions
            if (each.action, each.asset) == ("proxy", CASH) and each.weight > 0
        ]

    def like_cash(self, cash: float) -> pd.Series:
        """What stays of those. They are sold once the cash itself is spent."""
        worth = pd.Series({each.name: self.worth(each) for each in self.cash_funds}, dtype=float)
        return worth * float(np.clip(cash / (worth.sum() or 1), 0, 1))

    @property
    def _two_values(self) -> str:
        given, held = (
            money(each or 0, None) for each in (self.case.study.trades.value, self.case.holdings.value)
        )
        return f"The portfolio value is set to {given}, but the holdings in the file are worth {held}."
