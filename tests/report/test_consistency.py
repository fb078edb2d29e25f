"""A figure has one value and one meaning, on Portfolio, in the story and in both files."""

import numpy as np
import pandas as pd
import pytest

from components.figures.frontier import Axes
from components.mandate_tables import comparison_table
from components.result_tables import frontier_table, holdings_table, proxy_caption
from engine import backtest, load_study, optimize
from engine.analysis.case import Case
from engine.analysis.proposal import preparation
from engine.analysis.review import frontiers, review, wealth_paths
from engine.report.documents import pdf_of, workbook_of
from engine.report.story.telling import story_of
from engine.report.text import backtest_text
from tests.engine.studies import changed, history, uploaded
from tests.report.reading import pages_of, proposal_of, sheets_of, squeezed, study_of, table_of

RETURNS = history(3, 72)
COVARIANCE = 12 * RETURNS.cov()
BENCHMARK = {"A": 0.6, "B": 0.4}


def relative():
    model = {"kind": "worst_case", "risk": {"kind": "volatility"}, "max_risk": 0.03}
    return study_of([*"ABC"], model=model, mandate={"benchmark": BENCHMARK, "holdings": {"C": 1}})


def selling():
    mandate = {"holdings": {"C": 0.6, "A": 0.4}, "matches": {"C": {"action": "sell"}}}
    return changed(study_of([*"ABC"], mandate=mandate), {"data.assets": ["A", "B"]})


def sections_of(proposal):
    return {each.topic: each for each in story_of(proposal).sections}


def deviation(weights, less=None):
    gap = pd.Series(weights).sub(pd.Series(less or {}, dtype=float), fill_value=0)
    gap = gap.reindex(COVARIANCE.index, fill_value=0)
    return (gap @ COVARIANCE @ gap) ** 0.5


def case_of(study):
    return Case.open(load_study(study))


def test_a_limit_against_a_benchmark_is_called_tracking_error():
    proposal = proposal_of(relative())
    text, sheets = "".join(pages_of(pdf_of(proposal))), sheets_of(workbook_of(proposal))
    assert squeezed("its tracking error over 1 year stays within 3%") in text
    assert squeezed("The benchmark is 60% A and 40% B") in text
    assert Axes.of(proposal.result, is_worst_case=True).risk == "Worst-case tracking error, 1 year"
    *_, volatility, tracking = sections_of(proposal)["proposal"].facts
    assert (tracking.label, tracking.value) == ("Tracking error", pytest.approx(0.03, abs=1e-5))
    assert tracking.rival[1] == pytest.approx(deviation({"C": 1}, BENCHMARK))
    assert volatility.value == pytest.approx(deviation(proposal.result.weights))
    point = table_of(sheets["Frontier"], "Portfolio")[0]
    assert [point["Tracking error, a year"], point["Total volatility, a year"]] == pytest.approx(
        [tracking.value, volatility.value]
    )


def test_portfolio_s_tables_say_which_figures_are_against_the_benchmark():
    case = case_of(relative())
    found = review(case)
    row = frontier_table(frontiers(case, 3, 5)).iloc[1]
    assert row["Tracking error"] == pytest.approx(deviation(row[[*"ABC"]], BENCHMARK))
    assert row["Total volatility"] == pytest.approx(deviation(row[[*"ABC"]]))
    headings = {each["headerName"] for each in comparison_table(case, found).columnDefs}
    assert {"Worst-case risk vs benchmark", "Expected total return", "Tracking error"} <= headings
    assert not {"Worst-case risk", "Worst-case return", "Volatility"} & {*headings, *row.index}


def test_a_benchmark_that_serves_only_a_limit_still_gives_tracking_error():
    only = {"mandate.tracking_only": True, "mandate.max_tracking_error": 0.02, "model.max_risk": None}
    result = optimize(changed(relative(), only))
    assert result.to_dict()["tracking_error"] == pytest.approx(deviation(result.weights, BENCHMARK))
    assert result.moments == (result.expected_return, pytest.approx(deviation(result.weights)))
    held = sections_of(proposal_of(changed(relative(), only)))["proposal"].facts[-1].rival
    assert held == ("Current", pytest.approx(deviation({"C": 1}, BENCHMARK)))


