"""Builds the Dash app, registers its pages, and serves it."""

import logging
import sys
from functools import cache
from pathlib import Path

import dash
import dash_mantine_components as dmc
import PIL.Image  # noqa: F401 - Plotly's encoder fails if it finds this half imported by another thread
from waitress.server import create_server

from components.shell import report_failure, shell
from engine import InputError
from pages import backtest, plan, portfolio, present, stress, studies, tune, universe

_ICON = '<link rel="icon" href="/assets/mark.svg">'
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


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
    return app


def serve(host: str, port: int) -> None:
    try:
        server = create_server(create_app().server, host=host, port=port, threads=8)
    except (OSError, ValueError, OverflowError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot serve on {host}, port {port}: {reason}. Try another --port or --host."
        ) from None
    # So that these pages open on a finished example, and the first job starts at once.
    for page in (plan, backtest, stress, tune, present):
        page.prepare_example()
    # A page asks for several charts at once, so a short queue is normal.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    bound = getattr(server, "effective_port", None) or getattr(server, "effective_listen")[0][1]  # noqa: B009
    print(f"Ballast is running at http://{f'[{host}]' if ':' in host else host}:{bound}", flush=True)
    if host not in _LOOPBACK:
        print("There is no sign-in: anyone who can reach this address can use it.", file=sys.stderr)
    server.run()


if __name__ == "__main__":
    # The command imports this file as `app`; without this it would be loaded twice.
    sys.modules["app"] = sys.modules[__name__]
    from cli import main

    sys.exit(main())
