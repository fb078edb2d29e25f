"""Edits land as the user made them, in the order made."""

import json

from playwright.sync_api import expect

from components.state import EXAMPLE
from tests.browser.test_universe_page import paste_tickers

DELTA = "Doubt in the estimates (δ)"


def test_a_typed_number_lands_before_the_next_click_or_after_a_pause(open_tab):
    tab = open_tab()
    tab.box(DELTA).fill("3")
    assert tab.press("Reset to example").settle().study == EXAMPLE
    tab.box(DELTA).fill("2")
    tab.until("JSON.parse(sessionStorage.study).model.ambiguity.delta === 2")
    tab.box(DELTA).fill("3")
    assert tab.visit("Universe").study["model"]["ambiguity"]["delta"] == 3


def test_numbers_typed_key_by_key_are_read_as_meant(open_tab):
    tab = open_tab()
    tab.box(DELTA).select_text()
    for keys, delta in (("2", 2), (",5", 2.5)):
        tab.page.keyboard.type(keys)
        tab.until(f"JSON.parse(sessionStorage.study).model.ambiguity.delta === {delta}")
    assert tab.press("Undo").study == EXAMPLE
    tab.box("Smallest weight").select_text()
    tab.page.keyboard.type("-")
    tab.page.wait_for_timeout(1000)
    assert tab.study == EXAMPLE
    tab.page.keyboard.type("1")
    tab.press("Set by asset").type_in_cell("asset-editor-grid", 0, "mandate.floors", "1.2.5")
    cell = tab.page.locator("#asset-editor-grid .ag-cell input")
    assert "Type a number" in cell.evaluate("box => box.validationMessage")
    cell.fill("12,5%")
    assert tab.keys("Enter").study["mandate"] == EXAMPLE["mandate"] | {
        "min_weight": -0.01,
        "floors": {"AAPL": 0.125},
    }


def test_controls_that_arrive_late_show_the_study_as_it_is(open_tab):
    tab, late = open_tab(), []

    def hold_the_first_rebuild(route):
        if not late and "model-controls" in route.request.post_data[:40]:
            late.append(route)
        else:
            route.continue_()

    tab.page.route("**/_dash-update-component*", hold_the_first_rebuild)
    tab.page.get_by_text("Least risk", exact=True).click()
    tab.until(lambda: late)
    tab.page.get_by_role("slider", name=DELTA).press("ArrowRight")
    tab.until("JSON.parse(sessionStorage.study).model.ambiguity.delta === 1.05")
    late[0].continue_()
    expect(tab.settle().box(DELTA)).to_have_value("1.05")


def test_a_look_at_the_least_risk_keeps_the_goal(open_tab):
    tab = open_tab().pick("Least risk")
    assert "only cash" in tab.text("h1")
    assert tab.pick("Risk limit").study["model"]["max_risk"] == 0.15


def test_a_bare_study_can_be_edited(open_tab):
    tab = open_tab().press("Study file")
    tab.page.get_by_label("The study as JSON").fill(json.dumps({"data": {"sample": "us-industries"}}))
    tab.press("Apply").type("Confidence level (α)", "99").pick("Normal")
    assert (tab.text("#solve-banner"), "99% CVaR" in tab.text("h1")) == ("", True)


def test_a_new_ticker_leaves_the_unticked_out_and_a_doubtful_date_is_refused(open_tab):
    tab = paste_tickers(open_tab("/universe").pick("Tickers"), "AAPL MSFT ABNB")
    tab.page.locator('#assets-card [row-id="ABNB"] input[type=checkbox]').click()
    assert paste_tickers(tab.settle(), "GLD").study["data"]["assets"] == ["AAPL", "MSFT", "GLD"]
    assert "name" not in tab.study
    tab.type("From", "01/02/2021")
    assert "is not a date" in tab.text("#data-banner")
    expect(tab.box("From")).to_have_value("01/02/2021")
