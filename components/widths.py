"""Column widths for a table whose texts are known, and must never be cut."""

from collections.abc import Mapping

import dash_ag_grid as dag


def with_widths(grid: dag.AgGrid, least: Mapping[int, int]) -> dag.AgGrid:
    """`least` is in pixels, by the column's place."""
    for place, width in least.items():
        grid.columnDefs[place]["minWidth"] = width
    return grid
