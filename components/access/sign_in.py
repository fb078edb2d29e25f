"""Signing in: by password, by the token that the server prints, or by a trusted proxy's word."""

import logging
import re
import secrets
import threading
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from hmac import compare_digest

from cachetools import TTLCache, cached
from flask import Blueprint, Flask, Request, current_app, redirect, request, session
from flask.typing import ResponseReturnValue
from flask_login import LoginManager, UserMixin, login_user
from werkzeug.security import check_password_hash, generate_password_hash

from engine import InputError
from engine.store.accounts import end_session, ended_session_ids, password_hashes
from engine.users import SOLE_USER, user_named

from . import attempts
from .pages import page
from .policy import policy

logger = logging.getLogger(__name__)
routes = Blueprint("sign_in", __name__)
_SECONDS_REMEMBERED = 5


@dataclass(frozen=True)
class User(UserMixin):  # type: ignore[misc]
    name: str
    secret: str = ""

    def get_id(self) -> str:
        """It changes with the password or the token, which ends every session that the old one began."""
        return f"{sha256(self.secret.encode()).hexdigest()} {self.name}"


def register(server: Flask) -> None:
    manager = LoginManager(server, add_context_processor=False)
    manager.session_protection = None  # It would sign out whoever changes network.
    manager.user_loader(_returning)
    manager.request_loader(_vouched_for)
    server.register_blueprint(routes)


@cached(TTLCache(1, _SECONDS_REMEMBERED), lock=threading.Lock())
def accounts() -> dict[str, str]:
    """Every request asks."""
    return password_hashes()


@cached(TTLCache(1, _SECONDS_REMEMBERED), lock=threading.Lock())
def _ended() -> frozenset[str]:
    return ended_session_ids()


def _users() -> dict[str, User]:
    return {name: User(name, secret) for name, secret in (accounts() or {SOLE_USER: policy().token}).items()}


def _returning(user_id: str) -> User | None:
    if policy().kind != "sign-in":
        return None
    user = _users().get(user_id.partition(" ")[2])
    if user and user.get_id() == user_id and session.get("id") not in _ended():
        return user
    session.clear()  # Or the cookie could be signed afresh, and outlast the record of its end.
    return None


def _vouched_for(asked: Request) -> User | None:
    if policy().kind == "proxy" and policy().trusts(asked.remote_addr):
        with suppress(InputError, UnicodeError):
            # WSGI reads a header's bytes as Latin-1.
            return User(user_named(asked.headers.get(policy().header, "").encode("latin-1").decode()))
    return None


@routes.route("/sign-in", methods=["GET", "POST"])
def form() -> ResponseReturnValue:
    if policy().kind != "sign-in":
        return redirect("/")
    if not accounts():
        return _by_token(request.values.get("token", "").strip())
    if request.method != "POST":
        return page("sign_in.html", has_accounts=True)
    return _by_password(request.form.get("name", "").strip().lower(), request.form.get("password", ""))


@routes.post("/sign-out")
def sign_out() -> ResponseReturnValue:
    if policy().kind == "sign-in":
        if session_id := session.get("id"):
            end_session(session_id, current_app.permanent_session_lifetime)
            _ended.cache_clear()
        session.clear()
    return redirect("/sign-in", 303)


def _by_token(token: str) -> ResponseReturnValue:
    if compare_digest(token.encode(errors="replace"), policy().token.encode()):
        return _welcome(_users()[SOLE_USER])
    problem = "That is not the token. It changes whenever the server starts." if token else ""
    return page("sign_in.html", problem=problem), 401 if token else 200


def _by_password(name: str, password: str) -> ResponseReturnValue:
    address, user = _address(), _users().get(name)
    counted = user.get_id() if user else name  # So that a new password starts afresh.
    if not attempts.may_try(counted, address):
        problem = f"There have been too many attempts. Try again in {attempts.MINUTES} minutes."
        return page("sign_in.html", has_accounts=True, name=name, problem=problem), 429
    # An unknown name takes as long as a wrong password.
    is_right = check_password_hash(user.secret if user else _decoy(), password) and user is not None
    attempts.note_outcome(counted, address, is_right)
    outcome = "signed in" if is_right else "failed to sign in"
    logger.info("%s %s from %r.", name if user else "An unknown name", outcome, address)
    if user and is_right:
        return _welcome(user)
    return page(
        "sign_in.html", has_accounts=True, name=name, problem="The name or the password is wrong."
    ), 401


def _welcome(user: User) -> ResponseReturnValue:
    session.clear()
    login_user(user)
    session["id"] = secrets.token_hex(16)
    wanted = request.args.get("next", "")
    return redirect(wanted if re.fullmatch(r"/(\w[\w\-?=&%]*)?", wanted, re.ASCII) else "/", 303)


def _address() -> str:
    passed_on = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()[:50]
    return (policy().trusts(request.remote_addr) and passed_on) or request.remote_addr or ""


@cache
def _decoy() -> str:
    return generate_password_hash("", "scrypt")
