"""Values kept on disk or in Redis, under a hash of their content. Callers never notice a failure."""

import hashlib
import json
import logging
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from .settings import cache_folder, redis_url

if TYPE_CHECKING:
    from flask_caching.backends import FileSystemCache, RedisCache

T = TypeVar("T")
logger = logging.getLogger(__name__)

DAY = 24 * 3600
_WRITES_BETWEEN_COUNTS, _SHARE_KEPT = 32, 0.8


class Shelf:
    """One part of the cache. A damaged entry, a full disk or a Redis that is down is a miss."""

    def __init__(self, name: str, most_entries: int, seconds: int) -> None:
        self.name = name
        self.most_entries = most_entries
        self.seconds = seconds

    def open(self) -> "FileSystemCache | RedisCache":
        if url := redis_url():
            return _in_redis(url, self.name, self.seconds)
        return _on_disk(cache_folder(self.name), self.seconds)

    def get(self, key: str) -> Any:
        return self._tried("read", lambda: self.open().get(key))

    def set(self, key: str, value: object) -> bool:
        """Whether the value was kept."""
        # The key decides, since many processes write and most are too short-lived to keep a tally.
        if not redis_url() and zlib.crc32(key.encode()) % _WRITES_BETWEEN_COUNTS == 0:
            self._tried("removed", self._make_room)
        return bool(self._tried("written", lambda: self.open().set(key, value)))

    def _make_room(self) -> None:
        """The oldest go, many at once. The library's own limit would read every entry at every write."""
        entries = list(cache_folder(self.name).iterdir())
        if len(entries) > self.most_entries:
            with suppress(FileNotFoundError):  # Another process is making room.
                entries.sort(key=lambda entry: entry.stat().st_mtime_ns)
                for entry in entries[: -int(self.most_entries * _SHARE_KEPT)]:
                    entry.unlink()

    def _tried(self, doing: str, action: Callable[[], T]) -> T | None:
        try:
            return action()
        except Exception as error:  # noqa: BLE001 - pickling, and unpickling damaged bytes, can raise anything
            logger.warning(
                "An entry of the %s cache could not be %s: %s.", self.name, doing, type(error).__name__
            )
            return None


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
    return source_hash(Path(__file__).parent)


def source_hash(root: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(root.rglob("*.py")):
        digest.update(path.relative_to(root).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()


@lru_cache(maxsize=8)
def _on_disk(folder: Path, seconds: int) -> "FileSystemCache":
    from flask_caching.backends import FileSystemCache  # Imports Flask, which is slow.

    return FileSystemCache(str(folder), threshold=0, default_timeout=seconds)


@lru_cache(maxsize=8)
def _in_redis(url: str, name: str, seconds: int) -> "RedisCache":
    from flask_caching.backends import RedisCache

    from .redis_line import connect

    return RedisCache(connect(url), default_timeout=seconds, key_prefix=f"ballast:{name}:")
