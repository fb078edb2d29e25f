"""Small tables, and the containers to put them in."""

import io
import zipfile
from datetime import date
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
import xlwt

from engine.data.reader import ReadError, ReadOptions, read_table


def random_prices(rows=30, names=("Nestlé", "BRK.B", "2330"), frequency="B", seed=0):
    steps = np.random.default_rng(seed).normal(0, 0.012, (rows, len(names)))
    dates = pd.date_range("2021-01-04", periods=rows, freq=frequency, name="Date", unit="us")
    return pd.DataFrame(1000 * np.exp(steps.cumsum(axis=0)), dates, list(names)).round(2)


def random_bars(rows=40, seed=0):
    close = random_prices(rows, ["Close"], seed=seed)["Close"]
    opening = close.shift().bfill() * np.random.default_rng(seed + 1).normal(1, 0.002, rows)
    bars = {
        "Open": opening,
        "High": np.maximum(opening, close) * 1.004,
        "Low": np.minimum(opening, close) * 0.996,
    }
    return pd.DataFrame({**bars, "Close": close, "Volume": 1_000_000 + 777 * np.arange(rows)}).round(2)


def read(content, name="Fund.csv", **options):
    return read_table(content.encode() if isinstance(content, str) else content, name, ReadOptions(**options))


def refusal(content, **options):
    with pytest.raises(ReadError) as caught:
        read(content, **options)
    return caught.value


def doubts(content):
    return " ".join(doubt.message for doubt in content.account.doubts)


def choice(account, key):
    return next(each for each in account.choices if each.key == key)


def assert_same(table, expected):
    pd.testing.assert_frame_equal(
        table, expected, check_freq=False, check_names=False, check_dtype=False, rtol=1e-9
    )


def rows_of(table):
    return [
        ["Date", *table],
        *([day.date(), *row] for day, row in zip(table.index, table.to_numpy().tolist(), strict=True)),
    ]


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _cells(rows):
    return (
        (row, column, cell)
        for row, cells in enumerate(rows)
        for column, cell in enumerate(cells)
        if cell != ""
    )


def xlsx(sheets, number_format="General"):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "strings_to_formulas": False}) as book:
        book.set_properties({"created": date(2021, 1, 1)})
        dated, plain = (book.add_format({"num_format": each}) for each in ("dd/mm/yyyy", number_format))
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, column, cell in _cells(rows):
                sheet.write(row, column, cell, dated if isinstance(cell, date) else plain)
    return buffer.getvalue()


def xls(sheets):
    buffer, book, dated = io.BytesIO(), xlwt.Workbook(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, cell in _cells(rows):
            sheet.write(row, column, cell, *([dated] if isinstance(cell, date) else []))
    book.save(buffer)
    return buffer.getvalue()


def _ods_cell(cell):
    if isinstance(cell, date):
        return f'<table:table-cell office:value-type="date" office:date-value="{cell}"/>'
    if not isinstance(cell, str):
        return f'<table:table-cell office:value-type="float" office:value="{cell}"/>'
    text = f'<table:table-cell office:value-type="string"><text:p>{escape(cell)}</text:p></table:table-cell>'
    return text if cell else "<table:table-cell/>"


def ods(sheets, row_attributes=""):
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(
            f"<table:table-row{row_attributes}>{''.join(map(_ods_cell, row or ['']))}</table:table-row>"
            for row in rows
        )
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text")
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def html(rows):
    lines = ("<tr>" + "".join(f"<td>{escape(str(cell))}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<html><body><table>{''.join(lines)}</table></body></html>".encode()


def parquet(rows):
    """The first row names the columns."""
    columns = []
    for cells in zip(*rows[1:], strict=True):
        one_type = len({type(cell) for cell in cells if cell != ""}) == 1
        columns.append(pa.array([None if cell == "" else cell if one_type else str(cell) for cell in cells]))
    buffer = io.BytesIO()
    pq.write_table(pa.table(columns, names=list(map(str, rows[0]))), buffer)
    return buffer.getvalue()
