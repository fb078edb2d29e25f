"""Without costs: the fast programs against the plain ones, and what the adversary chose."""

import cvxpy as cp
import numpy as np
import pytest

from engine import InfeasibleError, optimize
from engine.ambiguity.correlation import Correlation
from engine.ambiguity.l2 import ProbabilityBall
from engine.mandate import Mandate, open_book
from engine.models.nested_spectral import dense
from engine.models.nested_spectral.adversary import WithinMoments
from engine.models.nested_spectral.limits import MomentLimits
from engine.models.nested_spectral.transport import Transport
from engine.risk.mixed_cvar import MixedConditionalValueAtRisk
from engine.risk.staircase import tabulated
from engine.solve.deadline import Deadline
from tests.engine.studies import assert_obeys, case_of, history
from tests.nested.oracles import (
    BLEND,
    RATE,
    Ball,
    Moments,
    doubt_of,
    risk_under,
    solved,
    study,
    whole_tree,
    with_cash,
    worst_risk,
)

RETURNS = history(6, 60)
STEPS = tabulated(MixedConditionalValueAtRisk(**BLEND))
CORRELATION = {"kind": "correlation"}
CASES = {
    "plain": (RETURNS, {}, CORRELATION),
    "bounds": (RETURNS, {"min_weight": 0.05, "max_weight": 0.3, "caps": {"A": 0.1}}, CORRELATION),
    "pinned": (RETURNS, {"floors": {"A": 0.2}, "caps": {"A": 0.2}}, CORRELATION),
    "floors take all": (RETURNS, {"floors": {"A": 0.4, "F": 0.6}}, CORRELATION),
    "caps leave nothing": (RETURNS.iloc[:, :4], {"max_weight": 0.25}, CORRELATION),
    "all cash": (RETURNS, {"cash": True}, CORRELATION),
    "capped cash": (RETURNS, {"cash": True, "caps": {"Cash": 0.3}}, CORRELATION),
    "borrowing": (RETURNS + 0.04, {"cash": True, "floors": {"Cash": -0.5}}, CORRELATION),
    "shorts": (RETURNS, {"min_weight": -0.3, "max_weight": 0.8}, CORRELATION),
    "twins": (RETURNS.assign(G=RETURNS["A"]), {"max_weight": 0.3}, CORRELATION),
    "near twins": (RETURNS.assign(G=RETURNS["A"] + history(1, 60, 1)["A"] / 100), {}, CORRELATION),
    "opposites": (RETURNS.assign(G=-RETURNS["F"]), {"max_weight": 0.25}, CORRELATION),
    "constant": (RETURNS.assign(G=0.001), {"max_weight": 0.4}, CORRELATION),
    "one asset": (RETURNS[["A"]], {}, CORRELATION),
    "zero width": (RETURNS, {}, CORRELATION | {"width": 0}),
    "zero width and no room": (RETURNS.iloc[:20], {}, CORRELATION | {"width": 0}),
    "narrow": (RETURNS, {}, CORRELATION | {"width": 0.02}),
    "any correlation": (RETURNS, {}, CORRELATION | {"width": 2}),
    "too few scenarios to move": (RETURNS.iloc[:12], {}, CORRELATION),
    "trusted": (RETURNS, {"min_weight": -0.1, "max_weight": 0.4}, {"kind": "none"}),
}


def uncached(asked):
    """So that a changed route is really taken."""
    case = case_of(asked)
    return case.study.model.solve(case.inputs)


def assert_saddle(result, returns, doubt, risk=BLEND, tolerance=1e-7):
    """The probabilities are allowed and attain the objective, and none are worse for these weights."""
    losses = -(with_cash(returns)[result.weights.index] @ result.weights).to_numpy()
    table = result.plan.probabilities
    doubt.assert_holds(table["probability"].to_numpy())
    assert table["return"].to_numpy() == pytest.approx(-losses)
    attained = risk_under(table["probability"].to_numpy(), losses, risk)
    found = [attained, table["weight"] @ losses, worst_risk(losses, doubt, risk)]
    assert found == pytest.approx([result.objective] * 3, abs=tolerance)


@pytest.mark.parametrize("name", CASES)
def test_each_route_against_the_program_with_every_row(name, monkeypatch):
    returns, mandate, ambiguity = CASES[name]
    asked, doubt = study(returns, mandate, ambiguity=ambiguity), doubt_of(returns, ambiguity)
    results = [uncached(asked)]
    monkeypatch.setattr(dense, "_EVERY_ROW", 0)
    results.append(uncached(asked))
    monkeypatch.setattr(dense.Dense, "solve", lambda *_: None)
    results.append(uncached(asked))
    expected = whole_tree(returns, mandate, 1, doubt)
    for result in results:
        assert result.objective == pytest.approx(expected, abs=1e-7)
        assert_obeys(result.weights, mandate)
        assert_saddle(result, returns, doubt)


