import gzip
import subprocess
import sys

import pandas as pd
import pytest

from tests.reader.writing import (
    assert_same,
    choice,
    doubts,
    ods,
    random_bars,
    random_prices,
    read,
    refusal,
    rows_of,
    xls,
    xlsx,
    zipped,
)

PRICES = random_prices()


@pytest.mark.parametrize(
    ("encoding", "date", "name"),
    [
        ("cp1251", "Дата", "Газпром"),
        ("gbk", "日期", "贵州茅台"),
        ("shift_jis", "日付", "トヨタ"),
        ("cp949", "날짜", "삼성전자"),
    ],
)
def test_a_known_heading_tells_the_code_page(encoding, date, name):
    content = read(random_prices(names=[name]).to_csv(index_label=date).encode(encoding))
    assert (list(content.table), doubts(content)) == ([name], "")


def test_a_guessed_code_page_is_a_doubt_with_a_way_out():
    content = random_prices(names=["Śnieżka"]).to_csv().encode("cp1250")
    (doubt,) = read(content).account.doubts
    assert list(read(content, **doubt.fixes[0].changes).table) == ["Śnieżka"]
    assert "cannot be read in the encoding" in refusal(content, encoding="base64").message


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_the_one_sheet_with_a_table_is_read_and_several_are_asked_about(write):
    sheets = {
        "Empty": [],
        "Cover": [["Report"], ["As of", "2024-05-06"], ["Version", 2]],
        "One": rows_of(PRICES),
    }
    assert_same(read(write(sheets)).table, PRICES)
    content = write(sheets | {"Two": rows_of(2 * PRICES)})
    error = refusal(content)
    assert [fix.changes for fix in error.fixes] == [{"sheet": "One"}, {"sheet": "Two"}]
    assert choice(error.account, "sheet").chosen is None
    assert_same(read(content, sheet="Two").table, 2 * PRICES)


def test_a_sheet_names_its_one_asset():
    bars = rows_of(random_bars())
    assert list(read(xlsx({"Gold": bars, "Oil": bars}), sheet="Oil").table) == ["Oil"]


def test_an_archive_of_several_files_is_asked_about():
    content = zipped({"a.csv": PRICES.to_csv(), "b.csv": (2 * PRICES).to_csv(), "__MACOSX/._a.csv": "x"})
    assert_same(read(content, **refusal(content).fixes[-1].changes).table, 2 * PRICES)


def test_parquet_keeps_the_local_day_and_several_levels_of_names():
    table = pd.concat({"Open": PRICES + 1, "Close": PRICES}, axis=1).tz_localize("Asia/Tokyo")
    assert_same(read(table.to_parquet()).table, PRICES)


def test_the_xml_of_excel_2003_is_a_workbook():
    def cell(value, index=""):
        kind = "Number" if isinstance(value, float) else "String"
        return f'<Cell{index}><Data ss:Type="{kind}">{value}</Data></Cell>'

    rows = [
        cell("Date") + cell("A") + cell("B"),
        cell("2021-01-04T00:00:00.000") + cell(1.234, ' ss:Index="3"'),
    ]
    content = (
        f'<?xml version="1.0"?><Worksheet ss:Name="Data"><Row>{"</Row><Row>".join(rows)}</Row></Worksheet>'
    )
    assert read(content).table.to_dict("list") == {"B": [1.234]}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b" ,\n,\n", "empty"),
        (b"PK\x03\x04sheet", "damaged"),
        (gzip.compress(PRICES.to_csv().encode(), mtime=0)[:50], "cut short"),
        (b"%PDF-1.7", "PDF"),
        (b'{"Note": "Too many calls"}', "JSON"),
        (b"<html><p>Sign in</p></html>", "no table"),
        (bytes(range(256)), "not a table"),
    ],
    ids=range(8),
)
def test_what_is_no_table_is_called_by_its_name(content, words):
    assert words in refusal(content).message


def test_text_is_read_without_the_libraries_for_workbooks():
    script = (
        "import sys; from engine.data.reader import *;"
        "read_table(b'Date,A\\n2021-01-04,5', 'a', ReadOptions());"
        "print(*{'xlrd', 'python_calamine', 'pyarrow.parquet'} & set(sys.modules))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
        == "\n"
    )
