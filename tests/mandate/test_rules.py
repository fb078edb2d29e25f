"""Every rule of a mandate, against its definition and against brute force."""

from itertools import combinations

import numpy as np
import pytest

from engine import BallastError, InfeasibleError, InputError, backtest, frontier, optimize
from engine.analysis.binding import standings
from engine.models.worst_case import search
from engine.models.worst_case.direct import DirectProgram
from tests.engine.catalogue import SETS
from tests.engine.studies import STOCKS, assert_obeys, case_of, changed, history, names_of, refusal, study_of

TABLE, NAMES = history(7), names_of(7)
SECTORS = {"sector": dict(zip(NAMES, "xxyyyzz", strict=True))}
HELD = {"A": 0.3, "C": 0.25, "F": 0.25, "G": 0.2}
ROBUST = {"ambiguity": SETS["ellipsoid"], "tails": "normal"}
GOALS = [{}, {"min_return": 0.08}, {"max_risk": 0.15}, {"best_sharpe": True}]
PLAN = {"stages": 2, "stage_years": 0.25}
MODELS = [
    *({"kind": "worst_case", **ROBUST, **goal} for goal in GOALS),
    *({"kind": "worst_case", "ambiguity": SETS[name]} for name in ("correlation", "polytope", "budget")),
    *(
        {"kind": kind}
        for kind in ("equal_weight", "min_variance", "markowitz", "risk_parity", "growth_optimal")
    ),
    *({"kind": kind} for kind in ("historical_cvar", "probability_cvar", "wasserstein_cvar")),
    {"kind": "historical_var", "level": 0.99},
    {"kind": "fixed_mix", "weights": HELD},
    {"kind": "downside", **PLAN},
    {"kind": "scenario_tree", **PLAN, "branches": [3, 3]},
    {"kind": "nested_spectral", **PLAN},
    {"kind": "dynamic_variance", "stages": 1, "most_assets": 4},
]


def random_mandate(random):
    options = {
        "cash": True,
        "max_weight": round(random.uniform(0.25, 0.6), 2),
        "min_weight": -0.2,
        "group_caps": {"sector": {"x": round(random.uniform(0.1, 0.6), 2)}},
        "group_floors": {"sector": {"z": round(random.uniform(0.1, 0.4), 2)}},
        "max_turnover": round(random.uniform(0.2, 1), 2),
        "max_gross": round(random.uniform(0.9, 1.4), 2),
        "max_tracking_error": round(random.uniform(0.03, 0.08), 3),
        "locked": ["C"],
        "min_position": round(random.uniform(0.05, 0.2), 2),
        "max_holdings": int(random.integers(3, 6)),
        "cost": 0.002,
    }
    mandate = {key: value for key, value in options.items() if random.random() < 0.35}
    if "max_tracking_error" in mandate:
        mandate |= {"benchmark": dict.fromkeys(NAMES, 1 / 7), "tracking_only": bool(random.random() < 0.7)}
    return mandate | {"groups": SECTORS, "holdings": HELD}


def assert_within(weights, mandate):
    assets, slack = weights.drop("Cash", errors="ignore"), 2e-5
    assert_obeys(weights, mandate | {"cash": "Cash" in weights})
    sectors = assets.groupby(SECTORS["sector"]).sum()
    assert sectors["x"] <= mandate.get("group_caps", {"sector": {"x": 9}})["sector"]["x"] + slack
    assert sectors["z"] >= mandate.get("group_floors", {"sector": {"z": -9}})["sector"]["z"] - slack
    assert (
        sum(abs(assets[name] - HELD.get(name, 0)) for name in NAMES) <= mandate.get("max_turnover", 9) + slack
    )
    assert assets.abs().sum() <= mandate.get("max_gross", 9) + slack
    assert (TABLE @ (assets - 1 / 7)).std() * 12**0.5 <= mandate.get("max_tracking_error", 9) + slack
    assert all(assets[name] >= HELD[name] for name in mandate.get("locked", []))
    assert (assets[assets != 0].abs() >= mandate.get("min_position", 0)).all()
    assert (assets != 0).sum() <= mandate.get("max_holdings", 7)


