"""The real app on a loopback port, in real Chromium. Any console error or foreign request fails the test."""

import os
import threading

import pytest
from playwright.sync_api import expect, sync_playwright
from waitress.server import create_server

from app import create_app
from tests.browser.dashboard import PATIENCE, Dashboard


@pytest.fixture(scope="session")
def address():
    server = create_server(create_app().server, host="127.0.0.1", port=0, threads=8)
    threading.Thread(target=server.run, daemon=True).start()
    return f"http://127.0.0.1:{server.effective_port}"


@pytest.fixture(scope="package")
def browser():
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=os.environ.get("BALLAST_BROWSER"))


@pytest.fixture
def open_tab(browser, address, yahoo):
    context = browser.new_context(viewport={"width": 1440, "height": 900})
    tabs = []

    def open_one(path="/", study=None):
        tabs.append(Dashboard(context.new_page(), address))
        return tabs[-1].open(path, study)

    yield open_one
    context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []
