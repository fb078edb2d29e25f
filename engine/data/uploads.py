"""Uploaded files and saved series, kept under the hash of their content.

The folder is a working copy: whatever a saved study holds comes back from the database when it is asked for,
and with PostgreSQL so does every upload. To a user who may not read it, a content is not there.
"""

import hashlib
import threading
import uuid
from contextlib import suppress
from pathlib import Path

from cachetools import TTLCache

from ..errors import InputError
from ..settings import data_folder, database_url, places
from ..users import SOLE_USER, acting_user
from .entries import HASH
from .reader import check_size

FIELD = "data.uploads"
_NOT_SHARED = (
    "You do not have access to this study's data. If the study is a colleague's, it is no longer shared with "
    "you, or has been deleted: ask its owner. If it comes from another server, import its exported file."
)
_SECONDS_ALLOWED = 10
"""Each move of a slider reads a study's files several times."""
_allowed: TTLCache[tuple[str, ...], bool] = TTLCache(10_000, _SECONDS_ALLOWED)
_allowed_lock = threading.Lock()


def store_upload(content: bytes) -> str:
    """Keeps the content, and returns the hash by which a study names it."""
    check_size(len(content), FIELD)
    digest = hashlib.sha256(content).hexdigest()
    if not database_url():
        _copy(digest, content)
    if database_url() or acting_user() != SOLE_USER:
        from ..store.contents import add_upload  # Imports SQLAlchemy, which is slow.

        add_upload(digest, content if database_url() else None)
    return digest


def may_read(digest: str) -> bool:
    """The sole user owns the folder, and so may read all of it."""
    if acting_user() == SOLE_USER:
        return True
    from ..store.contents import is_readable

    key = (acting_user(), digest, *places().values())
    with _allowed_lock:
        if key in _allowed:
            return True
    if is_allowed := is_readable(digest):
        with _allowed_lock:
            _allowed[key] = True
    return is_allowed


def why_absent(alone: str) -> str:
    """`alone` is the cause for the sole user. Any other cannot be told whether a content exists."""
    return alone if acting_user() == SOLE_USER else _NOT_SHARED


def upload_path(digest: str) -> Path:
    """Raises `FileNotFoundError` if the content is not on this server."""
    path = _place(digest)
    if not may_read(digest):
        raise FileNotFoundError
    if not path.exists():
        if (content := _stored(digest)) is None:
            raise FileNotFoundError
        _copy(digest, content)
    return path


def content_of(digest: str) -> bytes | None:
    """Checked against its hash. `None` if it is not on this server."""
    path = _place(digest)
    if not may_read(digest):
        return None
    with suppress(OSError):
        if _matches(found := path.read_bytes(), digest):
            return found
    if (content := _stored(digest)) is not None:
        with suppress(OSError):  # A full disk does not keep a saved study from opening.
            write_whole(path, content)
    return content


def write_whole(path: Path, content: bytes) -> None:
    """Renamed into place, so that the path never names half a file."""
    draft = path.with_name(f"{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _place(digest: str) -> Path:
    if not HASH.fullmatch(digest):
        raise InputError("That is not the hash of an upload.", FIELD)
    return data_folder("uploads") / digest


def _matches(content: bytes, digest: str) -> bool:
    return hashlib.sha256(content).hexdigest() == digest


def _copy(digest: str, content: bytes) -> None:
    try:
        write_whole(_place(digest), content)
    except OSError as error:
        raise InputError(f"The file could not be saved: {error.strerror}.", FIELD) from error


def _stored(digest: str) -> bytes | None:
    from ..store.contents import stored_content

    content = stored_content(digest)
    return content if content is not None and _matches(content, digest) else None
