import time

import pytest
from playwright.sync_api import expect

from components.figures.plan_details import bounds_figure
from components.state import EXAMPLE
from engine import simulate
from engine.report.outlook import outlook_sentence
from tests.engine.studies import changed

OMEGA = "Size of shock to withstand (Ω)"


def cash(tab):
    return float(tab.page.locator("#trade .ytick text").last.text_content().split()[-1].strip("%"))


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
    plan = tab.press("Undo").study["plan"]["model"]
    assert tab.press("Use on Portfolio and Backtest").study["model"] == plan
    assert tab.visit("Portfolio").weights()["Cash"] > before + 3


def slow_bounds_figure(bounds):
    time.sleep(2)  # Longer than the page takes to ask how the job is doing.
    return bounds_figure(bounds)


def test_sddp_shows_its_bounds_as_it_runs_even_if_they_are_slow_to_draw(open_tab, pause_job, monkeypatch):
    changes = {"data.assets": ["AAPL", "JNJ", "XOM"], "mandate.max_weight": None, "plan": None}
    tab = open_tab(
        "/plan", changed(EXAMPLE, {**changes, "mandate.holdings": {"XOM": 1}, "mandate.cost": 0.005})
    )
    monkeypatch.setattr("pages.plan.bounds_figure", slow_bounds_figure)
    resume = pause_job("plan", with_detail=True)
    tab.page.get_by_role("button", name="Limit risk").click()
    expect(tab.page.locator("#closing .legendtext").first).to_be_visible()
    assert "A typical correlation" in tab.text("#question-controls")
    tab.box("Stages").fill("2")
    resume()
    expect(tab.page.locator("#outlook-source")).to_contain_text("2 stages")
    for card in ("spectrum", "intervals", "periods", "bounds"):
        expect(tab.page.locator(f"#{card} .main-svg").first).to_be_visible()
    expect(tab.page.locator("#plan-partial")).to_be_hidden()
    assert "Held now,Trade" in tab.settle().download("Download the trade table")


FEW = {"data.assets": ["AAPL", "JNJ", "XOM"], "mandate.max_weight": None}


def test_scenarios_are_typed_and_uploaded_and_a_node_shows_its_portfolio(open_tab):
    model = {"kind": "scenario_tree", "stages": 2, "stage_years": 1, "target": 1.3}
    tab = open_tab("/plan", changed(EXAMPLE, {**FEW, "plan.model": model}))
    tab.pick("Your own").press("Type, paste")
    tab.type_in_cell("scenario-grid", 0, "returns AAPL", "-25")
    assert tab.study["plan"]["model"]["scenarios"][0]["returns"]["AAPL"] == -0.25
    before = tab.study
    tab.upload("views.csv", b"Name,Probability,AAPL\nBust,20%,falls\nBoom,80%,1%", "scenarios")
    assert ('"falls"' in tab.text(".mantine-Modal-body:has(#scenario-grid)"), tab.study) == (True, before)
    table = b"Name,Probability,AAPL,JNJ,XOM\n<b>Bust,20%,-25%,1%,-9%\nBoom,80%,30%,4%,9%"
    tab.upload("views.csv", table, "scenarios").press("Add a scenario")
    tab.page.locator('#scenario-grid [row-index="2"] [col-id="remove"]').click()
    tab.settle().press("Done").press("Set by stage: Doubt in the returns")
    assert tab.study["plan"]["model"]["rho"] == [0.01]
    assert "<b>Bust" in tab.page.locator("#tree .textpoint").all_text_contents()
    tab.whole().page.locator("#tree .scatterlayer .trace").last.locator(".point").nth(1).click(force=True)
    expect(tab.page.locator("#node-caption")).to_contain_text("After <b>Bust")
    weights = simulate(tab.study).own.result.plan.portfolios.loc[1]
    assert f"{weights.max():.1%}" in tab.whole().page.locator("#node .bartext").all_text_contents()
    assert tab.select("Node shown", "Today").dark().audit().text("#node-caption") == "Today."


def test_a_plan_under_rivals_and_all_four_side_by_side(open_tab):
    model = {"kind": "dynamic_variance", "stages": 2, "min_return": 0.05}
    tab = open_tab("/plan", changed(EXAMPLE, {**FEW, "plan.model": model}))
    assert "at least 5.0% a year" in tab.text("h1")
    expect(tab.page.locator("#steady .scatterlayer .trace").first.locator(".point")).to_have_count(5)
    assert "Your estimates" in tab.download("Download the rival mean table")
    tab.press("Set all four")
    expect(tab.page.locator("h1")).to_contain_text("earns most")
    assert "Steady return,Floor plan,Stage risk,Growth goal" in tab.settle().download(
        "Download the outlook table"
    )
    assert "compare" not in tab.press("Show this plan alone").study["plan"]
