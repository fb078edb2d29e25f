"""The real app behind Flask's test client, under each way of knowing its users."""

import pytest

from app import create_app
from benchmarks.visitor import Visitor
from components.access import attempts, sign_in
from components.access.gate import admit_by
from components.access.policy import Policy
from engine.store.accounts import set_password
from tests.access.people import PASSWORD


@pytest.fixture
def serving(home, monkeypatch):
    server = create_app().server

    def admit(host="0.0.0.0", **settings):
        for name, value in settings.items():
            monkeypatch.setenv(f"BALLAST_{name.upper()}", value)
        sign_in.accounts.cache_clear()
        attempts._in_memory.cache_clear()
        admit_by(server, Policy.serving(host))
        return server

    yield admit
    admit_by(server, Policy())


@pytest.fixture
def firm(serving):
    """A server on which `ana` and `ben` have accounts."""
    for name in ("ana", "ben"):
        set_password(name, PASSWORD)
    return serving()


@pytest.fixture
def signed_in(firm):
    def visitor_named(name):
        visitor = Visitor(firm.test_client())
        assert visitor.sign_in(name, PASSWORD).status_code == 303
        return visitor

    return visitor_named
