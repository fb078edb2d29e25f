"""Keeps every test off the network and out of the user's own folders."""

import pytest

from engine.settings import HOME_VARIABLE
from tests import yahoo_stand_in
from tests.data import network_guard


@pytest.fixture(scope="session", autouse=True)
def _isolated(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(HOME_VARIABLE, str(tmp_path_factory.mktemp("home")))
        network_guard.install(patch)
        yield


@pytest.fixture(autouse=True)
def _no_network():
    """Fails the test even if the refusal was swallowed, or happened in another thread."""
    yield
    network_guard.check()


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty home, for a test that must find nothing cached."""
    monkeypatch.setenv(HOME_VARIABLE, str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def yahoo(home, monkeypatch):
    """The stand-in for Yahoo, with no cached prices and no waiting between retries."""
    monkeypatch.setattr("engine.data.yahoo.client.FIRST_WAIT_SECONDS", 0)
    stand_in = yahoo_stand_in.install()
    yield stand_in
    stand_in.mode = "offline"
