"""A saved study gives the same numbers, whatever has become of its sources."""

from dataclasses import replace
from datetime import date

import pytest

from engine import InputError, backtest, load_study, optimize, stress
from engine.data import origins
from engine.data.load import load_market
from engine.data.snapshot import snapshot_of
from engine.data.source import DataSource
from engine.data.uploads import store_upload, upload_path
from engine.saving.differences import differences
from engine.saving.versions import Origin, open_version, refresh, save, verify
from engine.store import library
from engine.wording import day_text
from tests.store.studies import INDUSTRIES, PAIR, client
from tests.yahoo_stand_in import adjusted_closes


def numbers(study):
    return optimize(study).to_dict(), backtest(study).to_dict(), stress(study).to_dict()


def market_of(settings):
    return load_market(load_study(settings).data)


def with_data(settings, **data):
    return settings | {"data": settings["data"] | data}


def test_every_page_has_its_numbers_with_no_yahoo_cache_or_uploads(yahoo, forget):
    study = client()
    saved = save(study)  # Before any page has loaded the benchmarks.
    live = numbers(study)
    forget()
    yahoo.mode, yahoo.paths = "offline", []
    assert numbers(saved.settings) == live
    assert (verify(saved.version.study_id, 1), yahoo.paths) == (None, [])
    assert market_of(saved.settings).source.endswith(f"in CHF, as saved on {day_text(date.today())}")


def test_only_refreshing_takes_yahoos_new_history(yahoo, forget, revise):
    first = save(PAIR)
    study_id = first.version.study_id
    revise()
    forget()
    assert optimize(open_version(study_id).settings).weights.to_dict() == first.version.figures.weights
    assert save(first.settings, Origin.of(first.version)).settings == first.settings
    fresh = refresh(study_id)
    assert fresh.version.number == 3
    assert fresh.version.figures.weights == optimize(PAIR).weights.to_dict() != first.version.figures.weights
    (changed,) = differences(load_study(first.settings), load_study(fresh.settings))
    assert changed.second.endswith("with other figures for AAPL and KO")
    yahoo.mode = "offline"
    with pytest.raises(InputError, match=r"cannot be reached.*not refreshed"):
        refresh(study_id)
    assert (library.find(study_id)[0].latest, verify(study_id, 1)) == (3, None)


def test_an_added_ticker_joins_the_saved_prices_and_says_so(yahoo, forget, revise):
    first = save(PAIR)
    before = market_of(first.settings).returns
    revise()
    forget()
    wider = with_data(first.settings, tickers=["AAPL", "KO", "MSFT"])
    market = market_of(wider)
    assert market.returns.index[-1] == before.index[-1]
    assert market.returns["KO"].tail(1).equals(before["KO"].tail(1))
    assert any(
        "nothing for MSFT" in each.message and "31 Dec 2024" in each.message for each in market.notices
    )
    second = save(wider, Origin.of(first.version))
    forget()
    yahoo.mode = "offline"
    assert market_of(second.settings).fingerprint == market.fingerprint
    with pytest.raises(InputError, match="saved data have nothing for MSFT") as caught:
        market_of(wider)
    assert caught.value.fixes[0].changes == {"data.tickers": ["AAPL", "KO"]}


def test_an_outage_does_not_stop_a_save_but_is_told(yahoo):
    optimize(PAIR)
    yahoo.mode = "offline"
    saved = save(PAIR | {"stress": {"shocks": {"GLD": -0.1}}})
    assert "No prices are saved for GLD" in saved.warnings[0]
    assert saved.version.figures.weights == optimize(PAIR).weights.to_dict()


def test_a_sample_may_change_or_go_in_a_later_release(forget, monkeypatch):
    settings, before = save(INDUSTRIES).settings, market_of(INDUSTRIES)
    panel = origins.sample_panel("us-industries")
    monkeypatch.setattr(origins, "sample_panel", lambda _: replace(panel, table=panel.table / 2))
    forget()
    assert market_of(INDUSTRIES).fingerprint != before.fingerprint
    monkeypatch.setattr("engine.data.source.SAMPLES", {})
    monkeypatch.setattr(origins, "sample_groups", lambda _: {})
    assert market_of(settings).returns.equals(before.returns)
    assert origins.groups_of(load_study(settings).data)["sector"]["Enrgy"] == "Energy"
    assert origins.load_panel(load_study(settings).data).assets == panel.assets


def test_uploads_and_prices_named_under_any_key_are_kept(forget):
    logo = store_upload(b"a logo")
    load_market(DataSource(tickers=["GLD"]))
    saved = save(PAIR | {"present": {"logo": logo}, "mandate": {"caps": {"GLD": 0.1}}})
    forget()
    assert upload_path(logo).read_bytes() == b"a logo"
    assert list(snapshot_of(load_study(saved.settings).data).yahoo) == ["AAPL", "GLD", "KO"]


def test_a_damaged_upload_is_mended_on_opening():
    table = adjusted_closes("KO").tail(60).rename("KO").to_csv(index_label="Date").encode()
    digest = store_upload(table)
    study_id = save({"data": {"uploads": [digest]}}).version.study_id
    upload_path(digest).write_bytes(table[:200])
    assert len(market_of(open_version(study_id).settings).returns) == 59
    with pytest.raises(InputError, match="none to fetch"):
        refresh(study_id)


def test_data_from_another_computer_are_never_replaced_unasked():
    with pytest.raises(InputError, match="not on this computer") as caught:
        optimize(with_data(INDUSTRIES, snapshot="0" * 64))
    assert caught.value.fixes[0].changes == {"data.snapshot": None}
