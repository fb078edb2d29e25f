"""The rules of a backtest, against sums done by hand and a plain loop over units held."""

import json

import numpy as np
import pandas as pd
import pytest

from cli import main
from engine import InfeasibleError, InputError, SolverError, Study, backtest, load_study, optimize
from engine.models.worst_case.model import WorstCase
from engine.validation import kinds_in
from tests.data.tables import random_prices
from tests.engine.studies import changed, history, monthly, study_of, uploaded

RETURNS = history(4, 60)
ELLIPSOID = {"ambiguity": {"kind": "ellipsoid"}}


def study(returns=RETURNS, mandate=None, risk_free=0.0, model=None, **settings):
    plan = {"window_years": 2, "compare": [], **settings}
    return study_of(returns, mandate, risk_free, **(model or {"kind": "equal_weight"})) | {"backtest": plan}


def track(*arguments, **settings):
    return backtest(study(*arguments, **settings)).strategies[0]


def by_units(returns, targets, cost, rate):
    """Wealth, turnover and costs from units held at prices, one date at a time."""
    prices = (1 + returns.assign(Cash=rate / 12)).cumprod()
    prices = prices.loc[targets.index[0] :]
    units, wealth, traded, paid = (
        pd.Series({"Cash": 1 / prices["Cash"].iloc[0]}).reindex(prices.columns, fill_value=0),
        [],
        [],
        0,
    )
    for day, price in prices.iterrows():
        wealth.append(units @ price)
        if day in targets.index:
            target = targets.loc[day].reindex(prices.columns, fill_value=0)
            traded.append((target - units * price / wealth[-1]).drop("Cash").abs().sum())
            paid += cost * traded[-1] * wealth[-1]
            units = target * wealth[-1] * (1 - cost * traded[-1]) / price
    return wealth, sum(traded[1:]) * 12 / (len(wealth) - 1), paid


@pytest.mark.parametrize(
    ("rebalance", "trades"), [("monthly", 36), ("quarterly", 12), ("yearly", 3), ("never", 1)]
)
@pytest.mark.parametrize("mandate", [{"cash": True, "floors": {"Cash": -0.3}}, {"min_weight": -0.3}])
def test_drift_costs_and_cash_against_a_plain_loop(rebalance, trades, mandate):
    found = track(
        RETURNS, {**mandate, "cost": 0.004}, 0.03, {**ELLIPSOID, "max_risk": 0.3}, rebalance=rebalance
    )
    wealth, turnover, paid = by_units(RETURNS, found.weights, 0.004, 0.03)
    assert (len(found.weights), found.wealth.index[0]) == (trades, pd.Timestamp("1991-12-31"))
    assert found.wealth.to_numpy() == pytest.approx(wealth)
    assert (found.metrics["turnover"], found.metrics["costs_paid"]) == pytest.approx((turnover, paid))


@pytest.mark.parametrize("window", [2, None])
def test_each_refit_is_the_study_solved_on_its_window(window):
    asked = changed(
        study(model=ELLIPSOID, window_years=window, rebalance="yearly"),
        {"estimates.covariance": "ledoit_wolf"},
    )
    for day, weights in backtest(asked).strategies[0].weights.iterrows():
        past = RETURNS.loc[:day].iloc[-24 if window else 0 :]
        assert weights.to_dict() == pytest.approx(
            optimize({**asked, "data": uploaded(past)}).weights.to_dict(), abs=1e-9
        )


def test_half_and_half_held_or_rebalanced():
    returns = monthly([[0.01, 0.02], [0.02, 0.01], [0.5, 0], [0, 0.5]], ["A", "B"])
    ends = [
        track(returns, window_years=1 / 6, rebalance=each).wealth.iloc[-1] for each in ("never", "monthly")
    ]
    assert ends == pytest.approx([1.5, 1.5625])


def test_the_risk_free_rate_leaves_a_fully_invested_portfolio_s_wealth_alone():
    low, high = (track(risk_free=rate, model=ELLIPSOID) for rate in (0, 0.065))
    assert low.wealth.to_numpy() == pytest.approx(high.wealth.to_numpy())
    assert high.metrics["sharpe"] == pytest.approx(low.metrics["sharpe"] - 0.065 / low.metrics["volatility"])


