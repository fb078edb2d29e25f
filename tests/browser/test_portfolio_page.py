import csv
import io
import json
from itertools import combinations

import pytest
from playwright.sync_api import expect

from components.state import EXAMPLE
from engine import optimize

DELTA = "Doubt in the estimates (δ)"


def test_it_opens_on_a_solved_example_that_fits_the_screen(open_tab):
    tab = open_tab()
    solved = optimize(EXAMPLE)
    held = {name: round(weight * 100, 1) for name, weight in solved.weights.items() if weight}
    assert tab.weights() == held
    assert f"{solved.expected_return:.1%}" in tab.text("#headline-figures")
    for card in ("#frontier-card", "#weights-card"):
        box = tab.page.locator(card).bounding_box()
        assert box["y"] + box["height"] <= 900
    assert tab.page.locator(".modebar").count() == 0
    tab.audit()


def test_more_doubt_moves_the_weights_toward_cash(open_tab):
    tab = open_tab()
    before, sentence = tab.weights(), tab.text("#model-controls")
    tab.drag(DELTA, 120)
    delta = tab.study["model"]["ambiguity"]["delta"]
    assert delta > 2
    assert tab.weights()["Cash"] > before["Cash"] + 15
    assert tab.text("#model-controls") != sentence
    expect(tab.box(DELTA)).to_have_value(f"{delta:g}")
    tab.page.get_by_role("slider", name=DELTA).press("ArrowLeft")
    assert tab.settle().study["model"]["ambiguity"]["delta"] == pytest.approx(delta - 0.05)
    for key in ["ArrowLeft"] * 6 + ["ArrowRight"] * 2:
        tab.page.keyboard.press(key, delay=40)
    last = optimize(tab.settle().study).weights
    assert tab.study["model"]["ambiguity"]["delta"] == pytest.approx(delta - 0.25)
    assert tab.weights() == {name: round(weight * 100, 1) for name, weight in last.items() if weight}


def test_a_held_slider_is_solved_ahead_and_edits_the_study_once_on_release(open_tab):
    tab, asked = open_tab(), []
    before = tab.weights()

    def note(request):
        if (request.post_data or "").startswith('{"output":"..solve-shown.data'):
            asked.append(request.post_data_json["inputs"][0]["value"]["model"]["ambiguity"]["delta"])

    tab.page.on("request", note)
    delta = float(tab.hold(DELTA, 90).keys("Shift").box(DELTA).input_value())
    tab.until(lambda: delta in asked)
    assert (delta > 2, tab.study, tab.weights()) == (True, EXAMPLE, before)
    tab.page.mouse.up()
    assert (tab.settle().study["model"]["ambiguity"]["delta"], asked.count(delta)) == (delta, 1)
    solved = optimize(tab.study).weights
    assert tab.weights() == {name: round(weight * 100, 1) for name, weight in solved.items() if weight}
    assert (tab.press("Undo").study, tab.weights()) == (EXAMPLE, before)


def test_an_unreachable_target_offers_a_way_out(open_tab):
    tab = open_tab()
    before = tab.weights()
    tab.pick("Return target")
    assert tab.weights() == pytest.approx(before, abs=0.6)
    before = tab.weights()
    tab.type("Worst-case return at least", "60")
    assert "60% is out of reach at δ = 1" in tab.text("#solve-banner")
    assert "out of reach" in tab.text("#model-controls")
    assert "stale" in tab.text("#solve-banner")
    assert tab.weights() == before
    tab.reload()
    assert tab.weights() == before
    expect(tab.box("Worst-case return at least")).to_have_value("60")
    tab.press("Aim for")
    assert tab.text("#solve-banner") == ""
    assert tab.weights()["Cash"] == 0
    expect(tab.box("Worst-case return at least")).to_have_value(
        f"{100 * tab.study['model']['min_return']:.1f}"
    )


def test_a_cleared_field_and_an_impossible_mandate_keep_the_result(open_tab):
    tab = open_tab()
    before = tab.weights()
    tab.type(DELTA, "")
    assert "is empty" in tab.text("#model-controls")
    assert tab.weights() == before
    tab.press("Use 1")
    tab.page.get_by_role("switch", name="May hold cash").press("Space")
    tab.type("Largest weight", "4")
    assert "caps add up to 80%" in tab.text("#mandate-controls")
    tab.press("Hold the rest in cash")
    assert tab.text("#solve-banner") == ""
    expect(tab.box("Largest weight")).to_have_value("4")
    expect(tab.page.get_by_role("switch", name="May hold cash")).to_be_checked()


def click_frontier(tab):
    box = (
        tab.page.locator("#frontier .scatterlayer .trace:has(.point:nth-child(30)) .point")
        .nth(8)
        .bounding_box()
    )
    tab.page.mouse.move(box["x"] + 2, box["y"] + 2)
    tab.page.wait_for_selector("#frontier .hovertext")
    tab.page.mouse.click(box["x"] + 2, box["y"] + 2)


def test_a_click_on_the_frontier_chooses_that_portfolio_unless_the_frontier_is_old(open_tab, monkeypatch):
    tab = open_tab()
    before = tab.weights()["Cash"]
    with monkeypatch.context() as patch, tab.late_reply('{"output":"..frontier.figure') as made:
        patch.setattr("pages.portfolio.is_instant", lambda _: False)
        tab.key_in(DELTA, "0.9").page.keyboard.press("Enter")
        made()
        click_frontier(tab)
        expect(tab.page.locator("#remark")).to_contain_text("the click changed nothing")
    assert tab.study["model"]["max_risk"] == EXAMPLE["model"]["max_risk"]
    tab.press("Undo").page.mouse.move(0, 0)
    click_frontier(tab)
    tab.settle()
    assert 0 < tab.study["model"]["max_risk"] < 0.06
    assert tab.weights()["Cash"] > before + 30
    tab.pick("As estimated")
    assert "Volatility" in tab.page.locator("#frontier .xtitle").text_content()


