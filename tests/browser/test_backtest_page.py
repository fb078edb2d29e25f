import csv
import io
import multiprocessing

import pytest
from playwright.sync_api import expect

from components.state import EXAMPLE
from engine import backtest
from tests.engine.studies import changed


def test_it_opens_on_a_finished_example_and_takes_more_strategies(open_tab):
    tab = open_tab("/backtest")
    found = backtest(EXAMPLE)
    assert tab.text("h1") == found.verdict
    assert "Survivorship" in tab.text("#luck-card")
    assert "log" not in tab.pick("Linear").page.locator("#growth .ytitle").text_content()
    tab.pick("Yearly").select("Add a strategy", "Your strategy, at other settings")
    box = tab.page.locator(".compared").get_by_role("textbox", name="Doubt in the estimates")
    box.fill("2")
    box.blur()
    tab.settle().select("Add a strategy", "Risk parity")
    tab.page.locator(".compared").last.get_by_role("button", name="Remove").click()
    tab.settle().select("Benchmark series", "SP500")
    names = ["Robust", "Non-robust", "Equal weight", "Robust, δ = 2", "SP500"]
    assert sorted(tab.page.locator("#growth .legendtext").all_text_contents()) == sorted(names)
    rows = {
        row.pop("Out of sample, after costs"): row
        for row in csv.DictReader(io.StringIO(tab.download("Download the metrics table")))
    }
    expected = {each.name: each.metrics["cagr"] for each in backtest(tab.study).strategies}
    assert {name: float(cell) for name, cell in rows["Growth a year (CAGR)"].items()} == pytest.approx(
        expected
    )
    assert (
        tab.select("Strategy shown", "Equal weight").download("Download the weights table").count(",0.05")
        == 7 * 20
    )
    tab.type("Years of history for each refit", "40")
    assert "too little history" in tab.audit().text("#backtest-banner")
    assert tab.press("Use a window").text("#backtest-banner") == ""


def test_a_job_outlives_a_reload_can_be_cancelled_and_says_when_it_dies(open_tab, pause_job):
    tab = open_tab("/backtest").select("Add a strategy", "Risk parity")
    verdict, bar = tab.text("h1"), tab.page.locator(".job")
    resume = pause_job("backtest")
    tab.box("Add a strategy").click()
    tab.page.get_by_role("option", name="Historical VaR").click()
    expect(tab.page.locator(".job-open")).to_contain_text("is running: step")
    (process,) = multiprocessing.active_children()
    tab.page.reload()
    expect(tab.page.locator(".job-open")).to_contain_text("is running: step")
    expect(tab.page.locator("h1")).to_have_text(verdict)
    assert multiprocessing.active_children() == [process]
    process.kill()
    expect(bar).to_contain_text("ended unexpectedly")
    bar.get_by_role("button", name="Run again").click()
    bar.get_by_role("button", name="Cancel").click()
    expect(bar).to_contain_text("It was cancelled")
    resume()
    tab.settle().page.locator(".compared").last.get_by_role("button", name="Remove").click()
    expect(bar).to_be_hidden()
    # Only Portfolio has the figures that a new goal starts from.
    assert "min_return" in tab.pick("Return target").study["model"]


def test_portfolio_shows_any_strategy_in_sample_and_walked_forward(open_tab):
    tab = open_tab(study=changed(EXAMPLE, {"backtest.rebalance": "yearly"})).select("Strategy", "Risk parity")
    assert "Risk parity expects" in tab.text("h1")
    expect(tab.page.locator("#split-card")).to_be_hidden()
    assert "Out of sample" in tab.pick("Walk-forward").text("#wealth-caption")
    tab.pick("In-sample").select("Strategy", "Historical VaR")
    assert "The search stopped" in tab.text("#headline-notices")
    assert tab.select("Strategy", "Best in the worst case").study["model"] == EXAMPLE["model"]
    expect(tab.page.locator("#split-card")).to_be_visible()
