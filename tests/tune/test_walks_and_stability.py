"""The walk-forward map, and resampled histories."""

import numpy as np
import pandas as pd
import pytest

from engine import InputError, SolverError, backtest, tune
from engine.analysis.tune.tuner import Tuner
from engine.analysis.tune.walks import plateaus
from engine.parallel import together
from tests.engine.studies import case_of, changed, history, study_of

MODEL = {"ambiguity": {"kind": "ellipsoid"}, "tails": "normal", "max_risk": 0.1}


def mapped(table, **settings):
    study = study_of(table, {"cash": True, "cost": 0.002}, 0.01, **MODEL)
    return study | {
        "tune": {"side": 4, **settings},
        "backtest": {"window_years": 4, "rebalance": "quarterly"},
    }


def walked(study):
    return tune(study, ["out_of_sample"], workers=1).out_of_sample


@pytest.mark.parametrize("seed", range(3))
def test_the_suggestion_ignores_the_later_part(seed):
    table = history(3, 144, seed)
    found = walked(mapped(table, second="max_risk", side=3))
    table.loc[table.index > found.split] *= -2
    other = walked(mapped(table, second="max_risk", side=3))
    assert other.suggested == found.suggested
    pd.testing.assert_series_equal(other.cells["earlier"], found.cells["earlier"])
    assert not other.cells["later"].equals(found.cells["later"])


def test_a_cell_is_the_backtest_at_that_value():
    study = mapped(history(3, 144), metric="cagr")
    found = walked(study)
    for (delta,), cell in found.cells.iterrows():
        wealth = backtest(changed(study, {"model.ambiguity.delta": delta})).strategies[0].wealth
        earlier, later = wealth[: found.split], wealth[found.split :]
        assert cell["earlier"] == pytest.approx(earlier.iloc[-1] ** (12 / (len(earlier) - 1)) - 1)
        assert cell["later"] == pytest.approx((later.iloc[-1] / later.iloc[0]) ** (12 / (len(later) - 1)) - 1)


def test_a_plateau_beats_a_peak():
    scores = np.array([0, 1.0, 0, 0.7, 0.8, 0.7, 0])
    assert plateaus(scores, "sharpe").argmax() == 4
    assert plateaus(-scores, "volatility").argmin() == 4
    assert plateaus(np.array([1.0, 0]), "sharpe").argmax() == 0
    assert plateaus(np.array([1, 1, 1, 0.5, 1.3, 0.5]), "sharpe").argmax() < 3


def test_a_target_that_is_seldom_met_is_not_suggested():
    study = mapped(history(3, 144), parameter="min_return", low=0, high=0.9, metric="cagr")
    found = walked(changed(study, {"model.max_risk": None, "model.min_return": 0.05}))
    assert found.cells["earlier"].idxmax() != found.suggested == (0,)


def test_too_short_a_history_is_refused_with_a_way_out():
    study = mapped(history(3, 66))
    with pytest.raises(InputError, match="too few to split") as caught:
        walked(study)
    assert len(walked(changed(study, caught.value.fixes[0].changes)).cells) == 4


def test_two_processes_give_the_answers_of_one():
    case = case_of(mapped(history(3, 144), resamples=6))
    for part in (Tuner.out_of_sample, Tuner.stability):
        one, two = (part(Tuner(case, workers)).compute(lambda *_: None) for workers in (1, 2))
        assert one.to_dict() == two.to_dict()


def idle(step):
    step()


def refusing(_):
    raise SolverError("No answer.")


def test_a_failure_in_a_helper_process_reaches_the_caller():
    with pytest.raises(SolverError, match="No answer"):
        together([idle, refusing], lambda: None)


def test_estimates_flatter_and_nothing_obtained_beats_the_true_frontier():
    found = tune(mapped(history(6), resamples=20), ["stability"], workers=1).stability
    true = found.true_frontier
    for name, line in found.frontiers.items():
        best = np.interp(line["actual_volatility"], true["volatility"], true["return"])
        assert (line["actual_return"] <= best + 1e-3).all()
        assert line["estimated_return"].iloc[-1] > line["actual_return"].iloc[-1]
        assert found.weights[name].sum(axis=1).to_numpy() == pytest.approx(1)
        assert found.movement(name) > 0.05
