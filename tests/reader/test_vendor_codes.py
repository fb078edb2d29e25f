"""Headings and dates that mean something else than they seem to."""

import pytest

from tests.reader.writing import assert_same, doubts, random_bars, random_prices, read


@pytest.mark.parametrize(
    ("names", "assets"),
    [
        (["@AAPL(RI)", "@AAPL(P)", "@AAPL(MV)"], {"@AAPL(RI)": "@AAPL"}),
        (["A(MV)", "A(P)~U$", "B(DY)", "B"], {"A(P)~U$": "A", "B": "B"}),
        (["APPLE", "APPLE - TOT RETURN IND", "APPLE - MARKET VALUE"], {"APPLE - TOT RETURN IND": "APPLE"}),
        (["A(Close)", "A(Volume)"], {"A(Close)": "A"}),
        (["Fund(P)", "Fund(I)"], {"Fund(P)": "Fund(P)", "Fund(I)": "Fund(I)"}),
    ],
)
def test_fields_in_brackets_are_not_assets(names, assets):
    prices = random_prices(names=names)
    assert_same(read(prices.to_csv()).table, prices[list(assets)].rename(columns=assets))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("names", ["Value Quality Min Max", "LOW OPEN NAV AAPL MSFT", "LOW OPEN NAV"])
def test_assets_named_like_fields_stay_assets(names, seed):
    prices = random_prices(250, names.split(), seed=seed)
    found = read(prices.to_csv())
    assert_same(found.table, prices)
    assert "Each column is read as an asset" in doubts(found)


def test_assets_named_like_details_are_asked_about():
    content = random_prices(names=["Value", "Dividend", "Momentum", "Vol"]).to_csv()
    (doubt,) = read(content).account.doubts
    assert read(content, **doubt.fixes[0].changes).table.shape[1] == 4


def test_a_value_between_its_min_and_max_is_one_asset():
    bars = random_bars()[["Close", "Low", "High"]].set_axis(["Value", "Min", "Max"], axis=1)
    found = read(bars.to_csv())
    assert (list(found.table["Fund"]), doubts(found)) == (list(bars["Value"]), "")


@pytest.mark.parametrize(
    ("form", "rows", "shift"),
    [
        ("%y%m%d", 5, 0),
        ("%y%m%d", 300, -364),
        ("%y%m%d", 60, -4046),
        ("%y%m%d", 60, -7700),
        ("%d%m%y", 60, 0),
    ],
)
def test_dates_of_six_digits(form, rows, shift):
    prices = random_prices(rows, ["SBER"]).shift(shift, freq="D")
    lines = [f"SBER;D;{day:{form}};000000;{price}" for day, price in prices["SBER"].items()]
    assert_same(read("\n".join(["<TICKER>;<PER>;<DATE>;<TIME>;<CLOSE>", *lines])).table, prices)


def test_years_and_months_are_not_days():
    prices = random_prices(12, frequency="ME")
    assert_same(read(prices.to_csv(date_format="%Y%m")).table, prices)
