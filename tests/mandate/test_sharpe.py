"""The best worst-case Sharpe ratio."""

import numpy as np
import pytest
from scipy.optimize import minimize

from engine import InfeasibleError, InputError, optimize
from tests.engine.catalogue import SETS
from tests.engine.studies import case_of, changed, history, refusal, study_of

TABLE = history(3, 240)
MEAN, COVARIANCE = 12 * TABLE.mean().to_numpy(), 12 * TABLE.cov().to_numpy()


def sharpe_study(ambiguity, mandate=None, risk_free=0.02):
    return study_of(TABLE, mandate, risk_free, ambiguity=ambiguity, best_sharpe=True)


def test_on_the_ellipsoid_it_is_the_tangency_portfolio_and_the_worst_member_is_found_directly():
    result = optimize(sharpe_study({"kind": "ellipsoid", "delta": 3}, {"min_weight": -1}))
    tangency = np.linalg.solve(COVARIANCE, MEAN - 0.02)
    weights, root = tangency / tangency.sum(), np.linalg.cholesky(COVARIANCE)
    assert result.weights.to_numpy() == pytest.approx(weights, abs=2e-4)

    def ratio(values):
        moves = 3 * values / np.linalg.norm(values)
        mean = MEAN + root @ moves[:3] * (12 / 240) ** 0.5
        covariance = root @ (np.eye(3) + moves[3:].reshape(3, 3) * (2 / 239) ** 0.5) @ root.T
        return (mean @ weights - 0.02) / (weights @ covariance @ weights) ** 0.5

    assert result.worst_sharpe == pytest.approx(minimize(ratio, -np.ones(12)).fun, abs=1e-6)


@pytest.mark.parametrize("name", ["correlation", "interval", "polytope", "budget"])
def test_no_portfolio_on_a_grid_has_a_better_worst_ratio(name):
    study = sharpe_study(SETS[name], {"cash": True})
    result, case = optimize(study), case_of(study)
    game = case.study.model.game(case.inputs)

    def ratio(weights):
        return (game.region.means.worst(weights) @ weights - 0.02) / game.region.covariances.deviation(
            weights
        )

    grid = [np.array([a, b, 20 - a - b]) / 20 for a in range(21) for b in range(21 - a)]
    assert result.weights["Cash"] == 0
    assert result.worst_sharpe == pytest.approx(ratio(result.weights.to_numpy()[:3]), abs=1e-7)
    assert result.worst_sharpe >= max(map(ratio, grid)) - 1e-7


def test_it_explains_why_there_is_no_answer():
    study = sharpe_study(SETS["ellipsoid"], risk_free=0.5)
    error = refusal(study, InfeasibleError)
    assert "No portfolio is sure to beat the risk-free rate of 50%" in error.message
    assert optimize(changed(study, error.fixes[0].changes)).worst_sharpe is None
    assert "benchmark" in refusal(sharpe_study(SETS["none"], {"benchmark": {"A": 1}}), InputError).message
