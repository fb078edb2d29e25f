"""Every stress test of a study, and their ranking."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...cache import key_of
from ...data.load import load_market
from ...data.market import CASH
from ...errors import BallastError, Noted, Notice
from ...study import StudyLike, load_study
from ...wording import duration
from ..case import Case
from ..errand import Errand, Progress
from ..naming import NON_ROBUST
from ..tune.sweep import plain
from .crises import Crisis, History
from .moments import MOMENTS, WrongMoments, on_other_trees, scaled_volatilities, sliding_correlations
from .reverse import Reversal, Reverse
from .shocks import Shock, check_shocks, shock
from .simulated import LAWS, Simulated, checked_steps, simulated
from .subjects import Subjects

HISTORY, SUDDEN, RISK = "Loss then", "Loss at once", "95% CVaR"
AS_ESTIMATED = "The estimates as they are"
_BOLDER = Notice("With a return target that binds, doubt makes a portfolio bolder, so it may lose more here.")
_TODAY_ONLY = Notice("These tests take the plan's first weights, and not its later trades, except on trees.")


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

    @property
    def is_all_cash(self) -> bool:
        return bool(self.weights.iloc[:, 0].get(CASH, 0) == 1)

    @property
    def ranking(self) -> pd.DataFrame:
        """By test and by what its figure is, from the one that hurts the study's own portfolio most."""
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
        return {
            "weights": self.weights.to_dict(),
            "expected_returns": self.expected_returns.to_dict(),
            "ranking": [
                {"test": test, "figure": figure, "losses": plain(self.ranking.loc[test, figure])}
                for test, figure in self.ranking.index.tolist()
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
            "warnings": self.warnings,
        }


def stress_errand(case: Case) -> Errand[Stress]:
    study = case.study
    check_shocks(case)
    checked_steps(study.stress, case.market.periods_per_year)
    parts = [
        *case.identity(study.model),
        study.stress.model_dump_json(),
        study.data.model_dump_json(),
        _whole(case),
    ]
    return Errand(key_of("stress", [*parts, repr(study.time_limit)]), partial(_tested, case))


def _whole(case: Case) -> str:
    """Crises use the dates outside the study's too."""
    try:
        source = case.study.data.model_copy(update={"start": None, "end": None})
        return load_market(source, case.study.mandate.benchmark_series, is_ragged=True).fingerprint
    except BallastError:
        return ""


def _tested(case: Case, progress: Progress) -> Stress:
    subjects, settings = Subjects.of(case), case.study.stress
    progress(1, 3)
    history = None if case.market.returns is None else History(subjects)
    crises = history.crises(settings.start, settings.end) if history else []
    notices = (
        history.notices
        if history
        else [Notice("Typed moments have no history, so there are no crises to replay.")]
    )
    own, target = subjects.results[subjects.own], getattr(case.study.model, "min_return", None)
    is_bolder = target is not None and own.worst_return is not None and own.worst_return < target + 1e-5
    randoms = [np.random.default_rng([settings.seed, purpose]) for purpose in range(3)]
    struck, wrong = shock(subjects, settings.shocks), WrongMoments(subjects, randoms[0])
    progress(2, 3)
    return Stress(
        weights=subjects.table[subjects.table.any(axis=1)],
        expected_returns=pd.Series({name: subjects.moments(name)[0] for name in subjects.weights}),
        crises=tuple(crises),
        shock=struck,
        correlations=sliding_correlations(subjects),
        volatilities=scaled_volatilities(subjects),
        adversary=pd.Series(subjects.worst_risks()),
        doubt=subjects.doubt.phrase,
        moments=wrong.table(settings.error),
        moments_years=wrong.years,
        trees=on_other_trees(subjects, randoms[1]),
        reverse=Reversal(subjects, settings.loss).reverse(),
        simulated=simulated(subjects, settings, randoms[2]),
        years=settings.years,
        notices=(
            *[_TODAY_ONLY] * (own.plan is not None),
            *[_BOLDER] * (is_bolder and NON_ROBUST in subjects.weights),
            *notices,
        ),
    )


def stress(study: StudyLike) -> Stress:
    """Puts the study's portfolio, its non-robust twin and any current holdings through every test.

    Raises as `optimize` does.
    """
    case = Case.open(load_study(study))
    found = stress_errand(case).run(lambda *_: None)
    return replace(found, notices=(*found.notices, *case.notices))
