"""No study is served a result that was kept for another. Every key of a study is changed in turn."""

import json
from functools import partial, reduce
from itertools import count

import numpy as np
import pytest

from engine import BallastError, Study, backtest, cache, optimize, simulate, stress, tune
from engine.data.uploads import store_upload
from engine.parameters import Parameters
from engine.settings import HOME_VARIABLE
from tests.engine.studies import case_of, changed, history, study_of, typed, uploaded

RETURNS = history(3, 48)
PLAN = {"kind": "downside", "stages": 2}
HELD = {"A": 0.6, "B": 0.4}
OTHER_VALUES = {
    "name": "Another",
    "risk_free": 0.01,
    "time_limit": 30,
    "model": {"kind": "worst_case", "ambiguity": {"kind": "ellipsoid", "delta": 0.7}},
    "data.assets": ["A", "B"],
    "data.start": "1990-03-01",
    "data.end": "1993-10-31",
    "data.cached_prices": True,
    "data.frequency": "monthly",
    "data.sunday_ends_week": True,
    "data.currencies": {"A": "USD", "B": "USD", "C": "USD"},
    "data.pairs": {"X": "EURUSD"},
    "data.repairs": [{"action": "carry", "asset": "A", "start": "1993-05-01", "end": "1993-05-31"}],
    "estimates.covariance": "ledoit_wolf",
    "estimates.half_life_years": 2,
    "estimates.mean": "bayes_stein",
    "estimates.market_weights": HELD,
    "estimates.risk_aversion": 3,
    "estimates.returns": {"A": 0.05},
    "estimates.volatilities": {"A": 0.2},
    "estimates.views": [{"asset": "A", "earns": 0.1}],
    "mandate.min_weight": 0.1,
    "mandate.max_weight": 0.6,
    "mandate.cash": False,
    "mandate.floors": {"C": 0.1},
    "mandate.caps": {"A": 0.2},
    "mandate.holdings": {"A": 0.5, "B": 0.5},
    "mandate.cost": 0.01,
    "mandate.benchmark": HELD,
    "mandate.max_turnover": 0.5,
    "mandate.max_gross": 1.5,
    "mandate.min_position": 0.1,
    "mandate.max_holdings": 2,
    "mandate.locked": ["A"],
    "mandate.matches": {"B": {"action": "sell"}},
    "mandate.groups": {"class": {"A": "Bonds", "B": "Bonds"}},
    "mandate.group_floors": {"class": {"Bonds": 0.1}},
    "mandate.group_caps": {"class": {"Bonds": 0.1}},
    "plan.model": PLAN | {"target": 0.95},
    "plan.replaced": {"kind": "equal_weight"},
    "plan.compare": [PLAN | {"stages": 1}],
    "plan.floor": 0.8,
    "plan.shocks": "skewed",
    "plan.paths": 150,
    "plan.seed": 1,
    "plan.mix": {"C": 1},
    "tune.parameter": "horizon_years",
    "tune.low": 0.1,
    "tune.high": 2,
    "tune.points": 3,
    "tune.second": "horizon_years",
    "tune.side": 3,
    "tune.metric": "cagr",
    "tune.split": 0.5,
    "tune.resamples": 6,
    "tune.seed": 1,
    "stress.start": "1991-01-31",
    "stress.end": "1992-01-31",
    "stress.shocks": {"A": -0.1},
    "stress.error": 0.3,
    "stress.loss": 0.1,
    "stress.years": 2,
    "stress.paths": 150,
    "stress.seed": 1,
    "backtest.start": "1992-07-01",
    "backtest.window_years": 2,
    "backtest.rebalance": "quarterly",
    "backtest.carry_holdings": False,
    "backtest.follow_plan": True,
    "backtest.non_robust": True,
    "backtest.held_now": False,
    "backtest.compare": [{"kind": "min_variance"}],
    "backtest.benchmark": "C",
    "trades.value": 5000,
    "trades.lot": 10,
    "trades.in_money": True,
    "trades.lots": {"A": 5},
    "trades.prices": {"A": 20},
}
WORK = {
    "solve": ("solve", optimize),
    "plan": ("outlook", simulate),
    "stress": ("errand", stress),
    "backtest": ("backtest", backtest),
    "one strategy's backtest": ("walk", backtest),
    **{
        part: ("errand", partial(tune, parts=[part], workers=1))
        for part in ("sweep", "sizing", "out_of_sample", "stability")
    },
}
"""The kind of entry that each is kept as, and a call that asks for one."""


