"""Studies for the reports' tests, and what a reader finds in the files."""

import io
import re
import zipfile

import openpyxl
import pypdfium2
from PIL import Image

from engine import load_study
from engine.analysis.case import Case
from engine.analysis.proposal import propose
from tests.engine.studies import history, uploaded

CLIENT = {
    "name": "Balanced mandate",
    "data": {"sample": "us-stocks", "assets": ["AAPL", "JNJ", "KO", "MSFT", "XOM"], "start": "2018-01-01"},
    "risk_free": 0.02,
    "mandate": {
        "max_weight": 0.25,
        "cash": True,
        "cost": 0.001,
        "holdings": {"AAPL": 0.5, "XOM": 0.3, "Land": 0.1, "Cash": 0.1},
        "matches": {"Land": {"action": "freeze"}},
    },
    "model": {"kind": "worst_case", "ambiguity": {"kind": "ellipsoid", "delta": 0.2}, "max_risk": 0.6},
    "backtest": {"window_years": 2, "rebalance": "yearly"},
    "trades": {"value": 2_500_000},
    "present": {"client": "The client", "firm": "The firm", "commentary": "First.\n\nSecond."},
}
GREEK = re.compile("[\u0370-\u03ff]")


def proposal_of(study):
    return propose(Case.open(load_study(study)))


def study_of(names, **parts):
    """Six years of monthly returns, weighted equally unless `parts` say otherwise."""
    data = uploaded(history(len(names), 72).set_axis(names, axis=1))
    backtest = {"window_years": 4, "rebalance": "never"}
    return {"data": data, "model": {"kind": "equal_weight"}, "backtest": backtest, **parts}


def squeezed(text):
    """Without the spaces, since lines break at them."""
    return re.sub(r"[\s\u2068\u2069]", "", text).replace("\ufffe", "-").replace("\x02", "-")


def pages_of(document):
    return [
        squeezed(page.get_textpage().get_text_range()) for page in pypdfium2.PdfDocument(document.content)
    ]


def objects_of(document):
    """What is drawn on each page."""
    return [[each.type for each in page.get_objects()] for page in pypdfium2.PdfDocument(document.content)]


def sheets_of(document):
    return openpyxl.load_workbook(io.BytesIO(document.content))


def parts_of(document):
    with zipfile.ZipFile(io.BytesIO(document.content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def table_of(sheet, heading):
    """The rows of the first table that starts with this heading, by the names of its columns."""
    rows = list(sheet.values)
    top = next(place for place, row in enumerate(rows) if row[0] == heading)
    end = next((place for place in range(top, len(rows)) if rows[place][0] is None), len(rows))
    return [
        {name: cell for name, cell in zip(rows[top], row, strict=True) if name} for row in rows[top + 1 : end]
    ]


def picture(form="PNG", size=(60, 20), **options):
    written = io.BytesIO()
    Image.new("RGB", size, (200, 30, 30)).save(written, form, **options)
    return written.getvalue()
