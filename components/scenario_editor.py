"""A table in which scenarios are typed, pasted or uploaded. Each cell edits the study at once."""

import base64
import json
from typing import Any

import dash_ag_grid as dag
import dash_mantine_components as dmc
from dash import Input, Output, State, callback, clientside_callback, ctx, dcc, html, no_update, set_props

from engine import BallastError, InputError
from engine.data.reader import MOST_BYTES
from engine.scenarios.stated import not_an_asset
from engine.wording import duration

from .fields import Setting, framed
from .messages import repeat_problem_in
from .state import CHANGES, REVISION, STUDY, Draft, data_if_any, script, value_at
from .tables import COLUMN_DEFAULTS, EDITABLE, EDITING_OPTIONS, grid_height

_REQUEST, _GRID = "scenario-request", "scenario-grid"
_OUTCOME = {"upload": "scenarios", "part": "outcome"}
_ABOUT = (
    "Type each return over one stage{}, in percent. An empty cell gets what the history expects, given "
    "the others. "
    "Scenarios with nothing under “Only after” make up the first stage, and come again at each later one, "
    "except after a scenario that has followers of its own."
)
_TEXT = {"editable": True, "cellClass": "editable", "sortable": False, "flex": 0}


def scenario_button(setting: Setting) -> html.Div:
    request = {"data-scenarios": json.dumps({"path": setting.path})}
    button = dmc.Button(
        "Type, paste or upload scenarios…", size="xs", variant="default", fullWidth=True, **request
    )
    return framed(Setting(setting.path, ""), button)


def scenario_editor() -> html.Div:
    upload = dcc.Upload(
        dmc.Button("Upload a file…", size="xs", variant="default"), id="scenario-upload", max_size=MOST_BYTES
    )
    limits: dict[str, Any] = {"data-upload": "scenarios", "data-most-bytes": MOST_BYTES}
    pasted = dmc.Textarea(
        id="scenario-text",
        placeholder="Recession, 20%: AAPL -25%, JNJ -6%\nGrowth, 80%: AAPL +12%, JNJ +5%",
        label="Or replace them all with lines like these, or with cells from a spreadsheet",
        autosize=True,
        minRows=2,
        maxRows=6,
        size="xs",
        mt="sm",
    )
    buttons = [
        dmc.Button("Use these lines", id="scenario-paste", size="xs", variant="default"),
        html.Div(upload, **limits),
        dmc.Button("Done", id="scenario-done", size="xs", ml="auto"),
    ]
    body = [
        html.P(id="scenario-about", className="caption"),
        html.Div(id="scenario-body"),
        dmc.Button("Add a scenario", id="scenario-add", size="compact-xs", variant="subtle", mt=6),
        html.Div(id="scenario-problem"),
        pasted,
        html.Div(id=_OUTCOME, className="field-error", role="alert"),
        dmc.Group(buttons, gap="xs", mt="sm"),
    ]
    looks = {
        "title": "Your scenarios",
        "size": 1040,
        "closeOnEscape": False,
        "closeButtonProps": {"aria-label": "Close"},
    }
    return html.Div([dcc.Store(_REQUEST), dmc.Modal(body, id="scenario-editor", **looks)])


def _scenarios(draft: Draft, request: dict[str, Any]) -> list[dict[str, Any]]:
    given = value_at(draft, request["path"])
    return [each if isinstance(each, dict) else {} for each in given] if isinstance(given, list) else []


def _returns(scenario: dict[str, Any]) -> dict[str, Any]:
    return returns if isinstance(returns := scenario.get("returns"), dict) else {}


def _rows(scenarios: list[dict[str, Any]]) -> list[dict[str, Any]]:
    def shown(value: Any) -> Any:
        return round(value * 100, 8) if type(value) in (int, float) else value

    return [
        {
            "place": str(place),
            "name": each.get("name"),
            "probability": shown(each.get("probability")),
            "after": each.get("after"),
            "remove": "Remove" if len(scenarios) > 1 else "",
            **{f"returns {name}": shown(value) for name, value in _returns(each).items()},
        }
        for place, each in enumerate(scenarios)
    ]