def test_a_start_in_mid_period_trades_at_the_close_before_it():
    found = track(
        uploaded(random_prices(400), "prices"), window_years=0.5, rebalance="quarterly", start="2021-11-10"
    )
    assert list(found.weights.index.astype(str)) == ["2021-11-09", "2021-12-31", "2022-03-31", "2022-06-30"]


@pytest.mark.parametrize(("window", "joins"), [(2, "1993-06-30"), (None, "1992-06-30")])
def test_an_asset_joins_with_a_full_window_and_is_sold_at_its_last_price(window, joins):
    ragged = RETURNS.copy()
    ragged.iloc[:18, 3] = ragged.iloc[50:, 2] = np.nan
    found = backtest(
        study(
            ragged,
            {"cost": 0.01, "caps": {"D": 0.9, "C": 0.9}},
            0.06,
            window_years=window,
            rebalance="quarterly",
        )
    )
    weights, wealth = found.strategies[0].weights, found.strategies[0].wealth
    assert weights.index[weights["D"] > 0][0] == pd.Timestamp(joins)
    assert list(weights.loc["1994-03-31"]) == pytest.approx([1 / 3, 1 / 3, 0, 1 / 3])
    # Bought on 1993-12-31, C has two more months. It is then sold, at a cost, for cash.
    values = (1 + RETURNS.iloc[48:50]).prod() / 4
    growth = (values * (1 + RETURNS.iloc[50]).mask(values.index == "C", 1.005)).sum() / values.sum()
    assert wealth["1994-03-31"] / wealth["1994-02-28"] == pytest.approx(
        growth * (1 - 0.01 * values["C"] / values.sum())
    )
    assert any(f"D on {joins}" in each for each in found.warnings)
    assert any("Sold at the last price" in each and "C on 1994-02-28" in each for each in found.warnings)


def test_what_is_said_by_name_waits_for_its_asset():
    ragged = RETURNS.copy()
    ragged.iloc[:18, 3] = np.nan
    views = {
        "ambiguity": {
            "kind": "polytope",
            "views": [{}, {"mean": {"D": -0.1}, "correlation": {"A": {"D": 0.3}}}],
        }
    }
    mix = {"kind": "fixed_mix", "weights": {"A": 0.2, "B": 0.2, "D": 0.6}}
    found = backtest(study(ragged, {"benchmark": {"A": 0.5, "D": 0.5}}, model=views, compare=[mix]))
    assert [each.fallbacks for each in found.strategies] == [(), (), ()]
    assert found.strategies[1].weights.iloc[[0, -1]].to_numpy() == pytest.approx(
        np.array([[0.5, 0.5, 0, 0], [0.2, 0.2, 0, 0.6]])
    )


def test_carried_holdings_reach_the_next_refit_and_cut_turnover():
    mandate = {"cost": 0.02, "holdings": {"D": 1}}
    carried, plain = (track(mandate=mandate, model=ELLIPSOID, carry_holdings=each) for each in (None, False))
    assert carried.weights.iloc[0].to_numpy() == pytest.approx(plain.weights.iloc[0].to_numpy())
    assert carried.metrics["turnover"] < 0.8 * plain.metrics["turnover"]
    drifted = carried.weights.iloc[0] * (1 + RETURNS.iloc[24])
    again = study_of(
        RETURNS.iloc[1:25], {"cost": 0.02, "holdings": (drifted / drifted.sum()).to_dict()}, **ELLIPSOID
    )
    assert carried.weights.iloc[1].to_dict() == pytest.approx(optimize(again).weights.to_dict(), abs=1e-6)
    assert track(mandate=mandate, model={"kind": "fixed_mix"}).weights["D"].eq(1).all()


