"""One table, written in random mixes of every form, always gives the same numbers."""

import csv
import gzip
import io
import random
from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.reader.writing import assert_same, html, ods, parquet, random_prices, read, xls, xlsx, zipped

NAMES = ("Nestlé", "BRK.B", "Gold, spot", "2330")
MONTHS = (
    "Jan. Feb. März Apr. Mai Juni Juli Aug. Sept. Okt. Nov. Dez.",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "ene feb mar abr may jun jul ago sep oct nov dic",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
)
DAY_FORMATS = (
    *("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%Y%m%d", "%d%b%Y", "%d-%b-%y", "%Y/%m/%d"),
    *("%B %d, %Y", "%A, %d %B %Y", "%Y-%m-%d 00:00:00+09:00", "%Y-%m-%dT23:00:00-05:00", "%m/%d/%Y 4:00 PM"),
)
MONTH_FORMATS = ("%Y%m", "%Y-%m", "%b %Y", "%m/%Y", "%YM%m")
MISSING = ("", "null", "NA", ".", "-", "#N/A N/A", "-99.99", "C", "NaN", "#VALUE!")
BARS = (
    ("Open", "High", "Low", "Close", "Volume"),
    ("Eröffnung", "Hoch", "Tief", "Schlusskurs", "Volumen"),
    ("Ouv.", "Plus Haut", "Plus Bas", "Dernier", "Vol."),
    ("Nyitó", "Legmagasabb", "Legalacsonyabb", "Záró", "Forgalom"),
)


