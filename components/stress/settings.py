"""The controls of Stress."""

from typing import Any

from dash import html, set_props

from engine import BallastError
from engine.analysis.case import Case
from engine.parameters import Control
from engine.stressing import Stressing
from engine.wording import stated_percent

from .. import fields
from ..controls import Form
from ..edits import refused, requesting, server_edit
from ..fields import Setting
from ..state import Changes, Draft, data_if_any, value_at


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
    setting = Setting("stress.shocks", "Sudden moves", ", ".join(moves), control=Control(empty=example))
    box = fields.server_input(setting, requesting("shocks"))
    refusal = html.Div(id="shock-refusal", className="field-error", role="alert")
    about = html.Div(
        "Any series of the data, with commas between. If empty, your largest holding falls 20%.",
        className="field-hint",
    )
    return [fields.framed(setting, box, refusal, about)]


def other_controls(draft: Draft, data: Case | None, *names: str) -> list[Any]:
    return Form.over(Stressing, draft, "stress", data).controls(*names)


@server_edit("shocks")
def _typed(draft: Draft, text: str) -> Changes | None:
    from engine.data.reader.scenarios import read_moves  # The reader is slow to load, and seldom needed.

    try:
        moves = read_moves(text)
    except BallastError as error:
        message = f"{error.message} The shocks are as they were."
        set_props("shock-refusal", {"children": message})
        refused(message, "shock-refusal")
        return None
    set_props("shock-refusal", {"children": None})
    case = data_if_any(draft)
    spelt = {name.casefold(): name for name in (case.market.series if case else ())}
    shocks = {spelt.get(name.casefold(), name): move for name, move in moves.items()} or None
    return {"stress.shocks": shocks} if shocks != (value_at(draft, "stress.shocks") or None) else None
