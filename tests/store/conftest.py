import shutil

import pytest

from engine.data import files, load, snapshot
from engine.data.yahoo import saved
from tests import yahoo_stand_in


@pytest.fixture
def forget(home):
    """Leaves only the database, as on a computer whose cache and uploads have been cleared."""

    def clear():
        for folder in (home / "cache" / "prices", home / "cache" / "results", home / "data" / "uploads"):
            shutil.rmtree(folder, ignore_errors=True)
        for memory in (snapshot.read_snapshot, snapshot.saved_sample_panel, saved._saved, files._read):
            memory.cache_clear()
        load._dated_market.cache_clear()

    return clear


@pytest.fixture(autouse=True)
def _short_history(yahoo, monkeypatch):
    """Two years keep the stand-in quick."""
    whole = yahoo_stand_in.adjusted_closes
    monkeypatch.setattr(yahoo_stand_in, "adjusted_closes", lambda symbol: whole(symbol).loc["2023":])


@pytest.fixture
def revise(monkeypatch):
    """Yahoo changes its history, and adds a week to it."""

    def change():
        before = yahoo_stand_in.adjusted_closes

        def revised(symbol):
            closes = before(symbol) ** (1 + len(symbol) / 20)
            return closes.set_axis(closes.index.shift(7, "D"))

        monkeypatch.setattr(yahoo_stand_in, "adjusted_closes", revised)

    return change
