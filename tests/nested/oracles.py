"""The nested model written from its definitions, in full, with nothing taken from the engine's solvers."""

from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest
from scipy.stats import norm

from tests.engine.studies import MONTHS, study_of

BLEND = {"kind": "mixed_cvar", "weights": [0.3, 0.3, 0.4], "levels": [0, 0.5, 0.85]}
RATE = 0.02


def study(returns, mandate=None, **model):
    return study_of(
        returns, mandate, RATE, **{"kind": "nested_spectral", "stages": 1, "risk": BLEND, **model}
    )


def with_cash(returns):
    return returns.assign(Cash=RATE / MONTHS)


def limits_of(names, mandate):
    """Floors and caps over the assets, then cash. No portfolio here comes near a weight of 100."""
    lower = dict.fromkeys(names, mandate.get("min_weight", 0)) | {"Cash": 0} | mandate.get("floors", {})
    upper = dict.fromkeys(names, mandate.get("max_weight", 100)) | {"Cash": 100 * mandate.get("cash", 0)}
    return np.array([*lower.values()], float), np.array([*(upper | mandate.get("caps", {})).values()], float)


class Moments:
    """Every row of the paper's (10), as lower ≤ rows·p ≤ upper."""

    def __init__(self, returns, width=None, confidence=0.95):
        values = returns.loc[:, returns.nunique() > 1].to_numpy()
        scores, count = (values - values.mean(axis=0)) / values.std(axis=0), len(values)
        rows = [(np.ones(count), 1, 1), *((each, 0, 0) for each in scores.T)]
        rows += [(each**2, 1, 1) for each in scores.T]
        for one, other in combinations(scores.T, 2):
            found, sides = (one * other).mean(), np.array([-1, 1])
            spread = sides * norm.ppf((1 + confidence) / 2) / np.sqrt(count - 3)
            fisher = np.tanh(np.arctanh(np.clip(found, -1 + 1e-15, 1 - 1e-15)) + spread)
            rows.append((one * other, *(fisher if width is None else found + sides * width)))
        self.rows, self.lower, self.upper = (np.array(each, float) for each in zip(*rows, strict=True))

    def rules(self, chances):
        return [self.rows @ chances >= self.lower, self.rows @ chances <= self.upper]

    def assert_holds(self, chances):
        assert chances.min() >= 0
        assert self.rows @ chances == pytest.approx(
            np.clip(self.rows @ chances, self.lower, self.upper), abs=1e-6
        )

    def worst_means(self, values):
        """Of each row, by duality."""
        above, below = (cp.Variable((values.shape[0], len(self.rows)), nonneg=True) for _ in range(2))
        return above @ self.upper - below @ self.lower, [(above - below) @ self.rows >= values]


class Ball:
    def __init__(self, radius):
        self.radius = radius

    def rules(self, chances):
        return [cp.sum(chances) == 1, cp.norm(chances - 1 / chances.size) <= self.radius]

    def assert_holds(self, chances):
        assert chances.min() >= 0
        assert chances.sum() == pytest.approx(1, abs=1e-12)
        assert np.linalg.norm(chances - 1 / len(chances)) <= self.radius + 1e-9

    def worst_means(self, values):
        if not self.radius:
            return cp.mean(values, axis=1), []
        above, centre = cp.Variable(values.shape), cp.Variable((values.shape[0], 1))
        spread = cp.norm(above - centre @ np.ones((1, values.shape[1])), axis=1)
        return cp.mean(above, axis=1) + self.radius * spread, [above >= values]


def doubt_of(returns, ambiguity):
    if ambiguity["kind"] == "correlation":
        return Moments(returns, ambiguity.get("width"), ambiguity.get("confidence", 0.95))
    return Ball(ambiguity.get("radius", 0))


def parts(risk):
    return zip(risk.get("weights", [1]), risk.get("levels", [risk.get("level")]), strict=True)


def solved(goal, rules):
    problem = cp.Problem(goal, rules)
    with np.errstate(invalid="ignore"):  # cvxpy multiplies infinite bounds by zeros.
        problem.solve(cp.HIGHS if problem.is_lp() else cp.CLARABEL, canon_backend=cp.SCIPY_CANON_BACKEND)
    assert problem.status == cp.OPTIMAL
    return problem.value


def risk_under(chances, losses, risk=BLEND):
    """Each CVaR by Rockafellar and Uryasev, whose minimum is at one of the losses."""
    excess = np.maximum(losses - losses[:, None], 0) @ chances
    return sum(share * (losses + excess / (1 - level)).min() for share, level in parts(risk))


def worst_risk(losses, doubt, risk=BLEND):
    """The inner maximisation itself: each CVaR is the mean of its worst tail."""
    chances = cp.Variable(len(losses), nonneg=True)
    total, rules = 0, doubt.rules(chances)
    for share, level in parts(risk):
        tail = cp.Variable(len(losses), nonneg=True)
        total += share * tail @ losses
        rules += [cp.sum(tail) == 1, (1 - level) * tail <= chances]
    return solved(cp.Maximize(total), rules)


def worst_risks(losses, doubt, risk):
    """Of each row, as an expression to minimise and its rules."""
    values, ones = 0, np.ones((1, losses.shape[1]))
    for share, level in parts(risk):
        edge = cp.Variable((losses.shape[0], 1)) @ ones
        values += share * (edge + cp.pos(losses - edge) / (1 - level) if level else losses)
    return doubt.worst_means(values)


def whole_tree(returns, mandate, stages, doubt, risk=BLEND):
    """The least nested risk, with holdings of its own at every node. A row is a node."""
    table = with_cash(returns)
    growth, (lower, upper), (count, lines) = 1 + table.to_numpy(), limits_of(returns, mandate), table.shape
    before = np.array([[mandate.get("holdings", {}).get(name, 0.0) for name in table]])
    before[0, -1] += 1 - before.sum()
    rules = []
    for stage in range(stages):
        after = cp.Variable((count**stage, lines))
        total = cp.sum(after, axis=1, keepdims=True)
        paid = mandate.get("cost", 0) * cp.sum(cp.abs(after - before)[:, :-1], axis=1, keepdims=True)
        budget = cp.sum(before, axis=1, keepdims=True)
        rules += [total + paid <= budget if mandate.get("cost") else total == budget]
        rules += [after >= total @ lower[None], after <= total @ upper[None]]
        parents = np.repeat(np.arange(count**stage), count)
        before = cp.multiply(after[parents], np.tile(growth, (count**stage, 1)))
    losses = 1 - cp.sum(before, axis=1)
    for stage in reversed(range(stages)):
        losses, more = worst_risks(cp.reshape(losses, (count**stage, count), "C"), doubt, risk)
        rules += more
    return solved(cp.Minimize(cp.sum(losses)), rules)