def usual():
    mandate = {"cash": True, "holdings": HELD, "cost": 0.001, "groups": {"class": {"A": "Bonds"}}}
    return study_of(
        RETURNS, mandate, 0.02, ambiguity={"kind": "ellipsoid", "delta": 0.3}, min_return=0.03
    ) | {
        "plan": {"model": PLAN, "paths": 100},
        "stress": {"paths": 100},
        "tune": {"points": 2, "side": 2, "resamples": 5},
        "backtest": {"window_years": 1, "rebalance": "yearly", "non_robust": False, "compare": []},
    }


def edits():
    """By key. Some keys need others with them."""
    dollars = {"data.currency": "USD", "data.currencies": OTHER_VALUES["data.currencies"]}
    tracking = {"mandate.benchmark": HELD, "mandate.max_tracking_error": 0.5}
    holdings, rates = (
        {"hash": store_upload(text)}
        for text in (b"Ticker,Weight\nA,20%\nC,80%\n", b"Date,EURUSD\n1980-01-31,1.1\n1980-02-29,1.2\n")
    )
    return {key: {key: value} for key, value in OTHER_VALUES.items()} | {
        "data.uploads": {"data": uploaded(history(3, 48, seed=1))},
        "data.moments": {"data": typed([0.05] * 3, 0.04 * np.eye(3))},
        "data.holdings": {"data.holdings": holdings, "mandate.holdings": None},
        "data.currency": dollars,
        "data.rates": dollars | {"data.rates": [rates]},
        "mandate.max_tracking_error": tracking,
        "mandate.tracking_only": tracking | {"mandate.tracking_only": True},
    }


class AskedError(Exception):
    pass


def key_asked(kind, call, study):
    """Without doing the work. `None` if the study is refused before it gets that far."""
    key_of = cache.key_of

    def spy(asked, parts):
        if asked == kind:
            raise AskedError(key_of(asked, parts))
        return key_of(asked, parts)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cache, "key_of", spy)
        with pytest.raises((AskedError, BallastError)) as caught:
            call(study)
    return caught.value.args[0] if caught.type is AskedError else None


def test_every_key_of_a_study_is_tried():
    keys = set()
    for name, field in Study.model_fields.items():
        is_part = isinstance(field.annotation, type) and issubclass(field.annotation, Parameters)
        keys |= {f"{name}.{key}" for key in field.annotation.model_fields} if is_part else {name}
    # The other origins of data reach a key as uploads do, by their numbers. No presentation is kept.
    origins = {"data.sample", "data.tickers", "data.files", "data.snapshot"}
    assert {key for key in keys - origins - {"version"} if not key.startswith("present.")} <= set(edits())


@pytest.mark.parametrize("name", WORK)
def test_an_edit_that_leaves_the_key_leaves_the_result(name, tmp_path, monkeypatch):
    kind, call = WORK[name]

    def in_new_home(folder):
        monkeypatch.setenv(HOME_VARIABLE, str(tmp_path / folder))
        return usual(), edits()

    study, changes = in_new_home("first")
    key = key_asked(kind, call, study)
    idle = [each for each in changes if key_asked(kind, call, changed(study, changes[each])) == key]
    assert ("name" in idle, "time_limit" in idle) == (True, False)
    edited = reduce(changed, (changes[each] for each in idle), study)
    call(study)
    served = call(edited).to_dict()
    in_new_home("second")
    assert json.dumps(served, default=str) == json.dumps(call(edited).to_dict(), default=str)


@pytest.mark.usefixtures("home")
def test_a_search_that_was_cut_short_is_not_served_to_a_call_that_allows_longer(monkeypatch):
    # By this clock, the work before the search takes 20 seconds.
    monkeypatch.setattr("engine.models.comparison.historical_var.monotonic", partial(next, count(step=20)))
    study = study_of(history(4, 60), kind="historical_var", level=0.9, seconds=30)
    hurried = optimize(study | {"time_limit": 10})
    assert hurried.optimality_gap > 0
    assert hurried.warnings[-1].startswith("The search stopped at the time limit of 10 s.")
    assert optimize(changed(study, hurried.notices[-1].fixes[0].changes)).optimality_gap == 0


def test_a_holding_to_be_sold_is_told_from_cash():
    cash, sold = (
        case_of(study_of(RETURNS, {"holdings": {"A": 0.6, name: 0.4}, "cash": True, "matches": matches}))
        for name, matches in (("Cash", {}), ("Z", {"Z": {"action": "sell"}}))
    )
    assert cash.mandate == sold.mandate
    assert cash.identity(cash.study.model) != sold.identity(sold.study.model)
