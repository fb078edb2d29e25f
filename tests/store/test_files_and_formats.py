"""Exported files, and a stored example of every format. Those in `formats/` are never to be written again."""

import io
import json
import shutil
import zipfile
from pathlib import Path

import pytest

import cli
from engine import InputError, export_study, load_study, optimize
from engine.data import snapshot
from engine.data.uploads import store_upload
from engine.saving.transfer import export_version, import_file
from engine.saving.versions import open_version, save, verify
from engine.store import archive, library, schema
from engine.store.database import database_path
from engine.wording import file_stem
from tests.store.studies import INDUSTRIES, capped
from tests.yahoo_stand_in import adjusted_closes

FORMATS = Path(__file__).with_name("formats")
EXPORTED = (FORMATS / "study-1.ballast").read_bytes()
CLIENT_WEIGHTS = {"AAPL": 0.30588, "SAP.DE": 0.28042, "KO": 0.4137}


def repacked(change, packing=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(io.BytesIO(EXPORTED)) as file:
        members = {name: file.read(name) for name in file.namelist()}
    index = json.loads(members.pop("ballast.json"))
    change(index, members)
    with zipfile.ZipFile(packed := io.BytesIO(), "w", packing) as file:
        for name, content in {"ballast.json": json.dumps(index), **members}.items():
            file.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize("number", range(1, schema.FORMAT + 1))
def test_a_database_of_each_format_opens_with_its_numbers(number, yahoo):
    yahoo.mode = "offline"
    shutil.copy(FORMATS / f"studies-{number}.sqlite", database_path())
    versions = library.every_version()
    listed = [(each.name, each.number, each.is_deleted) for each in versions]
    assert listed == [("Client", 1, False), ("Industries", 2, True), ("Industries", 1, True)]
    assert [verify(each.study_id, each.number) for each in versions if each.figures] == [None] * 3
    weights = optimize(open_version(versions[0].study_id).settings).weights
    assert weights.to_dict() == pytest.approx(CLIENT_WEIGHTS, abs=1e-4)


@pytest.mark.parametrize("number", range(1, archive.FORMAT + 1))
def test_a_file_of_each_format_opens_with_its_numbers(number, yahoo):
    yahoo.mode = "offline"
    weights = optimize(FORMATS / f"study-{number}.ballast").weights
    assert weights.to_dict() == pytest.approx(CLIENT_WEIGHTS, abs=1e-4)
    assert not database_path().exists()


def test_a_version_goes_to_another_computer_and_comes_back_the_same(forget):
    saved = save(capped(0.4) | {"name": "../x"})
    name, content = export_version(saved.version.study_id)
    database_path().unlink()
    forget()
    imported = import_file(content, name)
    forget()
    assert (name, imported.settings, imported.version.figures) == (
        "_x.ballast",
        saved.settings,
        saved.version.figures,
    )
    assert export_version(imported.version.study_id) == (name, content)


def test_the_command_exports_local_files_and_reads_the_export(tmp_path, forget, capsys):
    for name in ("KO", "XOM"):
        adjusted_closes(name).tail(90).rename(name).to_csv(tmp_path / f"{name}.csv", index_label="Date")
    (study := tmp_path / "study.json").write_text(json.dumps({"data": {"files": ["KO.csv", "XOM.csv"]}}))
    expected, target = optimize(study).to_dict(), tmp_path / "out.ballast"
    assert cli.main(["export", str(study), "-o", str(study)]) == 2
    assert cli.main(["export", str(study), "-o", str(target)]) == 0
    (tmp_path / "KO.csv").unlink()
    forget()
    capsys.readouterr()
    assert cli.main(["optimize", str(target), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == expected


def test_the_command_warns_of_other_figures_and_of_none(tmp_path, capsys):
    (path := tmp_path / "a.ballast").write_bytes(
        repacked(lambda index, _: index["figures"].update(volatility=0.5))
    )
    assert cli.main(["optimize", str(path)]) == 0
    assert "What moved: volatility from 50.00% to" in capsys.readouterr().err
    assert "cannot be solved" in export_study(capped(0.1), path)[0]
    assert load_study(path).mandate.max_weight == 0.1


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (repacked(lambda index, _: index.update(format=2, study=[])), "format 2.*Upgrade Ballast"),
        (repacked(lambda index, _: index["study"].update(version=99)), "version 99.*Upgrade Ballast"),
        (
            repacked(lambda _, members: members.update(dict.fromkeys(members, b"x"))),
            "not those that were saved",
        ),
        (repacked(lambda _, members: members.popitem()), "part of its data is missing"),
        (repacked(lambda index, _: index["contents"].append("../../x")), "part of its data is missing"),
        (repacked(lambda index, _: index.update(contents=[])), "not on this computer"),
        (repacked(lambda index, _: index["study"].update(data={"files": ["a.csv"]})), "by its path"),
        (repacked(lambda index, _: index.pop("study")), "not as Ballast writes it"),
        (repacked(lambda *_: None, zipfile.ZIP_BZIP2), "packed again in another way"),
        (EXPORTED[:-100], "cut short"),
        (json.dumps(INDUSTRIES).encode(), "not a study exported by Ballast"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_file_is_refused_by_its_cause_and_adds_nothing(content, words, forget):
    forget()
    with pytest.raises(InputError, match=f"^sent.ballast: .*{words}"):
        import_file(content, "sent.ballast")
    assert library.every_version() == []


def test_a_file_that_unpacks_beyond_the_limit_is_not_read(monkeypatch):
    monkeypatch.setattr(archive, "MOST_BYTES", 20_000)
    with pytest.raises(InputError, match="too large"):
        archive.unpack(EXPORTED)


def test_saved_data_of_a_newer_format_are_refused():
    with pytest.raises(InputError, match=r"format 2.*Upgrade Ballast"):
        snapshot.read_snapshot(store_upload(b'{"format": 2}'))


def test_a_file_name_keeps_its_text_and_stays_in_its_folder():
    names = [
        "=1+1",
        "$a_b$",
        "#let",
        "../x",
        "<b>x</b>",
        "C:\\a\nb",
        "NUL.txt",
        "..",
        "-o",
        "a\u202eb",
        "王" * 99,
    ]
    stems = ["=1+1", "$a_b$", "#let", "_x", "_b_x__b_", "C__a b", "_NUL.txt", "study", "o", "a_b", "王" * 40]
    assert list(map(file_stem, names)) == stems
