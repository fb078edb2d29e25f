"""Dates and numbers, and what the numbers mean."""

import numpy as np
import pandas as pd
import pytest

from tests.reader.writing import assert_same, choice, doubts, random_prices, read, refusal, rows_of, xlsx

PRICES = random_prices()
RETURNS = PRICES.pct_change().dropna()


def column(*cells, name="A"):
    days = pd.bdate_range("2021-01-04", periods=len(cells))
    return f"Date;{name}\n" + "".join(
        f"{day:%Y-%m-%d};{cell}\n" for day, cell in zip(days, cells, strict=True)
    )


@pytest.mark.parametrize(
    "cell",
    [
        *(
            "31JAN2007",
            "31. Januar 2007",
            "31 de enero de 2007",
            "31 января 2007",
            "31 sty 2007",
            "Jan 31st, 2007",
        ),
        *(
            "2007年1月31日",
            "2007년 1월 31일",
            "2007. 01. 31.",
            "mer. 31 janv. 2007",
            "Wed 31/01/07",
            "31012007",
        ),
        *(
            "200701",
            "2007.01",
            "Jan-07",
            "39113",
            "39113.75",
            "1170244800",
            "1170244800000",
            "2007-01-31T23:59:59.5Z",
        ),
    ],
)
def test_spellings_of_one_date(cell):
    order = {"dates": "day_first"} if "/" in cell else {}
    assert read(f"Date;A\n{cell};10.5\n", **order).table.index.tolist() == [pd.Timestamp("2007-01-31")]


def test_an_open_order_of_day_and_month_is_asked():
    content = "Date,A\n01/06/2021,10.5\n03/12/2021,10.6\n"
    error = refusal(content)
    assert 'Line 2 has "01/06/2021", which could be day first or month first' in error.message
    assert choice(error.account, "dates").chosen is None
    assert [read(content, **fix.changes).table.index[-1].month for fix in error.fixes] == [12, 3]


@pytest.mark.parametrize(("form", "words"), [("%d/%m/%Y", "day first"), ("%m/%d/%y", "month first")])
def test_spacing_settles_the_order_of_day_and_month(form, words):
    monthly = random_prices(30, frequency="MS")
    content = read(monthly.to_csv(date_format=form))
    assert_same(content.table, monthly)
    assert words in doubts(content)


def test_two_digit_years_lie_in_the_past_and_may_come_first():
    assert read("Date,A\n31-Dec-68,10.5\n31-Jan-69,10.6\n").table.index[0].year == 1968
    assert_same(read(PRICES.to_csv(date_format="%y/%m/%d")).table, PRICES)


def test_dates_that_a_spreadsheet_half_converted_are_mended():
    rows = rows_of(PRICES)
    for row in rows[1:]:
        day = row[0]
        row[0] = day.replace(month=day.day, day=day.month) if day.day <= 12 else f"{day:%d/%m/%Y}"
    content = read(xlsx({"Data": rows}))
    assert_same(content.table, PRICES)
    assert "swapped" in doubts(content)


def test_a_slip_in_the_year_is_pointed_out():
    assert "2012-01-20" in doubts(read(PRICES.to_csv().replace("2021-01-20", "2012-01-20")))


def test_series_stamped_at_different_hours_share_one_row_a_day():
    content = read("Date,A,B\n2021-01-04 00:00,10.5,\n2021-01-04 05:00,,20.5\n2021-01-05 00:00,10.6,\n")
    assert content.table.loc["2021-01-04"].tolist() == [10.5, 20.5]
    assert not doubts(content)


def test_of_several_times_a_day_the_last_counts():
    content = read("Date,A\n2021-01-04 4:00 PM,10.7\n2021-01-04 9:30 AM,10.5\n")
    assert content.table["A"].tolist() == [10.7]
    assert "last of each day" in doubts(content)


@pytest.mark.parametrize(
    ("cells", "figures"),
    [
        (("1,23,456.5", "1’234.5", "1\u202f234.5"), [123456.5, 1234.5, 1234.5]),
        (("(1,5)", "−2,5", "3,5-", "+1,5E+2"), [-1.5, -2.5, -3.5, 150]),
        (("R$ 1.234,5", "-R$ 2,5", "1,5K"), [1234.5, -2.5, 1500]),
        (("987", "1,012"), [987, 1012]),
        (("987", "1.012"), [987, 1012]),
        (("0,987", "1,012"), [0.987, 1.012]),
    ],
)
def test_spellings_of_numbers(cells, figures):
    assert read(column(*cells), values="prices").table["A"].tolist() == figures


