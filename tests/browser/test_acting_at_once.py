"""An action straight after an edit, with late replies: it must use the study as the screen shows it."""

import json
from types import SimpleNamespace

import pandas as pd
import pytest
from playwright.sync_api import expect

from components.state import EXAMPLE
from engine import optimize
from engine.saving.versions import save
from engine.store import library, links
from tests.data.tables import random_prices
from tests.engine.studies import changed
from tests.report.reading import pages_of, sheets_of, squeezed

FEW = {"data.assets": ["AAPL", "JNJ", "KO", "XOM"], "mandate.max_weight": None, "backtest.rebalance": "never"}
STUDY = changed(EXAMPLE, FEW | {"present": {"client": "First client"}})
DELTA, VALUE = "Doubt in the estimates (δ)", "Portfolio value"


def document(download):
    return SimpleNamespace(content=download.path().read_bytes())


def test_what_a_client_gets_is_the_study_after_the_last_key(open_tab):
    tab = open_tab("/present", STUDY).delay(300)
    file = tab.key_in("Client", "Second client").key_in(VALUE, "1.5m").file_from("Download PDF")
    text = "".join(pages_of(document(file)))
    assert file.suggested_filename == "Second client.pdf"
    assert [squeezed(each) in text for each in ("Second client", "1,500,000", "First client")] == [
        True,
        True,
        False,
    ]
    expect(tab.box(VALUE)).to_have_value("1,500,000")

    book = sheets_of(document(tab.key_in("Commentary", "Just typed").file_from("Download workbook")))
    assert "Just typed" in str([list(each.values) for each in book])
    trades = tab.key_in(VALUE, "40k").file_from("Download the trades table").path()
    assert pd.read_csv(trades)["Value after"].sum() == pytest.approx(40_000, rel=0.002)

    tab.key_in("Client", "Third client").button("Make a read-only link").dblclick()
    expect(tab.page.locator("#new-link")).to_contain_text("the link for Third client")
    tab.settle()
    (link,) = links.own_links()
    token = tab.box("The client's link").input_value().rpartition("/")[2]
    assert "A proposal for Third client" in json.dumps(links.presentation_at(token))
    assert (link.ending, "40,000" in tab.text("#links")) == (token[-4:], True)
    # The second half of a double click lands on whatever has moved under the pointer.
    tab.delay(0).button("Revoke").click()
    tab.settle().button("Make a read-only link").dispatch_event("click", {"detail": 2})
    assert (tab.settle().text("#links"), links.own_links()) == ("", [])

    downloads = []
    tab.delay(300).page.on("download", downloads.append)
    tab.key_in("Client", "Fourth client").key_in(VALUE, "a lot")
    for button, refusal in (
        ("Download PDF", "No PDF was made"),
        ("Download workbook", "No workbook was made"),
        ("Make a read-only link", "No link was made"),
        ("Present", "no result for your settings"),
    ):
        tab.button(button).last.click()
        expect(tab.page.locator("#remark")).to_contain_text(refusal)
    expect(tab.page.get_by_role("heading", name="A proposal for Third client")).to_be_hidden()
    assert (downloads, links.own_links()) == ([], [])


def test_an_action_keeps_its_turn_and_stops_at_an_edit_that_was_refused(open_tab):
    tab, names = open_tab("/present", STUDY).press("Today's holdings").delay(700), []
    tab.page.on("download", lambda file: names.append(file.suggested_filename))
    tab.cell("sheet-grid", 0, "name").click()
    tab.paste("KO\t100").button("Done").click()
    tab.page.locator("#get-xlsx").click()
    tab.key_in("Client", "Second client").page.locator("#get-xlsx").click()
    tab.until(lambda: len(names) == 2)
    assert names == ["First client.xlsx", "Second client.xlsx"]

    tab.delay(0).press("Today's holdings").delay(700)
    tab.page.set_input_files(
        "[data-upload=sheet] input", {"name": "a.csv", "mimeType": "text/csv", "buffer": b"?"}
    )
    tab.button("Done").click()
    tab.key_in("Client", "Third client").page.locator("#get-xlsx").click()
    expect(tab.page.locator("#refusal")).to_contain_text("a.csv")
    expect(tab.page.locator("#remark")).to_contain_text("Nothing was done")
    assert len(names) == 2


def test_save_takes_the_last_edit_and_survives_a_cut_line(open_tab):
    study_id = save(STUDY).version.study_id
    tab = open_tab(f"/studies?open={study_id}").delay(300)
    tab.key_in(DELTA, "2").page.locator("#save").click()
    tab.key_in(DELTA, "1.5").page.locator("#save").click()
    expect(tab.page.locator("#study-state")).to_have_text("Version 3")
    assert [library.find(study_id, each)[1]["model"]["ambiguity"]["delta"] for each in (2, 3)] == [2, 1.5]

    tab.press("Set by asset").page.route("**/_dash-update-component*", lambda route: route.abort())
    tab.cell("asset-editor-grid", 0, "mandate.caps").click()
    tab.page.keyboard.type("30")
    tab.button("Done").click()
    expect(tab.page.locator("#connection")).to_contain_text("did not answer")
    tab.page.unroute("**/_dash-update-component*")
    assert tab.settle().study["mandate"]["caps"] == {"AAPL": 0.3}
    expect(tab.page.locator("#connection")).to_be_hidden()
    tab.page.route("**/_dash-update-component*", lambda route: route.abort())
    tab.page.locator("#save").click()
    expect(tab.page.locator("#kept-remark")).to_contain_text("did not confirm")
    tab.page.unroute("**/_dash-update-component*")
    tab.page.locator("#save").click()
    expect(tab.page.locator("#study-state")).to_have_text("Version 4")
    tab.faults[:] = [each for each in tab.faults if "net::ERR_FAILED" not in each]