@pytest.mark.parametrize(
    "model",
    [
        {**ELLIPSOID, "min_return": 9},
        {"kind": "historical_cvar", "min_return": 9},
        {"kind": "markowitz", "min_return": 9},
    ],
)
def test_a_target_out_of_reach_takes_the_nearest(model):
    found = backtest(study(model=model, rebalance="yearly"))
    own = found.strategies[0]
    assert [each.outcome for each in own.fallbacks] == ["nearest"] * 3
    assert "out of reach on 3 of 3 dates" in found.warnings[0]
    most = own.promises["promised_return"].iloc[0]
    with pytest.raises(InfeasibleError):
        optimize(study_of(RETURNS.iloc[:24], **{**model, "min_return": most + 1e-4}))


def test_a_failed_solve_holds(home, monkeypatch):
    decide = WorstCase.decide

    def failing(model, inputs):
        if inputs.estimates.observations == 36:
            raise SolverError("No luck.")
        return decide(model, inputs)

    monkeypatch.setattr(WorstCase, "decide", failing)
    found = track(mandate={"cost": 0.01}, model=ELLIPSOID, window_years=None, rebalance="yearly")
    assert [(str(each.date.date()), each.outcome, each.reason) for each in found.fallbacks] == [
        ("1992-12-31", "held", "No luck.")
    ]
    assert found.wealth.to_numpy() == pytest.approx(
        by_units(RETURNS, found.weights.drop(pd.Timestamp("1992-12-31")), 0.01, 0)[0]
    )


def test_a_strategy_that_never_solves_is_named_where_the_study_has_it():
    bad = study(compare=[{"kind": "min_variance"}, {"kind": "fixed_mix"}])
    with pytest.raises(InputError, match="Fixed mix could not be solved on any date") as caught:
        backtest(bad)
    assert caught.value.field == "backtest.compare.1.weights"
    assert len(backtest(changed(bad, caught.value.fixes[0].changes)).strategies) == 3


def test_ruin_is_for_good():
    returns = RETURNS.copy()
    returns.iloc[30, 0] = -0.6
    mandate, model = (
        {"cash": True, "floors": {"Cash": -2}},
        {"kind": "fixed_mix", "weights": {"A": 2, "Cash": -1}},
    )
    found = backtest(study(returns, mandate, model=model))
    assert (found.strategies[0].wealth.iloc[7:] == 0).all()
    assert (found.strategies[0].metrics["cagr"], "lost everything on 1992-07-31" in found.warnings[0]) == (
        -1,
        True,
    )
    json.dumps(found.to_dict(), allow_nan=False)


SETTINGS = {
    "worst_case": [{"ambiguity": {"kind": kind}} for kind in kinds_in(WorstCase.model_fields["ambiguity"])],
    "fixed_mix": [{"weights": {"A": 0.4, "D": 0.6}}],
    "historical_var": [{"seconds": 30}],
    "nested_spectral": [{"stages": 3, "steps": 4, "rounds": 3}],
    "scenario_tree": [{"stages": 2, "target": 1.05}],
    "dynamic_variance": [{"stages": 2, "most_assets": 3, "min_return": 0.05}],
}
MODELS = [
    {"kind": kind, **each}
    for kind in kinds_in(Study.model_fields["model"])
    for each in SETTINGS.get(kind, [{}])
]


@pytest.mark.parametrize(("seed", "model"), list(enumerate(MODELS)), ids=str)
def test_later_prices_move_no_earlier_weight(seed, model):
    random = np.random.default_rng(seed)
    prices = 100 * (1 + history(4, 60, seed)).cumprod()
    prices.iloc[:9, 3] = np.nan
    cut, other = 29 + 3 * random.integers(1, 8), prices.copy()
    other.iloc[cut + 1 :] *= np.exp(random.normal(0, 0.1, other.iloc[cut + 1 :].shape).cumsum(axis=0))
    other.iloc[cut + 1 :, 1] = np.nan
    settings = {"rebalance": "quarterly", "carry_holdings": True, "window_years": [2, None][seed % 2]}
    first, second = (
        track(uploaded(each, "prices"), {"cost": 0.002}, model=model, **settings) for each in (prices, other)
    )
    day = prices.index[cut]
    assert day in first.weights.index
    pd.testing.assert_frame_equal(
        first.weights.loc[:day, list("ABCD")], second.weights.loc[:day, list("ABCD")], check_exact=True
    )
    assert list(first.wealth[:day]) == list(second.wealth[:day])
    assert first.wealth.iloc[-1] != second.wealth.iloc[-1]


