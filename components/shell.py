"""The frame around every page: navigation, the theme and what acts on the whole study."""

import dash
import dash_mantine_components as dmc
from dash import ALL, Input, Output, clientside_callback, dcc, html

from . import edits, hints  # noqa: F401 - it registers its callback
from .access.account import account
from .asset_editor import asset_editor
from .files import intake
from .messages import action_button, icon
from .plan.adoption import PLANS
from .scenario_editor import scenario_editor
from .sheets.editor import sheet_editor
from .state import EXAMPLE, STUDY, script, stores
from .studies.saving import save_button, saving_parts
from .study_editor import study_editor

_BLUES = "#edf3fe #d9e5fb #b1c8f5 #86aaef #6290ea #4b80e6 #2f68d4 #275bbd #1e50aa #104396"
_NIGHT = "#dde2ea #b9c1cd #939dad #6b7585 #353d4b #29303c #1b212b #12161e #0e1218 #090c10"
_THEME = {
    "primaryColor": "accent",
    "primaryShade": 6,
    "colors": {"accent": _BLUES.split(), "dark": _NIGHT.split()},
    "defaultRadius": "sm",
    "fontFamily": "var(--font)",
    "fontSizes": {"xs": "13px", "sm": "14px"},
    "respectReducedMotion": True,
}


def shell() -> dmc.MantineProvider:
    failure = dmc.Modal(
        id="failure",
        title="Something went wrong",
        closeButtonProps={"aria-label": "Close"},
    )
    parts = [
        *stores(),
        *edits.stores(),
        *intake.stores(),
        dcc.Store("plan-kinds", data=list(PLANS)),
        dcc.Location("address"),
        _header(),
        dash.page_container,
        asset_editor(),
        scenario_editor(),
        *saving_parts(),
        sheet_editor(),
        failure,
        html.Div(id="connection", className="message message-error", role="alert", hidden=True),
    ]
    return dmc.MantineProvider(parts, theme=_THEME, defaultColorScheme="auto")


def _header() -> html.Header:
    links = [
        dcc.Link(page["name"], href=page["path"], id={"link": page["path"]}, className="nav-link")
        for page in dash.page_registry.values()
    ]
    theme = dmc.ColorSchemeToggle(
        lightIcon=icon("sun"),
        darkIcon=icon("moon"),
        variant="subtle",
        color="gray",
        **{"aria-label": "Switch between light and dark"},
    )
    actions = [
        html.Span(id="study-name", className="study-name"),
        html.Span(id="study-state", className="study-state"),
        save_button(),
        dmc.Button("Undo", id="undo", variant="subtle", color="gray", size="xs", disabled=True),
        action_button("Reset to example", {"": EXAMPLE}, variant="subtle", color="gray"),
        *study_editor(),
        theme,
        account(),
    ]
    brand = dcc.Link([icon("mark"), "Ballast"], href="/", className="brand")
    return html.Header(
        [brand, html.Nav(links), html.Div(actions, className="header-actions")], className="header"
    )


clientside_callback(script("markLinks"), Output({"link": ALL}, "className"), Input("address", "pathname"))
clientside_callback(script("studyName"), Output("study-name", "children"), Input(STUDY, "data"))
