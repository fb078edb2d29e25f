"""Choosing a bundled sample."""

import json
from typing import Any

from dash import Input, Output, callback, html

from engine.data.samples import SAMPLES, Sample

from ..state import STUDY, Draft, value_at

LABEL, KEY = "Sample", "sample"


def panel() -> list[Any]:
    return [html.Div(id="samples"), html.P("Sample data, for demonstration.", className="caption")]


@callback(Output("samples", "children"), Input(STUDY, "data"))
def _list(draft: Draft) -> list[html.Button]:
    return [_choice(key, sample, key == value_at(draft, "data.sample")) for key, sample in SAMPLES.items()]


def _choice(key: str, sample: Sample, is_chosen: bool) -> html.Button:
    text = " ".join([sample.description, *(sample.caveats if is_chosen else ())])
    attributes: dict[str, Any] = {
        "data-changes": json.dumps({} if is_chosen else {"data": {"sample": key}}),
        "aria-pressed": json.dumps(is_chosen),
    }
    return html.Button([html.Strong(sample.label), html.Span(text)], className="choice", **attributes)
