"""Edits land as the user made them, in the order made."""

import json
import math

from playwright.sync_api import expect

from components.state import EXAMPLE
from tests.browser.test_universe_page import paste_tickers
from tests.engine.studies import changed, history, study_of

DELTA = "Doubt in the estimates (δ)"
SMALL = {"points": 2, "side": 2, "resamples": 5}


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


def test_controls_and_errors_that_arrive_late_show_the_study_as_it_is(open_tab):
    tab = open_tab()
    with tab.late_reply('{"output":"..model-controls') as made:
        tab.page.get_by_text("Least risk", exact=True).click()
        made()
        tab.page.get_by_role("slider", name=DELTA).press("ArrowRight")
        tab.until("JSON.parse(sessionStorage.study).model.ambiguity.delta === 1.05")
    expect(tab.box(DELTA)).to_have_value("1.05")

    with tab.late_reply('{"output":"..solve-shown') as made:
        tab.key_in(DELTA, "-3").page.keyboard.press("Enter")
        assert "at least 0" in made()
        tab.key_in(DELTA, "2").page.keyboard.press("Enter")
        tab.until("ballastProps('solve-shown').data.model.ambiguity.delta === 2")
    assert "at least 0" not in tab.text("#model-controls")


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


AMOUNTS = {
    "1.5m": 1.5e6,
    "1,5 M": 1.5e6,
    "$1,250k": 1.25e6,
    "2bn": 2e9,
    "1 500 000": 1.5e6,
    "1,500.25": 1500.25,
}
FIGURES = {"12,5%": 12.5, "(3%)": -3, "−.5": -0.5, "1e-3": 0.001, "0,125": 0.125, " ": None}
NO_NUMBERS = ["1.5x", "1.500.000", "8\t17", "4 15", "1,50,000", "5%5", "m", "1constructor", "--1"]
A, B, C = ({"asset": name} for name in "ABC")
REBASED = [
    # The path; its value as drawn, in the button and now; and what must come of it.
    ("data.repairs", None, [B], [A], [A, B]),
    ("data.repairs", [A, B], [B], [A, B, C], [B, C]),
    ("data.repairs", None, [A], [A], [A]),
    ("data.assets", None, ["A", "C"], ["B", "C"], ["C"]),
    ("data.assets", ["A"], ["A", "B"], ["A", "C"], ["A", "C", "B"]),
    ("mandate.caps", {"A": 1, "B": 2}, {"B": 2}, {"A": 1, "B": 3, "C": 4}, {"B": 3, "C": 4}),
    ("mandate.caps", {"A": 1}, {"A": 2}, {"A": 3}, "refused"),
    (
        "data.uploads",
        [{"hash": 1}],
        [{"hash": 1, "x": 1}],
        [{"hash": 1, "y": 1}],
        [{"hash": 1, "x": 1, "y": 1}],
    ),
    ("data.covariance", [[1]], [[2]], [[3]], "refused"),
]


def test_the_browser_s_own_reading_of_numbers_and_of_buttons_drawn_earlier(open_tab):
    page = open_tab("/universe").page

    def read(texts, is_amount):
        reading = "([texts, isAmount]) => texts.map((each) => ballastNumbers.read(each, isAmount))"
        return dict(zip(texts, page.evaluate(reading, [list(texts), is_amount]), strict=True))

    def rebased(changes, drawn, study):
        return page.evaluate("(given) => ballastChanges.rebased(...given)", [changes, drawn, study])

    assert (read(AMOUNTS, True), read(FIGURES, False)) == (AMOUNTS, FIGURES)
    assert all(
        map(
            math.isnan,
            [*read(NO_NUMBERS, True).values(), *read([*NO_NUMBERS, "5m", "1,500"], False).values()],
        )
    )
    for path, base, own, now, expected in REBASED:
        found = rebased({path: own}, {path: base}, changed({}, {path: now}))
        assert found == (None if expected == "refused" else {path: expected})
    assert rebased({"x.2": None}, {"x": [A, B, C]}, {"x": [B, C]}) == {"x.1": None}
    assert rebased({"x.0": None}, {"x": [A, B, C]}, {"x": [B, C]}) is None


def test_tune_s_range_goes_with_its_kind_of_doubt(open_tab):
    tab = open_tab("/tune", study_of(history(3, 40), ambiguity={"kind": "ellipsoid"}) | {"tune": SMALL})
    tab.key_in("From", "0.5").key_in("To", "3").select("Risk measure", "Volatility")
    assert tab.study["tune"] == SMALL | {"parameter": "ambiguity.delta", "low": 0.5, "high": 3}
    assert tab.select("What you doubt", "Correlations").study["tune"] == SMALL
