"""Each shortcut against the plain formulation on the set as it is defined."""

import cvxpy as cp
import numpy as np
import pytest

from engine import InfeasibleError, frontier, optimize
from engine.analysis.review import review
from engine.models.worst_case.direct import DirectProgram
from engine.models.worst_case.plain import PlainProgram
from engine.solve.continuation import Continuation
from engine.solve.deadline import Deadline
from tests.engine.catalogue import VARIANTS
from tests.engine.definitions import defined
from tests.engine.studies import (
    MONTHS,
    assert_obeys,
    case_of,
    changed,
    history,
    names_of,
    refusal,
    study_of,
    unsimplified_game,
    with_goal,
)


def mandates(count):
    names = names_of(count)
    spread = dict.fromkeys(names[::3], 1 / len(names[::3]))
    return {
        "long": {},
        "tight caps": {"max_weight": 1.2 / count},
        "floors": {"min_weight": 0.5 / count, "floors": {names[-1]: 0.2}, "caps": {names[0]: 0.5 / count}},
        "costs": {"holdings": spread, "cost": 0.01, "min_weight": 0.1 / count},
        "cash": {"cash": True, "caps": {"Cash": 0.5}},
        "borrowing": {"cash": True, "floors": {"Cash": -0.5}},
        "benchmark series": {"benchmark": names[count // 2], "cash": True},
        "benchmark weights": {"benchmark": spread, "max_weight": 2 / count},
        "some shorts": {"floors": dict.fromkeys(names[:3], -0.2)},
    }


def compare_with_plain(study):
    """Calls the direct program itself, since a search would hide its failure by falling back."""
    case = case_of(study)
    game, full = case.study.model.game(case.inputs), unsimplified_game(case)
    direct, plain = DirectProgram.for_game(game), PlainProgram(full)

    def agreed(aim, level):
        fast, slow = (getattr(each, aim)(level, Deadline(60)) for each in (direct, plain))
        assert fast.sum() == pytest.approx(1, abs=1e-6)
        assert max((game.book.lower - fast).max(), (fast - game.book.upper).max()) <= 1e-6
        # Rounding leaves exposures of the wrong sign, which would each cost a semidefinite program.
        found, expected = (game.score(each) for each in (fast, slow))
        if aim == "least_risk" or level is not None:
            assert found.risk == pytest.approx(expected.risk, abs=5e-6)
        if aim == "most_return" or level is not None:
            assert found.worst_return == pytest.approx(expected.worst_return, abs=5e-6)
        return found

    safest, boldest = agreed("least_risk", None), agreed("most_return", None)
    middle = agreed("least_risk", 0.3 * safest.worst_return + 0.7 * boldest.worst_return)
    agreed("most_return", (safest.risk + middle.risk) / 2)
    assert direct.least_risk(boldest.worst_return + 0.002, Deadline(60)) is None
    assert direct.most_return(safest.risk - 0.002, Deadline(60)) is None
    agreed("least_risk", None)


@pytest.fixture
def without_newton(monkeypatch):
    monkeypatch.setattr(Continuation, "solve", lambda *_: None)


@pytest.mark.usefixtures("without_newton")
@pytest.mark.parametrize("mandate", mandates(60))
@pytest.mark.parametrize("name", ["none", "ellipsoid"])
def test_the_working_set_matches_all_assets(name, mandate):
    compare_with_plain(study_of(history(60, 240), mandates(60)[mandate], 0.02, ambiguity=VARIANTS[name]))


@pytest.mark.parametrize("mandate", ["long", "tight caps", "costs"])
def test_the_working_set_matches_150_assets(mandate):
    compare_with_plain(study_of(history(150, 400), mandates(150)[mandate], ambiguity=VARIANTS["ellipsoid"]))


@pytest.mark.parametrize("mandate", ["long", "floors", "costs", "cash", "benchmark weights"])
@pytest.mark.parametrize("risk", ["cvar", "volatility"])
def test_the_working_set_matches_on_singular_covariances(risk, mandate):
    """Each part of the history has 20 rows for 60 assets, and one asset is there twice."""
    returns = history(60, 80)
    returns["S001"] = returns["S000"]
    model = {"ambiguity": {"kind": "polytope", "windows": 4}, "risk": {"kind": risk}}
    compare_with_plain(study_of(returns, mandates(60)[mandate], 0.02, **model))


@pytest.mark.parametrize("mandate", ["long", "tight caps", "floors", "costs", "cash", "benchmark series"])
@pytest.mark.parametrize("name", ["correlation with delta", "interval"])
def test_the_upper_bound_matrix_matches_the_semidefinite_program(name, mandate):
    compare_with_plain(study_of(history(8, 240), mandates(8)[mandate], 0.02, ambiguity=VARIANTS[name]))


def test_an_upper_bound_that_is_no_covariance_is_not_used():
    returns, ambiguity = history(), {"kind": "correlation", "width": 0.55}
    upper = MONTHS * defined(returns, ambiguity).covariance_bounds[1]
    assert np.linalg.eigvalsh(upper)[0] < 0
    result = optimize(
        study_of(returns, {"max_weight": 0.2}, ambiguity=ambiguity, risk={"kind": "volatility"})
    )
    assert result.objective < np.sqrt(result.weights @ upper @ result.weights) - 1e-5


@pytest.fixture
def solvers(home, monkeypatch):
    """The solvers that cvxpy is asked for, in order."""
    asked, solve = [], cp.Problem.solve

    def recording(problem, **options):
        asked.append(options["solver"])
        return solve(problem, **options)

    monkeypatch.setattr(cp.Problem, "solve", recording)
    return asked


def test_a_long_only_box_needs_no_semidefinite_program(solvers):
    assert not optimize(study_of(history(60, 600), ambiguity=VARIANTS["correlation"])).is_bound
    assert solvers == []


def test_highs_solves_a_linear_program_and_clarabel_a_cone(solvers):
    frontier(study_of(history(), {"min_weight": -0.1}, ambiguity=VARIANTS["budget"]), 2)
    assert (solvers[0], solvers[-1]) == (cp.HIGHS, cp.CLARABEL)


def test_scs_solves_a_large_semidefinite_program(solvers):
    case = case_of(study_of(history(46, 600), ambiguity=VARIANTS["correlation"]))
    weights = PlainProgram(unsimplified_game(case)).least_risk(None, Deadline(120))
    assert solvers == [cp.SCS]
    found = case.study.model.game(case.inputs).score(weights)
    assert found.risk == pytest.approx(optimize(case.study).objective, abs=1e-5)


@pytest.fixture
def crowded(home, monkeypatch):
    """A box whose upper bound is no covariance, with the size at which a bound takes over brought down."""
    monkeypatch.setattr("engine.ambiguity.box.LARGEST_EXACT", 10)
    return study_of(history(14, 20), ambiguity={"kind": "correlation", "confidence": 0.95})


@pytest.mark.parametrize(
    "mandate", [{}, {"max_weight": 0.12}, {"min_weight": 0.03}, {"benchmark": "S007"}], ids=str
)
def test_the_bound_is_never_below_the_full_semidefinite_program(crowded, mandate):
    study = {**crowded, "mandate": mandate}
    full = unsimplified_game(case_of(study))
    points = frontier(study, 4)
    for point in points:
        assert point.is_bound
        assert point.objective_label.startswith("Bound on")
        assert point.objective >= full.score(full.book.lines(point.weights)).risk - 1e-6
        assert_obeys(point.weights, mandate)
    assert np.diff([point.objective for point in points]).min() > 0


def test_the_offer_to_solve_exactly_removes_the_bound(crowded):
    bound = optimize(crowded)
    (notice,) = [each for each in bound.notices if "is a bound" in each.message]
    exact = optimize(changed(crowded, notice.fixes[0].changes))
    assert not exact.is_bound
    assert exact.objective <= bound.objective + 1e-6


def test_a_bound_has_an_adversary_and_contributions_for_the_assets_held(crowded):
    found = review(case_of(crowded))
    weights, adversary = found.result.weights, found.result.adversary
    held = weights[weights != 0]
    assert list(adversary.covariance.index) == list(held.index)
    risk = np.sqrt(19 * held @ adversary.covariance @ held) - adversary.mean @ weights
    assert (risk, found.contributions.sum()) == pytest.approx((found.result.objective,) * 2)


def test_a_bound_keeps_within_a_limit_and_finds_its_own_frontier(crowded):
    for point in frontier(crowded, 4):
        result = optimize(with_goal(crowded, max_risk=point.objective + 1e-3))
        assert result.objective <= point.objective + 1e-3 + 1e-5
        assert result.worst_return >= point.worst_return - 1e-5


def test_the_limit_offered_under_a_bound_can_be_met(crowded):
    study = with_goal(crowded, max_risk=0.01)
    mended = changed(study, refusal(study, InfeasibleError).fixes[0].changes)
    assert optimize(mended).objective <= mended["model"]["max_risk"] + 1e-5


def test_a_large_universe_with_a_short_history_gets_a_bound():
    study = study_of(history(80, 100))
    result = optimize(with_goal(study, ambiguity=VARIANTS["correlation"]))
    assert result.is_bound
    assert result.objective > optimize(study).objective
