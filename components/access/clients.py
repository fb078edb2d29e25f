"""What a client's link opens: one frozen presentation and the files that draw it, and nothing else."""

from pathlib import Path

import plotly
from flask import Blueprint, g, request, send_file
from flask.typing import ResponseReturnValue

from engine.store.links import presentation_at

from .pages import notice, page

PATH = "/presentation"
routes = Blueprint("clients", __name__, url_prefix=f"{PATH}/<token>")
_ASSETS = Path(__file__).parents[2] / "assets"
_OWN = ("style.css", "present.css", "present.js", "mark.svg", "client/*", "fonts/*.css", "fonts/*.woff2")
_FILES = {path.relative_to(_ASSETS).as_posix(): path for each in _OWN for path in _ASSETS.glob(each)} | {
    "plotly.js": Path(plotly.__file__).parent / "package_data" / "plotly.min.js"
}


@routes.before_request
def _find() -> ResponseReturnValue | None:
    g.presentation = presentation_at((request.view_args or {})["token"])
    return None if g.presentation else notice("This link has been withdrawn, or is not complete.", 404)


@routes.get("")
def _presentation(token: str) -> ResponseReturnValue:
    return page("presentation.html", home=f"{PATH}/{token}", **g.presentation), {"X-Robots-Tag": "noindex"}


@routes.get("/<path:name>")
def _file(token: str, name: str) -> ResponseReturnValue:
    return send_file(_FILES[name]) if name in _FILES else notice("There is no such page.", 404)
