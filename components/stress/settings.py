"""The controls of Stress."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, callback, html, set_props

from engine import BallastError
from engine.analysis.case import Case
from engine.stressing import Stressing
from engine.wording import stated_percent

from .. import fields
from ..controls import Form
from ..fields import Setting
from ..state import CHANGES, STUDY, Draft, data_if_any, value_at


def period_controls(draft: Draft) -> Any:
    ends = [
        Setting(f"stress.{key}", label, value_at(draft, f"stress.{key}"), control=fields.DATE)
        for key, label in (("start", "From"), ("end", "To"))
    ]
    return html.Div([fields.framed(each, fields.text_input(each)) for each in ends], className="pair")


def shock_controls(draft: Draft, data: Case | None) -> list[Any]:
    stated = value_at(draft, "stress.shocks")
    moves = [
        f"{name} {'+' * (move > 0)}{stated_percent(move)}"
        for name, move in (stated.items() if isinstance(stated, dict) else ())
        if type(move) in (int, float)
    ]
    example = f"{data.market.assets[0]} -20%" if data else "SPY -20%"
    box = dmc.TextInput(
        id="shock-text",
        value=", ".join(moves),
        placeholder=example,
        debounce=True,
        size="xs",
        **{"aria-label": "Sudden moves"},
    )
    about = html.Div(
        "Any series of the data, with commas between. If empty, your largest holding falls 20%.",
        className="field-hint",
    )
    return [fields.framed(Setting("stress.shocks", "Sudden moves"), box, about)]


def other_controls(draft: Draft, data: Case | None, *names: str) -> list[Any]:
    return Form.over(Stressing, draft, "stress", data).controls(*names)


@callback(
    Output("shock-text", "error"),
    Input("shock-text", "value"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _typed(text: str | None, draft: Draft) -> str | None:
    from engine.data.reader.scenarios import read_moves  # The reader is slow to load, and seldom needed.

    try:
        moves = read_moves(text or "")
    except BallastError as error:
        return error.message
    case = data_if_any(draft)
    spelt = {name.casefold(): name for name in (case.market.series if case else ())}
    shocks = {spelt.get(name.casefold(), name): move for name, move in moves.items()} or None
    if shocks != (value_at(draft, "stress.shocks") or None):
        set_props(CHANGES, {"data": {"stress.shocks": shocks}})
    return None
