"""The data of saved studies. Versions that share a file or a series share one copy of it."""

from collections.abc import Mapping
from contextlib import suppress

from sqlalchemy import Connection, insert, select, update
from sqlalchemy.exc import IntegrityError

from .database import database_path, transaction
from .schema import contents


def stored_content(digest: str) -> bytes | None:
    if not database_path().exists():
        return None
    with transaction() as connection:
        return _find(connection, digest)


def add_contents(connection: Connection, given: Mapping[str, bytes]) -> None:
    for digest, content in given.items():
        found = _find(connection, digest)
        if found is None:
            # Where writers run side by side, another may have just added the same.
            with suppress(IntegrityError), connection.begin_nested():
                connection.execute(insert(contents).values(hash=digest, content=content))
        elif found != content:  # The stored copy has been damaged.
            connection.execute(update(contents).where(contents.c.hash == digest).values(content=content))


def _find(connection: Connection, digest: str) -> bytes | None:
    found: bytes | None = connection.scalar(select(contents.c.content).where(contents.c.hash == digest))
    return found
