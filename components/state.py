"""The study that a browser tab holds, and how pages read it.

`STUDY` is the draft as the user left it, valid or not. Every edit is a set of changes by dotted path, applied
by `assets/study.js`.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from dash import ClientsideFunction, Input, Output, clientside_callback, dcc

from engine import BallastError, InputError, Study, load_study
from engine.analysis.case import Case
from engine.data.source import DataSource
from engine.errors import Fix
from engine.models.downside.model import Downside

Draft = dict[str, Any]
Changes = dict[str, Any]

STUDY = "study"
LAST_GOOD = "last-good"
"""The last draft that a page answered, with that page's name. It outlasts a reload."""
TAB = "tab"
"""A random name for this browser tab, by which the server knows its jobs."""
REVISION = "revision"
"""Changes whenever the controls must be rebuilt from the study."""
PROBLEM = "problem"
WAITS_FOR_EDITS: dict[str, Any] = {"data-waits": "edits"}
"""For a button that acts on the study: its click counts once every earlier edit is in it."""
WAITS_FOR_ANSWERS: dict[str, Any] = {"data-waits": "answers"}
"""For a button that takes what the page shows: it waits for the answer, and is refused if that is stale."""

EXAMPLE: Draft = {
    "version": 1,
    "name": "Example: US stocks and cash",
    "data": {"sample": "us-stocks", "start": "2013-01-01"},
    "risk_free": 0.02,
    "mandate": {"max_weight": 0.15, "cash": True, "cost": 0.001},
    "model": {
        "kind": "worst_case",
        "risk": {"kind": "cvar", "level": 0.95},
        "tails": "normal",
        "ambiguity": {"kind": "ellipsoid", "delta": 1},
        "max_risk": 0.15,
    },
    "plan": {"model": Downside.example},
    "trades": {"value": 1_000_000},
    "stress": {"shocks": {"SP500": -0.2}, "loss": 0.25},
    "backtest": {"window_years": 3, "rebalance": "monthly"},
}


def stores() -> list[dcc.Store]:
    """Session storage survives a reload and belongs to one tab."""
    return [
        dcc.Store(STUDY, storage_type="session", data=EXAMPLE),
        dcc.Store(LAST_GOOD, storage_type="session", data={}),
        dcc.Store(TAB),
        dcc.Store(REVISION, data=0),
        dcc.Store(PROBLEM),
    ]


def script(name: str) -> ClientsideFunction:
    """A function of `assets/study.js`."""
    return ClientsideFunction("ballast", name)


def control_script(name: str) -> ClientsideFunction:
    """A function of `assets/editing/` that edits the study. Actions wait for those that are under way."""
    return ClientsideFunction("edits", name)


def study_of(draft: object) -> Study:
    """Nothing that a browser sends may name a path on the server."""
    if not isinstance(draft, Mapping):
        raise InputError("The study must be a group of settings.", None, [Fix("Reset it", {"": EXAMPLE})])
    study = load_study(draft)
    if study.data.names_a_path:
        message = "The dashboard does not read files by their path. Upload them on the Universe page."
        raise InputError(message, "data", [Fix("Use the sample", {"data": EXAMPLE["data"]})])
    return study


def open_case(draft: object) -> Case:
    return Case.open(study_of(draft))


def source_of(draft: object) -> DataSource:
    return study_of({"data": value_at(draft, "data")}).data


def open_data(draft: object) -> Case:
    """The data and their estimates alone, so that a fault in the model or the mandate does not hide them."""
    data = {"data": value_at(draft, "data")}
    with suppress(BallastError):
        rate = value_at(draft, "risk_free") or 0
        case = open_case({**data, "estimates": value_at(draft, "estimates") or {}, "risk_free": rate})
        if case.estimates:
            return case
    return open_case(data)


def data_if_any(draft: object) -> Case | None:
    try:
        return open_data(draft)
    except BallastError:
        return None


def value_at(draft: object, path: str) -> Any:
    """`None` wherever the draft does not reach."""
    for step in filter(None, path.split(".")):
        if isinstance(draft, list) and step.isdigit() and int(step) < len(draft):
            draft = draft[int(step)]
        else:
            draft = draft.get(step) if isinstance(draft, Mapping) else None
    return draft


def as_mapping(value: object) -> Mapping[str, Any]:
    return value if isinstance(value, Mapping) else {}


def mapping_at(draft: object, path: str) -> Mapping[str, Any]:
    return as_mapping(value_at(draft, path))


def list_at(draft: object, path: str) -> list[Any]:
    return found if isinstance(found := value_at(draft, path), list) else []


def changed(part: Any, changes: Mapping[str, Any]) -> Any:
    """The draft after plain changes, as the browser will make them."""
    for path, value in changes.items():
        step, _, rest = path.partition(".")
        inner = changed(value_at(part, step), {rest: value}) if rest else value
        if isinstance(part, list):
            part = [*part[: int(step)], *([] if inner is None else [inner]), *part[int(step) + 1 :]]
        else:
            part = {key: each for key, each in {**as_mapping(part), step: inner}.items() if each is not None}
    return part


clientside_callback(script("tabName"), Output(TAB, "data"), Input(TAB, "id"))
