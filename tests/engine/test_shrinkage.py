from itertools import product

import numpy as np
import pytest

from engine import InputError, optimize
from engine.estimates.shrinkage import shrunk
from tests.engine.studies import case_of, changed, history, refusal, study_of, typed

SHRUNK = {"estimates.covariance": "ledoit_wolf"}


def share_by_the_definitions(returns):
    """π, ρ and γ of Ledoit and Wolf (2004), "Honey, I shrunk the sample covariance matrix", pair by pair."""
    count, size = returns.shape
    centred, sample = returns - returns.mean(axis=0), np.cov(returns.T, bias=True)
    pairs = [(i, j) for i, j in product(range(size), repeat=2) if i != j]
    average = np.mean([np.corrcoef(returns[:, i], returns[:, j])[0, 1] for i, j in pairs])

    def error(i, j):
        return centred[:, i] * centred[:, j] - sample[i, j]

    pi = sum(np.mean(error(i, j) ** 2) for i, j in product(range(size), repeat=2))
    rho = sum(np.mean(error(i, i) ** 2) for i in range(size))
    gamma = 0
    for i, j in pairs:
        ratio = np.sqrt(sample[j, j] / sample[i, i])
        rho += average / 2 * np.mean(error(i, j) * (ratio * error(i, i) + error(j, j) / ratio))
        gamma += (average * np.sqrt(sample[i, i] * sample[j, j]) - sample[i, j]) ** 2
    return np.clip((pi - rho) / gamma / count, 0, 1)


@pytest.mark.parametrize(("size", "rows"), [(3, 200), (8, 40), (30, 12)])
def test_the_share_follows_the_definitions_and_variances_stay(size, rows):
    returns = history(size, rows).to_numpy()
    covariance, share = shrunk(returns, np.cov(returns.T))
    assert share == pytest.approx(share_by_the_definitions(returns))
    assert covariance.diagonal() == pytest.approx(returns.var(axis=0, ddof=1))
    assert np.linalg.eigvalsh(covariance)[0] > 0


def test_in_simulation_the_blend_errs_less_than_the_sample_and_the_target():
    random, truth = np.random.default_rng(0), np.cov(history(20, 5000).to_numpy().T)
    errors = []
    for _ in range(200):
        returns = random.multivariate_normal(np.zeros(20), truth, 60)
        sample = np.cov(returns.T)
        blend, share = shrunk(returns, sample)
        errors.append(
            [((each - truth) ** 2).sum() for each in (blend, sample, sample + (blend - sample) / share)]
        )
    assert np.mean(errors, axis=0).argmin() == 0


def test_thirty_assets_with_twelve_rows_are_shrunk_with_a_warning():
    study = study_of(history(30, 12))
    forced, chosen = optimize(study), optimize(changed(study, SHRUNK))
    assert any("only 12 returns" in each and "Ledoit–Wolf" in each for each in forced.warnings)
    assert not any("Ledoit–Wolf" in each for each in chosen.warnings)
    assert forced.weights.to_dict() == chosen.weights.to_dict()
    assert forced.volatility > 0.01


def test_few_rows_are_pointed_out_and_shrinking_changes_the_answer():
    study = study_of(history(30, 45))
    (notice,) = optimize(study).notices
    mended = optimize(changed(study, notice.fixes[0].changes))
    assert "only 45 returns" in notice.message
    assert (mended.warnings, mended.objective != optimize(study).objective) == ([], True)


def test_twins_give_a_warning_and_a_valid_portfolio():
    result = optimize(study_of(history().assign(F=lambda table: table["A"])))
    assert sum("moves exactly with" in each or "singular" in each for each in result.warnings) == 2
    assert (result.weights.sum(), result.weights["A"]) == pytest.approx((1, result.weights["F"]), abs=1e-4)


def test_a_constant_series_and_a_benchmark_mix_call_for_no_shrinkage():
    returns = history().assign(Bills=0.002, Mix=lambda table: (table["A"] + table["B"]) / 2)
    assert case_of(study_of(returns, {"benchmark": "Mix"})).estimates.shrinkage is None
    covariance = case_of(changed(study_of(returns), SHRUNK)).estimates.covariance
    assert covariance[5] == pytest.approx(0, abs=1e-15)


def test_the_parts_of_a_history_are_shrunk_with_it():
    study = study_of(history(8, 60), ambiguity={"kind": "polytope", "windows": 1})
    plain = changed(study, {**SHRUNK, "model.ambiguity": None})
    assert optimize(changed(study, SHRUNK)).objective == pytest.approx(optimize(plain).objective)


def test_typed_moments_cannot_be_shrunk():
    error = refusal(changed(study_of(typed([0.1, 0.2], np.eye(2))), SHRUNK), InputError)
    assert error.field == "estimates.covariance"
