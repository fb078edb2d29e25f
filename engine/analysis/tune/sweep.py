"""One setting, from low to high: what is held, what doubt costs, and what it saves."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from time import monotonic
from typing import Any, Literal

import numpy as np
import pandas as pd

from ...errors import BallastError, InfeasibleError, Notice
from ...models.model import Inputs, Judgement, Model
from ...models.result import Result
from ...parallel import together
from ..errand import Progress
from .dials import Dial

Outcome = Result | BallastError
_SECONDS_BETWEEN_REPORTS = 0.25
_KEPT = 1e-5
"""A goal that is missed by less is kept, to the solver's rounding."""
_FIGURES = ("expected_return", "volatility", "risk", "worst_return", "concentration", "cash")
_PRICES = ("return_given_up", "volatility_added", "risk_avoided", "worst_return_gained")


@dataclass(frozen=True, eq=False)
class Regret:
    """Rows are the value planned for, and columns the value that is true."""

    regret: pd.DataFrame
    breach: pd.DataFrame
    """By how much the target or limit is broken. Zero where it is kept."""
    measure: Literal["risk", "worst_return", "sharpe"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep:
    """All in-sample. The tables are by the setting's value, and blank where there is no portfolio."""

    dial: Dial
    figures: pd.DataFrame
    weights: pd.DataFrame
    failures: dict[float, str]
    out_of_reach: tuple[float, ...]
    """The failures at which no portfolio meets the goal."""
    risk_label: str
    risk_unit: str
    horizon_years: float
    has_target: bool
    regret: Regret | None = None
    seconds_per_solve: float = 0.0
    notices: tuple[Notice, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        points = [
            {
                "value": value,
                **plain(row),
                "weights": plain(self.weights.loc[value].dropna()),
                "failure": self.failures.get(value),
            }
            for value, (_, row) in zip(self.figures.index, self.figures.iterrows(), strict=True)
        ]
        regret = self.regret and {
            "values": self.regret.regret.index.tolist(),
            "measure": self.regret.measure,
            **{
                name: [list(plain(row).values()) for _, row in getattr(self.regret, name).iterrows()]
                for name in ("regret", "breach")
            },
        }
        return {
            "parameter": self.dial.path,
            "risk_label": self.risk_label,
            "points": points,
            "regret": regret,
        }


def plain(row: Any) -> dict[Any, Any]:
    """A row of figures for JSON, which has no NaN."""
    return {key: None if pd.isna(value) else value for key, value in row.to_dict().items()}


def _in_turn(
    model: Model, variants: list[Model], inputs: Inputs, on_step: Callable[[], None]
) -> list[Outcome]:
    found = []
    for outcome in model.solve_each(variants, inputs):
        found.append(outcome)
        on_step()
    return found


class Sweeper:
    def __init__(self, model: Model, inputs: Inputs, dial: Dial, points: int) -> None:
        own = [] if dial.value is None or not dial.low <= dial.value <= dial.high else [dial.value]
        self._dial, self._inputs, self._model = dial, inputs, model
        self._models = {value: dial.turned(model, value) for value in sorted({*dial.values(points), *own})}
        self._results: dict[float, Result] = {}
        self._failures: dict[float, BallastError] = {}
        self._rows: dict[float, tuple[float, ...]] = {}

    def sweep(self, progress: Progress, workers: int = 1) -> Sweep:
        """`progress` also gets the sweep so far."""
        models, started = list(self._models.values()), monotonic()
        # The rival goes first, so that the least doubt starts from what it holds.
        solved = self._solved([models[0].non_robust()] * self._dial.is_doubt + models, workers, progress)
        first, reported = next(solved) if self._dial.is_doubt else None, started
        rival = first if isinstance(first, Result) else None
        for done, (value, outcome) in enumerate(zip(self._models, solved, strict=True), start=1):
            if isinstance(outcome, BallastError):
                self._failures[value] = outcome
            else:
                self._results[value], self._rows[value] = outcome, self._row(value, outcome, rival)
            if self._results and monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                progress(done, len(self._models) + 1, self._so_far())
                reported = monotonic()
        if not self._results:
            raise next(iter(self._failures.values()))
        return replace(self._so_far(), seconds_per_solve=(monotonic() - started) / len(self._models))

    def regret(self, side: int) -> Regret | None:
        """After the sweep, among some of its values."""
        values = list(self._results)
        values = [
            values[place] for place in np.unique(np.linspace(0, len(values) - 1, side).round().astype(int))
        ]
        if (own := self._dial.value) in self._results and own not in values:
            values[int(np.abs(np.array(values) - own).argmin())] = own
        planned_for = [self._results[each] for each in values]
        cells = zip(*(self._judged(true, planned_for) for true in values), strict=True)
        judged = [[each for each in row if each] for row in cells]
        if not self._dial.is_doubt or len(values) < 2 or any(len(row) < len(values) for row in judged):
            return None
        aims, breaches = (
            np.array([[getattr(each, name) for each in row] for row in judged]) for name in ("aim", "breach")
        )
        breaches = np.where(breaches > _KEPT, breaches, 0.0)
        np.fill_diagonal(breaches, 0.0)
        # The best is on the diagonal, unless a search that stopped short has left it a hair behind another.
        best = np.where(breaches > 0, np.inf, aims).min(axis=0)
        planned, true = pd.Index(values, name="planned"), pd.Index(values, name="true")
        return Regret(
            pd.DataFrame(aims - best, planned, true),
            pd.DataFrame(breaches, planned, true),
            "sharpe"
            if judged[0][0].sharpe is not None
            else "worst_return"
            if judged[0][0].aims_at_return
            else "risk",
        )

    def _solved(self, models: list[Model], workers: int, progress: Progress) -> Iterator[Outcome]:
        if (workers := min(workers, len(models))) == 1:
            return self._model.solve_each(models, self._inputs)
        shares = [partial(_in_turn, self._model, models[at::workers], self._inputs) for at in range(workers)]
        steps = count(1)
        parts = together(shares, lambda: progress(next(steps), len(models) + 1))
        return (parts[place % workers][place // workers] for place in range(len(models)))

    def _judged(self, value: float, results: list[Result]) -> list[Judgement | None]:
        if self._dial.is_doubt:
            with suppress(BallastError):
                return self._models[value].judge_each(results, self._inputs)
        return [None] * len(results)

    def _row(self, value: float, result: Result, rival: Result | None) -> tuple[float, ...]:
        lines = self._inputs.book.lines(result.weights)
        sizes = np.abs(lines[:-1])
        concentration = float(sizes @ sizes / sizes.sum() ** 2) if sizes.any() else np.nan
        worst = np.nan if result.worst_return is None else result.worst_return
        figures = (
            *result.moments,
            result.objective,
            worst,
            concentration,
            float(lines[-1]),
        )
        theirs = self._judged(value, [rival])[0] if rival else None
        # A plan's objective may count later trades that its judge does not.
        own = (
            self._judged(value, [result])[0]
            if rival and result.plan
            else Judgement(result.objective, result.target)
        )
        if not (rival and theirs and own):
            return (*figures, *[np.nan] * len(_PRICES))
        gained = (
            np.nan
            if own.worst_return is None or theirs.worst_return is None
            else own.worst_return - theirs.worst_return
        )
        return (
            *figures,
            rival.moments[0] - result.moments[0],
            result.moments[1] - rival.moments[1],
            theirs.risk - own.risk,
            gained,
        )

    def _so_far(self) -> Sweep:
        values, last = pd.Index(list(self._models), name=self._dial.path), list(self._results.values())[-1]
        weights = np.array([each.weights.to_numpy() for each in self._results.values()])
        return Sweep(
            dial=self._dial,
            figures=pd.DataFrame(list(self._rows.values()), list(self._rows), [*_FIGURES, *_PRICES]).reindex(
                values
            ),
            weights=pd.DataFrame(weights, list(self._results), last.weights.index).reindex(values),
            failures={value: error.message for value, error in self._failures.items()},
            out_of_reach=tuple(
                value for value, error in self._failures.items() if isinstance(error, InfeasibleError)
            ),
            risk_label=self._results.get(self._dial.value or 0.0, last).objective_label,
            risk_unit=last.objective_unit,
            horizon_years=last.horizon_years,
            has_target=getattr(self._model, "min_return", None) is not None,
        )
