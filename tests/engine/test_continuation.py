"""Newton's method, and the budget set's shortcut, against the plain formulation on random studies."""

import numpy as np
import pytest

from engine import SolverError
from engine.models.worst_case.direct import DirectProgram
from engine.models.worst_case.plain import PlainProgram
from engine.solve.continuation import Continuation
from engine.solve.deadline import Deadline
from engine.solve.products import covariances_with, deviation_of
from engine.solve.working_set import WorkingSet
from tests.engine.catalogue import SETS
from tests.engine.studies import case_of, history, names_of, study_of, typed

pytestmark = pytest.mark.usefixtures("home")
KINDS = ("none", "ellipsoid", "interval", "polytope", "correlation")


def random_mandate(random, names):
    held = dict(zip(names[::2], random.dirichlet(np.full(len(names[::2]), 5.0)).tolist(), strict=True))
    groups = {"region": {name: "abc"[place % 3] for place, name in enumerate(names)}}
    rules = [
        {"max_weight": random.uniform(3, 5) / len(names)},
        {"floors": {names[1]: 0.05}},
        {"cash": True, "caps": {"Cash": 0.3}},
        {"holdings": held, "cost": random.uniform(0, 0.02)},
        {"holdings": held, "max_turnover": random.uniform(0.7, 1.2)},
        {"groups": groups, "group_caps": {"region": {"a": 0.3}}, "group_floors": {"region": {"b": 0.35}}},
        {"benchmark": names[-1 - len(names) % 2]},
    ]
    return {key: value for rule in rules if random.random() < 0.4 for key, value in rule.items()}


def random_case(seed, kind, count=12):
    random = np.random.default_rng(seed)
    mandate = random_mandate(random, names_of(count))
    if kind == "ellipsoid" and seed % 2:
        mandate["min_weight"] = -0.1
    model = {"ambiguity": SETS[kind], "risk": {"kind": str(random.choice(["cvar", "volatility"]))}}
    return case_of(study_of(history(count, 240, seed), mandate, 0.02, **model))


def game_of(case):
    return case.study.model.game(case.inputs)


def goals(game, plain):
    """Both ends, and goals between them, each with the plain program's score."""

    def solved(aim, level):
        return aim, level, game.score(getattr(plain, aim)(level, Deadline(60)))

    top, least = solved("most_return", None), solved("least_risk", None)
    targets = np.linspace(least[2].worst_return, top[2].worst_return, 5)[1:-1]
    between = [solved("least_risk", float(each)) for each in targets]
    return [top, least, *between, solved("most_return", between[1][2].risk + 1e-3)]


def assert_as_good(game, weights, aim, level, expected):
    found = game.score(weights)
    assert max(game.book.breach(weights), abs(weights.sum() - 1)) < 1e-7
    if aim == "least_risk":
        assert found.risk == pytest.approx(expected.risk, abs=1e-6)
        assert level is None or found.worst_return > level - 1e-7
    else:
        assert found.worst_return == pytest.approx(expected.worst_return, abs=1e-6)
        assert level is None or found.risk < level + 1e-7


@pytest.mark.parametrize("seed", range(15))
def test_newton_matches_the_plain_program(seed):
    game = game_of(random_case(seed, KINDS[seed % len(KINDS)]))
    direct, by_newton = DirectProgram.for_game(game), 0
    for aim, level, expected in goals(game, PlainProgram(game)):
        assert_as_good(game, getattr(direct, aim)(level, Deadline(60)), aim, level, expected)
        by_newton += direct.was_sole
    assert by_newton >= 2


def test_the_budget_shortcut_is_right_or_declines():
    outcomes = []
    for seed in range(8):
        game = game_of(random_case(seed, "budget", 10 + 20 * (seed % 2)))
        direct = DirectProgram.for_game(game)
        for aim, level, expected in goals(game, PlainProgram(game)):
            try:
                assert_as_good(game, getattr(direct, aim)(level, Deadline(60)), aim, level, expected)
            except SolverError:
                outcomes.append("declined")
            else:
                outcomes.append("right")
    assert min(outcomes.count("right"), outcomes.count("declined")) >= 10


