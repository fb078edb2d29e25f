"""Versions are never lost: not to a second tab, a deletion, a killed process or an older release."""

import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import Pool, event
from sqlalchemy.dialects import postgresql
from sqlalchemy.schema import CreateTable

from engine import InputError, optimize
from engine.saving.versions import Origin, open_version, save, verify
from engine.store import library
from engine.store.contents import stored_content
from engine.store.database import database_path
from engine.store.schema import metadata
from tests.store.studies import INDUSTRIES, capped

# The content outgrows SQLite's memory, so that half the save is in the file when the process stops.
HALF_A_SAVE = """
import sys
from engine.store import library

def stop(*_):
    print("inside", flush=True)
    sys.stdin.read()

library._one = stop
library.add_version(sys.argv[1], {"data": {}}, {"f" * 64: bytes(8_000_000)}, "Cut short", "Renamed")
"""


def sql(statement):
    with closing(sqlite3.connect(database_path())) as connection, connection:
        return connection.execute(statement).fetchall()


def caps(study_id):
    numbers = range(1, library.find(study_id)[0].latest + 1)
    return [library.find(study_id, each)[1]["mandate"]["max_weight"] for each in numbers]


def test_restoring_adds_a_version_and_loses_none():
    first = save(capped(0.4))
    second = save(capped(0.5, first.settings), Origin.of(first.version))
    assert (second.version.note, second.warnings) == ("Largest weight: 40% → 50%", ())
    restored = library.restore(first.version.study_id, 1)
    assert caps(restored.study_id) == [0.4, 0.5, 0.4]
    assert restored.figures.weights == optimize(capped(0.4)).weights.to_dict()
    assert sql("select count(*) from contents") == [(14,)]  # 13 series and their list, once.


def test_a_copy_is_apart_and_a_deletion_can_be_undone():
    study_id = save(capped(0.4)).version.study_id
    copy = library.duplicate(study_id)
    save(capped(0.6), Origin.of(copy))
    assert library.delete(study_id).is_deleted
    assert "has been deleted" in open_version(study_id).warnings[0]
    assert not library.undelete(study_id).is_deleted
    assert (copy.name, caps(study_id), caps(copy.study_id)) == ("Industries (copy)", [0.4], [0.4, 0.6])


def test_two_tabs_both_keep_their_work_and_the_second_is_told():
    origin = Origin.of(save(capped(0.4)).version)
    one, other = save(capped(0.5), origin), save(capped(0.6), origin)
    assert one.warnings == ()
    assert other.warnings[0].startswith("Version 2 was saved elsewhere while you worked. Yours is version 3")
    assert caps(origin.study_id) == [0.4, 0.5, 0.6]


def test_saves_at_the_same_moment_each_get_a_version():
    study_id = library.create("Busy", capped(0), {}, "").study_id
    with ThreadPoolExecutor(6) as pool:
        list(
            pool.map(
                lambda cap: library.add_version(study_id, capped(cap), {"a" * 64: b"a"}, ""), range(1, 7)
            )
        )
    assert sorted(caps(study_id)) == list(range(7))


def test_a_save_outlasts_a_renaming_a_deletion_and_a_lost_database():
    origin = Origin.of(save(INDUSTRIES).version)
    library.rename(origin.study_id, "  ../x  <b>x</b> ")
    library.delete(origin.study_id)
    saved = save(capped(0.5), origin)
    assert (saved.settings["name"], saved.version.is_deleted) == ("../x <b>x</b>", False)
    assert "is now back" in saved.warnings[0]
    database_path().unlink()
    assert save(saved.settings, Origin.of(saved.version)).version.number == 1


def test_a_draft_that_cannot_be_solved_is_saved_and_an_invalid_one_is_not():
    version = save(capped(0.1)).version
    assert (version.figures, verify(version.study_id, 1)) == (None, None)
    assert "caps add up to 30%" in version.failure
    for draft, words in ((capped("x"), "must be a number"), (INDUSTRIES | {"name": " "}, "a name")):
        with pytest.raises(InputError, match=words):
            save(draft)
    assert library.every_version() == [version]


def test_other_figures_on_opening_are_reported():
    version = save(capped(0.4)).version
    assert verify(version.study_id, 1) is None
    sql("update versions set settings = replace(settings, '0.4', '0.45')")
    assert "no longer gives the figures" in verify(version.study_id, 1)
    sql("update versions set settings = replace(settings, '0.45', '0.1')")
    assert "cannot be now" in verify(version.study_id, 1)


def test_a_slow_study_gets_its_figures_once_it_is_solved(monkeypatch):
    monkeypatch.setattr("engine.models.worst_case.model.WorstCase.is_quick", lambda *_: False)
    saved = save(INDUSTRIES)
    assert (saved.version.figures, saved.version.failure) == (None, None)
    result = optimize(saved.settings)
    verify(saved.version.study_id, 1)
    assert library.find(saved.version.study_id)[0].figures.objective == result.objective


def test_a_full_disk_refuses_the_whole_save_and_loses_nothing():
    first = library.create("Kept", INDUSTRIES, {}, "First")

    def fill(connection, _):
        connection.execute("PRAGMA max_page_count = 1")  # The file cannot grow.

    event.listen(Pool, "connect", fill)
    try:
        with pytest.raises(InputError, match=r"disk is full\. Nothing was changed"):
            library.add_version(
                first.study_id, INDUSTRIES, {"f" * 64: bytes(1_000_000)}, "Too much", "Renamed"
            )
        assert library.every_version() == [first]
    finally:
        event.remove(Pool, "connect", fill)
    assert library.add_version(first.study_id, INDUSTRIES, {}, "Room again", None).number == 2


def test_killing_the_process_inside_a_save_loses_nothing():
    saved = save(capped(0.4)).version
    size = database_path().stat().st_size
    command, pipe = [sys.executable, "-c", HALF_A_SAVE, saved.study_id], subprocess.PIPE
    with subprocess.Popen(command, cwd=Path(__file__).parents[2], stdin=pipe, stdout=pipe) as process:
        assert process.stdout.readline().strip() == b"inside"
        process.kill()
    assert database_path().stat().st_size > size + 1_000_000
    assert (library.every_version(), stored_content("f" * 64)) == ([saved], None)
    assert sql("pragma integrity_check") == [("ok",)]
    assert save(capped(0.5), Origin.of(saved)).version.number == 2


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda: sql("update ballast_format set number = 2"), "format 2.*Upgrade Ballast"),
        (lambda: sql("drop table ballast_format"), "not a database of Ballast's"),
        (lambda: database_path().write_bytes(b"Dear client" * 100), "file is not a database"),
    ],
)
def test_a_newer_or_foreign_database_is_refused_and_left_untouched(spoil, words):
    study_id = library.create("Old", INDUSTRIES, {}, "").study_id
    spoil()
    before = database_path().read_bytes()
    for attempt in (library.every_version, lambda: save(INDUSTRIES), lambda: library.delete(study_id)):
        with pytest.raises(InputError, match=words):
            attempt()
    assert database_path().read_bytes() == before


def test_the_tables_can_be_stated_for_postgresql():
    statements = [
        str(CreateTable(each).compile(dialect=postgresql.dialect())) for each in metadata.sorted_tables
    ]
    assert "content BYTEA NOT NULL" in "".join(statements)