def _grid(draft: Draft, scenarios: list[dict[str, Any]]) -> dag.AgGrid:
    """With every asset, and any other name that a scenario mentions, so that it can be cleared."""
    assets = case.market.assets if (case := data_if_any(draft)) else ()
    stated = dict.fromkeys(name for each in scenarios for name in _returns(each))
    columns = [
        {"field": "remove", "headerName": "", "pinned": "left", "width": 72, "minWidth": 72, **_TEXT}
        | {"editable": False, "cellClass": "removing"},
        {"field": "name", "headerName": "Scenario", "pinned": "left", "width": 150, **_TEXT},
        {"field": "probability", "headerName": "Probability", **EDITABLE, "width": 96, "flex": 0},
        {"field": "after", "headerName": "Only after", "width": 120, **_TEXT},
        *(
            {"field": f"returns {name}", "headerName": name, **EDITABLE}
            for name in stated | dict.fromkeys(assets)
        ),
    ]
    return dag.AgGrid(
        id=_GRID,
        columnDefs=columns,
        rowData=_rows(scenarios),
        getRowId="params.data.place",
        defaultColDef=COLUMN_DEFAULTS,
        dashGridOptions=EDITING_OPTIONS,
        style=_height(len(scenarios)),
    )


def _matched(scenarios: list[dict[str, Any]], draft: Draft) -> list[dict[str, Any]]:
    """With the assets' own spelling, where only the letter case differs. Any other name is refused."""
    if (case := data_if_any(draft)) is None:
        return scenarios
    assets = case.market.assets
    spelt = {name.casefold(): name for name in assets}
    for name in (name for each in scenarios for name in each["returns"] if name.casefold() not in spelt):
        raise InputError(not_an_asset(name, assets))
    return [
        each
        | {
            "returns": {
                name if name in assets else spelt[name.casefold()]: move
                for name, move in each["returns"].items()
            }
        }
        for each in scenarios
    ]


def _height(rows: int) -> dict[str, int]:
    """With a spare row, which a scroll bar may need."""
    return grid_height(rows + 1, 11)


@callback(
    Output("scenario-editor", "opened"),
    Output("scenario-body", "children"),
    Input(_REQUEST, "data"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _open(request: dict[str, Any], draft: Draft) -> tuple[bool, dag.AgGrid]:
    years = value_at(draft, f"{request['path'].rpartition('.')[0]}.stage_years")
    set_props(
        "scenario-about",
        {
            "children": _ABOUT.format(
                f" of {duration(years)}" if type(years) in (int, float) and years > 0 else ""
            )
        },
    )
    set_props(_OUTCOME, {"children": None})
    return True, _grid(draft, _scenarios(draft, request))


@callback(
    Input(REVISION, "data"),
    State("scenario-editor", "opened"),
    State(_REQUEST, "data"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _refill(_: int, is_open: bool, request: dict[str, Any], draft: Draft) -> None:
    if is_open:
        scenarios = _scenarios(draft, request)
        set_props(_GRID, {"rowData": _rows(scenarios), "style": _height(len(scenarios))})


@callback(
    Output("scenario-body", "children", allow_duplicate=True),
    Output("scenario-upload", "contents"),
    Input("scenario-upload", "contents"),
    Input("scenario-paste", "n_clicks"),
    State("scenario-upload", "filename"),
    State("scenario-text", "value"),
    State(_REQUEST, "data"),
    State(STUDY, "data"),
    prevent_initial_call=True,
)
def _take(
    upload: str | None, _: int, name: str, text: str | None, request: dict[str, Any], draft: Draft
) -> tuple[Any, None]:
    from engine.data.reader.scenarios import read_scenarios  # The reader is slow to load, and seldom needed.

    is_file = ctx.triggered_id == "scenario-upload"
    content = base64.b64decode((upload or "").partition(",")[2]) if is_file else (text or "").encode()
    try:
        scenarios = _matched(read_scenarios(content, name if is_file else ""), draft)
    except BallastError as error:
        set_props(
            _OUTCOME, {"children": f"{f'{name}: ' * is_file}{error.message} The scenarios are as they were."}
        )
        return no_update, None
    set_props(_OUTCOME, {"children": None})
    set_props(CHANGES, {"data": {request["path"]: scenarios}})
    return _grid(draft, scenarios), None


repeat_problem_in("scenario-problem")


for _name, _source, _property in (
    ("scenarioCellsChanged", _GRID, "cellValueChanged"),
    ("scenarioCellClicked", _GRID, "cellClicked"),
    ("addScenario", "scenario-add", "n_clicks"),
    ("closeScenarios", "scenario-done", "n_clicks"),
):
    clientside_callback(script(_name), Input(_source, _property), prevent_initial_call=True)
