"""Transactions on the database in the user's data folder. All that is particular to SQLite is here."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, func, insert, inspect, select
from sqlalchemy.exc import DBAPIError

from ..errors import InputError
from ..settings import data_folder
from .schema import FORMAT, formats, metadata

_WAIT_SECONDS = 30


def database_path() -> Path:
    return data_folder("studies") / "studies.sqlite"


@contextmanager
def transaction(writes: bool = False) -> Iterator[Connection]:
    """All of it happens or none, even if the process is killed. Raises `InputError`."""
    try:
        with _engine(database_path()).connect() as connection:
            _begin(connection, writes)
            yield connection
            connection.commit()
    except DBAPIError as error:
        doing = "written" if writes else "read"
        message = f"The saved studies in {database_path()} cannot be {doing}: {error.orig}."
        raise InputError(f"{message} Nothing was changed.") from error
    except OSError as error:
        raise InputError(f"The folder for saved studies cannot be used: {error.strerror}.") from error


def _begin(connection: Connection, writes: bool) -> None:
    # A reader that turns writer fails at once if another writes, so a writer takes its turn from the start.
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
    if tables := inspect(connection).get_table_names():
        _check_format(connection, tables)
    elif writes:
        metadata.create_all(connection)
        connection.execute(insert(formats).values(number=FORMAT))
    else:
        connection.rollback()
        _begin(connection, writes=True)


def _check_format(connection: Connection, tables: list[str]) -> None:
    found = connection.scalar(select(func.max(formats.c.number))) if formats.name in tables else None
    if not isinstance(found, int):
        raise InputError(f"{database_path()} is not a database of Ballast's. Move it elsewhere.")
    if found > FORMAT:
        raise InputError(
            f"The saved studies have format {found}, and this Ballast reads up to {FORMAT}. "
            "Upgrade Ballast to open them. They have not been changed."
        )


@lru_cache(maxsize=4)
def _engine(path: Path) -> Engine:
    # With no isolation level the driver begins no transaction itself. Its own would leave out new tables.
    options = {"isolation_level": None, "timeout": _WAIT_SECONDS}
    return create_engine(URL.create("sqlite", database=str(path)), poolclass=NullPool, connect_args=options)
