"""The frames of a page: two columns, and titled cards."""

from collections.abc import Sequence
from typing import Any

from dash import html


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
