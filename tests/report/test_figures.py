"""The story, the PDF and the workbook give the figures of one proposal."""

import pandas as pd
import pytest

from engine.report.documents import pdf_of, workbook_of
from engine.report.metrics import METRICS
from engine.report.story.telling import story_of
from engine.report.trades import HEADINGS
from engine.wording import money, percent
from tests.report.reading import CLIENT, pages_of, parts_of, proposal_of, sheets_of, squeezed, table_of


@pytest.fixture(scope="module")
def proposal():
    return proposal_of(CLIENT)


@pytest.fixture(scope="module")
def text(proposal):
    return "".join(pages_of(pdf_of(proposal)))


@pytest.fixture(scope="module")
def workbook(proposal):
    return workbook_of(proposal)


@pytest.fixture(scope="module")
def sheets(workbook):
    return sheets_of(workbook)


def test_the_story_has_the_proposals_figures(proposal):
    facts = {each.topic: [fact.value for fact in each.facts] for each in story_of(proposal).sections}
    result, trades, track = proposal.result, proposal.trades, proposal.backtest.strategies[0]
    assert facts["proposal"][:3] == pytest.approx(
        [result.worst_return, result.expected_return, result.volatility]
    )
    sold, bought, costs, cash = facts["changes"]
    assert (costs, cash) == (trades.costs, trades.cash_left)
    assert 250_000 + sold - bought - costs == pytest.approx(cash)
    ends = proposal.projection("Proposed", is_cautious=True).iloc[-1]
    assert facts["outlook"][:3] == pytest.approx(list(ends[[0.05, 0.5, 0.95]]), rel=5e-3)
    worst = max(each.loss["Proposed"] for each in proposal.crises)
    assert facts["risks"][0] == pytest.approx(worst * (2_250_000 - costs), rel=5e-3)
    assert facts["history"][0] == pytest.approx(2_250_000 * track.wealth.iloc[-1], rel=5e-3)
    assert facts["history"][1:] == [track.metrics[each] for each in ("cagr", "volatility", "max_drawdown")]


def test_the_pdf_tells_the_whole_story(proposal, text):
    story = story_of(proposal)
    for section in story.sections:
        rows = zip(
            *((each.label, each.texts("USD")[0], each.note, each.texts("USD")[1]) for each in section.facts),
            strict=True,
        )
        facts = "".join(each for row in rows for each in row)
        assert squeezed(section.title + section.lead + facts + section.basis) in text
        assert all(squeezed(heading + words) in text for heading, words in section.passages)
    for words in ("The client", "The firm", "First. Second.", story.source, story.settings.disclaimer):
        assert squeezed(words) in text
    assert text.count("HYPOTHETICAL") == 3


def test_the_pdf_lists_every_weight_and_order(proposal, text):
    for name, (proposed, current) in proposal.weights.iterrows():
        assert squeezed(f"{name}{percent(proposed, 2)}{percent(current, 2)}") in text
    assert len(proposal.trades.orders) > 2
    for name, order in proposal.trades.orders.iterrows():
        figures = (money(order["shares"], None), money(order["price"], None, 2), money(order["amount"], None))
        assert squeezed("".join([name, order["action"], *figures])) in text


def test_the_pdfs_outlook_table_ends_on_the_storys_figures(proposal, text):
    ends = proposal.projection("Proposed", is_cautious=True).iloc[-1]
    assert "5years" + "".join(money(float(f"{each:.3g}"), None) for each in ends) in text


def test_the_summary_holds_each_fact_as_a_formatted_number(proposal, sheets):
    facts = [fact for section in story_of(proposal).sections for fact in section.facts]
    rows = [row for row in sheets["Summary"].iter_rows() if isinstance(row[2].value, int | float)]
    for fact, (label, note, own, rival, *_) in zip(facts, rows, strict=True):
        assert (label.value, note.value) == (fact.label, fact.note)
        assert own.value == pytest.approx(fact.value, rel=1e-14)
        assert rival.value == (fact.rival and pytest.approx(fact.rival[1], rel=1e-14))
        assert own.number_format == {"percent": "0.0%", "money": '"USD "#,##0', "count": "#,##0"}[fact.unit]


