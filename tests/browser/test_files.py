"""From an upload to a portfolio, with the questions on the way."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from components.state import EXAMPLE
from tests.data.tables import random_prices

PRICES = random_prices(300, "ABC")


def workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="xlsxwriter") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name)
    return content.getvalue()


def test_a_file_waits_until_it_can_be_read_and_its_guesses_can_be_overridden(open_tab):
    tab = open_tab("/universe").pick("Files").upload("notes.csv", b"Nothing here\nbut words\n")
    assert "Your study is unchanged" in tab.text("#reading")
    assert tab.press("Cancel").study == EXAMPLE
    tab.upload("book.xlsx", workbook(Stocks=PRICES, Funds=100 * PRICES.pct_change().dropna()[["A", "B"]]))
    assert tab.study == EXAMPLE
    assert tab.press("Funds").text("h1").startswith("2 assets")
    assert "returns in percent" in tab.text("#reading-caption")
    assert tab.select("Sheet", "Stocks").text("h1").startswith("3 assets")
    assert f"{PRICES.iloc[0, 0]}" in tab.text(".preview-read")
    tab.upload("again.csv", PRICES[["A"]].to_csv().encode())
    assert "More than one file has A" in tab.text("#reading")
    assert [each["name"] for each in tab.press("Replace").study["data"]["uploads"]] == ["again.csv"]


def test_pasted_cells_are_repaired_converted_and_held(open_tab):
    slipped = PRICES.round(2)
    slipped.iloc[50, 1] *= 100
    tab = open_tab("/universe").pick("Files").press("Paste cells")
    tab.page.get_by_label("Pasted cells").fill(slipped.to_csv(sep="\t", decimal=",", date_format="%d.%m.%Y"))
    assert "B moves by a factor of about 100" in tab.press("Use these cells").text("#findings")
    assert "B is divided by 100 on 2021-03-15" in tab.press("Rescale").text("#findings")
    tab.select("Frequency", "Weekly").select("Base currency", "USD").press("They are all in EUR")
    assert "Yahoo Finance (EUR=X as EUR per USD)" in tab.text("#rates-origin")
    tab.upload("rates.csv", (PRICES[["C"]] / 90).set_axis(["EURUSD"], axis=1).to_csv().encode(), "rates")
    assert "rates.csv" in tab.text("#rates-origin")
    tab.page.locator('#assets-card [row-id="A"] .editable').click()
    tab.page.locator("#assets-card select").select_option("USD")
    assert tab.settle().study["data"]["currencies"] == {"A": "USD", "B": "EUR", "C": "EUR"}
    tab.upload("held.csv", b"Symbol,Market value\nA,300\nB,100\n", "holdings")
    assert "A 75.0% and B 25.0%" in tab.text("#holdings-file")
    tab.visit("Portfolio")
    assert "in USD · 59 weekly returns" in tab.text("#headline-source")
    assert tab.text("#headline-notices").startswith("The caps add up to 45%")
    expect(tab.page.locator("#headline-notices")).to_contain_text("The data are repaired")
    assert sum(tab.weights().values()) == pytest.approx(100, abs=0.2)


def test_a_file_over_the_limit_is_refused_in_the_browser(open_tab):
    tab = open_tab("/universe").pick("Files")
    tab.page.locator("[data-upload=uploads]").evaluate("target => { target.dataset.mostBytes = 1000; }")
    tab.upload("large.csv", PRICES.to_csv().encode())
    expect(tab.page.get_by_text("large.csv: The file is over the limit")).to_be_visible()
    assert tab.study == EXAMPLE
