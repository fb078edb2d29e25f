"""The tree's program against reference values, a textbook, and the same problem written node by node."""

import json
from pathlib import Path

import cvxpy as cp
import numpy as np
import pytest

from engine import optimize
from tests.engine.studies import assert_obeys, history, names_of, study_of, typed

REFERENCE = json.loads((Path(__file__).parent / "reference.json").read_text(encoding="utf-8"))
RETURNS = history(3, 120)
PAINS = {
    "semivariance": lambda wealth, goal: cp.square(cp.pos(goal - wealth)),
    "log": lambda wealth, goal: -cp.log(wealth / goal),
    "power": lambda wealth, goal: (cp.power(wealth / goal, -2) - 1) / 2,
    "exponential": lambda wealth, goal: (cp.exp(3 * (goal - wealth)) - 1) / 3,
    "piecewise_linear": lambda wealth, goal: cp.maximum(4 * (goal - wealth), goal - wealth),
}


def flattened(branches, after=None):
    for place, branch in enumerate(branches):
        name = f"{after or ''}{place}"
        returns = dict(
            zip(names_of(len(branch["returns"])), (each - 1 for each in branch["returns"]), strict=True)
        )
        yield {"name": name, "probability": branch["probability"], "after": after, "returns": returns}
        yield from flattened(branch.get("children", []), name)


def stated(branches, **model):
    count = len(branches[0]["returns"])
    data = typed(np.zeros(count), 0.01 * np.eye(count))
    return study_of(data, kind="scenario_tree", scenarios=list(flattened(branches)), **model)


def grown(mandate=None, **model):
    settings = {"stages": 2, "stage_years": 1, "branches": [5, 3], "target": 1.3, "theta": 0.15, "rho": 0.03}
    return optimize(study_of(RETURNS, mandate, 0.02, kind="scenario_tree", **settings | model))


def node_by_node(plan, pain, goal, thetas, rhos, cap=1.0, shape=None):
    """With the dual of the ball and the simplex together, and cash if the plan has it."""
    nodes, rules = plan.nodes, []
    returns = np.column_stack([1 + plan.returns, np.full(len(nodes), 1.02)])[:, : plan.portfolios.shape[1]]
    shape = np.eye(3) if shape is None else shape

    def value(node, wealth):
        children, stage = nodes.index[nodes["parent"] == node], nodes["stage"][node]
        if not len(children):
            return pain(wealth, goal)
        held = cp.Variable(returns.shape[1], nonneg=True)
        rules.extend([cp.sum(held) <= wealth, held[:3] <= cap * cp.sum(held)])
        worst = [returns[child] @ held - rhos[stage] * cp.norm(shape @ held[:3]) for child in children]
        values, centre = cp.Variable(len(children)), cp.Variable()
        rules.extend(values[place] >= value(child, worst[place]) for place, child in enumerate(children))
        return nodes["probability"][children].to_numpy() @ values + thetas[stage] * cp.norm(values - centre)

    return cp.Problem(cp.Minimize(100 * value(0, 1.0)), rules).solve(solver=cp.CLARABEL) / 100


@pytest.mark.parametrize(("depth", "case"), [(place + 1, each) for place in range(3) for each in range(5)])
def test_the_reference_trees(depth, case):
    given = REFERENCE[depth - 1]
    wanted = given["expected"][case]
    settings = {"stages": depth, "target": given["target"], "theta": wanted["theta"], "rho": wanted["rho"]}
    result = optimize(stated(given["tree"], **settings))
    assert result.objective == pytest.approx(wanted["objective"], abs=1e-6)
    assert result.weights.to_numpy() == pytest.approx(wanted["weights"], abs=2e-3)


def test_birge_and_louveaux():
    branches = [{"probability": 0.5, "returns": [1.25, 1.14]}, {"probability": 0.5, "returns": [1.06, 1.12]}]
    result = optimize(stated(branches, stages=3, target=80 / 55, theta=0, rho=0, utility="piecewise_linear"))
    assert 55 * result.objective == pytest.approx(1.514, abs=5e-4)
    assert 55 * result.weights.to_numpy() == pytest.approx([41.5, 13.5], abs=0.05)


@pytest.mark.parametrize("utility", PAINS)
def test_without_doubt_it_is_the_plain_stochastic_program(utility):
    result = grown(utility=utility, theta=0, rho=0)
    nodes, returns = result.plan.nodes, 1 + result.plan.returns.to_numpy()
    today, later = cp.Variable(3, nonneg=True), cp.Variable((6, 3), nonneg=True)
    rules = [cp.sum(today) == 1, *(cp.sum(later[node]) == returns[node] @ today for node in range(1, 6))]
    expected = sum(
        leaf.probability
        * nodes["probability"][leaf.parent]
        * PAINS[utility](returns[leaf.Index] @ later[leaf.parent], 1.3)
        for leaf in nodes[6:].itertuples()
    )
    best = cp.Problem(cp.Minimize(100 * expected), rules).solve(solver=cp.CLARABEL) / 100
    assert result.objective == pytest.approx(best, abs=1e-6)
    assert result.objective_label.startswith("Expected")


@pytest.mark.parametrize("utility", PAINS)
def test_doubt_by_stage_with_caps_and_cash(utility):
    result = grown({"cash": True, "max_weight": 0.5}, utility=utility, theta=[0.5, 0.1], rho=[0.01, 0.06])
    best = node_by_node(result.plan, PAINS[utility], 1.3, [0.5, 0.1], [0.01, 0.06], cap=0.5)
    assert result.objective == pytest.approx(best, abs=1e-6)
    for _, weights in result.plan.portfolios.iterrows():
        assert_obeys(weights, {"cash": True, "max_weight": 0.5})


