"""Sweeps, the price of robustness and regret, for every kind of doubt."""

import json

import numpy as np
import pytest

from engine import InputError, optimize, tune
from engine.report.tuning import reach_sentence, tuning_text
from tests.engine.studies import changed, history, study_of

TREE = {"kind": "scenario_tree", "stages": 2, "stage_years": 0.25, "branches": [3, 3], "target": 1.03}
DOUBTS = {
    "delta": {"ambiguity": {"kind": "ellipsoid"}},
    "correlation confidence": {"ambiguity": {"kind": "correlation"}},
    "interval confidence": {"ambiguity": {"kind": "interval"}},
    "sized confidence": {"ambiguity": {"kind": "ellipsoid", "sizing": {"kind": "confidence"}}},
    "width": {"ambiguity": {"kind": "correlation", "width": 0.1}},
    "budget": {"ambiguity": {"kind": "budget"}},
    "theta": TREE,
    "rho": TREE,
    "nested confidence": {"kind": "nested_spectral", "stages": 2, "ambiguity": {"kind": "correlation"}},
}
LIMITED = {"ambiguity": {"kind": "ellipsoid"}, "tails": "normal", "max_risk": 0.05}
TARGETED = {"ambiguity": {"kind": "ellipsoid"}, "min_return": 0.06}
FLOOR = {"kind": "downside", "stages": 3, "stage_years": 0.25}


def swept(model, mandate=None, **settings):
    study = study_of(history(4), mandate, 0.02, **model) | {"tune": {"points": 5, **settings}}
    return study, tune(study, ["sweep"]).sweep


@pytest.mark.parametrize("name", DOUBTS)
def test_the_least_risk_never_falls_as_doubt_grows_and_each_point_is_a_solve(name):
    study, sweep = swept(DOUBTS[name], parameter=name.split()[-1])
    risks = sweep.figures["risk"]
    assert len(risks) >= 4
    assert np.diff(risks).min() >= -1e-6
    assert risks.iloc[-1] > risks.iloc[0] or name == "budget"
    assert sweep.figures["risk_avoided"].min() >= -1e-6
    for value in risks.index:
        alone = optimize(changed(study, sweep.dial.changes(value)))
        assert risks[value] == pytest.approx(alone.objective, abs=1e-6)
        assert sweep.weights.loc[value].to_numpy() == pytest.approx(alone.weights.to_numpy(), abs=1e-3)


@pytest.mark.parametrize("model", [LIMITED, TARGETED, DOUBTS["width"], TREE, FLOOR])
def test_regret_is_zero_on_the_diagonal_and_negative_only_where_the_goal_is_broken(model):
    sweep = swept(model, {"cash": True, "caps": {"Cash": 0.9}})[1]
    regret, breach = sweep.regret.regret.to_numpy(), sweep.regret.breach.to_numpy()
    assert regret.diagonal() == pytest.approx(0, abs=1e-6)
    assert regret[breach == 0].min() >= 0
    assert not np.tril(breach).any(), "Planning for more doubt than is true keeps the goal."


def test_the_price_and_a_regret_equal_those_worked_out_from_the_weights():
    table = history(4)
    sweep = swept(LIMITED | {"ambiguity": {"kind": "ellipsoid", "on": "mean"}}, {"cash": True})[1]

    def figures(planned, true):
        weights = sweep.weights.loc[planned]
        returns = table @ weights.drop("Cash") + weights["Cash"] * 0.02 / 12
        worst = 12 * (returns.mean() - true * returns.std() / 120**0.5)
        return worst, 2.0627128 * returns.std() * 12**0.5 - worst

    assert sweep.figures.loc[2, "return_given_up"] == pytest.approx(
        figures(0, 0)[0] - figures(2, 0)[0], abs=1e-6
    )
    assert sweep.figures.loc[2, "risk_avoided"] == pytest.approx(
        figures(0, 2)[1] - figures(2, 2)[1], abs=1e-6
    )
    assert sweep.regret.regret.loc[2, 1] == pytest.approx(figures(1, 1)[0] - figures(2, 1)[0], abs=1e-6)
    assert sweep.regret.breach.loc[1, 2] == pytest.approx(figures(1, 2)[1] - 0.05, abs=1e-6)


def test_a_sweep_of_the_level_names_the_study_s_own():
    _, sweep = swept({"kind": "historical_cvar"})
    assert (sweep.dial.value, "95%" in sweep.risk_label) == (0.95, True)


def test_a_target_out_of_reach_leaves_blanks_and_says_why():
    sweep = swept(TARGETED)[1]
    assert sweep.out_of_reach == tuple(sweep.figures.index[sweep.figures["risk"].isna()]) != ()
    assert "is out of reach" in reach_sentence(sweep)


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"parameter": "detla"}, '"delta"'), ({"low": -1}, "0"), ({"low": 9}, "is empty")],
)
def test_a_bad_setting_is_refused_by_name(settings, words):
    with pytest.raises(InputError, match=words) as caught:
        swept(LIMITED, {"cash": True}, **settings)
    assert caught.value.field.startswith("tune.")


@pytest.mark.parametrize("model", [TARGETED, FLOOR, {"kind": "risk_parity"}])
def test_every_part_prints_as_text_and_as_json(model):
    settings = {"points": 3, "side": 2, "resamples": 5}
    walk = {"window_years": 5, "rebalance": "yearly"}
    found = tune(study_of(history(3), **model) | {"tune": settings, "backtest": walk}, workers=1)
    printed = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert printed["stability"]["strategies"]
    assert (printed["sweep"] is None) == (model["kind"] == "risk_parity" if "kind" in model else False)
    assert "Simulated." in tuning_text(found)
