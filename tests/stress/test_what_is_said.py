"""Stress says which prices, which period and which assumption each figure rests on."""

import numpy as np
import pandas as pd
import pytest

from components.stress import summary
from engine import stress
from engine.analysis.stress.battery import stress_errand
from engine.report.stress import stress_sentence, stress_text
from tests.engine.studies import case_of, changed, history, monthly, study_of, typed, uploaded
from tests.stress.test_stress import KAPPA, PRICES, QUICK, fixed, named

MIX = {"A": 0.6, "B": 0.4}
MONTH_ENDS = PRICES.groupby(PRICES.index.to_period("M")).tail(1)


def loss(prices, start, end, weights=(0.6, 0.4, 0)):
    return 1 - (prices.loc[end] / prices.loc[start]) @ weights


def text_of(part):
    children = part if isinstance(part, list) else getattr(part, "children", None)
    if isinstance(children, list):
        return " ".join(filter(None, map(text_of, children)))
    return part.strip() if isinstance(part, str) else text_of(children) if children else ""


@pytest.mark.parametrize("frequency", ["weekly", "monthly"])
def test_crises_are_replayed_on_daily_prices_whatever_the_estimates_use(frequency):
    study = fixed(uploaded(PRICES, "prices"), MIX, start="2021-03-10", end="2021-03-18")
    sold = {"holdings": {"C": 1}, "matches": {"C": {"action": "sell"}}}
    found = stress(changed(study, {"data.frequency": frequency, "data.assets": ["A", "B"], "mandate": sold}))
    assert named(found, "Pandemic").loss[["Fixed mix", "Held now"]].tolist() == pytest.approx(
        [loss(PRICES, "2020-02-19", "2020-03-23", each) for each in ((0.6, 0.4, 0), (0, 0, 1))]
    )
    assert named(found, "Your period").loss.iloc[0] == pytest.approx(loss(PRICES, "2021-03-10", "2021-03-18"))
    worst = ((PRICES.shift(-5) / PRICES).dropna() @ [0.6, 0.4, 0]).min()
    assert named(found, "Your worst week").loss.iloc[0] == pytest.approx(1 - worst)
    assert {each["frequency"] for each in found.to_dict()["crises"]} == {"daily"}
    assert not any("replayed on" in each for each in found.warnings)


@pytest.mark.parametrize(
    "prices",
    [
        MONTH_ENDS,
        PRICES.assign(B=MONTH_ENDS["B"]),
        PRICES.assign(B=PRICES["B"]["2020-07":].combine_first(MONTH_ENDS["B"])),
    ],
    ids=["all monthly", "one monthly", "monthly at first"],
)
def test_a_crisis_on_months_says_so_beside_its_figure(prices):
    found = stress(fixed(uploaded(prices, "prices") | {"frequency": "monthly"}, MIX))
    crisis = named(found, "Pandemic")
    assert crisis.loss.iloc[0] == pytest.approx(loss(PRICES, "2020-02-28", "2020-03-31"))
    assert (crisis.to_dict()["frequency"], crisis.coarse_prices) == ("monthly", "month-end prices")
    assert "Pandemic, March 2020 (Loss then, on month-end prices)" in stress_text(found)
    assert "replayed on month-end prices" in summary.crises_caption(found)
    assert "Monthly" in summary.crises_table(found, "Loss").rowData[0].values()


def test_each_portfolios_worst_of_history_is_its_own():
    returns = monthly(np.full((60, 2), 0.02) + np.tile([[0.002, 0], [0, 0.003], [0, 0]], (20, 1)), ["A", "B"])
    returns.iloc[10], returns.iloc[40] = [-0.1, -0.01], [0.01, -0.5]
    found = stress(fixed(uploaded(returns), {"A": 1}) | {"mandate": {"holdings": {"B": 1}}})
    assert {name: found.worst_crises[name].loss[name] for name in ("Fixed mix", "Held now")} == pytest.approx(
        {"Fixed mix": 0.1, "Held now": 0.5}
    )
    tile = text_of(summary.key_figures(found)[0])
    assert "Your worst month, on month-end prices 10.0%" in tile
    assert "Held now 50.0% (Worst month for Held now)" in tile
    doubled = 2 * KAPPA * 12**0.5 * returns["B"].std() - 12 * returns["B"].mean()
    assert stress_sentence(found).startswith("“A −20%” hurts this portfolio most")
    assert stress_sentence(found).endswith(f"holdings risk most in “Volatilities doubled”: {doubled:.1%}.")


