"""Sign-in, sharing and a client's link, as people use them."""

import pytest
from playwright.sync_api import expect

from app import create_app
from components.access import sign_in
from components.access.gate import admit_by
from components.access.policy import Policy
from engine.saving.versions import save
from engine.store import library
from engine.store.accounts import set_password
from engine.users import acting_as
from tests.access.people import PASSWORD
from tests.browser.dashboard import Dashboard
from tests.browser.test_client_meeting import CLIENT, STUDY, figures


@pytest.fixture
def door(open_tab, browser, address):
    """A tab with no study, on a server that asks for sign-in."""
    for name in ("ana", "ben"):
        set_password(name, PASSWORD)
    sign_in.accounts.cache_clear()
    admit_by(create_app().server, Policy("sign-in"))
    tab = Dashboard(browser.new_page(), address)
    yield tab
    tab.page.close()
    browser.clear_cookies()
    admit_by(create_app().server, Policy())


def enter(page, address, name):
    page.goto(address)
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Ours")


def test_from_signing_in_to_a_client_s_link_and_out_again(door, browser, address):
    tab, page = door, door.page
    with acting_as("ana"):
        study_id = save(STUDY | {"name": "Ours", "present": {"client": CLIENT}}).version.study_id
    enter(page, f"{address}/studies", "ana")
    tab.settle().press("Share").box("Colleagues").fill("ben")
    page.keyboard.press("Enter")
    tab.press("Save sharing")
    expect(page.locator("#study-opening")).to_contain_text("Shared with ben")
    with acting_as("ben"):
        assert library.find(study_id)[0].shared_by == "ana"

    shown = figures(tab.press("Open").visit("Present"))
    page.get_by_text("Client links", exact=True).click()
    link = tab.press("Make a read-only link").box("The client's link").input_value()
    expect(tab.box("The client's link")).to_be_in_viewport()
    cookies = browser.cookies()
    browser.clear_cookies()
    client = Dashboard(browser.new_page(), address)
    client.page.goto(link)
    expect(client.page.get_by_role("heading", name=f"A proposal for {CLIENT}")).to_be_visible()
    client.page.keyboard.press("Escape")
    client.page.keyboard.press("ArrowRight")
    expect(client.page.locator("html")).to_have_attribute("data-slide", "1")
    expect(client.page.locator(".plot .main-svg").first).to_be_attached()
    assert (figures(client), client.faults) == (shown, [])
    browser.add_cookies(cookies)
    tab.press("Revoke")
    assert client.page.reload().status == 404
    client.page.close()
    assert tab.faults == []

    browser.clear_cookies()
    tab.box("Client").fill("Somebody else")
    tab.box("Client").blur()
    expect(page.locator("#connection")).to_contain_text("You are signed out")
    assert "Somebody else" in page.evaluate("sessionStorage.study")
    enter(page, f"{address}/studies", "ben")
    assert "Somebody else" not in str(tab.settle().page.evaluate("({...sessionStorage})"))
    page.get_by_role("button", name="Signed in as ben").click()
    page.get_by_role("button", name="Sign out").click()
    expect(page).to_have_title("Sign in · Ballast")
    assert page.evaluate("sessionStorage.study") is None