def test_weights_and_trades_are_the_proposals(proposal, sheets):
    weights = pd.DataFrame(table_of(sheets["Weights"], "Asset")).set_index("Asset")
    for name, column in proposal.weights.items():
        assert weights[name].to_dict() == pytest.approx(column.to_dict())
    assert weights["Proposed amount, in USD"].sum() == pytest.approx(2_250_000 - proposal.trades.costs)
    trades = pd.DataFrame(table_of(sheets["Trades"], "Holding")).set_index("Holding")
    for key in [*HEADINGS][1:]:
        assert trades[HEADINGS[key]].to_dict() == pytest.approx(
            proposal.trades.table[key].to_dict(), nan_ok=True
        )


def test_inputs_are_the_studys(proposal, sheets):
    estimates, rows = proposal.case.estimates, table_of(sheets["Inputs"], "Asset")
    assert [each["Expected return, a year"] for each in rows] == pytest.approx(estimates.mean)
    assert [each["Volatility, a year"] for each in rows] == pytest.approx(estimates.volatility)
    settings = {each["Key"]: each["Value"] for each in table_of(sheets["Inputs"], "Key")}
    assert (settings["model.ambiguity.delta"], settings["mandate.cash"]) == (0.2, True)
    (rule,) = table_of(sheets["Inputs"], "Rule")
    assert (rule["Limit"], rule["Proposed"], rule["Binds"]) == (0.25, pytest.approx(0.25), "Yes")
    correlation = proposal.case.market.returns.corr()["AAPL"]
    assert [each["AAPL"] for each in table_of(sheets["Correlations"], "Asset")] == pytest.approx(
        list(correlation)
    )


def test_the_frontier_is_the_models(proposal, sheets):
    rows = [row for row in sheets["Frontier"].values if isinstance(row[0], int)]
    assert len(rows) == 20
    for row, point in zip(rows, proposal.frontier(), strict=True):
        assert row[1:5] == pytest.approx(
            (point.volatility, point.expected_return, point.worst_return, point.objective)
        )


def test_the_past_and_the_projection_are_the_proposals(proposal, sheets):
    wealth = pd.DataFrame(table_of(sheets["Wealth"], "Date")).set_index("Date")
    metrics = {each["Metric"]: each for each in table_of(sheets["Metrics"], "Metric")}
    for track in proposal.backtest.strategies:
        assert wealth[track.name].to_dict() == pytest.approx((track.wealth * 2_250_000).to_dict())
        for key in (key for key in METRICS if track.metrics[key] is not None):
            assert metrics[METRICS[key][0]][track.name] == pytest.approx(track.metrics[key])
    middles = [each["Middle"] for each in table_of(sheets["Projection"], "Years from now")]
    assert middles == pytest.approx(list(proposal.projection("Proposed", is_cautious=True)[0.5]))
    gains = [each["Current: gain or loss"] for each in table_of(sheets["Crises"], "Period")]
    assert gains == pytest.approx([-each.loss["Current"] for each in proposal.crises])


def test_each_sheet_says_what_kind_of_figures_it_has(sheets):
    kinds = dict.fromkeys(("Inputs", "Correlations", "Weights", "Trades", "Frontier", "Crises"), "in-sample")
    kinds |= {"Projection": "projected", "Wealth": "out of sample", "Metrics": "out of sample"}
    assert all(kind in sheets[name]["A2"].value.lower() for name, kind in kinds.items())


def test_a_backtest_with_todays_views_is_not_called_out_of_sample():
    opinionated = proposal_of(CLIENT | {"estimates": {"returns": {"KO": 0.2}}})
    assert sheets_of(workbook_of(opinionated))["Wealth"]["A2"].value.startswith("Not out of sample")


def test_all_warnings_are_listed(proposal, sheets):
    listed = {row[0] for row in sheets["Warnings"].values}
    assert {each.public or each.message for each in (*proposal.notices, *proposal.backtest.notices)} <= listed


def test_the_workbooks_charts_are_native(workbook, sheets):
    charted = {sheet.title for sheet in sheets if sheet._charts}
    assert charted == {"Weights", "Frontier", "Projection", "Wealth", "Metrics", "Crises"}
    assert not [name for name in parts_of(workbook) if "media" in name]