def test_a_holding_with_a_proxy_has_one_name_in_the_weights_and_the_trades():
    matches = {"Fund": {"action": "proxy", "asset": "B"}, "Farm": {"action": "freeze"}}
    mandate = {"holdings": {"Fund": 0.6, "A": 0.2, "Farm": 0.2}, "matches": matches}
    proposal = proposal_of(study_of(["A", "B"], mandate=mandate))
    assert proposal.weights.to_dict("index") == {
        "A": pytest.approx({"Proposed": 0.5, "Current": 0.25}),
        "Fund": pytest.approx({"Proposed": 0.5, "Current": 0.75}),
    }
    assert proposal.trades.orders["after"].to_dict() == pytest.approx({"Fund": 400_000, "A": 400_000}, abs=1)
    section = sections_of(proposal)["proposal"]
    assert (section.lead, "treating Fund as B" in section.basis) == ("Invest 800,000 in Fund and A.", True)


def test_each_portfolio_s_worst_loss_is_its_own():
    returns = history(2, 72).abs() / 100
    returns.iloc[10], returns.iloc[50] = (-0.2, -0.05), (-0.1, -0.4)
    study = {
        "data": uploaded(returns),
        "model": {"kind": "fixed_mix", "weights": {"A": 1}},
        "mandate": {"holdings": {"B": 1}},
        "stress": {"start": f"{returns.index[49]:%Y-%m-%d}", "end": f"{returns.index[50]:%Y-%m-%d}"},
        "present": {"sections": ["risks"]},
    }
    proposal = proposal_of(study)
    worst, fall, _ = sections_of(proposal)["risks"].facts
    assert worst.value == pytest.approx(200_000, rel=0.02)
    assert fall.note == "From a peak, each within its own period"
    assert (worst.rival[1], fall.rival[1]) == pytest.approx((400_000, 0.4))
    assert worst.note.endswith(
        "holdings lost most from 28 February 1994 to 31 March 1994, on month-end prices"
    )
    assert squeezed("31 March 1994 month-end prices −10.0% −40.0%") in "".join(pages_of(pdf_of(proposal)))
    crises = table_of(sheets_of(workbook_of(proposal))["Crises"], "Period")
    assert {each["Replayed on"] for each in crises} == {"month-end prices"}


def test_the_benchmark_s_record_says_how_it_differs_from_the_others():
    mandate = {"benchmark": BENCHMARK, "cost": 0.01}
    proposal = proposal_of(study_of([*"ABC"], mandate=mandate, backtest={"rebalance": "yearly"}))
    record = proposal.backtest.strategies[-1].wealth
    monthly = (1 + RETURNS[[*BENCHMARK]] @ pd.Series(BENCHMARK)).iloc[1 - len(record) :].prod()
    assert record.iloc[-1] == pytest.approx(monthly)
    said = "“Benchmark” pays no trading costs, and is restored to its weights every month."
    assert said in sections_of(proposal)["history"].basis
    assert said in backtest_text(proposal.backtest).replace("\n", " ")
    series = backtest(study_of([*"ABC"], backtest={"benchmark": "A"}))
    assert series.benchmark_basis == " “A” pays no trading costs."


@pytest.mark.parametrize("place", ["backtest", "mandate"])
def test_a_client_is_told_that_the_index_leaves_out_dividends(place):
    data = {"sample": "us-stocks", "assets": ["KO", "XOM"], "start": "2019-01-01"}
    study = {"data": data, "model": {"kind": "min_variance"}, "backtest": {"rebalance": "never"}}
    basis = sections_of(proposal_of(changed(study, {f"{place}.benchmark": "SP500"})))["history"].basis
    assert "“SP500” pays no trading costs. SP500 is a price index, without dividends" in basis


