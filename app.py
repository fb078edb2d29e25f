"""Builds the Dash app, registers its pages, and serves it."""

import gc
import logging
import sys
from functools import cache
from pathlib import Path
from typing import Any

import dash
import dash_mantine_components as dmc
import PIL.Image  # noqa: F401 - Plotly's encoder fails if it finds this half imported by another thread
from threadpoolctl import threadpool_limits
from waitress.server import create_server

from components.access.gate import MOST_BODY_BYTES, admit_by, guard
from components.access.headers import add_headers
from components.access.policy import Policy
from components.access.sign_in import accounts
from components.edits import report_failure
from components.shell import shell
from engine import InputError, redis_line
from engine.settings import database_url, redis_url
from engine.store.library import every_version
from pages import backtest, plan, portfolio, present, stress, studies, tune, universe

_ICON = '<link rel="icon" href="/assets/mark.svg">'


@cache
def create_app() -> dash.Dash:
    """Dash keeps pages and callbacks in globals, so a process has one app."""
    # Mantine draws a blank page on Dash's default React. Unlike REACT_VERSION, this works after import.
    dash._dash_renderer._set_react_version("19.2.4")
    dmc.pre_render_color_scheme()
    app = dash.Dash(
        __name__,
        title="Ballast",
        update_title="",
        use_pages=True,
        pages_folder="",
        assets_folder=str(Path(__file__).parent / "assets"),
        assets_path_ignore=["client"],
        suppress_callback_exceptions=True,
        compress=True,
        health_endpoint="health",
        enable_mcp=False,
        on_error=report_failure,
        hooks={"request_pre": "ballastDrawing.asked", "request_post": "ballastDrawing.answered"},
    )
    app.index_string = app.index_string.replace("<body>", '<body lang="en">').replace("{%favicon%}", _ICON)
    for order, page in enumerate((universe, portfolio, plan, tune, backtest, stress, present, studies)):
        title = f"{page.NAME} · Ballast"
        dash.register_page(
            page.__name__, page.PATH, name=page.NAME, order=order, title=title, layout=page.layout
        )
    app.layout = shell()
    guard(app.server)
    add_headers(app.server)
    return app


def listening(host: str, port: int) -> Any:
    """A server that is ready to `run`."""
    try:
        return create_server(
            create_app().server,
            host=host,
            port=port,
            threads=8,
            ident="Ballast",
            max_request_body_size=MOST_BODY_BYTES,
            clear_untrusted_proxy_headers=False,  # The gate decides which to believe.
        )
    except (OSError, ValueError, OverflowError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot serve on {host}, port {port}: {reason}. Try another --port or --host."
        ) from None


def serve(host: str, port: int) -> None:
    policy = Policy.serving(host)
    if database_url():
        every_version()  # A wrong setting is told now, and not at the first save.
    if url := redis_url():
        redis_line.check(url)
    admit_by(create_app().server, policy)
    server = listening(host, port)
    threadpool_limits(1)  # Requests are answered side by side, and BLAS's spare threads would only spin.
    # So that these pages open on a finished example, and the first job starts at once.
    for page in (plan, backtest, stress, tune, present):
        page.prepare_example()
    # A page asks for several charts at once, so a short queue is normal.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    bound = getattr(server, "effective_port", None) or getattr(server, "effective_listen")[0][1]  # noqa: B009
    print(_welcome(policy, host, bound), flush=True)
    gc.freeze()  # Or each full collection would walk through all the libraries, while a user waits.
    server.run()


def _welcome(policy: Policy, host: str, port: int) -> str:
    name = "127.0.0.1" if host in ("0.0.0.0", "::", "*") else f"[{host}]" if ":" in host else host
    address = f"http://{name}:{port}"
    lines = [f"Ballast is running at {address}"]
    if policy.kind == "sign-in" and not accounts():
        lines += [
            "There are no accounts, so this link signs you in. Keep it secret.",
            f"{policy.origin or address}/sign-in?token={policy.token}",
        ]
    return "\n".join(lines)


if __name__ == "__main__":
    # The command imports this file as `app`; without this it would be loaded twice.
    sys.modules["app"] = sys.modules[__name__]
    from cli import main

    sys.exit(main())
