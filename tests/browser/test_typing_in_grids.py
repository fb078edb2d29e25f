"""Grids at full speed, with late replies: keys without a pause, pasted blocks, and Done at once."""

import numpy as np
import pytest
from playwright.sync_api import expect

from components.sources.figures import Figures
from components.state import EXAMPLE
from tests.engine.studies import changed

TYPED = {
    "data": {"moments": Figures.none().with_another().with_another().with_another().moments()},
    "mandate": {"caps": {"Asset 1": 0.7}},
}
FEW = changed(EXAMPLE, {"data.assets": ["AAPL", "JNJ", "MSFT", "XOM"], "mandate.max_weight": None})


def keys(tab, text):
    for word in text.split():
        (tab.page.keyboard.press if word in ("Tab", "Enter") else tab.page.keyboard.type)(word)


def test_typed_assets_are_keyed_in_renamed_removed_and_pasted(open_tab):
    tab = open_tab("/universe", changed(TYPED, {"data.assets": ["Asset 1", "Asset 3"]})).delay(250)
    tab.cell("typed-grid", 0, "name").click()
    keys(tab, "Bonds Tab 4 Tab 15 Tab 0.25 Tab -0.1 Tab Gold Tab 3.5 Tab 18 Enter 22 Enter")
    figures = Figures.of(tab.settle().study)
    assert figures.names == ("Bonds", "Gold", "Asset 3")
    assert [*figures.mean, *figures.volatility] == pytest.approx([0.04, 0.035, 0.05, 0.15, 0.18, 0.22])
    assert figures.correlation[0] == pytest.approx([1, 0.25, -0.1])
    assert (tab.study["data"]["assets"], tab.study["mandate"]) == (
        ["Bonds", "Asset 3"],
        {"caps": {"Bonds": 0.7}},
    )
    expect(tab.cell("typed-grid", 1, "0")).to_have_text("0.25")

    tab.cell("typed-grid", 1, "remove").dblclick()
    tab.cell("typed-grid", 1, "mean").click()
    keys(tab, "9 Enter")
    figures = Figures.of(tab.settle().study)
    assert (figures.names, figures.mean[1]) == (("Bonds", "Asset 3"), pytest.approx(0.09))

    tab.cell("typed-grid", 0, "name").click()
    tab.paste("Bonds\t8\t17%\t1\t\t\r\nShares\t4,5\t6\t0.2\t1\t\r\nLand\t(1%)\t12\t0.5\t0.3\t1\r\n")
    figures = Figures.of(tab.settle().study)
    assert [*figures.mean, *figures.volatility] == pytest.approx([0.08, 0.045, -0.01, 0.17, 0.06, 0.12])
    assert figures.correlation == pytest.approx(np.array([[1, 0.2, 0.5], [0.2, 1, 0.3], [0.5, 0.3, 1]]))
    before = tab.study
    tab.cell("typed-grid", 0, "mean").click()
    assert tab.paste("5\t10\nsix\t11").settle().study == before
    expect(tab.page.locator("#typed-grid-refusal")).to_contain_text("“six” is not a number")


def test_holdings_are_matched_as_they_are_typed_and_own_figures_leave_the_estimates(open_tab):
    tab = open_tab("/", FEW).press("Today's holdings").delay(250)
    tab.cell("sheet-grid", 0, "name").click()
    # Through the lists of choices, which must stay as they are, and on past the rows that there were.
    keys(tab, "AAPL Tab 10 Tab Tab Tab Tab JNJ Enter XOM Enter Cash Enter KO Enter")
    tab.cell("sheet-grid", 1, "weight").click()
    tab.paste("Weight\n20\n30\n25\n15")
    tab.cell("sheet-grid", 0, "name").click()
    keys(tab, "MSFT Enter")
    expect(tab.cell("sheet-grid", 0, "asset")).to_have_text("MSFT")
    expect(tab.cell("sheet-grid", 4, "action")).to_have_text("Choose…")
    tab.button("Sell it").click()
    expect(tab.cell("sheet-grid", 4, "action")).to_have_text("Sell")
    tab.cell("sheet-grid", 4, "weight").click()
    keys(tab, "Tab Tab Tab Enter")
    tab.cell("sheet-grid", 1, "weight").click()
    keys(tab, "19")
    tab.button("Done").click()
    assert tab.settle().study["mandate"] == FEW["mandate"] | {
        "holdings": {"MSFT": 0.1, "JNJ": 0.19, "XOM": 0.3, "Cash": 0.25, "KO": 0.15},
        "matches": {"KO": {"action": "sell"}},
    }

    tab.page.get_by_text("Estimates and views").click()
    tab.press("Views…").cell("sheet-grid", 0, "asset").click()
    keys(tab, "XOM Tab 7 Tab jn Tab")
    assert tab.press("Done").study["estimates"] == {"views": [{"asset": "XOM", "over": "JNJ", "earns": 0.07}]}
    estimate = tab.press("Your own figures").cell("asset-editor-grid", 0, "mean").inner_text()
    tab.cell("asset-editor-grid", 0, "estimates.returns").click()
    tab.paste("xom\t5\t20\nAAPL\t7\t").button("Done").click()
    own = {
        "views": [{"asset": "XOM", "over": "JNJ", "earns": 0.07}],
        "returns": {"AAPL": 0.07, "XOM": 0.05},
        "volatilities": {"XOM": 0.2},
    }
    assert tab.settle().study["estimates"] == own
    expect(tab.press("Your own figures").cell("asset-editor-grid", 0, "mean")).to_have_text(estimate)
    tab.cell("asset-editor-grid", 2, "estimates.returns").click()
    assert tab.paste("8\n17\n46").settle().study["estimates"] == own
    expect(tab.page.get_by_role("dialog")).to_contain_text("The block has 3 rows, and there are only 2")


def test_done_takes_the_lines_typed_under_the_scenarios(open_tab):
    model = {"kind": "scenario_tree", "stages": 1, "stage_years": 1, "target": 1.05}
    model["scenarios"] = [{"name": "Only", "probability": 1, "returns": {"AAPL": 0.1}}]
    tab = open_tab("/plan", changed(FEW, {"plan.model": model})).press("Type, paste").delay(250)
    tab.page.locator("#scenario-text").fill("Bust, 20%: AAPL falls")
    tab.button("Done").click()
    expect(tab.page.get_by_role("dialog")).to_contain_text("The scenarios are as they were")
    tab.page.locator("#scenario-text").fill("Bust, 20%: AAPL -25%\nBoom, 80%: AAPL +30%")
    tab.button("Done").click()
    expect(tab.page.get_by_role("dialog")).to_be_hidden()
    assert [each["returns"] for each in tab.study["plan"]["model"]["scenarios"]] == [
        {"AAPL": -0.25},
        {"AAPL": 0.3},
    ]
    expect(tab.press("Type, paste").page.locator("#scenario-text")).to_have_value("")
