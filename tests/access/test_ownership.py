"""Studies, uploads, jobs and client links are their owner's."""

import json
import logging

import pytest

from components.jobs.runner import Watcher
from components.state import EXAMPLE
from engine.store import library, links
from engine.store.database import database_path
from engine.users import acting_as
from tests.access.people import act, listed, save, share
from tests.engine.studies import history, study_of, uploaded

MISSING = "no such saved study"


def uploaded_by(name):
    with acting_as(name):
        return json.loads(json.dumps(study_of(uploaded(history()))))


def is_solved(visitor, study):
    return visitor.ask("solve", study)["solve-results.className"] == "results"


def test_a_study_and_its_upload_are_private_until_shared(signed_in, caplog):
    ana, ben, study = signed_in("ana"), signed_in("ben"), uploaded_by("ana")
    with caplog.at_level(logging.INFO):
        assert is_solved(ana, study)
    assert "worst_case" in caplog.text
    assert "on 5 assets for ana: done in" in caplog.text
    assert "no solver" not in caplog.records[0].getMessage()
    study_id = save(ana, study, "Private")
    assert "Private" in listed(ana)
    assert "Private" not in listed(ben)
    assert not is_solved(ben, study)
    for action in ("open", "export", "duplicate", "delete", "undelete", "restore", "refresh", "share"):
        assert MISSING in act(ben, action, study_id, 1), action
    assert MISSING in share(ben, study_id, "ben")

    assert "no account named bem" in share(ana, study_id, "bem")
    assert share(ana, study_id, "Ben") is None
    assert "Shared by ana" in listed(ben)
    assert "Opened" in act(ben, "open", study_id)
    assert is_solved(ben, study)
    for action in ("delete", "restore", "share"):
        assert "Only ana can change" in act(ben, action, study_id, 1), action
    act(ben, "duplicate", study_id)

    assert share(ana, study_id) is None
    assert MISSING in act(ben, "open", study_id)
    assert "Private" in listed(ben), "The copy stays"


@pytest.mark.parametrize("is_saved", [False, True])
def test_unsharing_is_told_as_such_and_not_as_missing_data(signed_in, is_saved):
    ana, ben, study = signed_in("ana"), signed_in("ben"), uploaded_by("ana")
    study_id = save(ana, study, "Private")
    share(ana, study_id, "ben")
    with acting_as("ben"):
        opened = library.find(study_id)[1] if is_saved else study
    share(ana, study_id)
    told = json.dumps(ben.ask("solve", opened))
    assert ("no longer shared with you" in told, "not on this" in told) == (True, False)


def test_a_path_is_never_read(signed_in, tmp_path):
    history().to_csv(tmp_path / "prices.csv")
    found = signed_in("ana").ask("solve", EXAMPLE | {"data": {"files": [str(tmp_path / "prices.csv")]}})
    assert "does not read files by their path" in json.dumps(found)


def test_a_tab_s_name_does_not_reach_another_user_s_job():
    watcher = Watcher("backtest", "the same tab")
    with acting_as("ana"):
        job = watcher.follow("key", id)
    with acting_as("ben"):
        assert watcher.job() is None
        watcher.leave()
    with acting_as("ana"):
        assert watcher.job("key") is job
        watcher.leave()


@pytest.fixture
def token(firm):
    slide = {"tag": "p", "attributes": {"title": '"><b>'}, "children": ["<b>x</b>"]}
    chart = {"figure": {"data": [{"name": "'><b>"}]}, "config": {}}
    with acting_as("ana"):
        return links.add_link(
            "For x", {"title": "<b>", "accent": "#000", "slides": [slide, chart], "dots": []}
        )


def test_a_client_s_link_opens_its_slides_and_nothing_else(firm, token):
    client = firm.test_client()
    page = client.get(f"/presentation/{token}").text
    assert "&lt;b&gt;x&lt;/b&gt;" in page
    assert "<b>" not in page
    assert client.get(f"/presentation/{token}/style.css").status_code == 200
    for path in (f"{token}/study.js", f"{token}/../app.py", token[:-1], f"{token[:-1]}/style.css"):
        assert client.get(f"/presentation/{path}").status_code == 404
    assert client.get("/_dash-layout").status_code == 401
    assert token.encode() not in database_path().read_bytes()


def test_only_its_owner_revokes_a_link(firm, token):
    with acting_as("ana"):
        [link] = links.own_links()
    for name, expected in (("ben", 200), ("ana", 404)):
        with acting_as(name):
            links.revoke(link.token_hash)
            assert links.own_links() == []
        assert firm.test_client().get(f"/presentation/{token}").status_code == expected