def test_the_loss_in_a_bad_year_is_the_outlook_s():
    proposal = proposal_of(study_of([*"ABC"], present={"years": 1}, mandate={"cost": 0.01}))
    mean, volatility = proposal.moments["Proposed"][["cautious_return", "cautious_volatility"]]
    variance = 12 * np.log(1 + volatility**2 / 12 / (1 + mean / 12) ** 2)
    end = 1e6 / 1.01 * (1 + mean / 12) ** 12 * np.exp(-variance / 2 - 1.644854 * variance**0.5)
    sections = sections_of(proposal)
    assert sections["outlook"].facts[0].value == float(f"{end:.3g}")
    assert sections["risks"].facts[-1].value == float(f"{1e6 - end:.3g}")


def test_a_holding_to_be_sold_is_scored_on_its_own_prices():
    case, held = case_of(selling()), {"C": 0.6, "A": 0.4}
    found, proposal = review(case), proposal_of(selling())
    assert found.held.estimated.volatility == pytest.approx(deviation(held))
    assert proposal.moments["Current"]["volatility"] == pytest.approx(deviation(held))
    for weights in (holdings_table(case, found)["Held now"], proposal.weights["Current"]):
        assert weights.to_dict() == pytest.approx(held | {"B": 0})
    grown = (1 + RETURNS[[*held]] @ pd.Series(held)).prod()
    assert wealth_paths(case, found)["Held now"].iloc[-1] == pytest.approx(grown)


def test_a_table_that_counts_a_holding_as_its_proxy_says_so():
    mandate = {"holdings": {"Fund": 0.6, "A": 0.4}, "matches": {"Fund": {"action": "proxy", "asset": "B"}}}
    case = case_of(selling() | {"mandate": mandate})
    assert holdings_table(case, review(case))["Held now"].to_dict() == pytest.approx({"A": 0.4, "B": 0.6})
    assert ("counts Fund as B" in proxy_caption(case), proxy_caption(case_of(selling()))) == (True, "")


def test_portfolio_withholds_holdings_that_have_no_prices_and_says_why():
    mandate = {"holdings": {"Fund": 0.6, "A": 0.4}, "matches": {"Fund": {"action": "sell"}}}
    found = review(case_of(selling() | {"mandate": mandate}))
    assert found.held is None
    assert "They include Fund (60.0% of the portfolio)" in str(found.result.warnings)


def test_a_record_under_a_year_long_is_not_made_a_yearly_rate():
    proposal = proposal_of(changed(study_of(["A", "B"]), {"backtest.start": "1995-10-01"}))
    _, growth, _, fall = sections_of(proposal)["history"].facts
    assert (growth.note, fall.note) == ("In all, over 3 months", "From a peak, on monthly prices")
    assert growth.value == pytest.approx((1 + history(2, 72).tail(3)).prod().mean() - 1)
    labels = [each["Metric"] for each in table_of(sheets_of(workbook_of(proposal))["Metrics"], "Metric")]
    assert labels[:2] == ["Growth in all, not annualised", "Growth a year (CAGR), extrapolated"]


def test_typed_bounds_are_hindsight_in_the_story_too():
    ambiguity = {"kind": "polytope", "views": [{"name": "Slump", "mean": {"A": -0.1}}]}
    proposal = proposal_of(study_of(["A", "B"], model={"kind": "worst_case", "ambiguity": ambiguity}))
    assert "so with hindsight" in sections_of(proposal)["history"].basis
    assert sheets_of(workbook_of(proposal))["Wealth"]["A2"].value.startswith("Not out of sample")


def test_the_preparation_is_known_by_all_that_decides_it_and_by_nothing_else():
    def key(changes):
        return preparation(case_of(changed(selling(), changes))).key

    other_prices = uploaded(RETURNS.assign(C=2 * RETURNS["C"]))["uploads"]
    deciding = [{}, {"time_limit": 5}, {"backtest.window_years": 3}, {"present.sections": ["risks"]}]
    assert len({key(each) for each in [*deciding, {"data.uploads": other_prices}]}) == 5
    assert key({"present.client": "Another", "trades.value": 5000}) == key({})
