"""A table in which scenarios are typed, pasted or uploaded. Each cell edits the study at once."""

from collections.abc import Sequence
from itertools import count
from typing import Any

import dash_mantine_components as dmc
from dash import html, set_props

from engine import BallastError, InputError
from engine.data.reader import MOST_BYTES
from engine.scenarios.stated import not_an_asset
from engine.wording import duration

from . import edits, grids
from .fields import Setting, framed
from .grids import Entry, Filling, Row
from .messages import repeat_problem_in
from .state import Changes, Draft, as_mapping, data_if_any, list_at, mapping_at, value_at

_GRID, _LINES, _UPLOAD = "scenario-grid", "scenario-text", "scenarios"
_RETURNS = "returns "
_ABOUT = (
    "Type each return over one stage{}, in percent. An empty cell gets what the history expects, given "
    "the others. "
    "Scenarios with nothing under “Only after” make up the first stage, and come again at each later one, "
    "except after a scenario that has followers of its own."
)
Scenario = dict[str, Any]


def scenario_button(setting: Setting) -> html.Div:
    opening = edits.opening_grid(_GRID, setting.path)
    button = dmc.Button(
        "Type, paste or upload scenarios…", size="xs", variant="default", fullWidth=True, **opening
    )
    return framed(Setting(setting.path, ""), button)


def scenario_editor() -> html.Div:
    looks, subject = {"size": "xs", "variant": "default"}, [f"{_GRID}-subject"]
    pasted = dmc.Textarea(
        id=_LINES,
        placeholder="Recession, 20%: AAPL -25%, JNJ -6%\nGrowth, 80%: AAPL +12%, JNJ +5%",
        label="Or replace them all with lines like these, or with cells from a spreadsheet",
        autosize=True,
        minRows=2,
        maxRows=6,
        debounce=True,
        size="xs",
        mt="sm",
    )
    upload = edits.requesting("scenario file", stores=subject)
    buttons = [
        dmc.Button("Use these lines", **looks, **edits.requesting(_LINES, boxes=[_LINES], stores=subject)),
        edits.upload_target(_UPLOAD, dmc.Button("Upload a file…", **looks), upload, MOST_BYTES),
        grids.done_button(_GRID),
    ]
    body = [
        html.P(id="scenario-about", className="caption"),
        *grids.editable_grid(_GRID, lines=_LINES),
        dmc.Button("Add a scenario", size="compact-xs", variant="subtle", mt=6, **grids.adding_a_row(_GRID)),
        html.Div(id="scenario-problem"),
        pasted,
        edits.refusal_place(_UPLOAD),
        dmc.Group(buttons, gap="xs", mt="sm"),
    ]
    return grids.grid_dialog(_GRID, body, 1040, title="Your scenarios")


@grids.grid_edit(_GRID)
def _fill(draft: Draft, entry: Entry) -> Filling:
    path = str(entry.subject)
    if not entry.rows:
        _introduce(draft, path)
    given = [dict(as_mapping(each)) for each in list_at(draft, path)]
    before = entry.placed([{"name": str(each.get("name")), "scenario": each} for each in given])
    after = _edited({row["place"]: row["scenario"] for row in before}, entry)
    rows = [_row(place, each, len(after) > 1) for place, each in after.items()]
    changes = {path: list(after.values())} if entry.cells else {}
    # With a spare row, which a scroll bar may need.
    heights = (min(len(rows) + 1, 11), 11)
    return Filling(_columns(draft, list(after.values()), entry), rows, changes, grows=True, heights=heights)


def _introduce(draft: Draft, path: str) -> None:
    years = value_at(draft, f"{path.rpartition('.')[0]}.stage_years")
    stage = f" of {duration(years)}" if type(years) in (int, float) and years > 0 else ""
    set_props("scenario-about", {"children": _ABOUT.format(stage)})
    edits.refuse_upload(_UPLOAD, None)


