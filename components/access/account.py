"""Who is signed in, in the header."""

from hashlib import sha256
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, callback, hooks, html

from engine.users import acting_user

from .policy import policy


@hooks.index()  # type: ignore[untyped-decorator]
def _mark_user(page: str) -> str:
    """For `assets/account.js`, which must know before the tab's study is read."""
    mark = sha256(acting_user().encode()).hexdigest() if acting_user() else ""
    return page.replace("<body", f'<body data-user="{mark}"', 1)


def account() -> html.Div:
    return html.Div(id="account", className="contents")


@callback(Output("account", "children"), Input("account", "id"))
def _show(_: str) -> Any:
    if policy().kind == "local":
        return None
    name = acting_user() or "the holder of the token"
    face = dmc.ActionIcon(
        acting_user()[:1].upper() or "•",
        variant="light",
        radius="xl",
        **{"aria-label": f"Signed in as {name}"},
    )
    leaving = html.Form(html.Button("Sign out", className="choice"), action="/sign-out", method="POST")
    parts = [html.P(f"Signed in as {name}", className="caption"), *[leaving] * (policy().kind == "sign-in")]
    return dmc.Popover(
        [dmc.PopoverTarget(face), dmc.PopoverDropdown(parts)], position="bottom-end", trapFocus=True
    )
