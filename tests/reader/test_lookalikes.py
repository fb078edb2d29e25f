"""Exports that could pass for something else."""

import numpy as np
import pandas as pd
import pytest

from tests.reader.writing import assert_same, doubts, random_bars, random_prices, read, refusal

PRICES, BARS = random_prices(250, ["AA", "BB"]), random_bars()
RETURNS = (3 * random_prices(61, ["AA", "BB"], "ME").pct_change().dropna()).round(5)


def named(table, name):
    return table[["AA"]].set_axis([name], axis=1).to_csv()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        *((named(PRICES / 400, name), "yields") for name in ("DGS10", "10 Yr", "bund_yield", "^TNX")),
        (named(PRICES / 1000 + 0.5, "AA cumulative return"), "cumulative"),
        ((100 * (PRICES / PRICES.iloc[0] - 1)).to_csv(float_format="%.2f%%"), "cumulative"),
        ("Cumulative returns\n" + ((1 + RETURNS).cumprod() - 1)[:10].to_csv(), "cumulative"),
        (named(np.log(PRICES), "log_price"), "logarithms"),
        ("Continuously compounded returns\n" + RETURNS.to_csv(), "log returns"),
        ("Monthly excess returns\n" + RETURNS.to_csv(), "excess returns"),
        ("Returns in basis points\n" + (1e4 * RETURNS).to_csv(), "basis points"),
        ((4 * RETURNS + 0.1).to_csv(), "a guess"),
        (PRICES.set_axis(["Net asset value", "Units in issue"], axis=1).to_csv(), "even Net asset value"),
    ],
    ids=range(13),
)
def test_other_figures_raise_a_doubt(content, words):
    assert words in doubts(read(content))


@pytest.mark.parametrize(
    "content",
    [
        named(PRICES / 100, "Global High Yield"),
        named(PRICES, "Enhanced Yield Fund"),
        named(PRICES / 100, "3M"),
        named(PRICES / 1000, "AA cumulative return"),
        RETURNS.assign(Bills=np.linspace(0.001, 0.004, 60)).to_csv(),
    ],
    ids=range(5),
)
def test_true_prices_and_returns_raise_none(content):
    assert doubts(read(content)) == ""


def test_the_user_can_confirm_prices():
    assert doubts(read(named(PRICES / 400, "DGS10"), values="prices")) == ""


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_names_that_are_one_short_head_the_figures(separator):
    found = read(PRICES.to_csv(sep=separator, index_label=False))
    assert_same(found.table, PRICES)
    assert "one name short" in doubts(found)


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_row_numbers_need_no_name(separator):
    rows = [separator.join([f'"{number}"', *line.split(",")]) for number, line in enumerate(lines(PRICES), 1)]
    found = read("\n".join([separator.join(['"Date"', '"AA"', '"BB"']), *rows]))
    assert_same(found.table, PRICES)
    assert doubts(found) == ""


def lines(table, **options):
    return table.to_csv(header=False, **options).splitlines()


def test_an_unnamed_last_column_is_left_out_unless_a_comma_could_have_made_it():
    table = BARS[["Open", "High", "Low", "Close"]].assign(Average=BARS["Open"])
    content = "\n".join(["Date,Open,High,Low,Close", *lines(table)])
    assert read(content.replace(",", ";")).table["Fund"].tolist() == BARS["Close"].tolist()
    assert "more cells" in refusal(content).message


@pytest.mark.parametrize("heading", ["Return %Y-%m", "Monthly Return %b %Y USD", "X%Y.%m.%d"])
def test_dates_within_headings(heading):
    content = RETURNS.set_axis(RETURNS.index.strftime(heading)).T.to_csv(index_label="Name")
    assert_same(read(content).table, RETURNS)


def test_dates_within_names_of_assets_stay():
    bonds = random_prices(names=[f"Bund {year}-08-15" for year in (2030, 2031, 2032)])
    assert_same(read(bonds.to_csv()).table, bonds)


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Asia/Kolkata", "Australia/Sydney", "Europe/London"])
def test_midnights_written_in_utc_keep_their_day(zone):
    assert_same(read(PRICES.tz_localize(zone).tz_convert("UTC").to_csv()).table, PRICES)


def test_local_closes_from_sunday_to_thursday_keep_their_day():
    early = PRICES.shift(-1, "D")
    assert_same(read(early.shift(15, "h").to_csv()).table, early)


@pytest.mark.parametrize("headings", [["NAV", "AUM"], ["Rücknahmepreis", "Fondsvolumen"]])
def test_the_size_of_a_fund_is_no_asset(headings):
    found = read(PRICES.set_axis(headings, axis=1).to_csv())
    assert_same(found.table, PRICES[["AA"]].set_axis(["Fund"], axis=1))


@pytest.mark.parametrize("label", [{"series": "EQ"}, {"name": "2781"}])
def test_a_label_that_all_files_share_names_no_asset(label):
    assert list(read(pd.DataFrame(label, BARS.index).join(BARS).to_csv(), "TCS.csv").table) == ["TCS"]


def test_lots_are_not_added_to_their_summary():
    content = "Kind,Symbol,Value\nSummary,AA,300\nLot,AA,100\nLot,AA,200\nSummary,BB,50\n"
    assert read(content).holdings.to_dict() == {"AA": 300, "BB": 50}


def test_current_weights_come_before_targets():
    found = read("Ticker,Target Weight,Current Weight\nAA,50%,70%\nBB,50%,30%\n")
    assert found.holdings.to_dict() == pytest.approx({"AA": 0.7, "BB": 0.3})


def test_each_holding_keeps_the_sign_on_its_figure():
    assert read("Symbol,Qty,Price\nAA,1000,70.5p\nBB,10,£80\n").currencies == {"AA": "GBp", "BB": "GBP"}
    found = read("Symbol,Market Value\nAA,£705.00\nBB,$200.00\n")
    assert found.currencies == {"AA": "GBP"}
    assert "more than one currency" in doubts(found)


def test_two_companies_under_one_ticker_raise_a_doubt():
    assert "stands for both" in doubts(read("Ticker,Name,Value\nMRK,Merck & Co,10\nMRK,Merck KGaA,6\n"))


def test_a_list_of_trades_raises_a_doubt():
    assert "trades are not holdings" in doubts(read("Symbol,Action,Quantity\nAA,Buy,10\nBB,Sell,5\n"))
