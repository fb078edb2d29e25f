"""The checks that every request meets before Dash sees it."""

from contextlib import ExitStack
from datetime import timedelta
from urllib.parse import urlsplit

from flask import Flask, g, redirect, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user

from engine import InputError
from engine.store.accounts import cookie_key
from engine.users import acting_as

from . import clients, sign_in
from .pages import notice
from .policy import SETTING, Policy, is_loopback, policy

MOST_BODY_BYTES = 420_000_000
"""Room for the largest upload, which a browser sends in Base64."""
_MOST_FORM_BYTES = 20_000
_CALLBACKS = "/_dash-update-component"
_SIGNED_IN_FOR = timedelta(hours=12)


def guard(server: Flask) -> None:
    """Until `admit_by` says otherwise, it serves this computer alone."""
    server.config.update(
        {SETTING: Policy()},
        MAX_CONTENT_LENGTH=MOST_BODY_BYTES,
        SESSION_COOKIE_NAME="ballast",
        SESSION_COOKIE_SAMESITE="Lax",
        PERMANENT_SESSION_LIFETIME=_SIGNED_IN_FOR,
    )
    sign_in.register(server)
    server.register_blueprint(clients.routes)
    server.before_request_funcs.setdefault(None, []).insert(0, _check)
    server.teardown_request(_finish)
    server.register_error_handler(InputError, _unavailable)


def admit_by(server: Flask, chosen: Policy) -> None:
    server.config.update({SETTING: chosen}, SESSION_COOKIE_SECURE=(chosen.origin or "").startswith("https"))
    server.secret_key = None if chosen.kind == "local" else cookie_key()


def _check() -> ResponseReturnValue | None:
    if refusal := _about_body():
        return refusal
    if request.path == "/health":
        return None
    if refusal := _about_place() or _about_site():
        return refusal
    # A client's routes check the token in their own address.
    if policy().kind == "local" or request.blueprint in (sign_in.routes.name, clients.routes.name):
        return None
    if not current_user.is_authenticated:
        return _to_sign_in()
    g.acting = ExitStack()
    g.acting.enter_context(acting_as(current_user.name))
    return None


def _finish(_: BaseException | None) -> None:
    g.pop("acting", ExitStack()).close()


def _about_body() -> ResponseReturnValue | None:
    if "Content-Encoding" in request.headers:  # It could unpack to any size.
        return notice("Ballast takes no compressed requests.", 415)
    most = MOST_BODY_BYTES if request.path == _CALLBACKS else _MOST_FORM_BYTES
    if (request.content_length or 0) > most:
        return notice(f"The request is over the limit of {most:,} bytes.", 413)
    return None


def _about_place() -> ResponseReturnValue | None:
    """With no sign-in, another name for this address may be another site's, pointed here."""
    if policy().kind != "local":
        return None
    try:
        name = urlsplit(f"//{request.host}").hostname
    except ValueError:
        name = None
    is_passed_on = any(each in request.headers for each in ("Forwarded", "X-Forwarded-For", "X-Real-IP"))
    if is_passed_on or not (is_loopback(name) and is_loopback(request.remote_addr)):
        return notice(
            "This Ballast has no sign-in, so it answers only at localhost on its own computer. "
            "To serve it through a proxy, set BALLAST_URL.",
            403,
        )
    return None


def _about_site() -> ResponseReturnValue | None:
    """Another site may link here, and do nothing else."""
    if _is_visit():
        return None
    origin, rules = request.headers.get("Origin"), policy()
    own = [] if rules.kind == "proxy" else [f"{scheme}://{request.host}" for scheme in ("http", "https")]
    is_foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if is_foreign or (origin is not None and origin not in (*own, rules.origin)):
        return notice("This request came from another site, or from an address that is not BALLAST_URL.", 403)
    return None


def _is_visit() -> bool:
    headers = request.headers
    is_page = headers.get("Sec-Fetch-Dest", "document") == "document" and "Origin" not in headers
    return request.method in ("GET", "HEAD") and is_page


def _to_sign_in() -> ResponseReturnValue:
    if policy().kind == "proxy":
        return notice("Open Ballast through your firm's sign-on, which did not say who you are.", 401)
    if _is_visit() and not request.path.startswith(("/_", "/assets/")):
        return redirect(url_for("sign_in.form", next=request.full_path.removesuffix("?")))
    return notice("Sign in first.", 401)


def _unavailable(error: InputError) -> ResponseReturnValue:
    """The cause may name the database, which is not for those who have yet to sign in."""
    sign_in.logger.error("%s", error)
    return notice("Ballast cannot reach its database just now. Try again in a while.", 503)