def test_a_comma_that_could_be_either_mark_is_asked():
    content = column("1,200", "1,210")
    assert [read(content, **fix.changes).table["A"].iloc[0] for fix in refusal(content).fixes] == [1200, 1.2]
    assert "not thousands" in doubts(read(column("1.200", "1.210")))


def test_one_telling_cell_anywhere_settles_the_mark():
    assert read(column(*["1,200"] * 200, "1,21", *["1,200"] * 99)).table["A"].max() == 1.21


def test_stored_numbers_ignore_the_decimal_mark_of_text_beside_them():
    rows = [["Date", "A"], ["2021-01-04", 1.234], ["2021-01-05", "1,25"]]
    assert read(xlsx({"Data": rows})).table["A"].tolist() == [1.234, 1.25]


def test_blanks_are_never_zeros():
    content = read(column("", "null", "#N/A N/A", ".", "-99.99", "B", "10.5", "10.6"))
    assert content.table["A"].tolist() == [10.5, 10.6]
    assert not doubts(content)
    assert 'Line 3 has "closed"' in doubts(read(column("10.5", "closed", "10.6")))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (column("1", "1o1"), 'Line 3 has "1o1" for A'),
        (column("1", "inf"), 'Line 3 has "inf"'),
        (column("1.5", "1.6", "1,7"), 'Line 4 has "1,7"'),
        (column("1%", "0.02"), "Only some figures of A"),
        ("Date,A,B\n2021-01-04,100,0.01\n2021-01-05,101,-0.01\n", "look like prices for A"),
        ("Date,A\n13/01/2021,1\n14/01/2021,1\n01/15/2021,1\n", 'Line 4 has "01/15/2021"'),
    ],
    ids=range(6),
)
def test_a_cell_that_cannot_be_read_is_named(content, words):
    assert words in refusal(content).message


@pytest.mark.parametrize(
    ("content", "values"),
    [
        (RETURNS.to_csv(), "returns"),
        ((100 * RETURNS).to_csv(), "percent"),
        (RETURNS.map("{:.12%}".format).to_csv(), "percent"),
        (xlsx({"Data": rows_of(RETURNS)}, "0.00%"), "returns"),
    ],
    ids=range(4),
)
def test_returns_are_delivered_in_decimals(content, values):
    found = read(content)
    assert (found.kind, found.values, doubts(found)) == ("returns", values, "")
    assert_same(found.table, RETURNS)


def test_a_guess_is_a_doubt_and_can_be_overridden():
    content = "Date,A\n2019,0.1\n2020,1.5\n2021,-0.2\n"
    found = read(content)
    assert (found.values, found.table["A"].tolist()) == ("returns", [0.1, 1.5, -0.2])
    assert list(choice(found.account, "values").options) == ["prices", "returns", "percent"]
    overridden = read(content, **found.account.doubts[0].fixes[-1].changes)
    assert overridden.table["A"].tolist() == pytest.approx([0.001, 0.015, -0.002])
    assert not doubts(overridden)


@pytest.mark.parametrize(("name", "figures"), [("A price", [10, -1, 11]), ("A", [612, 610, 5.85, 5.87, 590])])
def test_wrong_prices_are_delivered_as_written(name, figures):
    content = read(column(*figures, name=name))
    assert (content.kind, content.table[name].tolist()) == ("prices", figures)


@pytest.mark.parametrize(
    ("content", "kind", "words"),
    [
        (column(*np.linspace(-1, 2, 60).round(2)), "prices", "below zero"),
        ((1 + random_prices(90).pct_change().dropna()).to_csv(), "prices", "one plus a return"),
        (column(*map("{:.2f}%".format, np.linspace(3, 4, 20))), "returns", "yields or cumulative returns"),
    ],
    ids=range(3),
)
def test_figures_that_are_neither_prices_nor_returns_raise_a_doubt(content, kind, words):
    found = read(content)
    assert found.kind == kind
    assert words in doubts(found)


def test_shuffled_columns_keep_their_names():
    assert_same(read(PRICES.iloc[:, ::-1].to_csv()).table[PRICES.columns], PRICES)


def test_a_column_that_may_use_the_other_mark_is_a_doubt():
    assert "read as thousands" in doubts(read("Date;A;B\n2021-01-04;100.126;99,8\n2021-01-05;100.321;99,7\n"))


def test_midnights_written_in_utc_return_to_their_day():
    content = read(PRICES.tz_localize("Europe/Zurich").tz_convert("UTC").to_csv())
    assert_same(content.table, PRICES)
    assert "UTC" in doubts(content)


def test_log_returns_are_pointed_out():
    assert "log returns" in doubts(read(RETURNS.add_suffix(" log return").to_csv()))
