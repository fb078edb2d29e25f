"""What the stress tests return, and their ranking."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...data.market import CASH
from ...errors import Noted, Notice
from ...wording import duration
from ..tune.sweep import plain
from .crises import Crisis
from .moments import MOMENTS
from .reverse import Reverse
from .shocks import Shock
from .simulated import LAWS, Simulated

HISTORY, SUDDEN, RISK = "Loss then", "Loss at once", "95% CVaR"
AS_ESTIMATED = "The estimates as they are"
DIRECT = "Direct loss"


@dataclass(frozen=True, eq=False, kw_only=True)
class Stress(Noted):
    """Losses are positive, and shares of wealth. Tables have a column for each portfolio, unless they say."""

    weights: pd.DataFrame
    expected_returns: pd.Series
    crises: tuple[Crisis, ...]
    shock: Shock
    correlations: pd.DataFrame
    volatilities: pd.DataFrame
    """These two hold the 95% CVaR over a year, under a normal law."""
    adversary: pd.Series
    """The same, in each portfolio's worst case."""
    doubt: str
    """What the adversary may do, to end a sentence."""
    moments: pd.DataFrame
    """A row for each wrong moment, draw and portfolio, with its annual `mean` and its `risk`."""
    moments_years: float
    trees: pd.DataFrame | None
    reverse: Reverse
    simulated: Simulated
    years: float
    notices: tuple[Notice, ...]
    no_proposal: Notice | None = None
    """Why the study has no portfolio, with the ways out. Today's holdings then come first."""
    outside: tuple[Notice, ...] = ()
    """Those of its notices that say which compared portfolios break the mandate."""
    withheld: Notice | None = None
    """Why today's holdings are not among the portfolios, although the study has some."""

    @property
    def is_all_cash(self) -> bool:
        return bool(self.weights.iloc[:, 0].get(CASH, 0) == 1)

    @property
    def worst_crises(self) -> dict[str, Crisis]:
        """For each portfolio that has a figure for any, the one in which it loses most."""
        return {
            name: max(known, key=lambda each: float(each.loss[name]))
            for name in self.weights.columns
            if (known := [each for each in self.crises if pd.notna(each.loss[name])])
        }

    @property
    def ranking(self) -> pd.DataFrame:
        """By test and by what its figure is, from the one that hurts the study's own portfolio most."""
        others = [(each.name, HISTORY) for each in self.crises if each.worst_for]
        table = self.every_test
        return table[[key not in others and key[1] != DIRECT for key in table.index.tolist()]]

    @property
    def every_test(self) -> pd.DataFrame:
        """The ranking, with the direct loss of a sudden move and the other portfolios' worst periods."""
        yearly, worst = (
            f"{RISK}, 1 year",
            self.moments.pivot_table("risk", "moment", "portfolio", aggfunc="max"),
        )
        rows: dict[tuple[str, str], Any] = {(each.name, HISTORY): each.loss for each in self.crises}
        rows |= {
            (self.shock.name, SUDDEN): self.shock.losses.max(),
            ("Correlations at upper bounds", yearly): self.correlations.loc[1.0],
            ("Correlations all at one", yearly): self.correlations.loc[2.0],
            ("Volatilities doubled", yearly): self.volatilities.loc[2.0],
            ("The adversary's estimates", yearly): self.adversary,
            (AS_ESTIMATED, yearly): self.volatilities.loc[1.0],
        }
        if self.shock.spreads and self.shock.direct_losses.any():
            rows[f"{self.shock.name} alone", DIRECT] = self.shock.direct_losses
        rows |= {
            (f"Wrong {each}, worst of 100", f"{RISK}, {duration(self.moments_years)}"): worst.loc[each]
            for each in MOMENTS
        }
        if "bootstrap" in self.simulated.metrics.index.unique(0):
            rows[LAWS["bootstrap"], f"{RISK}, {duration(self.years)}"] = self.simulated.metrics["tail_loss"][
                "bootstrap"
            ]
        table = pd.DataFrame(rows).T[self.weights.columns].rename_axis(["test", "figure"])
        return table.sort_values(self.weights.columns[0], ascending=False, kind="stable")

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values, without the paths."""
        spread = self.moments.groupby(["moment", "portfolio"], sort=False).agg(["min", "median", "max"])
        spread = spread.set_axis(list(map("_".join, spread.columns)), axis=1)
        ranking = self.ranking
        return {
            "weights": self.weights.to_dict(),
            "expected_returns": self.expected_returns.to_dict(),
            "ranking": [
                {"test": test, "figure": figure, "losses": plain(ranking.loc[test, figure])}
                for test, figure in ranking.index.tolist()
            ],
            "crises": [each.to_dict() for each in self.crises],
            "shock": self.shock.to_dict(),
            **{
                name: getattr(self, name).reset_index().to_dict("records")
                for name in ("correlations", "volatilities")
            },
            "moments": {"years": self.moments_years, "spread": spread.reset_index().to_dict("records")},
            "trees": None if self.trees is None else self.trees.agg(["mean", "std", "min", "max"]).to_dict(),
            "reverse": self.reverse.to_dict(),
            "simulated": self.simulated.to_dict(),
            "no_proposal": self.no_proposal and _explained(self.no_proposal),
            "warnings": self.warnings,
        }


def _explained(notice: Notice) -> dict[str, Any]:
    fixes = [{"label": each.label, "changes": dict(each.changes)} for each in notice.fixes]
    return {"message": notice.message, "fixes": fixes}
