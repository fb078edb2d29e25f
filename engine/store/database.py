"""Transactions on SQLite in the data folder, or on PostgreSQL. All that differs between them is here."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from sqlalchemy import (
    URL,
    Connection,
    Engine,
    NullPool,
    Table,
    create_engine,
    func,
    insert,
    inspect,
    make_url,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlalchemy.schema import CreateTable

from ..errors import InputError
from ..settings import DATABASE_VARIABLE, data_folder, database_url
from .schema import FORMAT, formats, metadata

_WAIT_SECONDS, _SECONDS_TO_CONNECT = 30, 5
_MAKING_TABLES = 0xBA11A57
"""The number of a lock in PostgreSQL."""


class DatabaseError(InputError):
    """The database cannot be used just now."""


def database_path() -> Path:
    return data_folder("studies") / "studies.sqlite"


def has_database() -> bool:
    """False until something has been saved, so that a look does not make one."""
    return bool(database_url()) or database_path().exists()


@contextmanager
def transaction(writes: bool = False) -> Iterator[Connection]:
    """All of it happens or none, even if the process is killed. Raises `InputError`."""
    try:
        with _engine(database_url() or database_path(), os.getpid()).connect() as connection:
            _begin(connection, writes)
            yield connection
            connection.commit()
    except DBAPIError as error:
        doing, cause = "written" if writes else "read", str(error.orig).partition("\n")[0]
        message = f"The saved studies in {_place()} cannot be {doing}: {cause}."
        raise DatabaseError(f"{message} Nothing was changed.") from error
    except OSError as error:
        raise DatabaseError(f"The folder for saved studies cannot be used: {error.strerror}.") from error


def add_once(connection: Connection, table: Table, rows: list[dict[str, object]]) -> None:
    """Passes over rows whose key is there already, as when two writers add the same."""
    dialect = sqlite if connection.dialect.name == "sqlite" else postgresql
    if rows:
        connection.execute(dialect.insert(table).on_conflict_do_nothing(), rows)


def add_table(connection: Connection, table: Table) -> None:
    """In a transaction that writes, for a table that an earlier release did not make."""
    if not inspect(connection).has_table(table.name):
        if connection.dialect.name != "sqlite":
            connection.execute(select(func.pg_advisory_xact_lock(_MAKING_TABLES)))
        connection.execute(CreateTable(table, if_not_exists=True))


def _place() -> str:
    return "PostgreSQL" if database_url() else str(database_path())


def _begin(connection: Connection, writes: bool, makes_tables: bool = False) -> None:
    if connection.dialect.name == "sqlite":
        # A reader that turns writer fails at once if another writes, so a writer takes its turn at the start.
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes or makes_tables else "BEGIN")
    elif makes_tables:
        connection.execute(select(func.pg_advisory_xact_lock(_MAKING_TABLES)))
    if tables := inspect(connection).get_table_names():
        _check_format(connection, tables)
    elif makes_tables:
        metadata.create_all(connection)
        connection.execute(insert(formats).values(number=FORMAT))
    else:
        connection.rollback()
        _begin(connection, writes, makes_tables=True)


def _check_format(connection: Connection, tables: list[str]) -> None:
    found = connection.scalar(select(func.max(formats.c.number))) if formats.name in tables else None
    if not isinstance(found, int):
        way_out = "Give Ballast an empty one" if database_url() else "Move it elsewhere"
        raise DatabaseError(f"What is in {_place()} is not a database of Ballast's. {way_out}.")
    if found > FORMAT:
        raise DatabaseError(
            f"The saved studies have format {found}, and this Ballast reads up to {FORMAT}. "
            "Upgrade Ballast to open them. They have not been changed."
        )


@lru_cache(maxsize=4)
def _engine(place: str | Path, _process: int) -> Engine:
    """A forked process must not use its parent's connections."""
    if isinstance(place, str):
        # Left to itself, TCP takes a quarter of an hour to notice that a host has gone.
        waiting = {"connect_timeout": _SECONDS_TO_CONNECT, "tcp_user_timeout": 10_000, "keepalives_idle": 10}
        return create_engine(
            _postgresql(place), pool_pre_ping=True, hide_parameters=True, connect_args=waiting
        )
    # With no isolation level the driver begins no transaction itself. Its own would leave out new tables.
    options = {"isolation_level": None, "timeout": _WAIT_SECONDS}
    url = URL.create("sqlite", database=str(place))
    return create_engine(url, poolclass=NullPool, hide_parameters=True, connect_args=options)


def _postgresql(text: str) -> URL:
    """The error never repeats the address, which may hold a password."""
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    # An @ in the password would put the rest of it in the host's name, and so in the driver's errors.
    if url is None or url.get_backend_name() not in ("postgresql", "postgres") or "@" in (url.host or ""):
        raise DatabaseError(
            f"{DATABASE_VARIABLE} must look like postgresql://USER:PASSWORD@HOST/DATABASE, "
            "with any @ in the password written as %40."
        )
    return url.set(drivername="postgresql+psycopg")
