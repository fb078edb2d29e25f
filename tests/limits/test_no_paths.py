"""Whatever text a browser puts anywhere in a study, no file or address of that name is used."""

import io
import json
import zipfile
from contextlib import suppress
from urllib.parse import unquote

import pytest

from components.files.listing import attempt
from components.state import open_case, study_of
from engine import BallastError, InputError, Study, load_study
from engine.analysis.backtest.trial import Trial
from engine.analysis.case import Case
from engine.analysis.stress.battery import stress_errand
from engine.data.snapshot import Snapshot
from engine.parameters import groups_in
from engine.report.logo import logo_of
from engine.saving.freezing import freeze
from engine.saving.transfer import import_file
from engine.store.archive import Archive, pack
from tests.engine.studies import changed, history, uploaded
from tests.limits.schema import fillings, groups_under

MARK = "private-figures"
NEEDED = {
    "Upload": {"hash": "0" * 64},
    "Repair": {"action": "keep", "asset": "A"},
    "Match": {"action": "sell"},
    "Opinion": {"asset": "A", "earns": 0.1},
    "Scenario": {"name": "Only", "probability": 1},
    "TypedMoments": {"mean": [0.1], "covariance": [[0.1]], "observations": 9, "periods_per_year": 1},
}
"""What a group needs, so that the text in it is not refused for another reason."""


@pytest.fixture
def private(tmp_path):
    """A file that would be read without complaint."""
    history().to_csv(path := tmp_path / f"{MARK}.csv")
    return str(path)


@pytest.fixture
def touched(private, monkeypatch):
    """The marked names that are opened or looked up."""
    found = []

    def watching(call):
        def watched(name, *arguments, **options):
            found.extend([name] * (MARK in str(name).lower()))
            return call(name, *arguments, **options)

        return watched

    for name in ("builtins.open", "io.open", "os.open", "os.stat"):
        module, _, function = name.partition(".")
        monkeypatch.setattr(name, watching(getattr(__import__(module), function)))
    return found


def settings_with(text, group, seen):
    """Settings of `group`, each with `text` at one place: as a field, an entry, a name, or a whole group."""
    seen.add(group)
    usual = NEEDED.get(group.__name__, {})
    usual = usual | ({"kind": group.model_fields["kind"].default} if "kind" in group.model_fields else {})
    for key, field in group.model_fields.items():
        members = [text, {"path": text}] * any(groups_in(field.annotation))
        for inner in groups_in(field.annotation):
            members += [] if inner in seen else settings_with(text, inner, seen)
        shapes = [shape for each in members for shape in (each, [each], {"A": each})]
        yield from (usual | {key: each} for each in (text, *fillings(field.annotation, {str: text}), *shapes))


def drafts_with(text, data):
    seen = set()
    for part in list(settings_with(text, Study, seen)):
        given = part.get("data", {})
        is_own = not isinstance(given, dict) or given.keys() & {
            "sample",
            "tickers",
            "uploads",
            "files",
            "moments",
        }
        yield part | {"data": given if is_own else data | given}
    assert seen == set(groups_under(Study))


def use(draft):
    """As far as a page goes in loading what a study names."""
    with suppress(BallastError):
        case = open_case(draft)
        if case.study.present.logo:
            logo_of(case.study.present.logo)
        if case.study.backtest.benchmark:
            Trial.open(case.study)
        if case.study.stress.shocks:
            stress_errand(case).run(lambda *_: None)
        return case.notices
    return None


def test_the_watch_sees_the_file_that_a_script_may_read(private, touched):
    assert Case.open(load_study({"data": {"files": [private]}})).market.assets == tuple("ABCDE")
    assert touched


def test_no_text_in_a_study_is_opened_as_a_path(private, touched):
    loaded = [use(each) is not None for each in drafts_with(private, uploaded(history(3, 36)))]
    assert touched == []
    assert len(loaded) > 500
    assert sum(loaded) > 20


def test_no_text_in_a_study_becomes_part_of_an_address(yahoo):
    """The network guard fails this test if any address but the stand-in's is asked for."""
    for text in (f"https://{MARK}.invalid/a.csv", f"../{MARK}"):
        places = ("data.tickers", [text]), ("mandate.benchmark", text), ("backtest.benchmark", text)
        for place, value in (*places, ("stress.shocks", {text: -0.1}), ("data.currency", text)):
            draft = changed({"data": {"tickers": ["KO"], "start": "2023-01-01"}}, {place: value})
            assert use(draft) is None
            with suppress(BallastError):
                freeze(draft)
    assert "/v8/finance/chart/KO" in yahoo.paths
    assert [each for each in yahoo.paths if MARK in unquote(each).lower()] == []


@pytest.mark.parametrize("key", ["files", "rates", "holdings"])
def test_a_path_is_refused_in_a_draft_a_save_and_an_import(private, touched, key):
    draft = {"data": {key: private if key == "holdings" else [private]}}
    draft["data"] |= {} if key == "files" else {"sample": "us-stocks"}
    for take in (study_of, freeze, lambda each: import_file(pack(Archive(each, {}, None)), "a.ballast")):
        with pytest.raises(InputError, match="path"):
            take(draft)
    assert touched == []


@pytest.mark.parametrize("place", ["mandate.groups", "model.scenarios", "present.logo", "data.snapshot"])
def test_an_imported_study_cannot_name_the_files_that_a_study_on_disk_can(private, touched, place):
    draft = changed({"data": {"sample": "us-stocks"}, "model": {"kind": "scenario_tree"}}, {place: private})
    with pytest.raises(InputError, match=place):
        import_file(pack(Archive(draft, {}, None)), "a.ballast")
    assert touched == []


def test_an_imported_file_cannot_give_a_path_for_its_study_or_its_saved_series(private, touched):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as file:
        file.writestr("ballast.json", json.dumps({"format": 1, "study": private, "contents": []}))
    snapshot = Snapshot(taken="2024-01-01", yahoo={"KO": {"series": private, "fetched_at": 0}}).keep()
    draft = {"data": {"tickers": ["KO"], "snapshot": snapshot}}
    for content in (packed.getvalue(), pack(Archive(draft, {}, None))):
        with pytest.raises(InputError):
            import_file(content, private)
    assert use(draft) is None
    assert touched == []


def test_a_waiting_upload_is_only_ever_a_hash(private, touched):
    assert all(attempt({key: private}, "uploads").error for key in ("path", "hash"))
    assert attempt(uploaded(history())["uploads"][0] | {"name": private}, "uploads").content
    assert touched == []


def test_a_draft_that_is_a_path_is_not_read(private, touched):
    with pytest.raises(InputError, match="group of settings"):
        study_of(private)
    assert touched == []
