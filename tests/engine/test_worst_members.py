"""No member of a set is worse than the reported worst case, and the adversary is a member that attains it."""

from dataclasses import dataclass

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

from engine import Result, frontier, optimize
from tests.engine.catalogue import MANDATES, VARIANTS
from tests.engine.definitions import Known, defined
from tests.engine.studies import MONTHS, history, study_of, with_goal

RISK_FREE, PERIODS, KAPPA = 0.03, 6, np.sqrt(0.95 / 0.05)


@dataclass
class Position:
    """A solved portfolio, scored per data period under any moments."""

    result: Result
    members: Known
    exposure: np.ndarray
    interest: float
    cost: float

    def risk(self, mean, covariance):
        deviation = np.sqrt(PERIODS * self.exposure @ covariance @ self.exposure)
        return KAPPA * deviation - PERIODS * (mean @ self.exposure + self.interest) + self.cost

    def annual_return(self, mean):
        return MONTHS * (mean @ self.exposure + self.interest)


def position(returns, settings, mandate):
    """Well along the frontier, where short positions and bets against a benchmark are taken."""
    study = study_of(returns, mandate, RISK_FREE, ambiguity=settings, horizon_years=PERIODS / MONTHS)
    ends = frontier(study, 2)
    result = optimize(with_goal(study, min_return=0.3 * ends[0].worst_return + 0.7 * ends[-1].worst_return))
    lines, benchmark = [*returns.columns, "Cash"], mandate.get("benchmark", {})
    weights, benchmark, holdings = (
        pd.Series(each, dtype=float).reindex(lines, fill_value=0).to_numpy()
        for each in (
            result.weights,
            {benchmark: 1} if isinstance(benchmark, str) else benchmark,
            mandate.get("holdings", {}),
        )
    )
    active, cost = weights - benchmark, mandate.get("cost", 0) * np.abs(weights - holdings)[:-1].sum()
    return Position(result, defined(returns, settings), active[:-1], active[-1] * RISK_FREE / MONTHS, cost)


@pytest.fixture(
    scope="module", params=[(each, mandate) for each in VARIANTS for mandate in MANDATES], ids=", ".join
)
def held(request):
    return position(history(), VARIANTS[request.param[0]], MANDATES[request.param[1]])


def test_no_member_is_worse_than_the_worst_case(held):
    random = np.random.default_rng(0)
    drawn = [held.members.draw(random) for _ in range(150)]
    assert all(held.members.contains(*member) for member in drawn[:10])
    assert max(held.risk(*member) for member in drawn) <= held.result.objective + 1e-7
    assert min(held.annual_return(mean) for mean, _ in drawn) >= held.result.worst_return - 1e-10


def test_the_adversary_is_a_member_and_attains_the_risk(held):
    adversary = held.result.adversary
    member = adversary.mean.to_numpy() / MONTHS, adversary.covariance.to_numpy() / MONTHS
    assert list(adversary.mean.index) == list(adversary.covariance.columns) == held.members.names
    assert held.members.contains(*member)
    assert held.risk(*member) == pytest.approx(held.result.objective, abs=1e-7)
    assert not held.result.is_bound


def test_the_adversary_is_a_member_and_attains_the_return(held):
    adversary, members = held.result.adversary, held.members
    mean = adversary.return_mean.to_numpy() / MONTHS
    # The ellipsoid spends all of δ on the means here.
    spent = members.settings["kind"] == "ellipsoid"
    assert members.contains(mean, members.covariance if spent else adversary.covariance.to_numpy() / MONTHS)
    assert held.annual_return(mean) == pytest.approx(held.result.worst_return, abs=1e-10)


@pytest.mark.parametrize("mandate", ["long", "short", "benchmark series"])
@pytest.mark.parametrize(("delta", "rows"), [(0.5, 120), (3, 24), (30, 120)])
def test_the_ellipsoid_matches_the_inner_maximisation(delta, rows, mandate):
    held = position(history(rows=rows), {"kind": "ellipsoid", "delta": delta}, MANDATES[mandate])
    # In whitened terms: m = μ + L·shift and V = L(I + change)L′, where Σ = LL′.
    loading = np.linalg.cholesky(held.members.covariance).T @ held.exposure
    size = np.linalg.norm(loading)
    shift, change, direction = cp.Variable(5), cp.Variable((5, 5), symmetric=True), loading / size
    distance = cp.norm(cp.hstack([rows**0.5 * shift, ((rows - 1) / 2) ** 0.5 * cp.vec(change, order="C")]))
    risk = KAPPA * PERIODS**0.5 * cp.sqrt(1 + direction @ change @ direction) - PERIODS * shift @ direction
    highest, drop = (
        size * cp.Problem(cp.Maximize(harm), [distance <= delta]).solve(cp.CLARABEL)
        for harm in (risk, -MONTHS * shift @ direction)
    )
    estimated = held.annual_return(held.members.mean)
    assert held.result.objective == pytest.approx(highest - estimated * PERIODS / MONTHS, abs=1e-6)
    assert held.result.worst_return == pytest.approx(estimated - drop, abs=1e-6)


@pytest.mark.parametrize("mandate", ["long", "short", "benchmark weights", "benchmark series"])
@pytest.mark.parametrize(
    "settings",
    [{"kind": "correlation", "width": 0.55}, {"kind": "interval", "confidence": 0.99}],
    ids=["correlation", "interval"],
)
def test_a_box_matches_the_inner_maximisation(settings, mandate):
    held = position(history(rows=20), settings, MANDATES[mandate])
    lower, upper = np.array(held.members.covariance_bounds) / held.members.scale
    matrix, stakes = cp.Variable((5, 5), PSD=True), 100 * held.members.sizes * held.exposure
    cp.Problem(cp.Maximize(stakes @ matrix @ stakes), [matrix >= lower, matrix <= upper]).solve(cp.CLARABEL)
    highest = held.risk(held.result.adversary.mean.to_numpy() / MONTHS, matrix.value * held.members.scale)
    assert held.result.objective == pytest.approx(highest, abs=1e-6)


@pytest.mark.parametrize("budget", [0, 1, 3, 9])
@pytest.mark.parametrize("count", [1, 6, 7])
def test_the_budget_matches_every_rival_listed(count, budget):
    returns, random = history(count), np.random.default_rng(count)
    settings = {"kind": "budget", "budget": budget, "scale": 0.1}
    rivals = defined(returns, settings).means
    for shorts in (0, 0, 0.3, 0.6):
        weights = random.uniform(size=count) * random.choice([1, 1, 1, 0], count)
        weights *= np.where(random.uniform(size=count) < shorts, -1, 1)
        pinned = dict(zip(returns.columns, weights.tolist(), strict=True))
        mandate = {"cash": True, "floors": {**pinned, "Cash": -10}, "caps": pinned}
        result = optimize(study_of(returns, mandate, ambiguity=settings))
        assert result.worst_return == pytest.approx(MONTHS * (rivals @ weights).min(), abs=1e-12)


def test_the_budget_says_when_it_has_no_effect():
    mandate, returns = {"caps": {"D": 0, "E": 0, "F": 0}}, history(6)
    tight, loose = (
        optimize(study_of(returns, mandate, ambiguity={"kind": "budget", "budget": each})) for each in (0, 6)
    )
    assert tight.objective == pytest.approx(loose.objective, abs=1e-8)
    assert any("B has no effect" in warning for warning in tight.warnings)
    spread = optimize(study_of(returns, {"min_weight": 0.1}, ambiguity={"kind": "budget"}))
    assert spread.warnings == []