@pytest.mark.parametrize("route", ["interior", "simplex"])
def test_rows_come_in_only_as_they_are_needed(route, monkeypatch):
    returns, seen, rows = history(12, 90), set(), MomentLimits.rows
    monkeypatch.setattr(dense, "_EVERY_ROW", 0)
    monkeypatch.setattr(
        MomentLimits, "rows", lambda self, numbers: seen.update(numbers) or rows(self, numbers)
    )
    limits = MomentLimits.observed(returns.to_numpy(), Correlation())
    lines, book = with_cash(returns).to_numpy(), open_book(Mandate(), list(returns), None, RATE)
    if route == "interior":
        found = dense.Dense(limits).solve(STEPS, np.zeros(90), dense.Choice(20 * lines, book), Deadline(60))
    else:
        found = Transport(limits, STEPS, -lines[:, 0], (20 * lines, book)).solve(Deadline(60))
    assert 0 < len(seen) < 12 * 11 / 2
    Moments(returns).assert_holds(found.probabilities)
    expected = whole_tree(returns, {}, 1, Moments(returns))
    assert risk_under(found.probabilities, -lines @ found.weights) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("small", [0, 5000], ids=["interior", "simplex"])
def test_one_adversary_answers_many_losses(small, monkeypatch):
    monkeypatch.setattr("engine.models.nested_spectral.adversary._SMALL", small)
    monkeypatch.setattr(dense, "_EVERY_ROW", 0)
    adversary = WithinMoments(STEPS, dense.Dense(MomentLimits.observed(RETURNS.to_numpy(), Correlation())))
    for losses in (*(np.random.default_rng(0).normal(size=(4, 6)) @ RETURNS.to_numpy().T), np.full(60, 0.01)):
        expected = worst_risk(losses, Moments(RETURNS))
        assert adversary.worst(losses, Deadline(60)).risk == pytest.approx(expected, abs=1e-7)


def test_stated_moments_that_no_probabilities_have_are_refused():
    values = RETURNS.to_numpy()
    limits = MomentLimits.stated(values, values.mean(axis=0), 100 * np.cov(values.T), Correlation())
    book, lines = open_book(Mandate(), list(RETURNS), None, RATE), with_cash(RETURNS).to_numpy()
    with pytest.raises(InfeasibleError, match="stated moments"):
        WithinMoments(STEPS, dense.Dense(limits)).safest(lines, book, book.investable / 6, Deadline(60))


def test_the_table_of_correlations_is_that_of_the_worst_probabilities():
    plan = optimize(study(RETURNS)).plan
    worst = np.cov(RETURNS.T, aweights=plan.probabilities["probability"], bias=True)
    worst = RETURNS.cov(ddof=0) * 0 + worst / np.outer(RETURNS.std(ddof=0), RETURNS.std(ddof=0))
    assert len(plan.correlations) == 15
    for pair in plan.correlations.itertuples():
        assert pair.estimated == pytest.approx(RETURNS[pair.first].corr(RETURNS[pair.second]))
        assert pair.worst == pytest.approx(worst.loc[pair.first, pair.second], abs=1e-6)
        assert pair.lower - 1e-6 <= pair.worst <= pair.upper + 1e-6
    assert list(plan.probabilities.index) == list(RETURNS.index)


def tail_weight(risk, tail):
    """∫φ over the worst `tail` of the outcomes, and the rules that it needs. It is concave."""
    if risk["kind"] == "exponential":
        return (1 - cp.exp(-risk["aversion"] * tail)) / (1 - np.exp(-risk["aversion"])), []
    if risk["kind"] == "power":
        return 1 - cp.power(1 - tail, risk["aversion"]), []
    share = cp.Variable(tail.size)
    rules = [share <= 1, share <= tail / (1 - risk["level"])]
    if risk["kind"] == "superquantile2":
        return share + cp.entr(share), rules
    return share + 2 * risk["loading"] * (share - share**2), rules


def exact_worst_risk(losses, doubt, risk):
    order, chances = np.argsort(-losses), cp.Variable(len(losses), nonneg=True)
    weights, rules = tail_weight(risk, cp.cumsum(chances[order])[:-1])
    return losses.min() + solved(cp.Maximize(-np.diff(losses[order]) @ weights), rules + doubt.rules(chances))


@pytest.mark.parametrize(
    "ambiguity", [CORRELATION, {"kind": "l2"}, {"kind": "none"}], ids=lambda each: each["kind"]
)
@pytest.mark.parametrize(
    "risk",
    [
        {"kind": "exponential", "aversion": 10},
        {"kind": "power", "aversion": 4},
        {"kind": "gini_shortfall", "level": 0.8, "loading": 0.4},
        {"kind": "superquantile2", "level": 0.7},
    ],
    ids=lambda each: each["kind"],
)
def test_steps_are_refined_until_the_exact_spectrum_is_within_a_basis_point(risk, ambiguity):
    returns, stages = RETURNS.iloc[:40, :4], 3
    doubt = doubt_of(returns, {"radius": 0.05} | ambiguity if ambiguity["kind"] == "l2" else ambiguity)
    refined, coarse = (
        optimize(study(returns, stages=stages, risk=risk, ambiguity=ambiguity, steps=steps))
        for steps in (None, 2)
    )
    for result in (refined, coarse):
        exact = 1 - (1 - exact_worst_risk(-(returns @ result.weights).to_numpy(), doubt, risk)) ** stages
        assert -1e-7 <= exact - result.objective <= result.plan.spectrum_error + 1e-7
    assert refined.plan.spectrum_error <= 1e-4 < coarse.plan.spectrum_error
    assert not refined.notices
    assert coarse.notices[0].fixes[0].changes == {"model.steps": None}


