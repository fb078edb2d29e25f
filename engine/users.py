"""On whose behalf the code runs. Studies, uploads and jobs belong to that user."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import InputError

SOLE_USER = ""
"""Whoever uses the command, the Python API, or a dashboard with no accounts."""
LONGEST_USER = 120

_acting = ContextVar("user", default=SOLE_USER)


def acting_user() -> str:
    return _acting.get()


@contextmanager
def acting_as(user: str) -> Iterator[None]:
    token = _acting.set(user)
    try:
        yield
    finally:
        _acting.reset(token)


def user_named(text: str) -> str:
    """Letter case makes no difference. Raises `InputError`."""
    name = text.strip().lower()
    if not 0 < len(name) <= LONGEST_USER or not all(each.isalnum() or each in "._-@+'\\" for each in name):
        raise InputError(
            f"A user's name has 1 to {LONGEST_USER} letters, digits and marks such as . _ - @, and no spaces."
        )
    return name
