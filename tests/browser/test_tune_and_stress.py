import pytest
from playwright.sync_api import expect

from components.state import EXAMPLE
from engine import optimize, stress
from engine.report.stress import stress_sentence

_CUT_TEXTS = """(table) => [...table.querySelectorAll(".ag-cell, .ag-header-cell-text")]
    .filter((part) => part.scrollWidth > part.clientWidth ||
        part.getBoundingClientRect().right > table.getBoundingClientRect().right)
    .map((part) => part.textContent)"""
_VALUES = "(name) => [...(document.querySelector(`#${name} .js-plotly-plot`)?._fullData?.[0]?.x ?? [])]"


def test_a_value_adopted_on_tune_is_found_on_portfolio(open_tab):
    tab = open_tab("/tune")
    assert tab.text("h1").startswith("At δ = 1, robustness gives up")
    for card in ("distances", "walks", "three"):
        expect(tab.page.locator(f"#{card} .main-svg").first).to_be_visible()
    tab.audit().page.locator("#regret .nsewdrag").click(position={"x": 20, "y": 10}, delay=100, force=True)
    expect(tab.page.locator("h1")).to_contain_text("At δ = 4,")
    tab.whole().page.locator("#swept").scroll_into_view_if_needed()
    box = tab.page.locator("#swept .nsewdrag").bounding_box()
    tab.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)
    expect(tab.page.locator("h1")).to_contain_text("At δ = 2,")
    tab.visit("Portfolio")
    assert tab.box("Doubt in the estimates (δ)").input_value() == "2"
    assert tab.weights()["Cash"] == pytest.approx(100 * optimize(tab.study).weights["Cash"], abs=0.06)


def test_a_sweep_so_far_stands_apart_and_goes_with_its_job(open_tab, pause_job):
    tab = open_tab("/tune")
    so_far, whole = tab.page.locator("#sweep-partial"), tab.page.evaluate(_VALUES, "swept")
    pause_job("sweep", with_detail=True)
    tab.box("What you doubt").click()
    tab.page.get_by_role("option", name="Correlations", exact=True).click()
    expect(so_far.locator(".main-svg").first).to_be_visible()
    tab.until(lambda: tab.page.evaluate(_VALUES, "swept-so-far") == [0])
    with tab.late_reply('"part":"detail"') as made:
        assert '"hidden":false' in made()
        tab.button("Cancel").dblclick(delay=150)
        expect(so_far).to_be_hidden()
    assert (so_far.is_hidden(), tab.page.evaluate(_VALUES, "swept")) == (True, whole)
    assert "It was cancelled" in tab.text(".banner")

    # That chart is still of the ellipsoid's δ, and the study now has another setting of that name.
    before = tab.study
    tab.page.locator("#swept .nsewdrag").click(delay=100, force=True)
    expect(tab.page.locator("#remark")).to_contain_text("the click changed nothing")
    assert tab.study == before


def test_stress_opens_ranked_and_takes_a_shock_and_a_period(open_tab):
    tab = open_tab("/stress")
    assert tab.text("h1") == stress_sentence(stress(EXAMPLE))
    tab.type("Sudden moves", "aapl -30%")
    expect(tab.page.locator("#struck")).to_contain_text("AAPL −30%")
    tab.type("From", "2018-10-01").type("To", "2018-12-24")
    expect(tab.page.locator("#crisis-caption")).to_contain_text("1 Oct 2018 to 24 Dec 2018. In-sample")
    tab.box("Simulated paths").select_text()
    tab.page.keyboard.type("1,500")
    assert tab.keys("Enter").study["stress"]["paths"] == 1500
    tab.dark().audit()


def test_stress_fits_four_portfolios_and_their_dates_in_the_crisis_table(open_tab):
    mandate = {"holdings": {"MSCI US": 0.6, "US Treasuries": 0.4}, "matches": {"MSCI US": {"action": "sell"}}}
    data = {"sample": "multi-asset", "assets": ["US Treasuries", "MSCI Japan"]}
    study = {"data": data, "mandate": mandate | {"benchmark": {"MSCI Japan": 1}}, "stress": {"paths": 100}}
    tab = open_tab("/stress", study | {"model": {"kind": "min_variance"}}).whole()
    card = tab.page.locator("#crises-table-card")
    expect(card.locator(".ag-row", has_text="2007-09-30")).to_contain_text("24.5%")
    card.get_by_text("Recovery", exact=True).click()
    expect(card).to_contain_text("Recovery: Held now")
    expect(card).to_contain_text("For the estimates")
    assert tab.settle().page.locator("#crises-table").evaluate(_CUT_TEXTS) == []