def test_one_holding_is_not_enough_to_trust_the_budget_shortcut():
    """With B = 0, one of two twins rises if the other falls, so an even mix has no doubt left."""
    doubt = {"kind": "budget", "budget": 0, "scale": 0.25}
    case = case_of(study_of(typed([0.10, 0.09], 0.04 * np.eye(2)), ambiguity=doubt))
    boldest = case.study.model.frontier(case.inputs, 2)[-1]
    assert boldest.worst_return == pytest.approx(0.095)


@pytest.mark.parametrize("goal", [{"max_risk": 0.35}, {"min_return": 0.06}], ids=str)
def test_a_sweep_does_not_depend_on_where_each_solve_starts(goal, monkeypatch):
    case = case_of(study_of(history(20, 240), {"cash": True}, ambiguity=SETS["ellipsoid"], **goal))
    model, inputs = case.study.model, case.inputs
    doubts = [model.ambiguity.model_copy(update={"delta": delta}) for delta in (0, 0.1, 0.2, 1.5, 0.3)]
    variants = [model.model_copy(update={"ambiguity": each}) for each in doubts]
    swept = list(model.solve_each(variants, inputs))
    monkeypatch.setattr(DirectProgram, "for_game", lambda *_: None)
    for variant, result in zip(variants, swept, strict=True):
        plain = variant.solve(inputs)
        assert (result.objective, result.target) == pytest.approx((plain.objective, plain.target), abs=1e-6)


def test_a_long_only_frontier_needs_no_solver(monkeypatch):
    for program, method in ((WorkingSet, "solve"), (PlainProgram, "_solve")):
        monkeypatch.setattr(program, method, None)
    case = case_of(study_of(history(40, 240), ambiguity=SETS["ellipsoid"]))
    assert len(case.study.model.frontier(case.inputs, 30)) == 30


def test_newton_out_of_steps_leaves_the_answer_to_the_solver(monkeypatch):
    case = random_case(0, "ellipsoid")
    expected = case.study.model.solve(case.inputs)
    monkeypatch.setattr("engine.solve.newton._MOST_STEPS", 1)
    assert case.study.model.solve(case.inputs).objective == pytest.approx(expected.objective, abs=1e-7)


def test_equal_assets_share_their_weight():
    """Newton's method would give it all to one of them."""
    covariance = [[0.04, 0.04, 0.0], [0.04, 0.04, 0.0], [0.0, 0.0, 0.04]]
    case = case_of(study_of(typed([0.08, 0.08, 0.05], covariance)))
    for point in case.study.model.frontier(case.inputs, 4):
        assert point.weights["A"] == pytest.approx(point.weights["B"], abs=1e-4)


def test_newton_is_not_trusted_with_a_bound(monkeypatch):
    """Its matrix is not semidefinite, so a point that meets the conditions need not be the best."""
    monkeypatch.setattr("engine.ambiguity.box.LARGEST_EXACT", 10)
    monkeypatch.setattr(Continuation, "solve", None)
    case = case_of(study_of(history(14, 20), ambiguity=SETS["correlation"]))
    assert case.study.model.solve(case.inputs).is_bound


@pytest.mark.parametrize("held", [0, 1, 20, 200])
def test_skipping_the_assets_not_held_changes_no_product(held):
    random = np.random.default_rng(held)
    covariance = np.cov(random.normal(size=(200, 50)))
    exposure = random.normal(size=200) * (random.permutation(200) < held)
    assert covariances_with(covariance, exposure) == pytest.approx(covariance @ exposure, abs=1e-12)
    assert deviation_of(covariance, exposure) ** 2 == pytest.approx(exposure @ covariance @ exposure)
