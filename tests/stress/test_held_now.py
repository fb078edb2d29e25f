"""A holding marked Sell keeps its risk until it is sold, and no proposal is needed to test it."""

import json

import numpy as np
import pandas as pd
import pytest

import cli
from engine import InfeasibleError, stress
from engine.analysis.held import held_now
from tests.engine.studies import case_of, changed, history, study_of, typed, uploaded

RETURNS = history(4, 240).set_axis(pd.date_range("2003-01-31", periods=240, freq="ME", name="Date"))
HOLDINGS = {"D": 0.6, "A": 0.4}
SELL = {"holdings": HOLDINGS, "matches": {"D": {"action": "sell"}}}
MODEL = {"ambiguity": {"kind": "ellipsoid"}, "tails": "normal"}
KAPPA = 2.0627128


def study(returns=RETURNS, mandate=SELL, assets="ABC", **settings):
    data = uploaded(returns) | {"assets": list(assets)}
    return study_of(data, mandate, **MODEL) | {"stress": {"paths": 100, "shocks": {"B": -0.2}, **settings}}


def figures(found, name):
    """Of one portfolio, from every test."""
    moments = found.moments[found.moments["portfolio"] == name]
    return [
        found.expected_returns[name],
        *(each.loss[name] for each in found.crises if "worst" not in each.name.lower()),
        *found.shock.losses[name],
        *found.correlations[name],
        *found.volatilities[name],
        found.adversary[name],
        *found.reverse.deltas[name],
        *found.simulated.metrics.xs(name, level="portfolio").to_numpy().ravel(),
    ], moments["risk"].to_numpy()


@pytest.mark.parametrize(
    ("assets", "more"),
    [("ABC", {}), ("ABCD", {}), ("ABC", {"benchmark": "D"})],
    ids=["out", "in", "benchmark"],
)
def test_a_sold_holding_is_scored_on_its_own_prices(assets, more):
    found = stress(study(mandate=SELL | more, assets=assets))
    weights, returns = np.array([0.4, 0, 0, 0.6]), RETURNS @ [0.4, 0, 0, 0.6]
    crisis = next(each for each in found.crises if "2008" in each.name)
    assert crisis.loss["Held now"] == pytest.approx(1 - (1 + RETURNS["2007-10":"2009-02"]).prod() @ weights)
    assert found.weights["Held now"][found.weights["Held now"] != 0].to_dict() == pytest.approx(HOLDINGS)
    assert found.volatilities["Held now"][1.0] == pytest.approx(
        KAPPA * 12**0.5 * returns.std() - 12 * returns.mean()
    )
    assert found.shock.losses["Held now"]["estimated"] == pytest.approx(
        0.2 * returns.cov(RETURNS["B"]) / RETURNS["B"].var()
    )


def test_every_test_finds_what_it_would_if_the_holding_were_kept():
    sold, kept = stress(study()), stress(study(mandate={"holdings": HOLDINGS}, assets="ABCD"))
    (exact, drawn), (wanted, other_draws) = figures(sold, "Held now"), figures(kept, "Held now")
    assert exact == pytest.approx(wanted)
    assert np.median(drawn) == pytest.approx(np.median(other_draws), rel=0.05)
    assert json.dumps(sold.to_dict(), allow_nan=False)


def test_a_shorter_history_of_a_sold_holding_leaves_the_proposal_alone():
    short = RETURNS.assign(D=RETURNS["D"]["2012":])
    found, alone = stress(study(short)), stress(study(short, {}))
    for name in ("Robust", "Non-robust"):
        for first, second in zip(figures(found, name), figures(alone, name), strict=True):
            assert first == pytest.approx(second, abs=1e-12)
    assert found.expected_returns["Held now"] == pytest.approx(
        12 * (short.dropna() @ [0.4, 0, 0, 0.6]).mean()
    )
    assert np.isnan(next(each for each in found.crises if "2008" in each.name).loss["Held now"])
    assert found.warnings[0].startswith("Today's holdings are estimated on the returns from 31 Jan 2012 to")