def test_a_model_s_past_is_read_only_and_leads_nowhere(home, monkeypatch):
    seen, decide = [], WorstCase.decide
    monkeypatch.setattr(
        WorstCase,
        "decide",
        lambda model, inputs: seen.append(inputs.estimates.history) or decide(model, inputs),
    )
    track(model=ELLIPSOID, rebalance="never")
    assert (seen[0].tolist(), seen[0].base) == (RETURNS.iloc[:24].to_numpy().tolist(), None)
    with pytest.raises(ValueError, match="read-only"):
        seen[0][0, 0] = 1


def test_promises_are_judged_on_fixed_weights_over_the_horizon():
    found = track(model={**ELLIPSOID, "tails": "normal", "horizon_years": 0.5}, rebalance="quarterly")
    first, following = found.promises.iloc[0], RETURNS.iloc[24:30] @ found.weights.iloc[0]
    promised = optimize(study_of(RETURNS.iloc[:24], **ELLIPSOID, tails="normal", horizon_years=0.5))
    risk = -6 * following.mean() + 2.0627128 * 6**0.5 * following.std()
    assert list(first) == pytest.approx(
        [promised.objective, risk, promised.worst_return, 12 * following.mean(), 1 - (1 + following).prod()]
    )
    known = found.promises.dropna()
    assert (len(known), found.metrics["risk_passed"]) == (
        11,
        (known["delivered_risk"] > known["promised_risk"]).mean(),
    )


def test_strategies_are_named_and_measured_against_the_benchmark():
    others = [
        {"kind": "worst_case", "ambiguity": {"kind": "ellipsoid", "delta": 2}},
        {"kind": "historical_cvar", "level": 0.9},
    ]
    found = backtest(
        study(
            model=ELLIPSOID, compare=[*others, others[0]], non_robust=True, benchmark="B", rebalance="yearly"
        )
    )
    names = ["Robust", "Non-robust", "Robust, δ = 2", "Historical CVaR, α = 90%", "Robust, δ = 2 (2)", "B"]
    assert [each.name for each in found.strategies] == names
    assert found.strategies[-1].wealth.iloc[-1] == pytest.approx((1 + RETURNS["B"].iloc[24:]).prod())
    active = found.strategies[0].wealth.pct_change() - RETURNS["B"].iloc[24:]
    assert found.strategies[0].metrics["information_ratio"] == pytest.approx(
        12**0.5 * active.mean() / active.std()
    )
    assert [each.name for each in backtest(study(model=ELLIPSOID, compare=None)).strategies] == [
        *names[:2],
        "Equal weight",
    ]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"start": "1990-06-01"}, "needs 24 returns before it"),
        ({"start": "2031-01-01"}, "the data end on 1994-12-31"),
        ({"window_years": 9}, "too little history to backtest"),
        ({"window_years": 0.01}, "window is too short"),
        ({"benchmark": "Z"}, 'no series "Z"'),
    ],
)
def test_each_refusal_has_a_way_out(settings, words):
    with pytest.raises(InputError, match=words) as caught:
        backtest(study(**settings))
    assert (
        backtest(changed(study(**settings), caught.value.fixes[0].changes)).strategies[0].wealth.iloc[0] == 1
    )


def test_a_fault_in_a_compared_model_is_named_with_its_place():
    with pytest.raises(InputError, match="Confidence level") as caught:
        load_study(study(compare=[{"kind": "historical_cvar", "level": 95}]))
    assert caught.value.field == "backtest.compare.0.level"
    assert load_study(load_study(study(window_years=None)).to_dict()).backtest.window_years is None