@pytest.mark.parametrize("radius", [0, 0.01, 0.1, 0.3, 0.9, 1])
def test_the_worst_member_of_the_ball_against_a_solver(radius):
    random, mean = np.random.default_rng(0), {"level": 0}
    for values in (random.normal(size=30), random.integers(0, 3, 30) / 2, np.ones(7), random.normal(size=2)):
        chances = ProbabilityBall(radius=radius).worst(values)
        Ball(radius).assert_holds(chances)
        assert chances @ values == pytest.approx(worst_risk(values, Ball(radius), mean), abs=1e-6)


@pytest.mark.parametrize("radius", [0.02, 0.15, 0.6])
@pytest.mark.parametrize(
    "risk",
    [{"kind": "mixed_cvar", "weights": [1], "levels": [0]}, {"kind": "cvar", "level": 0.9}, BLEND],
    ids=["mean", "cvar", "blend"],
)
def test_the_l2_model_against_its_inner_maximisation(risk, radius):
    mandate = {"max_weight": 0.5}
    result = optimize(study(RETURNS, mandate, risk=risk, ambiguity={"kind": "l2", "radius": radius}))
    assert result.objective == pytest.approx(whole_tree(RETURNS, mandate, 1, Ball(radius), risk), abs=1e-6)
    assert_saddle(result, RETURNS, Ball(radius), risk, 1e-6)


@pytest.mark.parametrize(("level", "radius"), [(0.9, 0.15), (0.9, 1), (0.97, 0.03), (0.97, 0.6)])
def test_a_ball_that_can_fill_the_whole_tail(level, radius):
    """The dual's ceiling is then flat, and says nothing of where the probability goes."""
    returns, risk = history(4, 40), {"kind": "cvar", "level": level}
    result = optimize(study(returns, risk=risk, ambiguity={"kind": "l2", "radius": radius}))
    assert result.objective == pytest.approx(whole_tree(returns, {}, 1, Ball(radius), risk), abs=1e-6)
    assert_saddle(result, returns, Ball(radius), risk, 1e-6)


def test_the_ball_s_pairs_come_in_as_they_are_needed(monkeypatch):
    monkeypatch.setattr("engine.models.nested_spectral.ball._EVERY_PAIR", 0)
    risk = {"kind": "mixed_cvar", "weights": [0.05] * 20, "levels": [level / 20 for level in range(20)]}
    result = uncached(study(RETURNS, risk=risk, ambiguity={"kind": "l2", "radius": 0.1}))
    assert result.objective == pytest.approx(whole_tree(RETURNS, {}, 1, Ball(0.1), risk), abs=1e-6)
    assert_saddle(result, RETURNS, Ball(0.1), risk, 1e-6)


def test_weight_on_the_mean_is_a_blend_with_it():
    blended = optimize(study(RETURNS, risk={"kind": "cvar", "level": 0.9}, mean_weight=0.7))
    expected = whole_tree(RETURNS, {}, 1, Moments(RETURNS), {"weights": [0.7, 0.3], "levels": [0, 0.9]})
    assert blended.objective == pytest.approx(expected, abs=1e-7)
    assert optimize(study(RETURNS, mean_weight=1)).objective == pytest.approx(-RETURNS.mean().max(), abs=1e-7)


@pytest.mark.parametrize("mandate", [{}, {"min_weight": -0.2, "max_weight": 0.7}])
def test_the_power_law_against_the_whole_tree(mandate):
    returns = history(3, 10)
    one, three = (optimize(study(returns, mandate, stages=stages)) for stages in (1, 3))
    assert three.objective == pytest.approx(1 - (1 - one.objective) ** 3, abs=1e-12)
    assert three.objective == pytest.approx(whole_tree(returns, mandate, 3, Moments(returns)), abs=1e-7)


def test_a_longer_stage_compounds_the_latest_whole_stages():
    quarters = (1 + RETURNS.iloc[2:59, :3]).groupby(np.arange(57) // 3).prod() - 1
    result = optimize(study(RETURNS.iloc[:59, :3], stage_years=0.25))
    assert result.objective == pytest.approx(whole_tree(quarters, {}, 1, Moments(quarters)), abs=1e-7)
    assert list(result.plan.probabilities.index) == list(RETURNS.index[4:59:3])


def test_risk_rises_with_doubt_and_stays_under_the_unbounded_value():
    doubts = [{"kind": "none"}, *(CORRELATION | {"width": width} for width in (0, 0.1, 0.3))]
    risks = [optimize(study(RETURNS, stages=4, ambiguity=each)).objective for each in doubts]
    risks.append(optimize(study(RETURNS, stages=4, ambiguity=doubts[-1], support="unbounded")).objective)
    assert np.diff(risks).min() > 0
