import pytest
from playwright.sync_api import expect

from components.state import EXAMPLE
from engine import simulate
from engine.report.outlook import outlook_sentence
from tests.engine.studies import changed

OMEGA = "Size of shock to withstand (Ω)"


def cash(tab):
    return float(
        tab.page.locator("#trade .barlayer .trace").first.locator(".point").last.text_content().strip("%")
    )


def test_it_opens_on_a_plan_that_answers_its_sliders_and_can_become_the_strategy(open_tab):
    tab = open_tab("/plan")
    found = simulate(EXAMPLE)
    assert tab.text("h1") == outlook_sentence(found)
    assert cash(tab) == pytest.approx(100 * found.own.result.weights["Cash"], abs=0.06)
    assert "Within its bound" in tab.text("#guarantees-card")
    before = cash(tab)
    assert cash(tab.drag(OMEGA, 80)) > before + 3
    tab.type("Stages", "900")
    assert "stale" in tab.text("#plan-banner")
    tab.press("Undo").press("Use on Portfolio and Backtest")
    assert tab.study["model"] == tab.study["plan"]["model"]
    assert tab.visit("Portfolio").weights()["Cash"] > before + 3


def test_sddp_shows_its_bounds_as_it_runs(open_tab):
    changes = {"data.assets": ["AAPL", "JNJ", "XOM"], "mandate.max_weight": None, "plan": None}
    tab = open_tab(
        "/plan", changed(EXAMPLE, {**changes, "mandate.holdings": {"XOM": 1}, "mandate.cost": 0.005})
    )
    tab.page.get_by_role("button", name="Limit risk").click()
    expect(tab.page.locator("#closing .legendtext").first).to_be_visible()
    assert "A typical correlation" in tab.text("#question-controls")
    tab.box("Stages").fill("2")
    expect(tab.page.locator("#outlook-source")).to_contain_text("2 stages")
    for card in ("spectrum", "intervals", "periods", "bounds"):
        expect(tab.page.locator(f"#{card} .main-svg").first).to_be_visible()
    expect(tab.page.locator("#live-bounds")).to_be_hidden()
    assert "Held now,Trade" in tab.settle().download("Download the trade table")