def test_a_shock_that_spreads_into_a_gain_shows_its_direct_loss():
    found = stress(fixed(typed([0.08, 0.03], [[0.04, -0.004], [-0.004, 0.0025]]), MIX, shocks={"B": -0.1}))
    assert found.shock.losses.iloc[0, 0] == pytest.approx(0.04 - 0.6 * 0.16)
    assert found.to_dict()["shock"]["direct_losses"] == pytest.approx(
        {"Fixed mix": 0.04, "Equal weight": 0.05}
    )
    assert found.every_test.loc["B −10% alone", "Direct loss"].iloc[0] == pytest.approx(0.04)
    for told in (" ".join(stress_text(found).split()), text_of(summary.shock_tiles(found))):
        assert "By itself, B −10% means a loss of 4.0% for this portfolio." in told
        assert "as their past correlations suggest, it means a gain of 5.6%" in told
    assert "direct 4.0%" in text_of(summary.key_figures(found)[1])


def test_with_a_benchmark_only_the_reverse_stress_is_relative_and_says_so():
    table = history(3)
    found = stress(fixed(uploaded(table), MIX) | {"mandate": {"benchmark": {"C": 1}}})
    assert found.expected_returns["Fixed mix"] == pytest.approx(12 * (table @ [0.6, 0.4, 0]).mean())
    assert found.to_dict()["reverse"]["is_relative"]
    assert "Figures are absolute, except in the reverse stress" in " ".join(stress_text(found).split())
    assert "δ to risk trailing the benchmark by 20%" in text_of(summary.key_figures(found)[-1])


def test_the_compared_equal_weight_is_free_of_the_mandate():
    found = stress(study_of(history(4), {"caps": {"A": 0.1}}, kind="min_variance") | {"stress": QUICK})
    assert found.weights["Equal weight"].tolist() == pytest.approx([0.25] * 4)
    assert found.warnings.count(found.outside[0].message) == 1
    assert found.outside[0].message.endswith("It breaks this rule: at most 10% in A.")


def test_a_crisis_outside_the_window_has_hindsight_if_figures_were_typed():
    study = study_of(uploaded(PRICES, "prices") | {"start": "2021-01-01"}) | {"stress": QUICK}
    assert "23 Mar 2020, out of sample" in stress_text(stress(study))
    assert "23 Mar 2020, with hindsight" in stress_text(
        stress(study | {"estimates": {"returns": {"A": 0.1}}})
    )


def test_the_key_covers_prices_that_the_estimates_never_see(tmp_path):
    study = fixed(
        {"files": [str(tmp_path / "prices.csv")], "assets": ["A"], "frequency": "monthly"}, {"A": 1}
    )
    study |= {"mandate": {"holdings": {"B": 1}, "matches": {"B": {"action": "sell"}}}}
    study["stress"]["shocks"] = {"C": -0.1}

    def key(name=None, day="2020-03-23"):
        prices = PRICES.copy()
        prices.loc[pd.Timestamp(day), name or []] *= 0.9
        prices.to_csv(tmp_path / "prices.csv")
        return stress_errand(case_of(study)).key

    assert len({key(), key("A"), key("B"), key("C", "2020-03-31")}) == 4
    assert key() == key()


def test_a_sold_ticker_is_priced_from_yahoo_or_withheld(yahoo):
    def tested(name, **data):
        mandate = {"holdings": {name: 1}, "matches": {name: {"action": "sell"}}}
        return stress(fixed({"tickers": ["KO", "JNJ"], **data}, {"KO": 1}) | {"mandate": mandate})

    found, owned = tested("BRK.B"), stress(fixed({"tickers": ["BRK-B"]}, {"BRK-B": 1}))
    assert named(found, "Pandemic").loss["Held now"] == pytest.approx(named(owned, "Pandemic").loss.iloc[0])
    assert found.warnings[0].endswith("from Yahoo Finance for BRK.B (Berkshire Hathaway Inc.).")
    assert "which the data have no prices for" in tested("NOSUCH").withheld.message
    yahoo.mode = "offline"
    assert "whose prices cannot be used" in tested("MSFT").withheld.message


def test_a_monthly_asset_coarsens_only_the_portfolios_that_hold_it():
    data = uploaded(PRICES.assign(C=MONTH_ENDS["C"]), "prices") | {"frequency": "monthly"}
    found = stress(fixed(data, MIX))
    crisis, equal = named(found, "Pandemic"), loss(PRICES, "2020-02-28", "2020-03-31", [1 / 3] * 3)
    assert crisis.loss.tolist() == pytest.approx([loss(PRICES, "2020-02-19", "2020-03-23"), equal])
    assert crisis.parts.sum().tolist() == pytest.approx(crisis.loss.tolist())
    assert "Pandemic, March 2020 (Loss then, on month-end prices for Equal weight)" in stress_text(found)
    own = crisis.to_dict()["portfolios"]["Equal weight"]
    assert (own["frequency"], own["start"], own["end"]) == ("monthly", "2020-02-28", "2020-03-31")
    assert "A blank for Equal weight means that its prices are too far apart" in str(found.warnings)