def test_a_reply_leaves_what_is_being_typed_or_chosen(open_tab):
    tab = open_tab("/", STUDY)
    tab.page.get_by_text("More limits", exact=True).click()
    # The reply to the click comes between the two keys, and after the pause that stores the first.
    tab.delay(600).page.get_by_text("Assume nothing", exact=True).click()
    tab.key_in("Turnover at most", "1").settle().page.keyboard.type("0")
    # Here the box itself moves, as the one above it goes.
    tab.key_in("Worst-case risk at most", "8").page.get_by_text("Return target", exact=True).click()
    kept = optimize(changed(STUDY, {"model.max_risk": 0.08, "model.tails": "any"})).worst_return
    assert tab.settle().study["model"]["min_return"] == pytest.approx(kept, abs=1e-3)
    tab.page.get_by_text("Least risk", exact=True).click()
    tab.key_in("Confidence level (α)", "9").settle().page.keyboard.type("7,5")
    tab.page.get_by_role("radiogroup").get_by_text("Normal", exact=True).click()
    assert tab.study["model"]["risk"]["level"] == 0.975
    tab.box("Risk measure").click()
    tab.page.wait_for_timeout(1200)  # The controls' reply has come, and must wait for the open list.
    tab.page.get_by_role("option", name="Volatility", exact=True).click()
    study = tab.settle().study
    assert study["mandate"]["max_turnover"] == 0.1
    assert (study["model"]["tails"], study["model"]["risk"]) == ("normal", {"kind": "volatility"})

    tab.delay(0).select("Risk measure", "VaR (value at risk)").type("Confidence level (α)", "99")
    tab.select("Risk measure", "Volatility").press("Reset to example")
    assert tab.select("Risk measure", "VaR (value at risk)").study["model"]["risk"] == {"kind": "var"}


def test_repairs_and_ticks_outlast_each_other_and_another_reading(open_tab):
    prices = random_prices(300, "ABCD").round(2)
    prices.iloc[50, 0] *= 100
    prices.iloc[90, 1] *= 100
    tab = open_tab("/universe").pick("Files").upload("prices.csv", prices.to_csv().encode()).delay(400)
    for button in tab.button("Rescale").element_handles():
        button.click()
    for name in "CD":
        tab.page.locator(f'#assets-card [row-id="{name}"] input[type=checkbox]').click()
    data = tab.settle().study["data"]
    assert ([each["asset"] for each in data["repairs"]], data["assets"]) == (["A", "B"], ["A", "B"])
    after = tab.delay(0).select("Currency of the file", "EUR").study["data"]
    assert after == data | {"uploads": [data["uploads"][0] | {"currency": "EUR"}]}
    for button in (
        tab.delay(400).page.locator("#findings").get_by_role("button", name="Remove").element_handles()
    ):
        button.click()
    assert tab.settle().study["data"]["repairs"] == []


def test_a_plan_lives_in_one_place_and_keeps_what_it_replaces(open_tab):
    study = changed(STUDY, {"model.ambiguity.delta": 1.7, "plan.model.stages": 2, "plan.paths": 100})
    tab = open_tab("/plan", study).delay(300)
    tab.button("Use on Portfolio and Backtest").click()
    tab.key_in("Stages", "3").page.keyboard.press("Enter")
    plan = study["plan"]["model"] | {"stages": 3}
    assert tab.settle().study == study | {"model": plan, "plan": {"paths": 100, "replaced": study["model"]}}
    back = study | {"plan": {"paths": 100, "model": plan}}
    assert tab.delay(0).press("Go back to").study == back
    assert tab.visit("Portfolio").select("Strategy", "Protect a floor on wealth").study["model"] == plan
    assert tab.select("Strategy", "Best in the worst case").study == back


def test_no_other_study_s_result_stands_in_while_a_job_runs(open_tab, pause_job):
    tab = open_tab("/backtest", STUDY).visit("Portfolio")
    pause_job("backtest")
    tab.press("Study file").page.get_by_label("The study as JSON").fill(
        json.dumps({"data": {"sample": "us-industries"}, "model": {"kind": "historical_var"}})
    )
    tab.button("Apply").click()
    tab.page.get_by_role("link", name="Backtest", exact=True).click()
    expect(tab.page.locator(".job-open")).to_contain_text("The backtest")
    expect(tab.page.locator(".results")).to_be_hidden()
    tab.button("Cancel").click()
    expect(tab.page.locator(".job-stopped")).to_contain_text("It was cancelled")
    expect(tab.page.locator(".results")).to_be_hidden()
