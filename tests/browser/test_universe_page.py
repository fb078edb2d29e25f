import numpy as np
import pandas as pd
from playwright.sync_api import expect

MARKUP = ["<b>Bold</b>", "=1+1", "$x$ %{y}", "2020"]


def paste_tickers(tab, text):
    tab.box("Tickers").focus()
    return tab.paste(text).settle()


def prices_file(names):
    steps = np.random.default_rng(1).normal(0.001, 0.01, (300, len(names)))
    table = pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), pd.bdate_range("2020-01-01", periods=300), names)
    return table.rename_axis("Date").to_csv().encode()


def test_tickers_are_searched_pasted_and_solved(open_tab):
    tab = open_tab("/universe").pick("Tickers").type("Search by name", "apple").press("+ AAPL")
    paste_tickers(tab, "msft, SAP.DE\nNOSUCH\tK/O tlt")
    assert "“K/O” cannot be a ticker" in tab.text("#ticker-refusal")
    assert tab.study["data"]["tickers"] == ["AAPL", "MSFT", "SAP.DE", "NOSUCH", "TLT"]
    assert tab.text("h1").startswith("4 assets")
    assert "no prices for NOSUCH" in tab.text("#data-notices")
    assert "SAP.DE in EUR" in tab.text("#findings")
    assert "fetched just now" in tab.text("#price-age")
    tab.press("Remove NOSUCH").visit("Portfolio")
    assert "Yahoo Finance" in tab.text("#headline-source")
    assert set(tab.weights()) <= {"AAPL", "MSFT", "SAP.DE", "TLT", "Cash"}


def test_offline_it_says_so_and_offers_a_sample(open_tab, yahoo):
    yahoo.mode = "offline"
    tab = paste_tickers(open_tab("/universe").pick("Tickers"), "JNJ KO")
    assert "cannot be reached" in tab.text("#data-banner")
    assert tab.study["data"]["tickers"] == ["JNJ", "KO"]
    tab.press("Use the sample")
    assert tab.text("#data-banner") == ""
    assert "sample data, for demonstration" in tab.text("#data-source")


def test_dates_and_assets_are_chosen_and_too_little_history_is_named(open_tab):
    tab = open_tab("/universe").press("3 years")
    expect(tab.box("From")).to_have_value("2019-12-29")
    tab.page.locator('#assets-card [row-id="AMD"] input[type=checkbox]').click()
    assert tab.settle().text("h1").startswith("19 assets with 3.0 years")
    tab.visit("Portfolio").visit("Universe").reload()
    assert len(tab.study["data"]["assets"]) == 19
    tab.type("From", "2022-12-23")
    assert "19 assets" in tab.text("#data-banner")
    assert tab.text("h1").startswith("19 assets with 3.0 years")
    tab.press("12 US industries")
    assert tab.study["data"] == {"sample": "us-industries"}
    assert tab.text("h1").startswith("12 assets")


def test_an_upload_is_solved_and_its_names_stay_text(open_tab):
    tab = open_tab("/universe").pick("Files").upload("<i>mine.csv", prices_file(MARKUP))
    assert "<i>mine.csv (read as prices)" in tab.text("#data-source")
    assert tab.page.locator("#prices .legendtext").all_text_contents() == MARKUP
    assert sorted(tab.page.locator("#map .ytick text").all_text_contents()) == sorted(MARKUP)
    assert "'=1+1" in tab.audit().download("Download the assets table")
    tab.visit("Portfolio").type("Smallest weight", "5")
    assert set(tab.weights()) == {*MARKUP, "Cash"}


def test_typed_moments_are_edited_and_impossible_ones_repaired(open_tab):
    tab = open_tab("/universe").pick("Typed").press("Start with two new assets").press("Add an asset")
    tab.type_in_cell("typed-grid", 0, "mean", "12").type_in_cell("typed-grid", 0, "name", "Equities")
    assert tab.study["data"]["moments"]["mean"][0] == 0.01
    for row, column, value in ((0, 1, "0.9"), (2, 0, "0.9"), (2, 1, "-0.9")):
        tab.type_in_cell("typed-grid", row, column, value)
    assert "impossible" in tab.text("#data-banner")
    tab.press("nearest valid").visit("Portfolio")
    assert tab.text("#solve-banner") == ""
    assert tab.weights()["Equities"] == 15
