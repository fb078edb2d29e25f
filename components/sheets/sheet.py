"""What a grid of settings must say."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc

from engine.analysis.case import Case

from ..edits import opening_grid
from ..fields import Setting, framed
from ..grids import Cell, Row
from ..state import Changes, Draft

GRID = "sheet-grid"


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
    amended: Callable[[list[Row], list[Cell]], list[Row]] = lambda rows, _: rows
    """The rows, with whatever the cells just entered mean for their neighbours."""
    unfinished: Callable[[list[Row]], str] = lambda _: ""
    """A sentence on the rows that are begun, and do not count yet."""
    derived: tuple[str, ...] = ()
    """The columns that other cells may change. They are read again after each edit, by the row's name."""

    def button(self) -> Any:
        looks = {"size": "xs", "variant": "default", "fullWidth": True, **opening_grid(GRID, self.name)}
        return framed(Setting(self.path, ""), dmc.Button(f"{self.title}…", **looks))
