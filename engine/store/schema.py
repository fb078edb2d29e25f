"""The tables. They use only what SQLite and PostgreSQL share. Times are in UTC, and JSON is text."""

from sqlalchemy import Column, DateTime, ForeignKey, Integer, LargeBinary, MetaData, String, Table, Text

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
