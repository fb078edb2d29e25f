"""Who gets past the gate."""

import io
import logging
import re
from datetime import timedelta

import pytest

import cli
from benchmarks.visitor import Visitor
from components.access import sign_in
from components.access.policy import SETTING, Policy
from components.state import EXAMPLE
from engine import InputError
from engine.store.accounts import end_session, ended_session_ids, password_hashes, set_password
from engine.store.database import database_path
from tests.access.people import PASSWORD, listed, save

CALLBACKS = "/_dash-update-component"
PROXY = {"url": "https://ballast.example.com", "proxy_header": "X-User", "proxy_addresses": "10.0.0.5"}


def status(client, path="/_dash-layout", address="127.0.0.1", method="GET", **headers):
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    return client.open(
        path, method=method, headers=headers, environ_base={"REMOTE_ADDR": address}
    ).status_code


@pytest.mark.parametrize("host", ["localhost:8050", "127.0.0.1:8050", "[::1]:8050"])
def test_loopback_needs_no_sign_in(serving, host):
    assert status(serving("127.0.0.1").test_client(), Host=host, Origin=f"http://{host}") == 200


@pytest.mark.parametrize(
    "how",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Origin": "https://other.example"},
        {"Origin": "http://localhost:9999"},
        {"Origin": "null", "method": "POST", "path": CALLBACKS},
        {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "script"},
        {"Sec_Fetch_Site": "same-site", "method": "POST", "path": CALLBACKS},
        {"X_Forwarded_For": "192.0.2.1"},
        {"address": "192.0.2.1"},
    ],
    ids=str,
)
def test_no_other_site_or_computer_reaches_loopback(serving, how):
    assert status(serving("127.0.0.1").test_client(), **how) == 403


