"""Presentations frozen for clients. Only a hash of each link's token is kept."""

import hashlib
import json
import secrets
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, Select, delete, insert, inspect, select, update

from ..users import acting_user
from .database import add_table, has_database, transaction
from .records import LONGEST_NAME
from .schema import link_origins, links, now, studies
from .sharing import is_visible

_ENDING = 4
"""Characters of a token that are kept, by which its owner can tell which link was sent to whom."""


@dataclass(frozen=True)
class Origin:
    """What a link was made from. Only its owner sees this."""

    summary: str = ""
    study_id: str | None = None
    version: int | None = None
    """`None` if there were unsaved changes."""


@dataclass(frozen=True)
class Link:
    token_hash: str
    title: str
    made_at: datetime
    ending: str = ""
    summary: str = ""
    study_id: str | None = None
    version: int | None = None
    study_name: str = ""
    is_orphaned: bool = False
    """Its study has been deleted."""


def add_link(title: str, presentation: dict[str, Any], origin: Origin = Origin()) -> str:
    """Returns the token, which cannot be had again."""
    token = secrets.token_urlsafe(24)
    row = {"token_hash": hashed(token), "owner": acting_user(), "made_at": now()}
    title, content = title.replace("\0", " ")[:LONGEST_NAME], json.dumps(presentation)
    with transaction(writes=True) as connection:
        add_table(connection, link_origins)
        connection.execute(insert(links).values(**row, title=title, presentation=content))
        known = {"token_hash": hashed(token), "ending": token[-_ENDING:], **vars(origin)}
        connection.execute(insert(link_origins).values(known))
    return token


def own_links() -> list[Link]:
    """Newest first."""
    if not has_database():
        return []
    query = select(links.c.token_hash, links.c.title, links.c.made_at).where(links.c.owner == acting_user())
    with transaction() as connection:
        origins = _origins(connection)
        visible = connection.execute(
            select(studies.c.id, studies.c.name, studies.c.deleted_at).where(is_visible())
        ).all()
        rows = connection.execute(query.order_by(links.c.made_at.desc())).all()
    found = (Link(key, title, made.replace(tzinfo=UTC), **origins.get(key, {})) for key, title, made in rows)
    return [_with_study(each, visible) for each in found]


def _origins(connection: Connection) -> dict[str, dict[str, Any]]:
    if not inspect(connection).has_table(link_origins.name):
        return {}
    own = select(link_origins).where(link_origins.c.token_hash.in_(_own_hashes()))
    rows = [row._asdict() for row in connection.execute(own)]
    return {row.pop("token_hash"): row for row in rows}


def _own_hashes() -> Select[tuple[str]]:
    return select(links.c.token_hash).where(links.c.owner == acting_user())


def _with_study(link: Link, visible: Sequence[Any]) -> Link:
    for study in visible:
        # A link with no record of its origin has its study's name for a title.
        is_named = not link.ending and f"{link.title}, for ".startswith(f"{study.name}, for ")
        if study.id == link.study_id or is_named:
            return replace(link, study_id=study.id, study_name=study.name, is_orphaned=bool(study.deleted_at))
    return link


def links_of(study_id: str) -> list[Link]:
    return [each for each in own_links() if each.study_id == study_id]


def attach(token_hashes: Collection[str], study_id: str) -> None:
    """Links that were made before their study was saved."""
    if token_hashes:
        marks = link_origins.c.token_hash
        loose = marks.in_(token_hashes), marks.in_(_own_hashes()), link_origins.c.study_id.is_(None)
        with transaction(writes=True) as connection:
            add_table(connection, link_origins)
            connection.execute(update(link_origins).where(*loose).values(study_id=study_id))


def revoke(token_hash: str) -> None:
    own = delete(links).where(links.c.token_hash == token_hash, links.c.owner == acting_user())
    with transaction(writes=True) as connection:
        add_table(connection, link_origins)
        if connection.execute(own).rowcount:
            connection.execute(delete(link_origins).where(link_origins.c.token_hash == token_hash))


def presentation_at(token: str) -> dict[str, Any] | None:
    with transaction() as connection:
        found = connection.scalar(select(links.c.presentation).where(links.c.token_hash == hashed(token)))
    return found and dict(json.loads(found))


def hashed(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
