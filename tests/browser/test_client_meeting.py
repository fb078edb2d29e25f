"""From a client's statement to a document, and back to it after a restart."""

import io
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pypdfium2
import pytest
from PIL import Image
from playwright.sync_api import expect

from components.state import EXAMPLE
from engine import optimize
from tests.browser.dashboard import Dashboard
from tests.engine.studies import changed

GRID, CLIENT = "sheet-grid", "../<b>x</b> =1+1"
STATEMENT = b"Ticker,Market value (USD)\nAAPL,400000\nXOM,250000\n=1+1,150000\nCash,50000"
FEW = {"data.assets": ["AAPL", "JNJ", "KO", "XOM"], "mandate.max_weight": None}
STUDY = changed(EXAMPLE, FEW | {"backtest.rebalance": "yearly", "model.max_risk": 0.25})
_SERVE = "import app; s = app.listening('127.0.0.1', {}); print(s.effective_port, flush=True); s.run()"


@contextmanager
def served(browser, port=0):
    command = [sys.executable, "-c", _SERVE.format(port)]
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE) as server:
        page = browser.new_page()
        try:
            tab = Dashboard(page, f"http://127.0.0.1:{int(server.stdout.readline())}")
            yield tab
            assert tab.faults == []
        finally:
            page.close()
            server.terminate()


def figures(tab):
    return tab.page.locator(".fact-value, .slide-lead").all_text_contents()


def test_from_a_holdings_file_to_a_pdf_and_back_after_a_restart(browser, home):
    logo = io.BytesIO()
    Image.new("RGB", (60, 20), "navy").save(logo, "JPEG")
    with served(browser) as tab:
        tab.open("/present", STUDY).press("Today's holdings").upload("client.csv", STATEMENT, "sheet")
        expect(tab.page.locator("#sheet-problem")).to_contain_text("=1+1 (17.6% of the portfolio)")
        tab.choose_in_cell(GRID, 2, "action", "Sell")
        tab.page.locator(f'#{GRID} [row-index="1"] [col-id="locked"] input').click()
        assert tab.settle().press("Done").study["mandate"]["locked"] == ["XOM"]
        tab.type("Client", CLIENT).upload("logo.jpg", logo.getvalue(), "logo")
        assert "'=1+1,Sell,,,-150000" in tab.audit().download("Download the trades table")
        tab.page.get_by_role("button", name="Present", exact=True).click()
        expect(tab.page.locator("html[data-presenting]")).to_be_attached()
        expect(tab.page.get_by_role("heading", name=f"A proposal for {CLIENT}")).to_be_visible()
        tab.page.keyboard.press("ArrowRight")
        expect(tab.page.get_by_text("Invest USD 850,000")).to_be_visible()
        before = figures(tab)
        shown = figures(tab.drag("Caution", 60))
        assert (shown != before, tab.study["model"]["ambiguity"]["delta"] > 1) == (True, True)
        study, slide = tab.study, tab.page.locator("html").get_attribute("data-slide")
        assert tab.keys("ArrowRight", "ArrowRight").study == study
        expect(tab.page.locator("html")).to_have_attribute("data-slide", str(int(slide) + 2))
        tab.page.keyboard.press("Escape")
        with tab.page.expect_download() as waiting:
            tab.page.get_by_role("button", name="Download PDF").click()
        pages = pypdfium2.PdfDocument(waiting.value.path().read_bytes())
        text = "".join("".join(page.get_textpage().get_text_range().split()) for page in pages)
        assert [each for each in (*shown, CLIENT) if "".join(each.split()) not in text] == []
        assert not {*"/<"} & {*waiting.value.suggested_filename}
        tab.page.locator("#save").click()
        tab.box("Name").fill("Meeting")
        tab.box("Name").press("Enter")
        expect(tab.page.locator("#study-state")).to_have_text("Version 1")
    for folder in (home / "cache", home / "data" / "uploads"):
        folder.rename(folder.with_name("lost"))
    with served(browser) as tab:
        tab.open("/studies", None).press("Open")
        assert figures(tab.visit("Present")) == shown
        expect(tab.page.locator(".cover img")).to_be_visible()


def test_limits_views_and_holdings_are_edited_in_grids(open_tab):
    tab = open_tab("/", STUDY).pick("Best Sharpe")
    for title in ("More limits", "Estimates and views"):
        tab.page.get_by_text(title, exact=True).click()
    tab.press("Limits by group").upload("limits.csv", b"Sector,Max\nTechnology,20%", "sheet")
    tab.type_in_cell(GRID, 2, "floors", "10").press("Done").press("Views…")
    tab.choose_in_cell(GRID, 0, "asset", "KO").type_in_cell(GRID, 0, "earns", "20").press("Done")
    tab.press("Today's holdings").type_in_cell(GRID, 0, "name", "PG").type_in_cell(GRID, 0, "weight", "100")
    tab.choose_in_cell(GRID, 0, "action", "Add to the assets").press("Done")
    assert tab.study["mandate"]["group_floors"] == {"sector": {"Energy": 0.1}}
    assert tab.study["estimates"] == {"views": [{"asset": "KO", "earns": 0.2}]}
    result = optimize(tab.study)
    assert result.weights[["AAPL", "XOM"]].tolist() == pytest.approx([0.2, 0.1], abs=1e-5)
    assert f"at least {result.worst_sharpe:.2f}" in tab.text("h1")
    assert "2 of 2 rules bind" in tab.text("#rules-caption")
    assert "Held now" in tab.text("#current-card")