def test_another_site_may_link_to_it(serving):
    client = serving("127.0.0.1").test_client()
    assert status(client, "/", Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document") == 200


@pytest.mark.parametrize("settings", [{}, PROXY], ids=["token", "proxy"])
def test_every_route_is_closed_but_health_and_sign_in(serving, settings):
    server = serving(**settings)
    client, answered = server.test_client(), set()
    for rule in server.url_map.iter_rules():
        for filler in ("style.css", "health", "sign-in"):
            path = re.sub(r"<[^>]+>", filler, rule.rule)
            for method in rule.methods:
                response = client.open(path, method=method)
                is_sent_away = response.location in (None, "/") or response.location.startswith("/sign-in")
                assert is_sent_away
                if response.status_code not in (302, 303, 401, 404) and method != "OPTIONS":
                    answered.add(path)
    assert answered == ({"/health"} if settings else {"/health", "/sign-in"})


def test_the_printed_token_signs_in_until_there_is_an_account(serving, monkeypatch):
    server = serving()
    client, token = server.test_client(), server.config[SETTING].token
    assert token != Policy().token
    assert (status(client, "/sign-in?token=wrong"), status(client)) == (401, 401)
    assert (status(client, f"/sign-in?token={token}"), status(client)) == (303, 200)
    save(Visitor(client), EXAMPLE, "From before")
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{PASSWORD}\n"))
    assert cli.main(["user", "add", "Ana"]) == cli.main(["user", "adopt", "ana"]) == 0
    sign_in.accounts.cache_clear()
    assert (status(client, f"/sign-in?token={token}"), status(client)) == (200, 401)
    ana = Visitor(client)
    ana.sign_in("ana", PASSWORD)
    assert "From before" in listed(ana)


def test_passwords_are_hashed_and_never_logged(firm, caplog):
    visitor = Visitor(firm.test_client())
    with caplog.at_level(logging.INFO):
        assert visitor.sign_in(PASSWORD, "typed in the wrong box").status_code == 401
        cookie = visitor.sign_in(" ANA ", PASSWORD).headers["Set-Cookie"]
    assert "ana signed in" in caplog.text
    assert PASSWORD not in caplog.text
    assert PASSWORD.encode() not in database_path().read_bytes()
    assert len({*password_hashes().values()}) == 2
    assert {"HttpOnly", "SameSite=Lax"} <= {*cookie.split("; ")}


def test_five_wrong_passwords_lock_that_name_alone(firm):
    visitor = Visitor(firm.test_client())
    assert [visitor.sign_in("ana", "wrong").status_code for _ in range(6)] == [401] * 5 + [429]
    assert (visitor.sign_in("ana", PASSWORD).status_code, status(visitor.session)) == (429, 401)
    assert visitor.sign_in("ben", PASSWORD).status_code == 303
    set_password("ana", PASSWORD)
    sign_in.accounts.cache_clear()
    assert visitor.sign_in("ana", PASSWORD).status_code == 303


def test_studies_are_not_handed_to_a_mistyped_name(firm, capsys):
    assert cli.main(["user", "adopt", "anna", "--from", "ben"]) == 2
    assert "no account named anna" in capsys.readouterr().err


@pytest.mark.parametrize("ending", ["sign-out", "add", "remove"])
def test_a_session_ends(signed_in, ending, monkeypatch):
    client = signed_in("ana").session
    assert status(client) == 200
    if ending == "sign-out":
        client.post("/sign-out")
    else:
        monkeypatch.setattr("sys.stdin", io.StringIO("another long password\n"))
        assert cli.main(["user", ending, "ana"]) == 0
        sign_in.accounts.cache_clear()
    assert status(client) == 401


def test_signing_out_ends_a_copy_of_the_cookie_and_no_other_session(firm, signed_in):
    client, elsewhere, copy = signed_in("ana").session, signed_in("ana").session, firm.test_client()
    copy.set_cookie("ballast", client.get_cookie("ballast").value)
    assert status(copy) == 200
    client.post("/sign-out")
    assert [status(copy), status(elsewhere), status(signed_in("ana").session)] == [401, 200, 200]


def test_an_ended_session_is_forgotten_once_its_cookie_has_expired():
    for name, hours in (("old", -1), ("recent", 12), ("new", 12)):
        end_session(name, timedelta(hours=hours))
    assert ended_session_ids() == {"recent", "new"}


def test_sign_in_leads_on_to_this_site_only_and_shows_a_name_as_text(firm):
    for wanted, place in {"/tune?a=1": "/tune?a=1", "//other.example": "/", "/\\other.example": "/"}.items():
        form = {"name": "ana", "password": PASSWORD}
        assert firm.test_client().post("/sign-in", query_string={"next": wanted}, data=form).location == place
    assert "<b>" not in Visitor(firm.test_client()).sign_in('"><b>x', "wrong").text


def test_only_the_proxy_may_name_the_user(serving):
    client = serving(**PROXY).test_client()
    assert status(client, address="10.0.0.5", X_User="ana", Origin=PROXY["url"]) == 200
    assert status(client, address="10.0.0.5", X_User="ana", Origin="https://other.example") == 403
    assert status(client, address="10.0.0.5") == status(client, address="10.0.0.6", X_User="ana") == 401
    assert "max-age" in client.get("/health").headers["Strict-Transport-Security"]


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"proxy_header": "X-User"}, "BALLAST_PROXY_ADDRESSES"),
        (PROXY | {"proxy_addresses": "0.0.0.0/0"}, "every address"),
        (PROXY | {"proxy_addresses": "the proxy"}, "addresses or networks"),
        ({"url": "https://example.com/ballast"}, "no path"),
    ],
)
def test_unsafe_settings_are_refused(serving, settings, named):
    with pytest.raises(InputError, match=named):
        serving(**settings)


def test_headers_forbid_foreign_scripts_and_frames(serving):
    headers = serving("127.0.0.1").test_client().get("/").headers
    rules = dict(each.split(" ", 1) for each in headers["Content-Security-Policy"].split("; "))
    assert re.fullmatch(r"'self'( 'sha256-\S+')+", rules["script-src"])
    assert (rules["frame-ancestors"], headers["X-Content-Type-Options"]) == ("'none'", "nosniff")


def test_a_browser_keeps_the_scripts_and_no_figures(serving):
    client = serving("127.0.0.1").test_client()
    script = client.get("/_dash-component-suites/plotly/package_data/plotly.min.js")
    assert script.headers["Cache-Control"] == "no-cache"
    assert client.get("/_dash-layout").headers["Cache-Control"] == "no-store"


def test_a_large_or_compressed_body_is_refused_unread(serving):
    client = serving("127.0.0.1").test_client()
    assert client.post("/sign-in", data=b"x" * 20_001).status_code == 413
    assert client.post(CALLBACKS, environ_overrides={"CONTENT_LENGTH": "420000001"}).status_code == 413
    assert client.post(CALLBACKS, headers={"Content-Encoding": "gzip"}).status_code == 415
