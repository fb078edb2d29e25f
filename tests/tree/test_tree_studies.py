"""Trees from the history and from the user, the policy between their nodes, and what is refused."""

import json
from dataclasses import replace

import numpy as np
import pytest

from cli import main
from engine import InfeasibleError, InputError, backtest, optimize, simulate
from engine.estimates.autoregression import Autoregression
from engine.scenarios.clustering import clustered_tree
from tests.engine.studies import changed, history, refusal, study_of, typed

RETURNS = history(3, 120)
CYCLE = [
    {"name": "Recession", "probability": 0.2, "returns": {"A": 0.06, "B": -0.25}},
    {"name": "Growth", "probability": 0.8, "returns": {"A": 0.01, "B": 0.15}},
    {"name": "Rebound", "probability": 1, "after": "Recession", "returns": {"A": 0, "B": 0.3}},
]
PAIR = typed([0.03, 0.08], [[0.0025, 0], [0, 0.04]])


def study(data=RETURNS, mandate=None, **model):
    return study_of(data, mandate, **{"kind": "scenario_tree", "stage_years": 1, "target": 1.3, **model})


def process(persistence=0.0):
    covariance = 0.002 * np.array([[1, 0.6, -0.3], [0.6, 2, 0], [-0.3, 0, 0.5]])
    return Autoregression(
        ("A", "B", "C"), 1, np.full(3, 0.005), persistence * np.eye(3), covariance, np.full(3, 0.05)
    )


@pytest.mark.parametrize("branches", [2, 3, 4, 9])
def test_a_node_has_the_models_means_and_variances_and_with_room_its_correlations(branches):
    tree = clustered_tree(process(), [branches] * 2, np.random.default_rng(0))
    covariance = process().covariance
    mean = np.exp(0.005 + covariance.diagonal() / 2)
    wanted = np.outer(mean, mean) * np.expm1(covariance)
    for node in range(tree.inner):
        children = np.flatnonzero(tree.parents[1:] == node) + 1
        chances, returns = tree.probabilities[children], tree.returns[children]
        found = np.cov(returns.T, aweights=chances, bias=True)
        assert (len(children), chances.sum()) == (branches, pytest.approx(1))
        assert chances @ returns == pytest.approx(mean)
        assert found.diagonal() == pytest.approx(wanted.diagonal())
        assert branches <= 3 or found == pytest.approx(wanted, abs=1e-12)


def test_branches_follow_the_returns_that_led_to_them():
    tree = clustered_tree(process(0.5), [8, 5], np.random.default_rng(0))
    first = np.log(tree.returns[tree.at(1), 1])
    second = (tree.probabilities * np.log(tree.returns[:, 1]))[tree.at(2)].reshape(8, 5).sum(axis=1)
    assert tree.probabilities[tree.at(1)] @ first == pytest.approx(0.005 + 0.5 * 0.045, abs=5e-4)
    assert np.polyfit(first, second, 1)[0] == pytest.approx(0.5, abs=0.1)


def test_the_seed_settles_the_tree_and_the_order_of_assets_in_a_scenario_does_not():
    first, again, other = (optimize(study(seed=each)).plan.returns for each in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)
    turned = [each | {"returns": dict(reversed(each["returns"].items()))} for each in CYCLE]
    assert (
        optimize(study(PAIR, scenarios=turned)).objective == optimize(study(PAIR, scenarios=CYCLE)).objective
    )


def test_twins_and_constants_do_no_harm():
    covariance = 0.002 * np.array([[1, 1, 0], [1, 1, 0], [0, 0, 0]])
    for still in (covariance, 0 * covariance):
        returns = clustered_tree(
            replace(process(), covariance=still), [8, 2], np.random.default_rng(0)
        ).returns
        assert returns[:, 0] == pytest.approx(returns[:, 1])
        assert returns[1:, 2] == pytest.approx(np.exp(0.005))


def test_scenarios_come_again_except_where_they_have_followers():
    nodes = optimize(study(PAIR, scenarios=CYCLE)).plan.nodes
    names = [
        "Today",
        "Recession",
        "Growth",
        "Rebound",
        "Recession",
        "Growth",
        "Recession",
        "Growth",
        "Rebound",
    ]
    assert list(nodes["name"]) == [*names, "Recession", "Growth"]
    assert list(nodes["parent"]) == [-1, 0, 0, 1, 2, 2, 3, 3, 4, 5, 5]


def test_a_missing_return_is_the_expected_one_given_the_rest_and_says_so():
    data = typed([0.03, 0.08], [[0.0025, 0.005], [0.005, 0.04]])
    result = optimize(study(data, scenarios=[{"name": "Fall", "probability": 1, "returns": {"B": -0.12}}]))
    assert result.plan.returns["A"][1] == pytest.approx(0.03 + 0.005 / 0.04 * -0.2)
    assert "has a return for A" in result.warnings[0]
    assert "looks safer in the tree" in result.warnings[1]


def test_the_policy_follows_the_scenario_that_came_nearest():
    plan = optimize(study(PAIR, scenarios=CYCLE, target=1.6)).plan
    assert plan.trade(1, {"A": 0.8}, [{"A": 0.04, "B": -0.2}]).to_dict() == pytest.approx(
        {"A": 0, "B": 0.8, "Cash": 0}
    )
    after = plan.trade(2, {"B": 1.3}, [{"B": 0.1}, {"B": 0.2}])
    assert after[:2].to_numpy() == pytest.approx(1.3 * plan.portfolios.loc[5].to_numpy())


