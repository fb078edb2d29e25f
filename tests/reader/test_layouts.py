import numpy as np
import pandas as pd
import pytest

from tests.reader.writing import assert_same, choice, doubts, random_bars, random_prices, read, refusal

PRICES, BARS = random_prices(names=["AA", "BB"]), random_bars()
BODY = PRICES.to_csv(header=False)
MONTHLY = random_prices(25, ["Fund"], "ME").pct_change().dropna().mul(3).round(4)[11:23]
FACT_SHEET = (
    "Net returns (%)\nYear,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,YTD\n2022,{},9.9\n".format(
        ",".join(f"{100 * each:.2f}" for each in MONTHLY["Fund"])
    )
)


@pytest.mark.parametrize(
    "content",
    [
        PRICES.reset_index().to_csv(),
        PRICES.reset_index().to_csv(index_label="Row"),
        PRICES.assign(Date=PRICES.index).to_csv(index=False),
        PRICES.to_csv() + BODY.splitlines()[5],
        PRICES[:10].to_csv() + "Page 2\n" + PRICES[10:].to_csv(),
        PRICES.to_csv(index_label="2024-05-06"),
        PRICES.to_string(index_names=False),
        PRICES.to_csv(sep=" "),
        "sep=;\n" + PRICES.to_csv(sep=";"),
        "".join(f'"{line}"\n' for line in PRICES.to_csv().splitlines()),
        f'The 5" report\nDate,AA,BB\n{BODY}"Legal text,\nover two lines"\n',
        f"Date,AA,BB\n,Equity,Bond\n{BODY}",
        f"Start,2021-01-04\nFrequency,D\nName,AA,BB\nCode,905001,905002\nCURRENCY,U$,E\n{BODY}",
        f",AA,BB\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST\n{BODY}",
        PRICES.add_suffix("_Adj Close").join((PRICES + 1).add_suffix("_Close")).to_csv(),
        pd.concat({"Close": PRICES + 1, "Adj Close": PRICES})
        .stack()
        .rename_axis(["field", "date", "ticker"])
        .to_csv(header=["value"]),
        PRICES.stack().rename_axis(["Päev", "Väärtpaber"]).to_csv(header=["Hind"]),
        PRICES.set_axis(
            pd.MultiIndex.from_arrays(
                [PRICES.index.year, PRICES.index.month, PRICES.index.day], names=["Year", "Month", "Day"]
            )
        ).to_csv(),
    ],
    ids=range(18),
)
def test_ordinary_layouts_give_the_same_table_without_a_doubt(content):
    found = read(content)
    assert_same(found.table, PRICES)
    assert not doubts(found)


def test_blocks_under_their_tickers_keep_their_own_dates():
    blocks = [PRICES["AA"][:20], PRICES["BB"][7:27]]
    lines = zip(*(block.to_csv(header=False).splitlines() for block in blocks), strict=True)
    content = "AA US Equity,,,BB LN Equity,\nDate,PX_LAST,,Date,PX_LAST\n" + "\n".join(map(",,".join, lines))
    assert_same(
        read(content).table, pd.concat(blocks, axis=1, keys=["AA US Equity", "BB LN Equity"], sort=True)
    )


def test_the_adjusted_close_is_used_and_the_choice_is_stated():
    bars = BARS.assign(**{"Adj Close": BARS["Close"] - 5})
    adjusted, plain = read(bars.to_csv()), read(BARS.to_csv())
    assert adjusted.table.to_dict("list") == {"Fund": list(bars["Adj Close"])}
    assert any('"Adj Close" is used' in step for step in adjusted.account.steps)
    assert not doubts(adjusted)
    assert plain.table.to_dict("list") == {"Fund": list(bars["Close"])}
    assert "no adjusted close" in doubts(plain)
    assert list(read(bars.to_csv(), field="Open").table["Fund"]) == list(bars["Open"])


@pytest.mark.parametrize("header", [True, False])
def test_bars_are_told_from_their_numbers(header):
    content = (
        BARS[["Close", "Volume", "Low", "Open", "High"]].set_axis(list("pqrst"), axis=1).to_csv(header=header)
    )
    assert list(read(content).table["Fund"]) == list(BARS["Close"])


