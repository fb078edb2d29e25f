"""Users who sign in with a password, the key that signs their cookies, and the sessions they have ended."""

import secrets
from datetime import timedelta

from sqlalchemy import delete, select, update
from werkzeug.security import generate_password_hash

from ..errors import InputError
from .database import add_once, transaction
from .schema import accounts, ended_sessions, keys, now

SHORTEST_PASSWORD, LONGEST_PASSWORD = 12, 1000


def password_hashes() -> dict[str, str]:
    with transaction() as connection:
        return {row.name: row.password_hash for row in connection.execute(select(accounts).order_by("name"))}


def set_password(name: str, password: str) -> None:
    """Makes the account if there is none."""
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(f"A password has from {SHORTEST_PASSWORD} to {LONGEST_PASSWORD:,} characters.")
    hashed = generate_password_hash(password, "scrypt")
    with transaction(writes=True) as connection:
        add_once(connection, accounts, [{"name": name, "password_hash": hashed}])
        connection.execute(update(accounts).where(accounts.c.name == name).values(password_hash=hashed))


def remove(name: str) -> None:
    """The user's studies stay."""
    with transaction(writes=True) as connection:
        if not connection.execute(delete(accounts).where(accounts.c.name == name)).rowcount:
            raise InputError(f"There is no account named {name}.")


def end_session(session_id: str, lifetime: timedelta) -> None:
    """It is remembered for as long as a copy of its cookie could last."""
    with transaction(writes=True) as connection:
        connection.execute(delete(ended_sessions).where(ended_sessions.c.expires_at < now()))
        add_once(connection, ended_sessions, [{"id": session_id, "expires_at": now() + lifetime}])


def ended_session_ids() -> frozenset[str]:
    with transaction() as connection:
        return frozenset(connection.scalars(select(ended_sessions.c.id)))


def cookie_key() -> str:
    """Made at random when it is first needed, and the same for every server on this database."""
    with transaction(writes=True) as connection:
        add_once(connection, keys, [{"purpose": "cookies", "secret": secrets.token_hex(32)}])
        return str(connection.scalar(select(keys.c.secret).where(keys.c.purpose == "cookies")))