def test_the_policy_gives_a_nodes_portfolio_at_its_wealth_and_a_blend_between():
    plan = optimize(study(mandate={"cash": True}, stages=2, branches=4)).plan
    wealth, nodes = plan.nodes["worst_wealth"][1:5].sort_values(), plan.portfolios
    for node, value in wealth.items():
        assert plan.trade(1, {"A": value}).to_numpy() == pytest.approx(value * nodes.loc[node].to_numpy())
    middle = wealth[:2].mean()
    assert plan.trade(1, {"A": middle}).to_numpy() == pytest.approx(
        middle * nodes.loc[wealth.index[:2]].mean().to_numpy()
    )


def test_on_perturbed_trees_the_robust_plan_keeps_within_its_objective():
    found = simulate(study(theta=0.1, rho=0.1, stages=2) | {"plan": {"paths": 100}})
    outcomes, scores, robust = found.tables["perturbed"], found.tables["scores"], found.own.result
    assert outcomes["Robust"].max() <= robust.objective == pytest.approx(scores["worst"]["Robust"])
    assert outcomes["Non-robust"].max() <= scores["worst"]["Non-robust"]
    assert scores["worst"]["Robust"] < scores["worst"]["Non-robust"]
    assert scores["estimated"]["Robust"] > scores["estimated"]["Non-robust"]
    game, random = robust.plan.game, np.random.default_rng(0)
    for _ in range(20):
        tree = game.doubt.perturbed(game.tree, random)
        moves = game.tree.by_parent(tree.probabilities - game.tree.probabilities, 0.0)
        assert 0 < np.linalg.norm(tree.returns - game.tree.returns, axis=1).max() <= 0.1
        assert 0 < np.linalg.norm(moves, axis=1).max() <= 0.1
        assert (tree.probabilities.min() >= 0, moves.sum(axis=1)) == (True, pytest.approx(0))


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ({"stages": 9}, "1,953,125 leaves"),
        ({"stages": 1000}, "over a billion"),
        ({"theta": [0.1] * 4}, "4 values for 3 stages"),
        ({"scenarios": [CYCLE[0], CYCLE[1] | {"probability": 0.7}]}, "add up to 90%"),
        ({"scenarios": CYCLE, "stages": 40}, "too large"),
    ],
)
def test_a_refusal_has_a_way_out(model, words, monkeypatch):
    error = refusal(bad := study(PAIR, **model), InputError)
    assert words in error.message
    monkeypatch.setattr("engine.models.scenario_tree.model.fit_autoregression", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):  # It got past every check.
        optimize(changed(bad, error.fixes[0].changes))


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ({"theta": -1}, "(θ)” must be a number from 0 to 2"),
        ({"rho": [0.1, "x"]}, "not 'x'"),
        ({"branches": 2.5}, "whole number"),
        ({"branches": []}, "whole number"),
        ({"utility": "semivarance"}, 'Did you mean "semivariance"'),
        ({"utility": {"kind": "piecewise_linear", "slopes": [1, 4]}}, "must fall"),
        ({"branches": 3, "scenarios": CYCLE}, "not both"),
        ({"scenarios": [CYCLE[0], CYCLE[0]]}, 'called "Recession"'),
        ({"scenarios": [CYCLE[2]]}, "which is no scenario"),
        ({"scenarios": [*CYCLE[:2], CYCLE[2] | {"after": "Rebound"}]}, 'leads to "Rebound"'),
        ({"scenarios": [{"name": "X", "probability": 1, "returns": {"a": 0}}]}, 'Did you mean "A"'),
        ({"scenarios": [{"name": "X", "probability": 1, "returns": {"A": -25}}]}, "more than it is worth"),
        ({"scenarios": "scenarios.csv"}, "must be a list"),
    ],
)
def test_bad_settings_are_named(model, words):
    assert words in refusal(study(PAIR, **model), InputError).message


def test_a_benchmark_and_ruinous_doubt_are_refused():
    assert refusal(study(mandate={"benchmark": {"A": 1}}), InputError).field == "mandate.benchmark"
    assert refusal(study(rho=5), InfeasibleError).field == "model.rho"


def test_the_command_reads_scenarios_beside_the_study(tmp_path, capsys):
    lines = (
        "Recession, 20%: A +6%, B −25%\nGrowth, 80%: A 1%, B 15%\nRebound, after Recession, 100%: A 0, B 30%"
    )
    (tmp_path / "cycle.txt").write_text(lines, encoding="utf-8")
    (path := tmp_path / "study.json").write_text(json.dumps(study(PAIR, scenarios="cycle.txt")))
    assert main(["optimize", str(path), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["objective"] == optimize(study(PAIR, scenarios=CYCLE)).objective
    assert printed["plan"]["nodes"][0]["weights"] == printed["weights"]
    (tmp_path / "cycle.txt").unlink()
    assert (main(["optimize", str(path)]), "cycle.txt" in capsys.readouterr().err) == (2, True)


def test_a_backtest_follows_the_tree():
    settings = {"window_years": 6, "rebalance": "yearly", "follow_plan": True, "compare": []}
    track = backtest(study(stages=2) | {"backtest": settings}).strategies[0]
    plan = optimize(study(RETURNS[:72], stages=2)).plan
    held = plan.portfolios.loc[0] * (1 + RETURNS[72:84]).prod()
    wanted = plan.trade(1, held.to_dict())[:3] / held.sum()
    assert track.weights.iloc[1][:3].to_numpy() == pytest.approx(wanted.to_numpy(), abs=1e-6)
