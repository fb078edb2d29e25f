"""Save, follow a link, and compare."""

from playwright.sync_api import expect

from components.state import EXAMPLE
from tests.store.studies import INDUSTRIES

NAME = "<b>x</b> =1+1 $a_b$"


def test_a_study_is_saved_compared_and_opened_by_its_link(open_tab):
    tab = open_tab(study=INDUSTRIES)
    weights, state = tab.weights(), tab.page.locator("#study-state")
    tab.page.locator("#save").click()
    tab.box("Name").fill(NAME)
    tab.box("Name").press("Enter")
    expect(state).to_have_text("Version 1")
    tab.settle().box("Largest weight").fill("40")
    expect(state).to_have_text("Unsaved changes")
    tab.page.locator("#save").click()
    expect(state).to_have_text("Version 2")

    tab.visit("Studies")
    assert tab.text("h1") == NAME
    assert tab.page.locator("#compared-settings td").all_inner_texts() == [
        "Largest weight\nMandate",
        "No cap",
        "40%",
    ]
    assert "40.0%" in tab.page.locator("#compared-weights .bartext").all_text_contents()
    tab.page.get_by_role("button", name="Copy link, version 1").click()
    link = tab.text("#studies-outcome .message").split()[-1]

    other = open_tab(link.removeprefix(tab.address))
    assert (other.weights(), other.text("#study-state")) == (weights, "Version 1 of 2")
    assert "as saved on" in other.text("#headline-source")
    assert other.text("#check-note") == ""
    other.page.locator("#undo").click()
    expect(other.page.locator("#study-state")).to_have_text("Not saved")
    assert other.study == EXAMPLE