def test_an_open_that_cannot_be_told_from_the_close_is_a_doubt():
    noise = np.random.default_rng(0).uniform(99, 101, (120, 2)).round(2)
    content = pd.DataFrame(
        {"p": noise[:, 0], "q": 102.5, "r": 98.5, "s": noise[:, 1]}, random_prices(120).index
    ).to_csv()
    assert "but it could be" in doubts(read(content))
    assert list(read(content, layout="wide").table) == list("pqrs")


def test_indices_that_start_from_one_base_are_not_taken_for_bars():
    tables = (random_prices(25, list("ABCDEFGH"), seed=seed) for seed in range(30))
    assert {read(table.to_csv()).table.shape for table in tables} == {(25, 8)}


@pytest.mark.parametrize(
    "names", [["LOW", "NAV", "AAPL", "MSFT"], ["Value", "Growth"], ["USD", "JPY"], ["Open", "Low"]]
)
def test_assets_may_be_named_like_fields(names):
    assert list(read(random_prices(names=names).to_csv()).table) == names


@pytest.mark.parametrize(
    ("file", "above", "name"),
    [
        ("S&P 500 Historical Data.csv", "", "S&P 500"),
        ("daily_adjusted_IBM.csv.gz", "", "IBM"),
        ("HistoricalQuotes (1).csv", "", "HistoricalQuotes (1)"),
        ("grid.csv", "Security,SPX Index\nPeriod,D\n\n", "SPX Index"),
        ("Gold.csv", "Daily prices\n", "Gold"),
    ],
)
def test_one_asset_is_named_by_the_file_unless_it_names_itself(file, above, name):
    assert list(read(above + BARS.to_csv(), file).table) == [name]


def test_a_stable_id_keeps_companies_apart_and_follows_a_new_ticker():
    rows = (
        [(1, "FB", 0.01), (2, "TWTR", -0.02), (3, "TWTR", 0.03)],
        [(1, "META", -0.04), (2, "", "C"), (3, "TWTR", 0.02)],
    )
    lines = (
        f"{code},{day},{ticker},9.5,{figure}"
        for day, each in zip(("31JAN2007", "28FEB2007"), rows, strict=True)
        for code, ticker, figure in each
    )
    content = read("\n".join(["PERMNO,date,TICKER,PRC,RET", *lines]))
    assert content.kind == "returns"
    assert content.table.count().to_dict() == {"META": 2, "TWTR (2)": 1, "TWTR (3)": 2}


def test_one_asset_in_the_long_layout_is_still_one_asset():
    content = read(
        "PERMNO,date,TICKER,PRC,RET,vwretd\n7,20070131,FB,9.5,0.01,0.02\n7,20070228,META,9.4,-0.01,0.03\n"
    )
    assert content.table.to_dict("list") == {"META": [0.01, -0.01]}


def test_unknown_columns_of_a_long_table_are_asked_about():
    content = PRICES.stack().rename_axis(["Date", "Ticker"]).to_frame("p").assign(q=1.5).to_csv()
    assert_same(read(content, **refusal(content).fixes[0].changes).table, PRICES)


def test_stacked_tables_are_offered_by_their_titles():
    months = "".join(
        f"1927{month:02} {month % 5 - 2.5:6.2f} {month % 3 - 1.25:6.2f}\n" for month in range(1, 13)
    )
    names, years = "        Food  Beer\n", "  1927  30.10 -99.99\n  1928 -20.50  11.00\n"
    content = f"A note.\n\n  Monthly\n{names}{months}\n  Annual\n{names}{years}"
    first, second = read(content), read(content, table=2, values="percent")
    assert choice(first.account, "table").options == {1: "1. Monthly", 2: "2. Annual"}
    assert first.table.shape == (12, 2)
    assert second.table.loc["1928-12-31"].tolist() == pytest.approx([-0.205, 0.11])
    assert second.table.count().tolist() == [2, 1]


def test_years_by_months_become_one_series_either_way_round():
    turned = "\n".join(
        map(",".join, zip(*(line.split(",") for line in FACT_SHEET.splitlines()[1:]), strict=True))
    )
    assert_same(read(FACT_SHEET).table, MONTHLY)
    assert_same(read(turned).table, MONTHLY)


