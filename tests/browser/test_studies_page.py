"""Save, compare, and follow a link."""

import pytest
from playwright.sync_api import expect

from components.state import EXAMPLE
from engine.saving.versions import save
from tests.store.studies import INDUSTRIES, capped

NAME = "<b>x</b> =1+1 $a_b$"


def test_a_study_is_saved_compared_and_opened_by_its_link(open_tab):
    save(INDUSTRIES)
    tab = open_tab("/studies", capped(0.4))
    tab.page.locator("#save").click()
    tab.box("Name").fill(NAME)
    tab.box("Name").press("Enter")
    expect(tab.page.locator("h1")).to_have_text(NAME)
    expect(tab.page.locator("#compared-settings td")).to_have_text(["Largest weightMandate", "No cap", "40%"])
    expect(tab.page.locator("#compared-weights .barlayer")).to_contain_text("40.0%")
    tab.audit().page.get_by_role("button", name="Copy link, version 1").click()
    link = tab.text("#studies-outcome .message").split()[-1]

    other = open_tab(link.removeprefix(tab.address))
    assert max(other.weights().values()) == pytest.approx(40)
    assert "as saved on" in other.text("#headline-source")
    assert [other.text(each) for each in ("#study-name", "#save", "#check-note")] == [NAME, "Saved", ""]
    other.page.locator("#undo").click()
    expect(other.page.locator("#study-state")).to_have_text("Not saved")
    assert other.study == EXAMPLE
