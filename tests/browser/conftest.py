"""The real app on a loopback port, in real Chromium. Any console error or foreign request fails the test."""

import os
import threading

import pytest
from playwright.sync_api import expect, sync_playwright

from app import listening
from tests.browser.dashboard import PATIENCE, Dashboard
from tests.browser.pausing import pause


@pytest.fixture(scope="session")
def address():
    server = listening("127.0.0.1", 0)
    threading.Thread(target=server.run, daemon=True).start()
    return f"http://127.0.0.1:{server.effective_port}"


@pytest.fixture(scope="package")
def browser(tmp_path_factory):
    """One profile for all tests, which halves a page's load: the scripts stay compiled."""
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        profile = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=os.environ.get("BALLAST_BROWSER"),
            args=["--process-per-site", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
            viewport={"width": 1440, "height": 900},
            reduced_motion="reduce",
        )
        yield profile
        profile.close()


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    return tmp_path_factory.mktemp("results")


@pytest.fixture
def open_tab(browser, address, yahoo, home, results):
    """Each test has its own studies and uploads. Results are known by their content, and so can be shared."""
    (home / "cache").mkdir(parents=True, exist_ok=True)
    (home / "cache" / "results").symlink_to(results)
    keeper, tabs = browser.pages[0], []
    keeper.goto(f"{address}/health")
    keeper.evaluate("localStorage.clear()")

    def open_one(path="/", study=None):
        tabs.append(Dashboard(browser.new_page(), address))
        return tabs[-1].open(path, study)

    yield open_one
    for tab in tabs:
        tab.page.close()
    faults = [fault for tab in tabs for fault in tab.faults]
    assert not faults, "\n".join(faults)


@pytest.fixture
def pause_job(tmp_path, monkeypatch):
    """Gives the function that lets the job go on."""
    gate = tmp_path / "paused"
    yield lambda name, with_detail=False: pause(monkeypatch, gate, name, with_detail)
    gate.unlink(missing_ok=True)