@pytest.mark.parametrize(
    ("content", "currencies"),
    [
        (f"Date,AA,BB\n,CHF,GBp\n{BODY}", {"AA": "CHF", "BB": "GBp"}),
        (f"Currency :,USD\n\nDate,AA,BB\n{BODY}", {"AA": "USD", "BB": "USD"}),
        (f"Prices in EUR\nDate,AA,BB (USD)\n{BODY}", {"AA": "EUR", "BB (USD)": "USD"}),
        ("Date,AA,BB,CC\n2021-01-04,€5.5,$6.5,7.5p\n", {"AA": "EUR", "CC": "GBp"}),
        (
            "Date,Ticker,Close,Currency\n2021-01-04,AA,5.5,GBX\n2021-01-04,BB,6.5,usd\n",
            {"AA": "GBp", "BB": "USD"},
        ),
        (f"Date,USD,EUR hedged\n{BODY}", {}),
    ],
    ids=range(6),
)
def test_only_a_stated_currency_is_delivered(content, currencies):
    assert read(content).currencies == currencies


def test_two_rows_of_names_are_a_doubt_with_a_way_out():
    content = f",Apple,Shell\n,AA,BB\n{BODY}"
    (doubt,) = read(content).account.doubts
    assert list(read(content, **doubt.fixes[0].changes).table) == ["Apple", "Shell"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("A,B\n1,2\n3,4\n", "No column of dates"),
        (BODY, "no names"),
        ("Date,A,A\n2021-01-04,1,2\n", "More than one column is named A"),
        ("Date,A,\n2021-01-04,1,2\n", "Column 3 has figures but no name"),
        ("Date,A\n2021-01-04,1\n2021-01-04,2\n", "two different figures on 2021-01-04, on line 2 and line 3"),
        ("Date,A\n2021-01-04,1\n2021-02-30,2\n2021-03-01,2\n", 'Line 3 has "2021-02-30"'),
        ("Date,A\n2021-01-04,1\n,2\n2021-01-06,2\n", "Line 3 has nothing where a date should be"),
        ("Date,A\n2021-01-04,1\n2021-01-05,1,200\n", "Line 3 has more cells"),
        ("Date,A,Date,B\n2021-01-04,1,2021-01-04,2\n2021-01-05,1,,3\n", 'Line 3 has "3" for B, with no date'),
        ("Date  A  B\n2021-01-04  1.5  2.5\n2021-01-05       2.6\n", "a blank cannot be placed"),
    ],
    ids=range(10),
)
def test_a_table_that_cannot_be_read_is_refused_with_its_cause(content, words):
    assert words in refusal(content).message


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (f"Date,AA,BB\n{BODY}Average,1.5,2.5\n", '"Average" is no date'),
        (f"Date,AA,BB\n#NAME?,1.5,2.5\n{BODY}", '"#NAME?" is no date'),
        (PRICES.assign(CC=np.nan).to_csv(), "no prices or returns: CC"),
        (f"Date,AA,BB\n{BODY}2021-02-15,\n", "Cells are missing from 1 line"),
    ],
    ids=range(4),
)
def test_what_is_left_out_is_pointed_out(content, words):
    found = read(content)
    assert_same(found.table, PRICES)
    assert words in doubts(found)


@pytest.mark.parametrize(
    "options",
    [{"table": 2}, {"field": "X"}, {"key": "X"}, {"header": 9}, {"layout": "calendar"}, {"sheet": "X"}],
)
def test_a_setting_that_does_not_fit_is_refused_and_can_be_undone(options):
    error = refusal(PRICES.to_csv(), **options)
    assert error.fixes[0].changes == dict.fromkeys(options)
    assert error.account.cells[0] == (1, ("Date", "AA", "BB"))


def test_a_row_of_units_does_not_hide_the_headings_of_a_long_table():
    lines = PRICES.stack().rename_axis(["Date", "Ticker"]).to_frame("Close").assign(Volume=7).to_csv()
    assert_same(read(lines.replace("\n", "\n,,(m),(kg)\n", 1)).table, PRICES)


def test_returns_beside_their_prices_are_left_out():
    assert_same(read(PRICES.join(PRICES.pct_change().add_suffix(" return")).to_csv()).table, PRICES)
