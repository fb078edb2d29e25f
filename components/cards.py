"""The frames of a page: two columns, and titled cards."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import Output, html

from engine.analysis.naming import HELD_NOW

from .figures.base import graph


def two_columns(controls: Sequence[Any], answers: Sequence[Any]) -> html.Div:
    panel = html.Aside(list(controls), className="panel", **{"aria-label": "Settings"})  # type: ignore[arg-type]
    return html.Div([panel, html.Main(list(answers), className="answers")], className="page")


def section(title: str, *children: Any) -> html.Section:
    return html.Section([html.H2(title), *children], className="panel-section")


def card(
    name: str, title: str, *body: Any, tools: Any = None, caption: str = "", span: int = 12
) -> html.Section:
    """The caption, `{name}-caption`, says what the figures are: in-sample, annual, a bound."""
    heading = html.Div([html.H2(title), html.Div(tools, className="card-tools")], className="card-heading")
    note = html.P(caption, id=f"{name}-caption", className="caption")
    return html.Section([heading, note, *body], className=f"card span-{span}", id=f"{name}-card")


def chart_card(name: str, title: str, span: int = 12, height: str = "medium", **more: Any) -> html.Section:
    return card(name, title, graph(name, title, height), span=span, **more)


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
    keeping = {"persistence": True, "persistence_type": "session", "aria-label": label}
    return dmc.SegmentedControl(id=name, data=data, value=data[0]["value"], size="xs", **keeping)