def _edited(scenarios: dict[str, Scenario], entry: Entry) -> dict[str, Scenario]:
    for cell in entry.cells:
        if cell.column is None:
            names = {each.get("name") for each in scenarios.values()}
            name = next(each for n in count(len(scenarios) + 1) if (each := f"Scenario {n}") not in names)
            scenarios[cell.place] = {"name": name, "probability": 0}
        elif cell.column == grids.REMOVE and len(scenarios) > 1:
            scenarios.pop(cell.place, None)
        elif cell.column != grids.REMOVE and cell.place in scenarios:
            _set(scenarios[cell.place], cell.column, cell.value, list(scenarios.values()))
    return scenarios


def _set(scenario: Scenario, column: str, value: Any, scenarios: Sequence[Scenario]) -> None:
    """A scenario's followers keep to it when it is renamed."""
    value = (value.strip() or None) if isinstance(value, str) else grids.in_decimals(value)
    if column == "name" and value and "name" in scenario:
        for each in (each for each in scenarios if each.get("after") == scenario["name"]):
            each["after"] = value
    owner, key = scenario, column
    if column.startswith(_RETURNS):
        owner = scenario["returns"] = dict(mapping_at(scenario, "returns"))
        key = column.removeprefix(_RETURNS)
    if value is None:
        owner.pop(key, None)
    else:
        owner[key] = value


def _row(place: str, scenario: Scenario, can_go: bool) -> Row:
    return {
        "place": place,
        "name": scenario.get("name"),
        "probability": grids.in_percent(scenario.get("probability")),
        "after": scenario.get("after"),
        grids.REMOVE: "Remove" if can_go else "",
        **{_RETURNS + name: grids.in_percent(each) for name, each in mapping_at(scenario, "returns").items()},
    }


def _columns(draft: Draft, scenarios: Sequence[Scenario], entry: Entry) -> list[Row]:
    """With every asset, and any other name that a scenario mentions, so that it can be cleared.

    Those that are mentioned come first, but none moves while the user types.
    """
    listed = [] if entry.is_outdated else [each for each in entry.columns if each.startswith(_RETURNS)]
    kept = (each.removeprefix(_RETURNS) for each in listed)
    assets = case.market.assets if (case := data_if_any(draft)) else ()
    stated = (name for each in scenarios for name in mapping_at(each, "returns"))
    return [
        grids.removal(),
        grids.typed("name", "Scenario", pinned="left", width=150, flex=0),
        grids.percentage("probability", "Probability", width=96, flex=0),
        *(grids.percentage(_RETURNS + name, name) for name in dict.fromkeys([*kept, *stated, *assets])),
        # Last, so that a block of names, probabilities and returns can be pasted as it is.
        grids.typed("after", "Only after", pinned="right", width=120, flex=0),
    ]


def _matched(scenarios: list[Scenario], draft: Draft) -> list[Scenario]:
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


def _take(draft: Draft, path: str, content: bytes, name: str = "") -> Changes | None:
    from engine.data.reader.scenarios import read_scenarios  # The reader is slow to load, and seldom needed.

    try:
        scenarios = _matched(read_scenarios(content, name), draft)
    except BallastError as error:
        edits.refuse_upload(_UPLOAD, f"{name and f'{name}: '}{error.message} The scenarios are as they were.")
        return None
    edits.refuse_upload(_UPLOAD, None)
    return {path: scenarios}


@edits.server_edit(_LINES)
def _take_lines(draft: Draft, lines: str, path: str) -> Changes | None:
    """Once they are in the table, the lines go, or Done would put them over whatever is typed there next."""
    if changes := _take(draft, path, lines.encode(errors="replace")):
        set_props(_LINES, {"value": ""})
    return changes


@edits.server_edit("scenario file")
def _take_file(draft: Draft, sent: list[list[str]], path: str) -> Changes | None:
    ((name, content),) = edits.files_in(sent)
    return _take(draft, path, content, name)


repeat_problem_in("scenario-problem")
grids.check_on_closing(_GRID)
