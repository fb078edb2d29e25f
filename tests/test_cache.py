import errno
import os
from unittest.mock import Mock

import pytest

from engine import cache
from engine.cache import DAY, Shelf, cached
from engine.settings import HOME_VARIABLE, cache_folder, data_folder

pytestmark = pytest.mark.usefixtures("home")


@pytest.mark.parametrize("value", [None, 0, {"weights": [0.4, 0.6]}])
def test_a_result_is_computed_once(value):
    compute = Mock(return_value=value)
    assert [cached("solve", ["study"], compute) for _ in range(2)] == [value, value]
    assert compute.call_count == 1


def test_every_part_of_the_key_counts(monkeypatch):
    compute = Mock(side_effect=range(9))
    found = [cached(*key, compute) for key in (("a", ["b", "c"]), ("a", ["bc"]), ("z", ["bc"]))]
    monkeypatch.setattr(cache, "code_version", lambda: "another")
    found.append(cached("z", ["bc"], compute))
    monkeypatch.setattr(cache, "__package__", "ballast.engine")
    assert [*found, cached("z", ["bc"], compute)] == [0, 1, 2, 3, 4]


def test_an_error_is_not_kept():
    compute = Mock(side_effect=[ValueError("failed"), "solved"])
    with pytest.raises(ValueError, match="failed"):
        cached("solve", [], compute)
    assert cached("solve", [], compute) == "solved"


@pytest.mark.parametrize("damage", [b"", b"\0\0\0\0nonsense", b"\0\0\0\0cmoved_module\nResult\n."])
def test_a_damaged_entry_is_a_miss_and_is_replaced(damage):
    cached("solve", [], lambda: "old")
    for path in cache_folder("results").iterdir():
        path.write_bytes(damage)
    assert cached("solve", [], lambda: "new") == "new"
    assert cached("solve", [], lambda: "newer") == "new"


def test_a_full_disk_is_a_miss(monkeypatch):
    monkeypatch.setattr("tempfile.mkstemp", Mock(side_effect=OSError(errno.ENOSPC, "No space left")))
    assert [cached("solve", [], Mock(return_value=number)) for number in (1, 2)] == [1, 2]


def test_an_unusable_home_is_a_miss(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv(HOME_VARIABLE, str(tmp_path / "file"))
    assert cached("solve", [], lambda: 1) == 1


@pytest.mark.skipif(os.name == "nt", reason="Windows has no permission bits")
def test_folders_are_private(home):
    (home / "cache" / "results").mkdir(mode=0o755, parents=True)
    for folder in (cache_folder("results"), data_folder("uploads")):
        assert folder.is_relative_to(home)
        assert folder.stat().st_mode & 0o777 == folder.parent.stat().st_mode & 0o777 == 0o700


def test_a_full_shelf_drops_its_oldest_and_is_not_read_through(monkeypatch):
    shelf = Shelf("small", most_entries=100, seconds=DAY)
    monkeypatch.setattr("cachelib.file.FileSystemCache._list_dir", lambda _: pytest.fail("It read all."))
    assert all(shelf.set(str(number), number) for number in range(1000))
    assert 80 <= len(list(cache_folder("small").iterdir())) < 250
    assert [shelf.get(str(number)) for number in (0, 500, 999)] == [None, None, 999]