def test_the_command_and_its_progress(home, tmp_path, capsys, monkeypatch):
    (path := tmp_path / "study.json").write_text(json.dumps(study(model=ELLIPSOID, compare=None)))
    calls = []
    found = backtest(path, lambda *counts: calls.append(counts))
    assert (calls == sorted(calls), calls[0], calls[-1]) == (True, (1, 108), (108, 108))
    assert main(["backtest", str(path), "--json"]) == 0
    printed, complaints = capsys.readouterr()
    first = json.loads(printed)["strategies"][0]
    assert (first["metrics"], first["wealth"]["1991-12-31"], complaints) == (
        found.strategies[0].metrics,
        1,
        "",
    )
    assert sum(first["weights"]["1991-12-31"].values()) == pytest.approx(1)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    main(["backtest", str(path)])
    printed, complaints = capsys.readouterr()
    assert (
        f"{first['metrics']['cagr']:.1%}" in printed,
        "Refitting" in complaints,
        "Survivorship" in complaints,
    ) == (True,) * 3


def test_a_plan_says_that_it_holds_cash_and_is_followed_only_in_step():
    plan = {"kind": "downside", "stages": 3, "stage_years": 1 / 12, "target": 0.99}
    found = backtest(study(model=plan, rebalance="yearly", compare=[{**plan, "symmetric": True}]))
    assert found.strategies[1].name == "Robust, treat gains and losses alike"
    assert "holds cash as part of its plan" in found.warnings[0]
    with pytest.raises(InputError, match="one stage to each trade") as caught:
        backtest(bad := study(model=plan, rebalance="quarterly", follow_plan=True))
    assert [
        len(backtest(changed(bad, each.changes)).strategies[0].promises) for each in caught.value.fixes[:2]
    ] == [12, 4]


def halted():
    """Daily prices in which B is halted for eight days inside a month, and comes back 60% lower."""
    prices = random_prices(400)
    prices.iloc[305:, 1] *= 0.4
    return prices, prices.assign(B=prices["B"].mask(prices.index.isin(prices.index[304:312])))


def test_the_move_across_a_gap_is_earned_but_not_estimated_on():
    whole, gapped = (
        backtest(study(uploaded(each, "prices"), window_years=1, benchmark="B")) for each in halted()
    )
    for first, second in zip(whole.strategies, gapped.strategies, strict=True):
        assert first.wealth.iloc[-1] == pytest.approx(second.wealth.iloc[-1])
    assert (
        gapped.strategies[0].promises["promised_risk"].iloc[-1]
        < 0.12
        < whole.strategies[0].promises["promised_risk"].iloc[-1]
    )
    assert any("gaps in B" in each for each in gapped.warnings)


def test_it_starts_once_the_mandate_can_be_filled():
    ragged = RETURNS.copy()
    ragged.iloc[:18, 2:] = np.nan
    found = track(ragged, {"max_weight": 0.4})
    assert (found.weights.index[0], found.fallbacks) == (pd.Timestamp("1993-06-30"), ())
    with pytest.raises(InputError, match="cannot fill the mandate"):
        track(ragged, {"max_weight": 0.4}, start="1992-01-01")


def test_a_mix_that_is_the_benchmark_tracks_it_exactly():
    ragged, mix = RETURNS.copy(), {"A": 0.5, "D": 0.5}
    ragged.iloc[:18, 3] = np.nan
    found = track(ragged, {"benchmark": mix}, model={"kind": "fixed_mix", "weights": mix})
    assert found.metrics["tracking_error"] == pytest.approx(0, abs=1e-12)


def test_a_holiday_at_the_end_is_no_delisting_and_a_few_returns_get_no_verdict():
    prices = random_prices(300)
    prices.iloc[-1, 0] = np.nan
    found = backtest(
        study(
            uploaded(prices, "prices"),
            window_years=1,
            start=str(prices.index[-9].date()),
            compare=[{"kind": "risk_parity"}],
        )
    )
    assert not any("Sold at" in each for each in found.warnings)
    assert (found.comparisons, found.verdict.startswith("There are too few returns")) == ({}, True)
    assert any("shorter than a year" in each for each in found.warnings)
