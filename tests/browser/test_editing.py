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
