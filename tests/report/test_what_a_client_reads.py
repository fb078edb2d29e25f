"""The documents say what the figures rest on, and nothing that is the manager's own."""

import pytest

from components.present.deck import slides
from engine.data.uploads import store_upload
from engine.report.documents import pdf_of, workbook_of
from engine.report.story.telling import story_of
from tests.engine.studies import changed, history, uploaded
from tests.report.reading import pages_of, parts_of, proposal_of, sheets_of, squeezed, study_of, table_of
from tests.report.test_consistency import sections_of, selling
from tests.stress.test_stress import PRICES


def only(*topics):
    return {"present": {"sections": list(topics)}}


def test_the_current_portfolio_s_worst_loss_is_in_a_period_of_its_own():
    returns = history(2, 72).abs() / 100
    returns.iloc[10], returns.iloc[50] = (-0.2, -0.05), (0.01, -0.4)
    model = {"kind": "fixed_mix", "weights": {"A": 1}}
    study = {"data": uploaded(returns), "model": model, "mandate": {"holdings": {"B": 1}}}
    proposal = proposal_of(study | only("risks"))
    assert sections_of(proposal)["risks"].facts[0].rival == ("Current", 400_000)
    row = table_of(sheets_of(workbook_of(proposal))["Crises"], "Period")[-1]
    assert (row["Period"], row["Current: gain or loss"]) == ("Current mix's worst month", pytest.approx(-0.4))


def test_holdings_with_monthly_prices_have_a_worst_loss_beside_a_daily_proposal():
    ends = PRICES.groupby(PRICES.index.to_period("M")).tail(1)
    data = uploaded(PRICES.assign(C=ends["C"]), "prices") | {"frequency": "monthly", "assets": ["A", "B"]}
    mandate = {"holdings": {"C": 1}, "matches": {"C": {"action": "sell"}}}
    proposal = proposal_of({"data": data, "mandate": mandate} | only("risks"))
    worst = sections_of(proposal)["risks"].facts[0]
    assert worst.rival[1] >= 0.995e6 * (1 - (ends["C"] / ends["C"].shift(12)).min())
    assert worst.note.endswith("on month-end prices")
    assert squeezed("no prices") not in "".join(pages_of(pdf_of(proposal)))


@pytest.mark.parametrize("is_upload", [True, False])
def test_no_file_s_name_and_no_instruction_reaches_the_client(is_upload, tmp_path):
    def entry(name, text):
        (tmp_path / name).write_text(text)
        return (
            {"hash": store_upload(text.encode()), "name": name}
            if is_upload
            else {"path": str(tmp_path / name)}
        )

    prices = (1 + history(2, 72)).cumprod()
    lines = prices.to_csv().splitlines()
    priced = entry("secret prices.csv", "\n".join([*lines[:30], "secret remark,,", *lines[30:]]))
    held = entry("secret dispute.csv", "Account,Symbol,Quantity,Price\nX1,A,600,900\nX2,B,400,900\n")
    data = {"uploads" if is_upload else "files": [priced], "holdings": held}
    proposal = proposal_of(study_of(["A", "B"]) | {"data": data})
    for words in ("secret dispute.csv", "secret prices.csv", "give a file", "Check their"):
        assert words in str([each.message for each in proposal.all_notices])
    book = b" ".join(each for name, each in parts_of(workbook_of(proposal)).items() if name.endswith(".xml"))
    for text in ("".join(pages_of(pdf_of(proposal))), str(slides(story_of(proposal))), book.decode()):
        assert squeezed("The 2 accounts are added up") in squeezed(text)
        assert squeezed("These prices in the list of holdings are far from the data's") in squeezed(text)
        assert not [each for each in ("secret", "giveafile", "Checktheir") if each in squeezed(text)]


def test_a_plan_states_its_scenarios_and_its_goal():
    scenarios = [
        {"name": "Bust", "probability": 0.2, "returns": {"A": -0.25, "B": 0.06}},
        {"name": "Boom", "probability": 0.8, "returns": {"A": 0.15, "B": 0.01}},
    ]
    model = {"kind": "scenario_tree", "stages": 2, "stage_years": 1, "target": 1.1, "scenarios": scenarios}
    sections = sections_of(proposal_of(study_of(["A", "B"], model=model)))
    assert "a goal of 1,100,000 (110% of the amount invested) after 2 years" in sections["proposal"].basis
    assert "chosen on our own scenarios" in sections["proposal"].basis
    assert "Bust (20%) and Boom (80%)" in dict(sections["assumptions"].passages)["The scenarios"]
    assert "with our scenarios of today" in sections["history"].basis
    assert "flatter" not in sections["outlook"].basis


def test_a_plan_states_its_floor_and_every_section_what_is_frozen():
    mandate = {"holdings": {"A": 0.8, "Land": 0.2}, "matches": {"Land": {"action": "freeze"}}, "cash": True}
    model = {"kind": "downside", "stages": 3, "target": 0.9}
    sections = sections_of(proposal_of(study_of(["A", "B"], model=model, mandate=mandate)))
    assert "a floor of 720,000 (90% of the amount invested) after 3 months" in sections["proposal"].basis
    for topic in ("proposal", "outlook", "risks", "history"):
        assert sections[topic].basis.count("Frozen holdings of 200,000 stay as they are") == 1


def test_holdings_that_only_the_record_lacks_are_said_to_be_left_out_of_the_record():
    returns = history(3, 72)
    late = uploaded(returns.assign(C=returns["C"][-20:]))["uploads"]
    sections = sections_of(proposal_of(changed(selling(), {"data.uploads": late})))
    assert sections["proposal"].facts[0].rival
    assert sections["history"].basis.endswith(
        "left out of this record, because our prices for C do not cover it."
    )


def test_a_floor_that_the_plan_does_not_protect_is_not_passed_off_as_protected():
    model = {"kind": "downside", "stages": 12, "target": 0.99, "aversion": 0.01}
    proposal = proposal_of(study_of([*"ABC"], model=model, mandate={"cash": True}) | only("proposal"))
    assert "puts growth before that floor, and does not protect it" in sections_of(proposal)["proposal"].basis
