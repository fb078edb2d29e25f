"""The tables. They use only what SQLite and PostgreSQL share. Times are in UTC, and JSON is text."""

from datetime import UTC, datetime

from sqlalchemy import Column, DateTime, ForeignKey, Integer, LargeBinary, MetaData, String, Table, Text

from ..users import LONGEST_USER

FORMAT = 1
"""Raise it with any change that an older Ballast would misread, and add fixtures to `tests/store`."""

metadata = MetaData()

# This table never changes, so that every release can tell whether it may touch the rest.
formats = Table("ballast_format", metadata, Column("number", Integer, primary_key=True, autoincrement=False))

studies = Table(
    "studies",
    metadata,
    Column("id", String(32), primary_key=True),
    Column("name", String(200), nullable=False),
    Column("latest", Integer, nullable=False),
    Column("deleted_at", DateTime),
    Column("owner", String(LONGEST_USER), nullable=False, index=True),
)

versions = Table(
    "versions",
    metadata,
    Column("study_id", ForeignKey("studies.id"), primary_key=True),
    Column("number", Integer, primary_key=True, autoincrement=False),
    Column("saved_at", DateTime, nullable=False),
    Column("note", Text, nullable=False),
    Column("settings", Text, nullable=False),
    Column("figures", Text),
    Column("failure", Text),
)

contents = Table(
    "contents",
    metadata,
    Column("hash", String(64), primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

study_contents = Table(
    "study_contents",
    metadata,
    Column("hash", ForeignKey("contents.hash"), primary_key=True),
    Column("study_id", ForeignKey("studies.id"), primary_key=True),
)

uploaders = Table(
    "uploaders",
    metadata,
    Column("hash", String(64), primary_key=True),
    Column("name", String(LONGEST_USER), primary_key=True),
)

shares = Table(
    "shares",
    metadata,
    Column("study_id", ForeignKey("studies.id"), primary_key=True),
    Column("name", String(LONGEST_USER), primary_key=True),
)

links = Table(
    "links",
    metadata,
    Column("token_hash", String(64), primary_key=True),
    Column("owner", String(LONGEST_USER), nullable=False),
    Column("title", String(200), nullable=False),
    Column("made_at", DateTime, nullable=False),
    Column("presentation", Text, nullable=False),
)

# An addition that every release of this format can do without, so it is made at the first write.
link_origins = Table(
    "link_origins",
    metadata,
    Column("token_hash", String(64), primary_key=True),
    Column("ending", String(8), nullable=False),
    Column("summary", Text, nullable=False),
    Column("study_id", String(32)),
    Column("version", Integer),
)

accounts = Table(
    "accounts",
    metadata,
    Column("name", String(LONGEST_USER), primary_key=True),
    Column("password_hash", Text, nullable=False),
)

ended_sessions = Table(
    "ended_sessions",
    metadata,
    Column("id", String(32), primary_key=True),
    Column("expires_at", DateTime, nullable=False),
)

keys = Table(
    "keys",
    metadata,
    Column("purpose", String(32), primary_key=True),
    Column("secret", Text, nullable=False),
)


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)
