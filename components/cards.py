"""The frames of a page: two columns, and titled cards."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
import plotly.graph_objects as go
from dash import ClientsideFunction, Input, Output, clientside_callback, html

from engine.analysis.naming import HELD_NOW

from .explanations import explanation
from .figures.base import graph
from .messages import icon
from .tables import download_button

_REMEMBERED: dict[str, Any] = {"persistence": True, "persistence_type": "session"}


def two_columns(controls: Sequence[Any], answers: Sequence[Any]) -> html.Div:
    panel = html.Aside([_panel_tools(), *controls], className="panel", **{"aria-label": "Settings"})  # type: ignore[arg-type]
    return html.Div([panel, html.Main(list(answers), className="answers", tabIndex="-1")], className="page")


def _panel_tools() -> html.Div:
    marks: dict[str, Any] = {"aria-label": "Settings", "aria-expanded": "true"}
    tools = [
        html.Button("Skip to the results", className="skip"),
        dmc.Switch(id="explain", label="Explain", checked=False, size="xs", **_REMEMBERED),
        html.Button(icon("panel"), className="panel-fold", title="Hide or show the settings", **marks),
    ]
    return html.Div(tools, className="panel-tools")


def place_for_controls(name: str) -> html.Div:
    """`{name}-controls`. If Dash counted its clicks, each one would draw all the controls in it again."""
    return html.Div(id=f"{name}-controls", disable_n_clicks=True)


def section(title: str, *children: Any) -> html.Section:
    return html.Section([html.H2(title), *children], className="panel-section")


def card(
    name: str, title: str, *body: Any, tools: Any = None, caption: str = "", span: int = 12
) -> html.Section:
    """The caption, `{name}-caption`, says what the figures are: in-sample, annual, a bound."""
    heading = html.Div([html.H2(title), html.Div(tools, className="card-tools")], className="card-heading")
    note = html.P(caption, id=f"{name}-caption", className="caption")
    parts = [heading, note, *body, explanation(name)]
    return html.Section(parts, className=f"card span-{span}", id=f"{name}-card", disable_n_clicks=True)


def chart_card(name: str, title: str, span: int = 12, height: str = "medium", **more: Any) -> html.Section:
    return card(name, title, graph(name, title, height), span=span, **more)


def drawn_card(
    name: str, title: str, chart: go.Figure, caption: str, span: int = 6, height: str = "medium", **more: Any
) -> html.Section:
    """For a card that is built with its chart."""
    return card(name, title, graph(name, title, height, chart), caption=caption, span=span, **more)


def table_card(name: str, title: str, caption: str = "") -> html.Section:
    """Its table goes into `{name}-table`."""
    place = html.Div(id=f"{name}-table")
    return card(f"{name}-table", title, place, tools=download_button(name), caption=caption)


def divider(title: str) -> html.H2:
    return html.H2(title, className="divider span-12")


def chart_outputs(*names: str) -> list[Output]:
    """The figure and the caption of each chart's card."""
    return [
        each for name in names for each in (Output(name, "figure"), Output(f"{name}-caption", "children"))
    ]


def opening(name: str, waiting: str) -> html.Div:
    """How a result opens: a sentence, where it comes from, a few figures, and any warnings."""
    parts = [
        html.H1(waiting, id=name),
        html.P(id=f"{name}-source", className="caption"),
        html.Div(id=f"{name}-figures", className="figures"),
        html.Div(id=f"{name}-notices", className="messages"),
        explanation(name),
    ]
    return html.Div(parts, className="opening span-12")


def opening_outputs(name: str) -> list[Output]:
    return [Output(name + part, "children") for part in ("", "-source", "-figures", "-notices")]


def tile(
    label: str, note: str, value: str, rival: str = "", theirs: str = "", held: str | None = None
) -> html.Div:
    """One figure, beside the same figure of the rival and of any holdings."""
    is_number = value[-1:] in "%0123456789"
    parts: list[Any] = [
        html.Div(label, className="figure-label"),
        html.Div(note, className="figure-note"),
        html.Div(value, className="figure-value" if is_number else "figure-value figure-words"),
        html.Div([f"{rival} ", html.Strong(theirs)], className="figure-rival"),
    ]
    parts += [html.Div([f"{HELD_NOW} ", html.Strong(held)], className="figure-rival")] * bool(held)
    return html.Div(parts, className="figure")


def switch(name: str, label: str, **options: str) -> dmc.SegmentedControl:
    """A choice of view, which is no part of the study."""
    data = [{"label": text, "value": value} for value, text in options.items()]
    keeping = _REMEMBERED | {"aria-label": label}
    return dmc.SegmentedControl(id=name, data=data, value=data[0]["value"], size="xs", **keeping)


clientside_callback(ClientsideFunction("access", "explain"), Input("explain", "checked"))
