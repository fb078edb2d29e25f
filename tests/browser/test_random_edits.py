"""Seeded edits across the pages, with late replies and no pause. Then everything must tell of one study."""

import json
import os
import random

import pytest
from playwright.sync_api import expect

from components.state import changed
from engine import optimize
from engine.report.story.telling import story_of
from tests.browser.test_acting_at_once import DELTA, VALUE, document
from tests.browser.test_client_meeting import figures
from tests.engine.studies import history, uploaded
from tests.report.reading import pages_of, proposal_of, sheets_of, squeezed, table_of

SEEDS = range(int(os.environ.get("BALLAST_TEST_SEEDS", "1")))
"""Each takes half a minute, so more than one is run only when asked for."""
ASSETS = "ABCDE"
SIGNS = {
    "Universe": "#origin",
    "Portfolio": "#mandate-controls input",
    "Plan": "#plan-mandate input",
    "Backtest": "#schedule-controls input",
    "Stress": "#period-controls input",
    "Present": "#client-controls input",
}
"""What shows that a page's controls have come."""


def start():
    return {
        "name": "Private name",
        "data": uploaded(history(len(ASSETS), 72)),
        "risk_free": 0.01,
        "mandate": {"cash": True, "holdings": {"A": 0.2, "B": 0.2}},
        "model": {"kind": "worst_case", "ambiguity": {"kind": "ellipsoid", "delta": 0.1}, "max_risk": 0.3},
        "plan": {"model": {"kind": "downside", "stages": 2}, "paths": 100},
        "stress": {"paths": 100},
        "backtest": {"window_years": 4, "rebalance": "yearly"},
    }


class Manager:
    """Each edit is made in the browser, and returns what it must do to the study."""

    def __init__(self, tab, study, seed):
        self.tab, self.study, self.random = tab, study, random.Random(seed)

    def typed(self, label, path, choices):
        text, value = self.random.choice(list(choices.items()))
        self.tab.key_in(label, text)
        return {path: value}

    def picked(self, path, choices):
        text, value = self.random.choice(list(choices.items()))
        self.tab.page.get_by_role("radiogroup").get_by_text(text, exact=True).click()
        return {path: value} if value != self.value(path) else {}

    def value(self, path):
        section, key = path.split(".")
        return self.study[section].get(key, "any")

    def in_grid(self, button, grid, row, column, path, percent):
        self.tab.button(button).first.click()
        self.tab.cell(grid, row, column).click()
        self.tab.page.keyboard.type(str(percent))
        self.tab.button("Done").click()
        expect(self.tab.page.get_by_role("dialog")).to_be_hidden()
        return {path: percent / 100}

    def cap(self):
        row, percent = self.random.randrange(2), self.random.randrange(21, 60)
        path = f"mandate.caps.{ASSETS[row]}"
        return self.in_grid("Set by asset", "asset-editor-grid", row, "mandate.caps", path, percent)

    def holding(self):
        row, percent = self.random.randrange(2), self.random.randrange(10, 45)
        path = f"mandate.holdings.{ASSETS[row]}"
        return self.in_grid("Today's holdings", "sheet-grid", row, "weight", path, percent)

    def tick(self):
        name, used = self.random.choice("CDE"), self.study["data"].get("assets", ASSETS)
        self.tab.page.locator(f'#assets-card [row-id="{name}"] input[type=checkbox]').click()
        assets = [each for each in ASSETS if (each in used) != (each == name)]
        return {"data.assets": assets if len(assets) < len(ASSETS) else None}

    def edits_on(self, page):
        count = self.random.randrange(1000)
        delta = lambda: self.typed(DELTA, "model.ambiguity.delta", {"0.15": 0.15, "0,25": 0.25, ".05": 0.05})  # noqa: E731
        cost = lambda: self.typed("Trading cost", "mandate.cost", {"0.1": 0.001, "0.25%": 0.0025})  # noqa: E731
        return {
            "Universe": [
                self.tick,
                lambda: self.typed(
                    "From", "data.start", {each: each for each in ("1990-03-01", "1990-07-01")}
                ),
            ],
            "Portfolio": [
                delta,
                self.cap,
                self.holding,
                lambda: self.picked("model.tails", {"Normal": "normal", "Assume nothing": "any"}),
                lambda: self.typed("Largest weight", "mandate.max_weight", {"35": 0.35, "47,5": 0.475}),
            ],
            "Plan": [cost, lambda: self.typed("Stages", "plan.model.stages", {"3": 3, "4": 4})],
            "Backtest": [
                delta,
                cost,
                lambda: self.picked("backtest.rebalance", {"Yearly": "yearly", "Never": "never"}),
            ],
            "Stress": [
                self.holding,
                lambda: self.typed(
                    "Sudden moves", "stress.shocks", {"a -15%": {"A": -0.15}, "B 5%": {"B": 0.05}}
                ),
            ],
            "Present": [
                self.holding,
                lambda: self.typed("Client", "present.client", {f"Client {count}": f"Client {count}"}),
                lambda: self.typed("Title", "present.title", {f"Review {count}": f"Review {count}"}),
                lambda: self.typed(VALUE, "trades.value", {"2.5m": 2_500_000, "750k": 750_000}),
            ],
        }[page]

    def work_on(self, page, edits):
        self.tab.page.get_by_role("link", name=page, exact=True).click()
        self.tab.page.wait_for_selector(SIGNS[page], state="attached")
        for _ in range(edits):
            self.study = changed(self.study, self.random.choice(self.edits_on(page))())


@pytest.mark.parametrize("seed", SEEDS)
def test_the_screen_the_study_file_the_pdf_and_the_workbook_agree(open_tab, seed):
    manager = Manager(tab := open_tab("/", start()).delay(120), start(), seed)
    for page in manager.random.sample([each for each in SIGNS if each != "Present"], 5):
        manager.work_on(page, 3)
    manager.work_on("Present", 5)
    pdf, book = (document(tab.file_from(f"Download {each}")) for each in ("PDF", "workbook"))
    tab.delay(0).button("Study file").click()
    expect(tab.page.get_by_role("dialog")).to_be_visible()
    assert json.loads(tab.file_from("Download study").path().read_text()) == manager.study

    found = proposal_of(manager.study)
    story, shown, printed = story_of(found), figures(tab.keys("Escape")), "".join(pages_of(pdf))
    facts = [each.texts(story.currency)[0] for section in story.sections for each in section.facts]
    assert tab.page.locator(".fact-value").all_text_contents() == facts
    given = manager.study.get("present", {}).values()
    assert [each for each in (*shown, *given) if squeezed(each) not in printed] == []
    assert squeezed("Private name") not in printed
    weights = optimize(manager.study).weights
    held = weights[weights > 1e-9].to_dict()
    listed = {row["Asset"]: row["Proposed"] for row in table_of(sheets_of(book)["Weights"], "Asset")}
    assert {name: each for name, each in listed.items() if each > 1e-9} == pytest.approx(held, abs=1e-6)
    drawn = tab.visit("Portfolio").weights()
    assert {name: drawn[name] / 100 for name in held} == pytest.approx(held, abs=6e-4)
    expect(tab.box(DELTA)).to_have_value(f"{manager.study['model']['ambiguity']['delta']:g}")
