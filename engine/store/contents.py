"""Uploads and the data of saved studies, and who may read them. Each file or series is stored once."""

from collections.abc import Mapping

from sqlalchemy import Connection, select, update

from ..users import acting_user
from .database import add_once, has_database, transaction
from .schema import contents, studies, study_contents, uploaders
from .sharing import is_visible


def stored_content(digest: str) -> bytes | None:
    if not has_database():
        return None
    with transaction() as connection:
        return _find(connection, digest)


def add_upload(digest: str, content: bytes | None) -> None:
    """As the acting user's. With no `content`, it is kept elsewhere."""
    with transaction(writes=True) as connection:
        add_once(connection, uploaders, [{"hash": digest, "name": acting_user()}])
        if content is not None:
            _add(connection, digest, content)


def add_contents(connection: Connection, study_id: str, given: Mapping[str, bytes]) -> None:
    for digest in sorted(given):  # In one order, so that two writers cannot each wait for the other.
        _add(connection, digest, given[digest])
    add_once(connection, study_contents, [{"hash": digest, "study_id": study_id} for digest in sorted(given)])


def copy_contents(connection: Connection, source_id: str, study_id: str) -> None:
    digests = connection.scalars(select(study_contents.c.hash).where(study_contents.c.study_id == source_id))
    add_once(connection, study_contents, [{"hash": digest, "study_id": study_id} for digest in digests])


def is_readable(digest: str) -> bool:
    """Whether the acting user uploaded it, or may open a study that holds it."""
    own = select(uploaders).where(uploaders.c.hash == digest, uploaders.c.name == acting_user())
    held = select(study_contents).join(studies).where(study_contents.c.hash == digest, is_visible())
    with transaction() as connection:
        return bool(connection.scalar(select(own.exists() | held.exists())))


def _add(connection: Connection, digest: str, content: bytes) -> None:
    found = _find(connection, digest)
    if found is None:
        add_once(connection, contents, [{"hash": digest, "content": content}])
    elif found != content:  # The stored copy has been damaged.
        connection.execute(update(contents).where(contents.c.hash == digest).values(content=content))


def _find(connection: Connection, digest: str) -> bytes | None:
    found: bytes | None = connection.scalar(select(contents.c.content).where(contents.c.hash == digest))
    return found
