import gzip
import hashlib
import random
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from engine.data.files import file_readings
from engine.data.load import load_market
from engine.data.reader import read_table
from engine.data.source import DataSource, ReadOptions
from engine.data.uploads import store_upload, upload_path
from engine.errors import InputError
from tests.data.tables import fixed, market_of, notice_about, random_prices, upload, uploaded

PRICES = (10 * random_prices(40, ["Nestlé", "BRK.B", "2330"])).round(2)
CLEAN = PRICES.to_csv()
RETURNS = PRICES.pct_change().dropna()


def read(content, **options):
    return read_table(
        content.encode() if isinstance(content, str) else content, "Fund.csv", ReadOptions(**options)
    )


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(content, id=name)
        for name, content in {
            **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
            "gzip": gzip.compress(CLEAN.encode()),
            "windows lines": CLEAN.replace("\n", "\r\n"),
            "old mac lines": CLEAN.replace("\n", "\r"),
            "tabs": PRICES.to_csv(sep="\t"),
            "semicolons with points": PRICES.to_csv(sep=";"),
            "semicolons with commas": PRICES.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y"),
            "commas with commas": PRICES.to_csv(decimal=","),
            "thousands": PRICES.map("${:,.2f}".format).to_csv(),
            "swiss thousands": PRICES.map(lambda price: f"{price:,.2f}".replace(",", "'")).to_csv(),
            "padding": CLEAN.replace(",", " , "),
            "title and notes": f"Prices, daily\n2021-03-01\n\n{CLEAN}\n,,,\nSource: the custodian\n",
            "empty columns": "".join(f",{line},\n" for line in CLEAN.splitlines()),
            "row numbers": PRICES.reset_index().to_csv(),
            "named row numbers": PRICES.reset_index().to_csv(index_label="Row"),
            "dates last": PRICES.assign(Date=PRICES.index).to_csv(index=False),
            "newest first": PRICES[::-1].to_csv(),
            "repeated row": CLEAN + CLEAN.splitlines()[5],
            **{
                form: PRICES.to_csv(date_format=form)
                for form in (
                    "%m/%d/%Y",
                    "%d/%m/%y",
                    "%Y%m%d",
                    "%d-%b-%Y",
                    "%B %d, %Y",
                    "%Y-%m-%d 00:00:00+09:00",
                )
            },
        }.items()
    ],
)
def test_ordinary_forms_give_the_same_table(content):
    pd.testing.assert_frame_equal(read(content).table, PRICES, check_freq=False)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"PK\x03\x04sheet", "Save the sheet as CSV"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:50], "damaged"),
        ("A,B\n1,2\n3,4\n", "No column of dates"),
        ("2021-01-04,1.5\n2021-01-05,1.6\n", "no names"),
        ("Date,A,A\n2021-01-04,1,2\n", "More than one column is named A"),
        ("Date,A,\n2021-01-04,1,2\n", "Column 3 has figures but no name"),
        ("Date,A\n2021-01-04,1\n2021-01-04,2\n", "two different figures on 2021-01-04"),
        ("Date,A\n2021-01-04,1\n2021-01-05,1o1\n", 'Line 3 has "1o1" for A'),
        ("Date,A\n2021-01-04,1\n2021-01-05,inf\n", 'Line 3 has "inf"'),
        ("Date,A\n2021-01-04,1\n2021-02-30,2\n", 'Line 3 has "2021-02-30"'),
        ("Date,A\n2021-01-04,1\nTotal,2\n2021-01-06,2\n", 'Line 3 has "Total"'),
        ("Date,A\n2021-01-04,1\n2021-01-05,1,200\n", "Line 3 has 3 cells"),
        ("Date;A\n2021-01-04;1,200\n2021-01-05;1,210\n", "decimals or thousands"),
        ("Date,A\n2021-01-04,1%\n2021-01-05,0.02\n", "Only some figures of A"),
        ("Date,A,B\n2021-01-04,100,0.01\n2021-01-05,101,-0.01\n", "look like prices for A"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_an_open_order_of_day_and_month_is_asked():
    source = uploaded("Date,A\n01/06/2021,10.5\n03/12/2021,10.6\n")
    with pytest.raises(InputError, match="day first or month first") as caught:
        file_readings(source)
    assert [file_readings(fixed(source, fix))[0].last_date.month for fix in caught.value.fixes] == [12, 3]


def test_spacing_settles_the_order_of_day_and_month():
    market = market_of(random_prices(30, frequency="MS").to_csv(date_format="%d/%m/%Y"))
    assert market.periods_per_year == 12
    assert notice_about(market, "day first").fixes


@pytest.mark.parametrize(
    ("table", "values"),
    [(RETURNS, "returns"), (100 * RETURNS, "percent"), (RETURNS.map("{:.12%}".format), "percent")],
)
def test_returns_are_recognised_and_the_reading_is_stated(table, values):
    source = uploaded(table)
    market, (reading,) = load_market(source), file_readings(source)
    assert market.returns.to_numpy() == pytest.approx(RETURNS.to_numpy())
    assert market.opening_date == PRICES.index[0]
    assert (reading.values, reading.rows, reading.series) == (values, 39, tuple(PRICES))
    assert f"read as {reading.label}" in market.source


def test_a_guess_is_a_warning_and_can_be_overridden():
    source = uploaded(random_prices(9, "A", "YE").assign(A=[0.1, 1.5, -0.2] * 3))
    market = load_market(source)
    assert market.returns["A"].iloc[1] == 1.5
    fixes = {fix.label: fix for fix in notice_about(market, "a guess").fixes}
    overridden = load_market(fixed(source, fixes["Read as returns in percent"]))
    assert overridden.returns["A"].iloc[1] == pytest.approx(0.015)
    assert not overridden.notices


def test_the_adjusted_close_is_used_and_the_choice_is_stated():
    bars = random_prices(names=["Open", "High", "Low", "Close", "Adj Close", "Volume"])
    adjusted, plain = read(bars.to_csv()), read(bars.drop(columns="Adj Close").to_csv())
    assert adjusted.table.to_dict("list") == {"Fund": list(bars["Adj Close"])}
    assert any('"Adj Close" is used' in step for step in adjusted.reading.steps)
    assert plain.table.to_dict("list") == {"Fund": list(bars["Close"])}
    assert "no adjusted close" in plain.doubts[0].message


def test_marks_of_missing_data_are_blanks_and_empty_columns_are_named():
    content = read("Date,A,B,NA\n2021-01-04,#N/A,,5.5\n2021-01-05, null ,-,5.6\n2021-01-06,10.5,,5.7\n")
    assert content.table.count().to_dict() == {"A": 1, "NA": 3}
    assert "B" in content.doubts[0].message


def test_a_second_header_row_is_pointed_out():
    content = read(CLEAN.replace("\n", "\n,CHF,USD,TWD\n", 1))
    assert "names are taken from line 2" in content.doubts[0].message


def test_a_name_in_two_files_is_refused():
    with pytest.raises(InputError, match="More than one file has C"):
        market_of(random_prices(names="ABC"), random_prices(names="CD"))


def test_an_upload_is_kept_under_its_hash(home):
    digest = store_upload(b"content")
    assert digest == hashlib.sha256(b"content").hexdigest()
    assert [path.read_bytes() for path in (home / "data" / "uploads").iterdir()] == [b"content"]
    with pytest.raises(InputError, match="not the hash"):
        upload_path("../content")
    with pytest.raises(InputError, match="Upload the file again"):
        load_market(DataSource(uploads=["0" * 64]))


def test_limits_hold_before_and_after_unpacking(monkeypatch):
    monkeypatch.setattr("engine.data.reader.decode.MOST_BYTES", 1000)
    for attempt in (lambda: store_upload(b"1" * 1001), lambda: read(gzip.compress(b"1" * 1001))):
        with pytest.raises(InputError, match="over the limit"):
            attempt()
    monkeypatch.setattr("engine.data.reader.table.MOST_CELLS", 3)
    with pytest.raises(InputError, match="over the limit"):
        read("D,A\n2021-01-04,1\n2021-01-05,2")


def test_a_local_file_is_read_again_when_it_changes(tmp_path):
    source = DataSource(files=["prices.csv"]).relative_to(tmp_path)
    with pytest.raises(InputError, match="cannot be opened"):
        load_market(source)
    for rows in (20, 30):
        random_prices(rows).to_csv(tmp_path / "prices.csv")
        assert len(load_market(source).returns) == rows - 1


def test_damaged_files_give_a_market_or_a_message():
    generator, outcomes = random.Random(0), set()
    for _ in range(150):
        content = bytearray(CLEAN.encode()[: generator.choice([60, 150, 2000])])
        for _ in range(generator.randint(1, 3)):
            content[generator.randrange(len(content))] = generator.choice(b'0123456789,;.-"\n\r e%\xff\0')
        try:
            assert np.isfinite(market_of(bytes(content)).returns).all(axis=None)
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_500_assets_over_5000_days_load_in_little_memory():
    prices = random_prices(5001, [f"S{number}" for number in range(500)], start="2001-01-01")
    source = DataSource(uploads=[upload(prices)])
    tracemalloc.start()
    shape = load_market(source).returns.shape
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert shape == (5000, 500)
    assert peak < 250e6
