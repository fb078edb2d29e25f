"""The controls of Present."""

from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output, State, clientside_callback, dcc, html

from engine import BallastError
from engine.analysis.case import Case
from engine.analysis.tune.dials import dials_of
from engine.dealing import Dealing
from engine.parameters import Control
from engine.presenting import TOPICS, Presenting
from engine.report.logo import MOST_BYTES, store_logo

from .. import edits, fields
from ..controls import Form
from ..fields import Setting
from ..messages import action_button
from ..sheets.holdings import HOLDINGS_SHEET
from ..sheets.lots import LOTS
from ..state import Changes, Draft, control_script, study_of, value_at

_SWATCHES = ["#2f68d4", "#14375e", "#1d6b5a", "#7a1f3d", "#8a6d1f", "#3d4450"]


def _setting(draft: Draft, key: str, **more: Any) -> Setting:
    field, given = Presenting.model_fields[key], value_at(draft, f"present.{key}")
    return Setting(f"present.{key}", field.title or key, field.default if given is None else given, **more)


_TARGET_KEPT = "The return target is kept, so doubting returns more can mean taking more risk."


def trade_controls(draft: Draft, data: Case | None) -> list[Any]:
    return [HOLDINGS_SHEET.button(), *Form.over(Dealing, draft, "trades", data).controls(), LOTS.button()]


def client_controls(draft: Draft) -> list[Any]:
    empties = {"client": "Name", "title": "Optional, for the cover", "firm": "Name"}
    names = (_setting(draft, key, control=Control(empty=empty)) for key, empty in empties.items())
    accent = _setting(draft, "accent")
    colour = dmc.ColorInput(
        id=accent.identity("colour"),
        value=str(accent.value),
        swatches=_SWATCHES,
        withEyeDropper=False,
        size="xs",
        w=120,
        **{"aria-label": accent.label},
    )
    return [
        *(fields.framed(each, fields.text_input(each)) for each in names),
        _logo(draft),
        fields.framed(accent, beside=colour),
    ]


def story_controls(draft: Draft, data: Case | None) -> list[Any]:
    sections = _setting(draft, "sections")
    boxes = dmc.CheckboxGroup(
        dmc.Stack([dmc.Checkbox(label=title, value=key, size="xs") for key, title in TOPICS.items()], gap=6),
        id=sections.identity("several"),
        value=[str(each) for each in sections.value] if isinstance(sections.value, list | tuple) else [],
        **{"aria-label": sections.label},
    )
    return [
        fields.framed(sections, boxes),
        *Form.over(Presenting, draft, "present", data).controls("years", "paper"),
        *(_prose(_setting(draft, key)) for key in ("commentary", "disclaimer")),
    ]


def _prose(setting: Setting) -> html.Div:
    box = dmc.Textarea(
        id=setting.identity("prose"),
        value=str(setting.value),
        debounce=True,
        autosize=True,
        minRows=3,
        maxRows=10,
        size="xs",
        **{"aria-label": setting.label},
    )
    return fields.framed(setting, box)


def _logo(draft: Draft) -> html.Div:
    has_one, looks = bool(value_at(draft, "present.logo")), {"size": "compact-xs", "variant": "default"}
    choose = dmc.Button("Replace…" if has_one else "Upload…", **looks)
    buttons = [
        *([action_button("Remove", {"present.logo": None}, **looks)] if has_one else []),
        edits.upload_target("logo", choose, edits.requesting("logo"), MOST_BYTES),
    ]
    outcome = edits.refusal_place("logo")
    return fields.framed(Setting("present.logo", "Logo"), outcome, beside=dmc.Group(buttons, gap=4))


def caution_slider(draft: Draft, data: Case | None) -> list[Any]:
    """On the first setting that sizes the model's doubt. Empty if it has none."""
    with suppress(BallastError):
        model = study_of({key: draft[key] for key in ("data", "model") if key in draft}).model
        for dial in (each for each in (dials_of(model, data.estimates) if data else []) if each.is_doubt):
            now = dial.low if dial.value is None else dial.value
            slider = dmc.Slider(
                id="caution-slider",
                value=now,
                min=min(dial.low, now),
                max=max(dial.high, now),
                step=dial.step,
                showLabelOnHover=False,
                thumbLabel="Caution",
                updatemode="drag",
                flex=1,
                classNames={"label": "unseen"},
            )
            # The browser puts the slider's value in place of the last.
            changes = dcc.Store("caution-changes", data=list(dial.changes(now)))
            note = [html.Span(_TARGET_KEPT, className="caution-note")] * (
                value_at(draft, "model.min_return") is not None
            )
            return [html.Strong("Caution"), html.Span("Less"), slider, html.Span("More"), *note, changes]
    return []


@edits.server_edit("logo")
def _take_logo(_: Draft, sent: list[list[str]]) -> Changes | None:
    ((_name, content),) = edits.files_in(sent)
    try:
        return {"present.logo": store_logo(content)}
    except BallastError as error:
        edits.refuse_upload("logo", error.message)
        return None


clientside_callback(
    control_script("cautionMoved"),
    Output("caution-slider", "name"),
    Input("caution-slider", "value"),
    State("caution-changes", "data"),
    prevent_initial_call=True,
)
