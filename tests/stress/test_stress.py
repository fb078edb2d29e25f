"""Each stress test, against figures worked out by hand."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kurtosis, skew

import cli
from engine import InputError, optimize, stress
from engine.analysis.stress.simulated import lognormal_returns
from engine.data.reader.scenarios import read_moves
from engine.report.stress import stress_text
from engine.scenarios.blocks import resampled_rows
from engine.scenarios.cubic import Cubics
from tests.engine.catalogue import MANDATES, SETS
from tests.engine.studies import changed, history, study_of, typed, uploaded

KAPPA = 2.0627128
DAYS = pd.bdate_range("2019-01-01", "2021-12-31", name="Date")
PRICES = pd.DataFrame(
    100 * np.exp(np.cumsum(np.random.default_rng(1).normal(3e-4, 0.012, (len(DAYS), 3)), axis=0)),
    DAYS,
    list("ABC"),
).round(4)
QUICK = {"paths": 100}
PAIR = typed([0.06, 0.1], [[0.01, 0.012], [0.012, 0.04]])


def fixed(data, weights, **settings):
    return {"data": data, "model": {"kind": "fixed_mix", "weights": weights}, "stress": QUICK | settings}


def named(found, start):
    return next(each for each in found.crises if each.name.startswith(start))


def test_a_crisis_is_the_loss_on_shares_bought_at_its_start():
    study = fixed(uploaded(PRICES, "prices"), {"A": 0.7, "B": 0.3}, start="2021-03-01", end="2021-06-01")
    found = stress(changed(study, {"data.start": "2020-03-01", "mandate.holdings": {"C": 1}}))
    for crisis, start, end, overlap in (
        (named(found, "Pandemic"), "2020-02-19", "2020-03-23", "partly"),
        (named(found, "Your period"), "2021-03-01", "2021-06-01", "inside"),
    ):
        growth = PRICES[start:] / PRICES.loc[start]
        wealth = growth @ [0.7, 0.3, 0]
        back = wealth[end:][wealth[end:] >= 1].index
        assert (crisis.overlap, crisis.loss.iloc[0]) == (overlap, pytest.approx(1 - wealth[end]))
        assert crisis.loss["Held now"] == pytest.approx(1 - growth.loc[end, "C"])
        assert crisis.drawdown.iloc[0] == pytest.approx((1 - wealth / wealth.cummax())[:end].max())
        assert crisis.parts.iloc[:, 0]["A"] == pytest.approx(0.7 * (1 - growth.loc[end, "A"]))
        assert crisis.recovery_days.iloc[0] == ((back[0] - pd.Timestamp(end)).days if len(back) else np.inf)
    assert any("do not cover: Dot-com" in each for each in found.warnings)
    worst = ((PRICES.shift(-21) / PRICES).dropna() @ [0.7, 0.3, 0]).min()
    assert named(found, "Your worst month").loss.iloc[0] == pytest.approx(1 - worst)


def test_a_shock_and_rising_risks_follow_the_closed_forms():
    found = stress(fixed(PAIR, {"A": 0.5, "B": 0.5}, shocks={"B": -0.2}))
    assert found.shock.moves["estimated"].tolist() == pytest.approx([-0.06, -0.2])
    assert found.shock.losses.iloc[0, 0] == pytest.approx(0.13)
    assert found.correlations.iloc[-1, 0] == pytest.approx(KAPPA * 0.15 - 0.08)
    upper = np.tanh(np.arctanh(0.6) + 1.959964 / 117**0.5)
    assert found.correlations.loc[1.0].iloc[0] == pytest.approx(KAPPA * (0.0125 + 0.01 * upper) ** 0.5 - 0.08)
    assert found.volatilities.loc[2.0].iloc[0] == pytest.approx(2 * KAPPA * 0.0185**0.5 - 0.08)


def test_a_series_outside_the_universe_passes_its_shock_on_by_beta():
    table = history(3)
    study = fixed(uploaded(table) | {"assets": ["A", "B"]}, {"A": 1}, shocks={"C": -0.1})
    betas = table.cov()["C"] / table["C"].var()
    assert stress(study).shock.moves["estimated"].tolist() == pytest.approx(-0.1 * betas[:2])
    with pytest.raises(InputError, match='"Z" is shocked'):
        stress(changed(study, {"stress.shocks": {"Z": -0.1}}))


def test_at_the_reverse_stress_the_portfolio_just_fails():
    study = study_of(
        history(), ambiguity={"kind": "ellipsoid", "delta": 0.5}, tails="normal", min_return=0.15
    )
    found, weights = stress(study | {"stress": QUICK | {"loss": 0.3}}), optimize(study).weights.to_dict()
    deltas = found.reverse.deltas["Robust"]
    assert deltas["target"] == pytest.approx(0.5, abs=1e-4)
    pinned = {"mandate": {"floors": weights, "caps": weights}, "model.min_return": None}
    at_loss = optimize(changed(study, pinned | {"model.ambiguity.delta": deltas["loss"]}))
    assert at_loss.objective == pytest.approx(0.3, abs=1e-6)


def test_scenarios_have_the_moments_asked_for():
    correlation = np.array([[1, 0.6, -0.2], [0.6, 1, 0.1], [-0.2, 0.1, 1]])
    skews, kurtoses = np.array([-0.8, 0.0, 0.5]), np.array([6, 3, 4.5])
    cubics = Cubics(correlation, skews, kurtoses, 2000, np.random.default_rng(0))
    scores = cubics.scores(cubics.fitted(skews, kurtoses))
    assert [*scores.mean(axis=0), *scores.std(axis=0)] == pytest.approx([0] * 3 + [1] * 3, abs=1e-7)
    assert skew(scores) == pytest.approx(skews, abs=1e-6)
    assert kurtosis(scores, fisher=False) == pytest.approx(kurtoses, abs=1e-6)
    assert np.corrcoef(scores.T) == pytest.approx(correlation, abs=2e-3)


def test_paths_have_the_moments_asked_for():
    random = np.random.default_rng(0)
    returns = lognormal_returns(0.08, 0.2, 12, random.standard_normal(1_000_000))
    assert (12 * returns.mean(), 12**0.5 * returns.std()) == pytest.approx((0.08, 0.2), abs=2e-3)
    assert np.bincount(resampled_rows(27, 30, 20_000, random).ravel()) == pytest.approx(
        600_000 / 27, rel=0.03
    )


@pytest.mark.parametrize(("ambiguity", "mandate"), list(zip(SETS, MANDATES, strict=True)))
def test_the_adversary_attains_the_studys_own_risk(ambiguity, mandate):
    model = {"ambiguity": SETS[ambiguity], "tails": "normal"}
    study = study_of(history(), MANDATES[mandate], 0.02, **model) | {"stress": QUICK}
    found, result = stress(study), optimize(study)
    assert json.dumps(found.to_dict(), allow_nan=False)
    assert found.ranking.iloc[:, 0].is_monotonic_decreasing
    assert ("Held now" in found.weights) == (mandate == "costs")
    if not mandate.startswith("benchmark"):
        risks = found.volatilities.loc[1.0] if ambiguity == "none" else found.adversary
        assert risks.iloc[0] == pytest.approx(result.objective - result.trading_cost, abs=1e-6)


def test_a_tree_is_perturbed_and_the_command_prints_the_same(tmp_path, capsys):
    tree = {"kind": "scenario_tree", "stages": 2, "stage_years": 0.25, "branches": [3, 3], "theta": 0.1}
    study = study_of(history(3), **tree) | {"stress": QUICK}
    (tmp_path / "study.json").write_text(json.dumps(study))
    found = stress(study)
    assert found.trees.iloc[:, 0].max() <= optimize(study).objective + 1e-6
    assert cli.main(["stress", str(tmp_path / "study.json")]) == 0
    assert capsys.readouterr().out.strip() == stress_text(found)


def test_moves_are_read_as_typed():
    assert read_moves("SPY −20%, BRK.B +5.5%") == pytest.approx({"SPY": -0.2, "BRK.B": 0.055})
    with pytest.raises(InputError, match="percent sign"):
        read_moves("SPY -0.2")


def test_the_worst_covariance_never_softens_a_shock():
    study = study_of(PAIR, {"holdings": {"A": 1}}, ambiguity={"kind": "correlation", "width": 0.3})
    losses = stress(study | {"stress": QUICK | {"shocks": {"B": -0.2}}}).shock.losses
    assert losses["Held now"].tolist() == pytest.approx([0.06, 0.09], abs=1e-5)
    assert (losses.loc["worst"] >= losses.loc["estimated"]).all()
