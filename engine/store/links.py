"""Presentations frozen for clients. Only a hash of each link's token is kept."""

import hashlib
import json
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import delete, insert, select

from ..users import acting_user
from .database import has_database, transaction
from .records import LONGEST_NAME
from .schema import links, now


@dataclass(frozen=True)
class Link:
    token_hash: str
    title: str
    made_at: datetime


def add_link(title: str, presentation: dict[str, Any]) -> str:
    """Returns the token, which cannot be had again."""
    token = secrets.token_urlsafe(24)
    row = {"token_hash": _hashed(token), "owner": acting_user(), "made_at": now()}
    title, content = title.replace("\0", " ")[:LONGEST_NAME], json.dumps(presentation)
    with transaction(writes=True) as connection:
        connection.execute(insert(links).values(**row, title=title, presentation=content))
    return token


def own_links() -> list[Link]:
    """Newest first."""
    if not has_database():
        return []
    query = select(links.c.token_hash, links.c.title, links.c.made_at).where(links.c.owner == acting_user())
    with transaction() as connection:
        rows = connection.execute(query.order_by(links.c.made_at.desc()))
        return [Link(token_hash, title, made_at.replace(tzinfo=UTC)) for token_hash, title, made_at in rows]


def revoke(token_hash: str) -> None:
    with transaction(writes=True) as connection:
        connection.execute(
            delete(links).where(links.c.token_hash == token_hash, links.c.owner == acting_user())
        )


def presentation_at(token: str) -> dict[str, Any] | None:
    with transaction() as connection:
        found = connection.scalar(select(links.c.presentation).where(links.c.token_hash == _hashed(token)))
    return found and dict(json.loads(found))


def _hashed(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
