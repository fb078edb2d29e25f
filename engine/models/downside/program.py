"""The robust plan as one second-order cone program: the paper's (4.14), with the objective corrected."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np

from ...arrays import Array
from ...errors import Fix, InfeasibleError
from ...mandate import Book
from ...solve.checks import TOLERANCE
from ...solve.convex import solve_convex
from ...solve.deadline import Deadline, inaccurate
from ...solve.rules import opening_budget
from .factors import Factors
from .forecast import Forecast
from .plan import Course, proceeds
from .rules import bounds, opening

_DUST = 1e-6
"""A later trade worth less than this share of wealth is the solver's rounding."""


@dataclass(frozen=True, eq=False)
class RobustProgram:
    """Units of each asset are fixed today for every stage. Cash must cover each trade anywhere in the set."""

    forecast: Forecast
    factors: Factors
    book: Book
    target: float

    def solve(self, aversion: float, deadline: Deadline) -> Course:
        stages, size = self.forecast.stages, self.forecast.means.shape[1]
        # Values at the expected prices are better scaled than units, which a long plan makes tiny.
        values, reserve = cp.Variable((stages, size)), cp.Variable(stages)
        counted = cp.Variable((stages - 1, size)) if stages > 1 else None
        rules = [values >= 0, reserve >= 0, *self._mandate(values, reserve)]
        rules += opening_budget(cp.hstack([values[0], reserve[:1]]), self.book)
        if counted is not None:
            rules += self._cash_balance(values, reserve, counted)
        objective, definitions = self._objective(values[-1], reserve[-1], aversion)
        if not solve_convex(cp.Problem(cp.Minimize(objective), rules + definitions), deadline):
            raise _no_plan()
        flows = np.zeros((0, size)) if counted is None else np.asarray(counted.value)
        return self._course(np.asarray(values.value), float(np.asarray(reserve.value)[0]), flows)

    def _purchases(self, values: cp.Variable) -> cp.Expression:
        """What each later stage buys, at the expected prices."""
        means = self.forecast.means[:-1]
        return cp.Expression.cast_to_const(values[1:] - cp.multiply(means[1:] / means[:-1], values[:-1]))

    def _mandate(self, values: cp.Variable, reserve: cp.Variable) -> list[cp.Constraint]:
        """On expected values before later costs. Expected cash is more than the reserve, which is sure."""
        growth, cash = self.forecast.cash[:-1], reserve[:1]
        if len(growth) > 1:
            spent = cp.cumsum(cp.sum(self._purchases(values), axis=1) / growth[1:])
            cash = cp.hstack([cash, cp.multiply(growth[1:], reserve[0] - spent)])
        return bounds(cp.hstack([values, cp.reshape(cash, (len(growth), 1), order="C")]), self.book)

    def _cash_balance(
        self, values: cp.Variable, reserve: cp.Variable, counted: cp.Variable
    ) -> list[cp.Constraint]:
        """(2.13) by Theorem 3.1. `counted` is at most what each asset's trade brings in after its cost.

        That is the paper's pair of purchases and sales in one variable, and stays bounded at zero cost.
        """
        forecast, bought, cost = self.forecast, self._purchases(values), self.book.cost
        rules = [counted <= -rate * bought for rate in sorted({1 - cost, 1 + cost})]
        exposures = cp.vstack(
            [counted[stage - 1] @ self._relative_loadings(stage) for stage in range(1, forecast.stages)]
        )
        beyond: cp.Expression | float = 0.0
        if (support := self.factors.binding_support) is not None:
            prices = cp.Variable(counted.shape)
            exposures, beyond = exposures + prices, support * cp.sum(cp.abs(prices), axis=1)
        spreads, definitions = self._spreads(exposures)
        carried = cp.multiply(forecast.cash[1:-1] / forecast.cash[:-2], reserve[:-1])
        sure = cp.sum(counted, axis=1) - self.factors.omega * spreads - beyond
        return [*rules, *definitions, reserve[1:] <= carried + sure]

    def _objective(
        self, values: cp.Expression, reserve: cp.Expression, aversion: float
    ) -> tuple[cp.Expression, list[cp.Constraint]]:
        means, cash, factors = self.forecast.means, self.forecast.cash, self.factors
        final = cp.multiply(means[-1] / means[-2], values)
        mean, spread = cp.sum(final) + cash[-1] / cash[-2] * reserve, cp.Variable()
        spreads, definitions = self._spreads(cp.vstack([final @ self._relative_loadings(-1)]))
        bound = cp.pos(self.target - mean + factors.cushion * spread) + factors.tail * spread
        if aversion == 0:  # Nothing would hold the spread down.
            return -mean, []
        return aversion * bound - mean, [*definitions, spreads <= spread]

    def _relative_loadings(self, stage: int) -> Array:
        return np.asarray(self.forecast.loadings[stage] / self.forecast.means[stage][:, None])

    def _spreads(self, exposures: cp.Expression) -> tuple[cp.Expression, list[cp.Constraint]]:
        """‖max(q·h, −p·h)‖ of each row h."""
        forward, backward = (np.tile(each, (exposures.shape[0], 1)) for each in self._deviations)
        if np.array_equal(forward, backward):
            return cp.norm(cp.multiply(forward, exposures), axis=1), []
        # Naming the exposures puts their dense loadings in the matrix once, not twice.
        named, harms = cp.Variable(exposures.shape), cp.Variable(exposures.shape)
        sides = [harms >= cp.multiply(backward, named), harms >= -cp.multiply(forward, named)]
        return cp.norm(harms, axis=1), [named == exposures, *sides]

    @property
    def _deviations(self) -> tuple[Array, Array]:
        return self.factors.forward, self.factors.backward

    def _course(self, values: Array, cash: float, counted: Array) -> Course:
        """The solver's trades less their dust, with every figure worked out from them afresh."""
        forecast, means = self.forecast, self.forecast.means
        today = opening(np.append(values[0], cash), self.book)
        scale = today.sum() / (values[0].sum() + cash)
        trades, units = np.diff(values / means[:-1], axis=0) * scale, [today[:-1]]
        reserve, overdrafts = float(today[-1]), 0.0
        for stage, (trade, flow) in enumerate(zip(trades, counted * scale, strict=True), start=1):
            dust = _DUST * (values[stage].sum() + cash * forecast.cash[stage]) / means[stage]
            after = units[-1] + np.where(np.abs(trade) < dust, 0.0, trade)
            units.append(np.where((after < dust) & (after < units[-1]), 0.0, after))
            earned, wanted = proceeds(units[-1] - units[-2], self.book.cost), flow / means[stage]
            sure, overdraft = self._sure_flow(stage, np.where(wanted < earned - dust, wanted, earned))
            reserve += sure / forecast.cash[stage]
            overdrafts += overdraft / forecast.cash[stage]
            if reserve < -TOLERANCE * len(units):
                raise inaccurate()
        mean = float(means[-1] @ units[-1] + forecast.cash[-1] * reserve)
        bound = self.factors.shortfall_bound(mean - self.target, units[-1] @ forecast.loadings[-1])
        return Course(np.array(units), float(today[-1]), mean, bound, overdrafts * float(forecast.cash[-1]))

    def judged(self, units: Array, cash: float) -> tuple[Course, float]:
        """Any plan in units, and the most cash that its later trades may lack."""
        forecast, reserves = self.forecast, [cash]
        for stage, trade in enumerate(np.diff(units, axis=0), start=1):
            reserves.append(
                reserves[-1]
                + self._sure_flow(stage, proceeds(trade, self.book.cost))[0] / forecast.cash[stage]
            )
        mean = float(forecast.means[-1] @ units[-1] + forecast.cash[-1] * reserves[-1])
        bound = self.factors.shortfall_bound(mean - self.target, units[-1] @ forecast.loadings[-1])
        return Course(units, cash, mean, bound), -min(reserves)

    def _sure_flow(self, stage: int, counted: Array) -> tuple[float, float]:
        """The least that a trade brings in over the set, and a bound on the expected miss of that."""
        exposure = counted @ self.forecast.loadings[stage]
        loss = self.factors.worst_loss(exposure)
        return float(counted @ self.forecast.means[stage]) - loss, self.factors.shortfall_bound(
            loss, exposure
        )


def _no_plan() -> InfeasibleError:
    fixes = [
        Fix("Remove the floors", {"mandate.min_weight": 0, "mandate.floors": None}),
        Fix("Remove the caps", {"mandate.max_weight": None, "mandate.caps": None}),
        Fix("Plan one stage", {"model.stages": 1}),
    ]
    message = (
        "No plan keeps to the floors and caps at every stage: "
        "they leave too little cash to be sure of paying for the later trades that they force."
    )
    return InfeasibleError(message, "mandate", fixes)