def test_errors_in_proportion_to_risk():
    result = grown(shape="covariance", rho=0.3)
    shape = np.linalg.cholesky(12 * RETURNS.cov()).T
    best = node_by_node(result.plan, PAINS["semivariance"], 1.3, [0.15] * 2, [0.3] * 2, shape=shape)
    assert result.objective == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("theta", [0.02, 0.3, 0.7, 2])
def test_the_worst_probabilities_are_a_distribution_that_attains_the_objective(theta):
    result = grown(theta=theta, seed=int(100 * theta))
    nodes = result.plan.nodes
    for parent, children in nodes[1:].groupby("parent"):
        worst, given = children["worst_probability"].to_numpy(), children["probability"].to_numpy()
        assert (worst.min() >= 0, worst.sum()) == (True, pytest.approx(1))
        assert np.linalg.norm(worst - given) <= theta + 1e-9
        chances = cp.Variable(len(given), nonneg=True)
        rules = [cp.sum(chances) == 1, cp.norm(chances - given) <= theta]
        most = cp.Problem(cp.Maximize(children["disutility"].to_numpy() @ chances), rules).solve(cp.CLARABEL)
        assert nodes["disutility"][parent] == pytest.approx(most, abs=1e-7)
    leaves = nodes[nodes["stage"] == 2]
    chances = leaves["worst_probability"] * leaves["parent"].map(nodes["worst_probability"])
    assert chances @ (1.3 - leaves["worst_wealth"]).clip(0) ** 2 == pytest.approx(result.objective)


def test_more_doubt_never_helps():
    assert np.diff([grown(theta=each, rho=each / 3).objective for each in (0, 0.05, 0.2, 0.5)]).min() > 0


def test_cash_is_certain_however_doubtful_the_rest():
    result = grown({"cash": True}, rho=2)
    assert (result.weights["Cash"], result.objective) == (1, pytest.approx((1.3 - 1.02**2) ** 2))


def test_only_todays_trade_is_charged():
    result = grown({"cost": 0.01, "holdings": {"C": 1}}, stages=1, branches=6, theta=0, rho=0)
    nodes, held = result.plan.nodes[1:], cp.Variable(3, nonneg=True)
    shortfalls = cp.pos(1.3 - (1 + result.plan.returns[1:].to_numpy()) @ held)
    budget = cp.sum(held) + 0.01 * cp.norm1(held - [0, 0, 1]) <= 1
    best = cp.Problem(cp.Minimize(nodes["probability"].to_numpy() @ shortfalls**2), [budget]).solve(
        cp.CLARABEL
    )
    assert (result.objective, result.trading_cost) == pytest.approx((best, 1 - held.value.sum()), abs=1e-6)
    later = grown({"cost": 0.01})
    assert (later.objective, "but today's" in later.warnings[-1]) == (grown().objective, True)


def test_a_goal_that_is_safe_is_kept_in_the_calmest_portfolio():
    result = grown({"cash": True}, target=1.03)
    assert (result.objective, result.weights["Cash"]) == (0, 1)
    assert "met on every branch" in result.warnings[0]
    plan = grown({"cash": True}, target=1.2).plan
    safe = plan.nodes[(plan.nodes["stage"] == 1) & (plan.nodes["worst_wealth"] * 1.02 > 1.2)].index
    assert len(safe) > 0
    assert (plan.portfolios["Cash"][safe] == 1).all()


def test_short_positions_keep_their_bounds():
    mandate = {"min_weight": -0.3, "max_weight": 0.9}
    result = grown(mandate)
    assert result.objective <= grown({"max_weight": 0.9}).objective + 1e-9
    for _, weights in result.plan.portfolios.iterrows():
        assert_obeys(weights, mandate)


@pytest.mark.parametrize("kind", ["power", "exponential"])
@pytest.mark.parametrize("years", [0.25, 10])
def test_a_goal_that_does_not_steer_moves_no_weight(kind, years):
    settings = {"utility": {"kind": kind, "aversion": 10}, "stage_years": years, "rho": 0.001, "theta": 0.02}
    first, *others = (grown(target=each, **settings).weights.to_numpy() for each in (0.3, 1, 30))
    assert others == [pytest.approx(first, abs=1e-6)] * 2


def test_a_distant_outcome_is_still_optimised():
    result = grown(
        utility={"kind": "power", "aversion": 10}, stage_years=10, stages=1, branches=8, theta=0, rho=0
    )
    gross, chances = 1 + result.plan.returns[1:].to_numpy(), result.plan.nodes["probability"][1:].to_numpy()
    mixes = np.random.default_rng(0).dirichlet(np.full(3, 0.5), 20_000)
    assert (gross @ result.weights.to_numpy()) ** -9 @ chances <= (
        (mixes @ gross.T) ** -9 @ chances
    ).min() * (1 + 1e-5)


@pytest.mark.parametrize("aversion", [0.9999, 1.0006, 1.01])
def test_a_power_near_one_is_near_the_logarithm(aversion):
    found = grown(utility={"kind": "power", "aversion": aversion}, rho=0.1)
    assert found.weights.to_numpy() == pytest.approx(
        grown(utility="log", rho=0.1).weights.to_numpy(), abs=5e-3
    )


def test_holdings_that_meet_the_goal_are_not_sold_at_a_cost():
    result = grown({"cash": True, "cost": 0.01, "holdings": {"A": 1}}, target=0.7)
    assert (result.weights["A"], result.trading_cost, result.objective) == (1, 0, 0)
