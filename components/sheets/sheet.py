"""What a grid of settings must say, and the kinds of column that it can have."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc

from engine.analysis.case import Case

from ..fields import Setting, framed
from ..state import Draft, value_at
from ..tables import EDITABLE

Row = dict[str, Any]
Changes = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """The `Case` has the data alone, so that a fault in these settings cannot hide them."""

    name: str
    title: str
    about: str
    path: str
    """Whose errors and sentence stand under its button."""
    columns: Callable[[Draft, Case], list[Row]]
    rows: Callable[[Draft, Case], list[Row]]
    changes: Callable[[list[Row], Draft, Case], Changes]
    from_file: Callable[[bytes, str, Draft, Case], Changes] | None = None
    grows: Callable[[Draft], bool] = lambda _: False
    """Whether rows can be added."""

    def button(self) -> Any:
        looks = {"size": "xs", "variant": "default", "fullWidth": True, "data-sheet": self.name}
        return framed(Setting(self.path, ""), dmc.Button(f"{self.title}…", **looks))


def fixed(field: str, heading: str, formatter: str | None = None, **more: Any) -> Row:
    form = {"type": "rightAligned", "valueFormatter": {"function": f"{formatter}(params.value)"}}
    return {"field": field, "headerName": heading, **(form if formatter else {"tooltipField": field}), **more}


def typed(field: str, heading: str, **more: Any) -> Row:
    return {
        "field": field,
        "headerName": heading,
        "editable": True,
        "cellClass": "editable",
        "sortable": False,
        **more,
    }


def percentage(field: str, heading: str) -> Row:
    return {"field": field, "headerName": heading, **EDITABLE}


def number(field: str, heading: str) -> Row:
    return percentage(field, heading) | {
        "valueFormatter": {"function": "precise(params.value)"},
        "valueParser": {"function": "typedNumber(params, true)"},
    }


def choice(field: str, heading: str, options: Sequence[str]) -> Row:
    return typed(field, heading, cellEditor="agSelectCellEditor", cellEditorParams={"values": list(options)})


def in_percent(value: Any) -> Any:
    return round(value * 100, 8) if type(value) in (int, float) else value


def in_decimals(value: Any) -> Any:
    return round(value / 100, 12) if type(value) in (int, float) else value


def mapping_at(draft: object, path: str) -> Mapping[str, Any]:
    return as_mapping(value_at(draft, path))


def as_mapping(value: object) -> Mapping[str, Any]:
    return value if isinstance(value, Mapping) else {}


def text(row: Row, field: str) -> str:
    return str(row.get(field) or "").strip()