@pytest.mark.parametrize(
    ("returns", "reason"),
    [
        (RETURNS.drop(columns="D"), "which the data have no prices for."),
        (RETURNS.assign(D=RETURNS["D"][-3:]), "whose prices cannot be used. There is too little history"),
    ],
)
def test_without_prices_the_holdings_are_withheld(returns, reason):
    found = stress(study(returns))
    assert list(found.ranking) == ["Robust", "Non-robust"]
    assert found.warnings[0].startswith(
        f"Today's holdings are not shown. They include D (60.0% of the portfolio), to be sold, {reason}"
    )


def test_a_sold_holding_too_short_for_the_models_set_does_not_stop_the_proposal():
    short = study(RETURNS.assign(D=RETURNS["D"][-8:]))
    found = stress(changed(short, {"model.ambiguity": {"kind": "polytope"}}))
    assert list(found.ranking) == ["Robust", "Non-robust"]
    assert found.withheld.message.endswith("8 returns are too few to cut into 4 parts.")


def test_typed_moments_cover_a_sold_holding_and_a_shock_to_it():
    data = typed([0.06, 0.1], [[0.01, 0.012], [0.012, 0.04]]) | {"assets": ["A"]}
    mandate = {"holdings": {"A": 0.5, "B": 0.5}, "matches": {"B": {"action": "sell"}}}
    found = stress(study_of(data, mandate) | {"stress": {"paths": 100, "shocks": {"B": -0.2}}})
    assert found.shock.losses.loc["estimated"].tolist() == pytest.approx([0.06, 0.13])
    assert found.volatilities["Held now"][1.0] == pytest.approx(KAPPA * 0.0185**0.5 - 0.08)


def test_frozen_holdings_stay_out_and_an_index_can_be_sold():
    holdings = {"House": 0.5, "sp500": 0.3, "JNJ": 0.1}
    matches = {"House": {"action": "freeze"}, "sp500": {"action": "sell"}}
    data = {"sample": "us-stocks", "assets": ["JNJ", "KO"]}
    held = held_now(case_of(study_of(data, {"holdings": holdings, "matches": matches})))
    assert held.by_name.to_dict() == pytest.approx({"JNJ": 0.2, "SP500": 0.6, "Cash": 0.2})


def test_the_kept_result_follows_the_sold_holding():
    first = stress(study())
    other = stress(study(mandate={"holdings": {"C": 0.6, "A": 0.4}, "matches": {"C": {"action": "sell"}}}))
    assert other.expected_returns["Held now"] == pytest.approx(12 * (RETURNS @ [0.4, 0, 0.6, 0]).mean())
    assert other.expected_returns["Held now"] != pytest.approx(first.expected_returns["Held now"])


@pytest.mark.parametrize(
    "change",
    [
        {"model.min_return": 5},
        {"mandate.max_weight": 0.2},
        {"mandate.max_weight": 0.4, "mandate.max_turnover": 0.01},
        {"model": {"kind": "fixed_mix", "weights": {"A": 1}}, "mandate.max_weight": 0.5},
    ],
)
def test_an_infeasible_study_still_has_its_holdings_tested(change):
    found = stress(changed(study(), change))
    assert list(found.ranking) == ["Held now"]
    assert figures(found, "Held now")[0][:8] == pytest.approx(figures(stress(study()), "Held now")[0][:8])
    assert found.warnings[0].startswith("There is no proposal, so only today's holdings are tested. ")
    mended = stress(changed(changed(study(), change), found.no_proposal.fixes[0].changes))
    assert (mended.no_proposal, len(mended.weights.columns) > 1) == (None, True)


def test_the_command_gives_the_ways_out_and_fails_only_with_nothing_to_test(tmp_path, capsys):
    def run(asked, *flags):
        (tmp_path / "study.json").write_text(json.dumps(changed(asked, {"mandate.max_weight": 0.2})))
        return cli.main(["stress", str(tmp_path / "study.json"), *flags]), capsys.readouterr()

    status, printed = run(study(), "--json")
    fix = {"label": "Cap every asset at 34%", "changes": {"mandate.max_weight": 0.34}}
    assert (status, json.loads(printed.out)["no_proposal"]["fixes"][0]) == (0, fix)
    assert "Cap every asset at 34%" in run(study())[1].out
    assert run(study(mandate={}))[0] == 3
    with pytest.raises(InfeasibleError, match=r"caps add up to 60%.* D \(60.0% of the portfolio\)"):
        stress(changed(study(RETURNS.drop(columns="D")), {"mandate.max_weight": 0.2}))
