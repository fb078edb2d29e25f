"""Every kind of study gives a story in plain words, and both files."""

from typing import get_args

import pytest

from engine.models import AnyModel
from engine.report.documents import pdf_of, workbook_of
from engine.report.story.telling import story_of
from tests.engine.studies import history, typed, uploaded
from tests.report.reading import GREEK, pages_of, proposal_of, sheets_of, squeezed, study_of, table_of

KINDS = [each.model_fields["kind"].default for each in get_args(get_args(AnyModel)[0])]
PLANS = {
    "downside": {"stages": 2},
    "nested_spectral": {"stages": 2},
    "scenario_tree": {"stages": 2, "branches": 3},
    "dynamic_variance": {"stages": 2},
}
STATED = typed([0.05, 0.07, 0.02], [[0.01, 0, 0.008], [0, 0.04, 0], [0.008, 0, 0.02]])


def told(study):
    """The proposal, its sections by topic, and its sheets, once both files are seen to tell them."""
    proposal = proposal_of(study)
    sections = {each.topic: each for each in story_of(proposal).sections}
    text, sheets = "".join(pages_of(pdf_of(proposal))), sheets_of(workbook_of(proposal))
    assert not GREEK.search(text + repr(sections))
    assert "nan" not in text.replace("Financial", "")
    summary = {row[0] for row in sheets["Summary"].values}
    assert all(squeezed(each.lead) in text and each.lead in summary for each in sections.values())
    return proposal, sections, sheets


@pytest.mark.parametrize("kind", KINDS)
def test_every_model_gives_both_files(kind, monkeypatch):
    for points in ("_FRONTIER_POINTS", "_SLOW_FRONTIER_POINTS"):
        monkeypatch.setattr(f"engine.analysis.proposal.{points}", 2)
    mandate = {"cash": True, "holdings": {"A": 0.5, "B": 0.5}}
    study = study_of(["A", "B", "C"], model={"kind": kind, **PLANS.get(kind, {})}, mandate=mandate)
    proposal, sections, sheets = told(study)
    assert sections["history"].chart, proposal.no_backtest
    weights = {each["Asset"]: each["Proposed"] for each in table_of(sheets["Weights"], "Asset")}
    assert weights == pytest.approx({name: proposal.result.weights[name] for name in weights})
    assert sum(weights.values()) == pytest.approx(1)
    assert ("Plan" in sheets) == (kind in PLANS)
    if kind in PLANS:
        for row, (_, stage) in zip(
            table_of(sheets["Plan"], "Stage"), proposal.result.plan.weights.iterrows(), strict=True
        ):
            assert [row.get(name, 0) for name in stage.index] == pytest.approx(list(stage))


def test_typed_moments_claim_no_past():
    proposal, sections, sheets = told({"data": STATED})
    assert "no past prices" in sections["history"].lead
    assert "past" not in sections["proposal"].basis + sections["outlook"].basis + repr(
        sections["assumptions"]
    )
    assert proposal.no_backtest in sheets["Wealth"]["A2"].value
    assert any(proposal.no_backtest in each.message for each in proposal.all_notices)


def test_with_no_holdings_the_past_starts_from_the_whole_amount():
    _, sections, sheets = told(
        study_of(["A", "B", "C"], model={"kind": "min_variance"}, mandate={"cost": 0.01})
    )
    assert "1,000,000 would have become" in sections["history"].lead
    assert "an equal mix" in sections["history"].lead
    assert "Current" not in table_of(sheets["Weights"], "Asset")[0]


def test_short_sales_and_borrowing_are_said():
    model = {"kind": "fixed_mix", "weights": {"A": 0.9, "B": 0.6, "C": -0.3, "Cash": -0.2}}
    mandate = {"min_weight": -0.5, "cash": True, "floors": {"Cash": -0.5}}
    _, sections, _ = told(study_of(["A", "B", "C"], model=model, mandate=mandate))
    assert sections["proposal"].lead == (
        "Invest 1,000,000 in A and B, sell C short, for 30% of that amount, and borrow 20% more."
    )
    assert "more than the whole amount can be lost" in sections["outlook"].basis


def test_a_bad_year_with_debts_can_cost_more_than_everything():
    model = {"kind": "fixed_mix", "weights": {"B": 8, "Cash": -7}}
    proposal = proposal_of(
        {"data": STATED, "model": model, "mandate": {"cash": True, "floors": {"Cash": -7}}}
    )
    (year,) = story_of(proposal).sections[3].facts
    mean, volatility = proposal.moments["Proposed"][["cautious_return", "cautious_volatility"]]
    assert year.value == pytest.approx((1.6449 * volatility - mean) * 1e6, rel=5e-3)
    assert year.value > 1e6


def test_a_holding_with_no_prices_in_a_crisis_is_not_shown_as_unharmed():
    returns = history(2, 72)
    returns.iloc[5, 0], returns.iloc[:24, 1] = -0.5, float("nan")
    model = {"kind": "fixed_mix", "weights": {"A": 1}}
    proposal, sections, sheets = told(
        {"data": uploaded(returns), "model": model, "mandate": {"holdings": {"B": 1}}}
    )
    assert sections["risks"].facts[0].rival is None
    assert "nofigure" in "".join(pages_of(pdf_of(proposal))).partition("pastcrises")[2][:100]
    assert table_of(sheets["Crises"], "Period")[0]["Current: gain or loss"] is None
    assert any("A blank for Current" in each.message for each in proposal.notices)


@pytest.mark.parametrize("holdings", [{}, {"A": 1.0}])
def test_all_cash(holdings):
    mandate = {"cash": True, "floors": {"Cash": 1}, "holdings": holdings}
    _, sections, _ = told(study_of(["A", "B"], model={"kind": "worst_case"}, mandate=mandate))
    assert (
        sections["proposal"].lead
        == "Keep 1,000,000 in cash. The rules for this portfolio leave no room for anything else."
    )
    assert sections["risks"].lead.startswith("In none of these" if holdings else "It does not fall")


def test_many_equal_holdings_have_no_leaders_and_no_bar_that_dwarfs_them():
    proposal = proposal_of(study_of([f"S{place}" for place in range(20)], present={"sections": ["proposal"]}))
    (section,) = story_of(proposal).sections
    assert section.lead == "Invest 1,000,000 across 20 holdings, with at most 5.0% in any one."
    assert section.chart.title.endswith("the 12 largest of 20")
    assert len(section.chart.table) == 12


@pytest.mark.parametrize("share", [0.03, 0.8])
def test_a_holding_with_no_data_never_passes_for_cash(share):
    mandate = {"holdings": {"Fund": share, "A": 1 - share}, "matches": {"Fund": {"action": "sell"}}}
    proposal, sections, _ = told(study_of(["A", "B", "C"], mandate=mandate))
    for topic in ("proposal", "outlook", "risks", "history"):
        assert "our data do not cover Fund" in sections[topic].basis
        assert all(not each.rival or each.rival[0] != "Current" for each in sections[topic].facts[:3])
    assert [each.name for each in proposal.backtest.strategies] == ["Proposed"]
    assert proposal.weights["Current"].to_dict() == pytest.approx(
        {"A": 1 - share, "B": 0, "C": 0, "Fund": share}
    )
