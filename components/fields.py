"""One input for each kind of value. Each edits the study at its dotted path, in the browser."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, MATCH, Input, Output, State, clientside_callback, html, set_props

from engine import BallastError
from engine.parameters import Control

from .messages import action_button, draft_in_hand
from .state import PROBLEM, control_script, script

HINTS = "hints"
"""A store in which a page puts its live sentences, by path."""
SEARCHING: dict[str, Any] = {"nothingFoundMessage": "Nothing matches", "selectFirstOptionOnChange": True}
DATE, TICKER, CHOOSE = Control(empty="YYYY-MM-DD"), Control(empty="None"), Control(empty="Choose…")


@dataclass(frozen=True)
class Setting:
    path: str
    label: str
    value: Any = None
    help: str | None = None
    control: Control = Control()  # noqa: RUF009 (it is frozen)
    is_whole: bool = False

    @property
    def scale(self) -> int:
        return 100 if self.control.percent else 1

    def shown(self, value: Any) -> Any:
        return round(value * self.scale, 8) if type(value) in (int, float) else value

    def identity(self, role: str) -> dict[str, Any]:
        return {"role": role, "path": self.path, "scale": self.scale, "optional": bool(self.control.empty)}


def mark_problem(error: BallastError | None) -> None:
    """From a callback: show the error beside the field that causes it, or clear it."""
    fixes = [(fix.label, dict(fix.changes)) for fix in error.fixes] if error else []
    draft = draft_in_hand() if fixes else None
    problem = error and {"field": error.field, "message": error.message, "fixes": fixes, "draft": draft}
    set_props(PROBLEM, {"data": problem})


def option(label: str, changes: Mapping[str, Any], **more: Any) -> dict[str, str]:
    """An entry of a choice. `keeps` takes values from the result in view, `recall` restores earlier ones, and
    `edit` is a request to the server in place of the changes."""
    return {"label": label, "value": json.dumps({"changes": changes, **more})}


def framed(setting: Setting, *body: Any, beside: Any = None, look: str = "") -> html.Div:
    """A label, the input, its live sentence and room for its error."""
    label = html.Span(setting.label, className="field-label", title=setting.help or "")
    about = [html.Div(setting.help, className="explanation")] if setting.help else []
    top = [html.Div([label, beside], className="field-top")] if setting.label else []
    feedback = [
        html.Div(id={"hint": setting.path}, className="field-hint"),
        html.Div(id={"error": setting.path}, className="field-error"),
    ]
    return html.Div([*top, *body, *feedback, *about], className=f"field {look}")


def number_field(setting: Setting, aside: Any = None) -> html.Div:
    if setting.control.slider is None:
        return framed(setting, beside=_number_input(setting, "number"))
    value = setting.shown(setting.value)
    ends = [*map(setting.shown, setting.control.slider), *([value] if type(value) in (int, float) else [])]
    slider = dmc.Slider(
        id=setting.identity("slider"),
        value=ends[-1] if len(ends) > 2 else ends[0],
        min=min(ends),
        max=max(ends),
        step=setting.shown(setting.control.step),
        size="sm",
        thumbLabel=setting.label,
        updatemode="drag",
        classNames={"label": "unseen"},
    )
    track = slider if aside is None else html.Div([slider, aside], className="field-row")
    return framed(setting, track, beside=_number_input(setting, "beside"))


def _number_input(setting: Setting, role: str) -> html.Div:
    """A plain box, read by `assets/numbers.js`. Mantine's own would drop the m of 1.5m without a word."""
    value, is_large = setting.shown(setting.value), setting.control.step >= 10_000
    is_amount = role == "number" and (is_large or setting.is_whole)
    if type(value) in (int, float):
        value = f"{value:{',' if is_amount else ''}.10f}".rstrip("0").rstrip(".")
    box = dmc.TextInput(
        id=setting.identity("amount" if is_amount else role),
        value=value if isinstance(value, str) else "",
        rightSection="%" if setting.control.percent else None,
        rightSectionWidth=20,
        placeholder=setting.control.empty,
        debounce=True,
        size="xs",
        **{
            "aria-label": setting.label,
            "aria-description": "In percent" if setting.control.percent else None,
        },
    )
    step = setting.shown(setting.control.step if setting.control.step != 1 else 1 / setting.scale)
    marks: dict[str, Any] = {"data-step": step}
    return html.Div(
        box, className="number number-wide" if is_large else "number", disable_n_clicks=True, **marks
    )


