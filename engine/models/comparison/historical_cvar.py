"""The least CVaR of the observed returns: Lotfi and Zenios's (8)."""

from typing import Literal

from ...wording import stated_percent
from .scenarios import ScenarioStrategy


class HistoricalCvar(ScenarioStrategy):
    label = "Historical CVaR"
    kind: Literal["historical_cvar"] = "historical_cvar"

    @property
    def risk_name(self) -> str:
        return f"Historical {stated_percent(self.level)} CVaR"


class RobustCvar(ScenarioStrategy):
    """The same in the worst case over a set around the observed returns."""

    @property
    def risk_name(self) -> str:
        return f"Worst-case {stated_percent(self.level)} CVaR"

    def non_robust(self) -> HistoricalCvar:
        return HistoricalCvar(level=self.level, min_return=self.min_return)