class Writer:
    """Draws each form once, so that a file is consistent with itself."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        pick = self.random.choice
        self.container = pick(["text"] * 5 + ["gzip", "zip", "xlsx", "xls", "ods", "html", "parquet"])
        self.shape = pick(["wide", "long", "transposed", "pairs", "stacked", "levels", "bars"])
        if self.container == "parquet":
            self.shape = pick(["wide", "long", "bars"])
        self.values = "prices" if self.shape in ("levels", "bars") else pick(["prices", "returns", "percent"])
        self.monthly = pick([False, False, True])
        self.typed = self.container in ("xlsx", "xls", "ods", "parquet") and pick([True, True, False])
        self.dates = pick([*DAY_FORMATS, "serial", "named", *(MONTH_FORMATS if self.monthly else ())])
        self.months = pick(MONTHS).split()
        self.point, self.group = pick(
            [*((".", each) for each in ("", ",", "'", " ")), *((",", each) for each in ("", ".", "\xa0"))]
        )
        self.unit = pick(
            {"prices": ["{}", "${}", "{} €", "CHF {}"], "percent": ["{}", "{}%", "{} %"]}.get(
                self.values, ["{}"]
            )
        )
        self.negative = pick(["-{}", "({})", "−{}"])
        self.missing = pick(MISSING)
        self.case = pick([str, str.upper, str.lower])

    def table(self):
        names = NAMES[:1] if self.shape == "bars" else NAMES
        table = random_prices(41, names, "ME" if self.monthly else "B", self.random.randrange(1000))
        if self.values != "prices":
            table = (table.pct_change().dropna() * (3 if self.monthly else 1.5)).round(4)
        if self.shape != "bars":
            table.iloc[:5, 1] = table.iloc[17, 2] = np.nan
        return table

    def date(self, day):
        if self.typed:
            return day.date()
        if self.dates == "serial":
            return str((day.date() - date(1899, 12, 30)).days)
        return (
            f"{day.day} {self.months[day.month - 1]} {day.year}"
            if self.dates == "named"
            else day.strftime(self.dates)
        )

    def number(self, value):
        if np.isnan(value):
            return self.missing.replace(".9", f"{self.point}9") if self.container != "parquet" else ""
        value = round(float(value) * (100 if self.values == "percent" else 1), 4)
        if self.typed:
            return value
        digits = f"{abs(value):,.{4 if self.values == 'returns' else 2}f}".translate(
            {44: self.group, 46: self.point}
        )
        return (self.negative if value < 0 else "{}").format(self.unit.format(digits))

    def rows(self, table):
        table = table[::-1] if self.random.random() < 0.4 else table
        rows = getattr(self, self.shape)(table)
        if self.container == "parquet":
            return rows
        above = self.random.choice(
            [[], [["Weekly report"], []], [["Custodian export"], ["As of", "2024-05-06"], []]]
        )
        below = self.random.choice([[], [[], ["Source: the custodian"], ["© 2024. All rights reserved."]]])
        if self.random.random() < 0.3:
            rows.insert(len(rows) - 2, [])
        margin = self.random.choice([[], [], [""]])
        return [margin + row + margin for row in above + rows + below]

    def wide(self, table):
        return [
            [self.case("Date"), *table],
            *([self.date(day), *map(self.number, row)] for day, row in table.iterrows()),
        ]

    def transposed(self, table):
        return [list(column) for column in zip(*self.wide(table), strict=True)]

    def stacked(self, table):
        return [["First"], *self.wide(table), [], ["Second"], *self.wide(2 * table)]

    def long(self, table):
        rows = [
            [name, self.date(day), self.number(value)] for name in table for day, value in table[name].items()
        ]
        rows = (
            rows
            if self.random.random() < 0.5
            else [rows[at] for at in np.arange(len(rows)).reshape(4, -1).T.ravel()]
        )
        return [
            [
                self.case(each)
                for each in ("Ticker", "Date", "Price" if self.values == "prices" else "Return")
            ],
            *rows,
        ]

    def pairs(self, table):
        blocks = [self.wide(table[[name]].dropna()) for name in table]
        blocks = [block + [["", ""]] * (len(table) + 1 - len(block)) for block in blocks]
        return [[cell for pair in pairs for cell in pair] for pairs in zip(*blocks, strict=True)]

    def levels(self, table):
        rows = self.wide(pd.concat([table - 1, table], axis=1))
        fields = [self.case(each) for each in ("Close", "Adj Close") for _ in table]
        return [["Price", *fields], ["Ticker", *rows[0][1:]], ["Date", *[""] * len(fields)], *rows[1:]]

    def bars(self, table):
        close = table.iloc[:, 0]
        opening = close.sort_index().shift().bfill().reindex(close.index) + 0.25
        parts = [
            opening,
            np.maximum(opening, close) + 2,
            np.minimum(opening, close) - 2,
            close,
            0 * close + 5e6,
        ]
        return self.wide(pd.concat(parts, axis=1, keys=map(self.case, self.random.choice(BARS))))

    def content(self, rows):
        if self.container in ("xlsx", "xls", "ods"):
            return {"xlsx": xlsx, "xls": xls, "ods": ods}[self.container]({"Empty": [], "Data": rows})
        if self.container in ("html", "parquet"):
            return {"html": html, "parquet": parquet}[self.container](rows)
        pick, buffer = self.random.choice, io.StringIO()
        quoting, padding = pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), pick(["{}", "{}", " {} "])
        writer = csv.writer(
            buffer, delimiter=pick(",;\t|"), lineterminator=pick(["\n", "\r\n", "\r"]), quoting=quoting
        )
        writer.writerows([map(padding.format, row) for row in rows])
        encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"] + ["cp1252"] * (
            "−" not in self.negative
        )
        content = buffer.getvalue().encode(pick(encodings))
        wrap = {"gzip": gzip.compress, "zip": lambda each: zipped({"Nestlé.csv": each})}
        return wrap.get(self.container, bytes)(content)


@pytest.mark.parametrize("seed", range(300))
def test_any_mix_of_forms_gives_the_same_numbers(seed):
    writer = Writer(seed)
    table = writer.table()
    content = read(writer.content(writer.rows(table)), "Nestlé.csv")
    assert content.values == writer.values
    assert_same(content.table, table)