def staged_field(setting: Setting) -> html.Div:
    """A slider, or a list with a number for each stage."""
    looks = {"size": "compact-xs", "variant": "subtle"}
    if not isinstance(setting.value, list | tuple):
        label = {"aria-label": f"Set by stage: {setting.label}"}
        return number_field(
            setting, action_button("By stage", {setting.path: {"as_list": setting.value}}, **looks, **label)
        )
    same = action_button("All alike", {setting.path: {"copy_of": f"{setting.path}.0"}}, **looks)
    about = html.Div("By stage, with commas. The last holds from then on.", className="field-hint")
    return framed(setting, html.Div([_list_input(setting), same], className="field-row"), about)


def list_field(setting: Setting) -> html.Div:
    return framed(setting, beside=_list_input(setting))


def _list_input(setting: Setting) -> dmc.TextInput:
    values = setting.value if isinstance(setting.value, list | tuple) else []
    return dmc.TextInput(
        id=setting.identity("list"),
        value=", ".join(
            f"{each:g}" if type(each) in (int, float) else str(each) for each in map(setting.shown, values)
        ),
        rightSection="%" if setting.control.percent else None,
        debounce=True,
        size="xs",
        w=170,
        **{"aria-label": f"{setting.label}, separated by commas"},
    )


def text_input(setting: Setting) -> dmc.TextInput:
    return dmc.TextInput(
        id=setting.identity("text"),
        value=str(setting.value or ""),
        placeholder=setting.control.empty or setting.label,
        debounce=True,
        size="xs",
        flex=1,
        **{"aria-label": setting.label},
    )


def server_input(setting: Setting, wanted: dict[str, Any]) -> html.Div:
    """A text box whose text only the server can read. The edit that is `wanted` gets it first."""
    box = text_input(setting)
    box.id = setting.identity("server")
    return html.Div(box, disable_n_clicks=True, **wanted)


def switch_field(setting: Setting) -> html.Div:
    switch = dmc.Switch(
        id=setting.identity("switch"), checked=setting.value is True, **{"aria-label": setting.label}
    )
    return framed(setting, beside=switch, look="field-switch")


def select_field(setting: Setting, options: Sequence[dict[str, str]], chosen: int | None) -> html.Div:
    select = dmc.Select(
        id=setting.identity("choice"),
        data=list(options),
        value=None if chosen is None else options[chosen]["value"],
        allowDeselect=False,
        placeholder=setting.control.empty,
        **({"searchable": True, "clearSearchOnFocus": True, **SEARCHING} if len(options) > 12 else {}),
        maxDropdownHeight=320,
        size="xs",
        **{"aria-label": setting.label},
    )
    return framed(setting, select)


def segmented_field(setting: Setting, options: Sequence[dict[str, str]], chosen: int | None) -> html.Div:
    segments = dmc.SegmentedControl(
        id=setting.identity("choice"),
        data=list(options),
        value="" if chosen is None else options[chosen]["value"],
        fullWidth=True,
        size="xs",
        className="segments-square"
        * (len(options) == 4 and sum(len(each["label"]) for each in options) > 29),
        **{"aria-label": setting.label},
    )
    return framed(setting, segments)


def _any(role: str) -> dict[str, Any]:
    return {"role": role, "path": MATCH, "scale": MATCH, "optional": MATCH}


# An output on the input itself keeps Dash from firing the callback when the input is first drawn.
for _role, _property in (
    ("switch", "checked"),
    ("choice", "value"),
    ("several", "value"),
    ("colour", "value"),
):
    clientside_callback(
        control_script(f"{_role}Changed"),
        Output(_any(_role), "name" if _role in ("choice", "colour") else "description"),
        Input(_any(_role), _property),
        State(_any(_role), "id"),
        prevent_initial_call=True,
    )
clientside_callback(
    control_script("sliderChanged"),
    Output(_any("slider"), "value"),
    Output(_any("beside"), "value"),
    Input(_any("slider"), "value"),
    Input(_any("beside"), "value"),
    State(_any("slider"), "id"),
    prevent_initial_call=True,
)
clientside_callback(
    script("showHints"), Output({"hint": ALL}, "children"), Input(HINTS, "data"), Input({"hint": ALL}, "id")
)
clientside_callback(
    script("showProblem"),
    Output({"error": ALL}, "children"),
    Input(PROBLEM, "data"),
    Input({"error": ALL}, "id"),
)
