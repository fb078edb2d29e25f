"""Uploaded files and saved series, kept under the hash of their content.

The folder is a working copy: whatever a saved study holds comes back from the database when it is asked for.
"""

import hashlib
import uuid
from contextlib import suppress
from pathlib import Path

from ..errors import InputError
from ..settings import data_folder
from .entries import HASH
from .reader import check_size

FIELD = "data.uploads"


def store_upload(content: bytes) -> str:
    """Keeps the content, and returns the hash by which a study names it."""
    check_size(len(content), FIELD)
    digest = hashlib.sha256(content).hexdigest()
    try:
        write_whole(_place(digest), content)
    except OSError as error:
        raise InputError(f"The file could not be saved: {error.strerror}.", FIELD) from error
    return digest


def upload_path(digest: str) -> Path:
    """There is no such file if the content is not on this server."""
    path = _place(digest)
    if not path.exists():
        _recover(digest)
    return path


def content_of(digest: str) -> bytes | None:
    """Checked against its hash. `None` if it is not on this server."""
    with suppress(OSError):
        if _matches(content := _place(digest).read_bytes(), digest):
            return content
    return _recover(digest)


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


def _recover(digest: str) -> bytes | None:
    from ..store.contents import stored_content  # Imports SQLAlchemy, which is slow.

    content = stored_content(digest)
    if content is None or not _matches(content, digest):
        return None
    store_upload(content)
    return content