@pytest.mark.parametrize("place", range(len(MODELS)))
def test_every_portfolio_is_within_its_random_mandate_or_refused_by_name(place):
    random, solved = np.random.default_rng(place), 0
    for _ in range(60):
        mandate = random_mandate(random)
        try:
            weights = optimize(study_of(TABLE, mandate, 0.02, **MODELS[place])).weights
        except (InputError, InfeasibleError) as error:
            assert error.field and error.fixes, error  # noqa: PT017, PT018
            continue
        assert_within(weights, mandate)
        if (solved := solved + 1) == (10 if MODELS[place]["kind"] == "worst_case" else 3):
            break
    assert solved >= 1


@pytest.mark.parametrize("seed", range(6))
def test_the_working_set_gives_the_plain_answer_with_groups_and_turnover(seed, monkeypatch):
    random, names = np.random.default_rng(seed), names_of(30)
    mandate = {
        "groups": {"region": {name: "abc"[place % 3] for place, name in enumerate(names)}},
        "group_caps": {"region": {"a": 0.2}},
        "group_floors": {"region": {"b": 0.45}},
        "holdings": dict(zip(names[-9:], random.dirichlet(np.full(9, 5.0)).tolist(), strict=True)),
        "max_turnover": 0.7,
        "cost": 0.004 * (seed % 2),
        "cash": True,
    }
    case = case_of(study_of(history(30, seed=seed), mandate, **ROBUST, **GOALS[seed % 3]))
    assert DirectProgram.for_game(case.study.model.game(case.inputs))
    quick = case.study.model.solve(case.inputs)
    monkeypatch.setattr(DirectProgram, "for_game", lambda *_: None)
    plain = case.study.model.solve(case.inputs)
    assert aim(quick, GOALS[seed % 3]) == pytest.approx(aim(plain, GOALS[seed % 3]), abs=1e-6)


def aim(result, goal):
    return (
        -result.worst_sharpe
        if "best_sharpe" in goal
        else -result.worst_return
        if "max_risk" in goal
        else result.objective
    )


@pytest.mark.parametrize("goal", GOALS)
def test_the_choice_of_assets_is_the_best_of_all_choices(goal):
    study = study_of(TABLE, {"max_holdings": 3, "min_position": 0.25}, **ROBUST, **goal)
    found, tried = optimize(study), []
    for chosen in (each for size in (1, 2, 3) for each in combinations(NAMES, size)):
        bounds = {"floors": dict.fromkeys(chosen, 0.25), "caps": dict.fromkeys({*NAMES} - {*chosen}, 0)}
        try:
            tried.append(aim(optimize(study | {"mandate": bounds}), goal))
        except InfeasibleError:
            continue
    assert (aim(found, goal), found.optimality_gap) == (pytest.approx(min(tried), abs=1e-6), 0)


@pytest.mark.parametrize("goal", GOALS)
def test_a_search_that_stops_early_is_called_a_heuristic_and_its_gap_holds(goal, monkeypatch):
    case = case_of(study_of(history(20), {"max_holdings": 3}, **ROBUST, **goal))
    best = case.study.model.solve(case.inputs)
    monkeypatch.setattr(search, "_MOST_SOLVES", 2)
    early = case.study.model.solve(case.inputs)
    assert (best.optimality_gap, "heuristic" in early.warnings[0]) == (0, True)
    assert -1e-6 <= aim(early, goal) - aim(best, goal) <= early.optimality_gap


def test_a_frontier_keeps_the_rules_that_choose():
    points = frontier(study_of(TABLE, {"max_holdings": 2}, **ROBUST), 8)
    assert {int((each.weights != 0).sum()) for each in points} <= {1, 2}
    assert np.diff([each.objective for each in points]).min() > 0


