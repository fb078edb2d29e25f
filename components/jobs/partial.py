"""Charts of a running job's result so far. They stand apart from the page's answer, and go with the job."""

from collections.abc import Callable, Sequence
from typing import Any

import plotly.graph_objects as go
from dash import Output, State, callback, html, no_update

from ..state import STUDY, TAB, Draft
from .bar import detail_input, latest_detail


def partial_result(job: str, *cards: Any) -> html.Div:
    return html.Div(cards, id=f"{job}-partial", className="partial-result", hidden=True)


def draw_partial_result(
    job: str, charts: Sequence[str], view: Callable[[Any, Draft], Sequence[go.Figure] | None]
) -> None:
    """`view` gets the job's latest detail and the study, and gives a figure for each chart."""

    @callback(
        Output(f"{job}-partial", "hidden"),
        *(Output(name, "figure") for name in charts),
        detail_input(job),
        State(STUDY, "data"),
        State(TAB, "data"),
        prevent_initial_call=True,
    )
    def show(reports: int | None, draft: Draft, tab: str) -> tuple[Any, ...]:
        detail = reports and latest_detail(job, tab)
        figures = view(detail, draft) if detail else None
        return not figures, *(figures or [no_update] * len(charts))