def test_sets_and_measures_bring_their_own_controls(open_tab):
    tab = open_tab().type(DELTA, "2.5")
    tab.select("What you doubt", "Correlations")
    before = tab.weights()
    tab.drag("Correlation confidence", -200)
    assert tab.study["model"]["ambiguity"]["confidence"] < 0.4
    assert tab.weights() != before
    tab.select("What you doubt", "Which period or view is right").pick("From views").press("Set by asset")
    tab.type_in_cell("asset-editor-grid", 1, "model.ambiguity.views.1.mean", "-20").press("Done")
    assert tab.study["model"]["ambiguity"]["views"] == [{}, {"mean": {"AMD": -0.2}}]
    assert tab.weights()["AMD"] == 0
    tab.select("What you doubt", "All estimates (ellipsoid)").select("Risk measure", "Blend of CVaRs")
    tab.type("Weights, separated by commas", "50, 50")
    assert tab.study["model"]["ambiguity"]["delta"] == 2.5
    assert tab.study["model"]["risk"]["weights"] == [0.5, 0.5]
    assert "blended CVaR" in tab.text("h1")


def test_the_keyboard_alone_edits_a_grid_and_reaches_the_results(open_tab):
    tab = open_tab().tab_to("Explain").keys("Space")
    expect(tab.page.get_by_text("The average loss in the worst outcomes")).to_be_visible()
    tab.tab_to("Set by asset…").keys("Enter").keys("Tab", "ArrowDown", *["ArrowRight"] * 3, "Enter")
    tab.keys("5", "Enter").tab_to("Done").keys("Escape")
    assert tab.weights()["AAPL"] == 5
    expect(tab.page.get_by_role("button", name="Set by asset")).to_be_focused()
    tab.tab_to("Settings", "Shift+Tab").keys("Enter")
    expect(tab.box(DELTA)).to_be_hidden()
    tab.keys("Enter").tab_to("Skip to the results", "Shift+Tab").keys("Enter", "Tab", "ArrowRight")
    expect(tab.page.locator("#frontier .xtitle")).to_have_text("Volatility, a year")


def test_limits_by_asset_and_a_benchmark(open_tab):
    tab = open_tab().press("Set by asset")
    tab.type_in_cell("asset-editor-grid", 5, "mandate.floors", "5").press("Done")
    assert tab.weights()["GE"] == 5
    tab.page.get_by_text("More limits").click()
    tab.select("Benchmark", "SP500")
    assert "Tracking error" in tab.text("#headline-figures")
    assert "price index" in tab.text("#headline-notices")


def test_the_study_survives_pages_and_reloads_in_its_own_tab(open_tab):
    tab = open_tab().type(DELTA, "3")
    other = open_tab()
    expect(other.box(DELTA)).to_have_value("1")
    other.page.close()
    tab.visit("Universe").visit("Portfolio").reload()
    expect(tab.box(DELTA)).to_have_value("3")
    tab.press("Reset to example")
    assert tab.study == EXAMPLE
    expect(tab.box(DELTA)).to_have_value("1")
    tab.press("Undo")
    expect(tab.box(DELTA)).to_have_value("3")


def test_downloads_hold_the_figures_on_the_page(open_tab):
    tab = open_tab()
    rows = list(csv.DictReader(io.StringIO(tab.download("Download the holdings table"))))
    assert {row["Asset"]: float(row["Weight"]) for row in rows} == pytest.approx(
        dict(optimize(EXAMPLE).weights)
    )
    assert tab.download("Download the frontier table").count("\nRobust ") == 30
    tab.press("Study file")
    assert json.loads(tab.download("Download study")) == EXAMPLE
    tab.page.get_by_label("The study as JSON").fill(
        json.dumps({**EXAMPLE, "data": {"files": ["prices.csv"]}})
    )
    tab.press("Apply")
    expect(tab.page.get_by_text("does not read files by their path")).to_be_visible()
    tab.page.get_by_label("The study as JSON").fill(
        json.dumps({**EXAMPLE, "data": {"sample": "us-industries"}})
    )
    assert "12 US industries" in tab.press("Apply").text("#headline-source")


def test_the_dark_theme_reaches_the_charts_and_stays(open_tab):
    tab = open_tab()

    def ink():
        return tab.page.locator("#weights .xtitle").evaluate("text => getComputedStyle(text).fill")

    light = ink()
    tab.press("Switch between light and dark").reload()
    assert ink() != light


def test_no_two_names_on_the_frontier_touch_on_a_tablet(open_tab):
    tab = open_tab()
    tab.page.set_viewport_size({"width": 768, "height": 1024})
    tab.until(lambda: tab.page.locator("#frontier .main-svg").first.bounding_box()["width"] < 460)
    boxes = (
        tab.settle()
        .page.locator("#frontier .textpoint text")
        .evaluate_all("(names) => names.map((each) => each.getBoundingClientRect().toJSON())")
    )
    touching = [
        (one, other)
        for one, other in combinations(boxes, 2)
        if all(
            one[low] < other[high] and other[low] < one[high]
            for low, high in (("left", "right"), ("top", "bottom"))
        )
    ]
    assert (len(boxes) > 10, touching) == (True, [])