@pytest.mark.parametrize(
    ("rules", "named"),
    [
        ({"max_turnover": 0.1, "group_caps": {"sector": {"x": 0.1}}}, ["10% in the sector x", "turnover"]),
        ({"locked": ["A"], "caps": {"A": 0.2}}, ["20% in A", "no sale of A"]),
        ({"max_holdings": 2, "max_weight": 0.4}, ["40% in each asset", "2 holdings"]),
        ({"group_floors": {"sector": dict.fromkeys("xyz", 0.4)}}, ["sector x", "sector y", "sector z"]),
        ({"min_position": 0.45, "locked": ["A", "C", "F"]}, ["of A", "of C", "of F", "under 45%"]),
    ],
)
def test_a_conflict_names_its_rules_and_dropping_any_one_ends_it(rules, named):
    idle = {
        "groups": SECTORS,
        "holdings": HELD,
        "floors": {"G": 0.01} if len(named) != 4 else {},
        "max_weight": 0.9,
    }
    study = study_of(TABLE, idle | rules)
    error = refusal(study, InfeasibleError)
    assert f"these {len(named)} rules" in error.message
    assert all(each in error.message for each in named)
    for fix in error.fixes:
        assert optimize(changed(study, fix.changes)).weights.sum() == pytest.approx(1)


def test_what_a_rule_costs_is_the_solve_without_it():
    limits = {"group_caps": {"sector": {"Technology": 0.1, "Energy": 0.5}}, "max_weight": 0.2, "cash": True}
    study = study_of(STOCKS, limits, **ROBUST, max_risk=0.15)
    found = standings(case_of(study))
    assert [each.binds for each in found] == [True, True, False]
    for each in found[:2]:
        freed = optimize(changed(study, each.rule.removal))
        assert each.freed.worst_return == pytest.approx(freed.worst_return, abs=1e-6)
        assert freed.worst_return > optimize(study).worst_return


def test_groups_are_matched_whatever_their_spelling_and_a_stranger_is_refused():
    groups = {"sector": {"A": "Bonds", "B": " bonds"}}
    study = study_of(TABLE, {"groups": groups, "group_caps": {"sector": {"BONDS": 0.1}}})
    result = optimize(study)
    assert result.weights[["A", "B"]].sum() == pytest.approx(0.1, abs=1e-6)
    assert "No sector is given for C" in result.warnings[0]
    with pytest.raises(BallastError, match='Did you mean "Bonds"'):
        optimize(changed(study, {"mandate.group_caps.sector": {"Bond": 0.1}}))


def test_a_backtest_keeps_the_turnover_limit_and_shows_todays_mix_beside_it():
    mandate = {"max_turnover": 0.05, "max_holdings": 5, "holdings": {"A": 0.5, "G": 0.5}}
    found = backtest(
        study_of(TABLE, mandate, **ROBUST) | {"backtest": {"window_years": 5, "rebalance": "yearly"}}
    )
    tracks = {each.name: each for each in found.strategies}
    weights, growth = tracks["Robust"].weights, (1 + TABLE).cumprod().loc[tracks["Robust"].weights.index]
    drifted = (weights.shift() * growth / growth.shift()).dropna()
    assert (weights - drifted.div(drifted.sum(axis=1), axis=0)).abs().sum(axis=1).max() == pytest.approx(
        0.05, abs=1e-5
    )
    assert tracks["Held now"].weights[["A", "G"]].to_numpy() == pytest.approx(0.5)
    assert found.warnings[0] == (
        "“Equal weight” is only a comparison, and is outside the mandate. It breaks this rule: "
        "at most 5 holdings."
    )


@pytest.mark.parametrize(("more", "held"), [({"min_weight": -0.5}, 0.1), ({"min_position": 0.1}, 0.02)])
def test_a_lock_costs_what_dropping_it_gains_with_short_sales_and_with_selection(more, held):
    data = {"sample": "us-stocks", "assets": ["AAPL", "KO", "XOM", "MSFT", "GE"], "start": "2018-01-01"}
    study = study_of(
        data, {**more, "holdings": {"GE": held, "KO": 1 - held}, "locked": ["GE"]}, best_sharpe=True
    )
    (lock,) = (each for each in standings(case_of(study)) if each.rule.field == "mandate.locked")
    assert lock.freed.worst_sharpe == pytest.approx(optimize(changed(study, lock.rule.removal)).worst_sharpe)