@pytest.mark.parametrize("is_sold", [False, True])
def test_daily_holdings_stay_daily_beside_a_proposal_on_months(is_sold):
    data = uploaded(PRICES.assign(C=MONTH_ENDS["C"]), "prices") | {"frequency": "monthly"}
    sold = {"matches": {name: {"action": "sell"} for name in MIX}} if is_sold else {}
    study = fixed(data | ({"assets": ["C"]} if is_sold else {}), {"C": 1})
    crisis = named(stress(study | {"mandate": {"holdings": MIX, **sold}}), "Pandemic")
    assert crisis.loss.iloc[0] == pytest.approx(loss(PRICES, "2020-02-28", "2020-03-31", (0, 0, 1)))
    assert crisis.loss["Held now"] == pytest.approx(loss(PRICES, "2020-02-19", "2020-03-23"))
    path = (PRICES["2020-02-19":"2020-03-23"] / PRICES.loc["2020-02-19"]) @ [0.6, 0.4, 0]
    assert crisis.drawdown["Held now"] == pytest.approx((1 - path / path.cummax()).max())


def test_a_sold_fund_with_monthly_prices_is_replayed_on_them():
    data = uploaded(PRICES.assign(C=MONTH_ENDS["C"]), "prices") | {"frequency": "monthly", "assets": [*MIX]}
    mandate = {"holdings": {"C": 0.3, "B": 0.7}, "matches": {"C": {"action": "sell"}}}
    found = stress(fixed(data, MIX) | {"mandate": mandate})
    assert named(found, "Pandemic").loss[["Fixed mix", "Held now"]].tolist() == pytest.approx(
        [loss(PRICES, "2020-02-19", "2020-03-23"), loss(PRICES, "2020-02-28", "2020-03-31", (0, 0.7, 0.3))]
    )
    assert "replayed on month-end prices for Held now" in summary.crises_caption(found)
    assert "no prices then" not in str(found.warnings)


@pytest.mark.parametrize(("target", "locked", "kept"), [(0.25, [], 0.25), (0.9, [], 0.6), (0.7, ["c"], 0.6)])
def test_a_shock_to_a_holding_with_a_proxy_strikes_that_holding(target, locked, kept):
    table = history(3)
    matches = {"c": {"action": "proxy", "asset": "A"}, "House": {"action": "freeze"}}
    mandate = {"holdings": {"c": 0.3, "B": 0.2, "House": 0.5}, "matches": matches, "locked": locked}
    study = fixed(uploaded(table) | {"assets": [*MIX]}, {"A": target, "B": 1 - target}, shocks={"C": -0.3})
    shock = stress(study | {"mandate": mandate}).shock
    assert shock.direct_losses.to_dict() == pytest.approx(
        {"Fixed mix": 0.3 * kept, "Equal weight": 0, "Held now": 0.18}
    )
    spread = 0.3 * table.cov()["C"] / table["C"].var()
    assert shock.losses.loc["estimated", ["Fixed mix", "Held now"]].tolist() == pytest.approx(
        [0.3 * kept + (target - kept) * spread["A"] + (1 - target) * spread["B"], 0.18 + 0.4 * spread["B"]]
    )


def test_a_shock_to_a_holding_with_no_prices_spreads_through_its_proxy():
    table = history(2)
    mandate = {"holdings": {"Fund": 0.6, "B": 0.4}, "matches": {"Fund": {"action": "proxy", "asset": "A"}}}
    shock = stress(fixed(uploaded(table), MIX, shocks={"Fund": -0.3}) | {"mandate": mandate}).shock
    assert shock.losses["Held now"]["estimated"] == pytest.approx(
        0.18 + 0.4 * 0.3 * table.cov()["A"]["B"] / table["A"].var()
    )


def test_the_ranking_and_the_cash_from_a_sale_keep_their_places_for_programs():
    returns = history(3)
    returns.iloc[40, 2] = -0.6
    mandate = {"holdings": {"C": 1}, "matches": {"C": {"action": "sell"}}}
    found = stress(fixed(uploaded(returns) | {"assets": [*MIX]}, MIX) | {"mandate": mandate})
    plain = found.to_dict()
    extra = {*found.every_test.index.unique("test")} - {each["test"] for each in plain["ranking"]}
    assert extra == {"A −20% alone", found.worst_crises["Held now"].name}
    assert plain["weights"]["Fixed mix"]["Cash"] == 0
    assert plain["crises"][0]["portfolios"]["Fixed mix"]["parts"]["Cash"] == 0
