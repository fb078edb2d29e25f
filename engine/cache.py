"""Values kept on disk under a hash of their content. The cache may fail; its callers never notice."""

import hashlib
import json
import logging
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from .settings import cache_folder

if TYPE_CHECKING:
    from flask_caching.backends import FileSystemCache

T = TypeVar("T")
logger = logging.getLogger(__name__)

# Every entry has an expiry because a full cache drops first those that expire first.
DAY = 24 * 3600


class Shelf:
    """One folder of the cache. A damaged entry or a full disk is a miss."""

    def __init__(self, name: str, most_entries: int, seconds: int) -> None:
        self.name = name
        self.most_entries = most_entries
        self.seconds = seconds

    def open(self) -> "FileSystemCache":
        return _backend(cache_folder(self.name), self.most_entries, self.seconds)

    def get(self, key: str) -> Any:
        try:
            return self.open().get(key)
        except Exception:  # noqa: BLE001 - unpickling damaged bytes can raise anything
            logger.warning("An entry of the %s cache could not be read.", self.name)
            _backend.cache_clear()  # Opening the folder again repairs its count of entries.
            return None

    def set(self, key: str, value: object) -> bool:
        """Whether the value was kept."""
        try:
            return bool(self.open().set(key, value))
        except Exception:  # noqa: BLE001 - so can pickling
            logger.warning("An entry of the %s cache could not be written.", self.name)
            return False


_results = Shelf("results", most_entries=2000, seconds=30 * DAY)


def cached(kind: str, parts: Sequence[str], compute: Callable[[], T]) -> T:
    """The result of `compute`, which `kind` and `parts` must determine. Errors are not kept."""
    key = key_of(kind, parts)
    entry = _results.get(key)
    if not isinstance(entry, tuple):
        entry = (compute(),)  # Wrapped, so that a result of None is not a miss.
        _results.set(key, entry)
    return cast(T, entry[0])


def kept(kind: str, parts: Sequence[str]) -> Any:
    """What `cached` would find, or `None`."""
    entry = _results.get(key_of(kind, parts))
    return entry[0] if isinstance(entry, tuple) else None


def key_of(kind: str, parts: Sequence[str]) -> str:
    # Pickles name their modules, which differ between `engine` and `ballast.engine`.
    return hashlib.sha256(json.dumps([code_version(), __package__, kind, *parts]).encode()).hexdigest()


@cache
def code_version() -> str:
    """A hash of the engine's source, so that no result outlives the code that made it."""
    root = Path(__file__).parent
    digest = hashlib.sha256()
    for path in sorted(root.rglob("*.py")):
        digest.update(path.relative_to(root).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()


@lru_cache(maxsize=8)
def _backend(folder: Path, most_entries: int, seconds: int) -> "FileSystemCache":
    from flask_caching.backends import FileSystemCache  # Imports Flask, which is slow.

    return FileSystemCache(str(folder), threshold=most_entries, default_timeout=seconds)
