"""A map of correlations, or of changes in them."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy.cluster.hierarchy import leaves_list, linkage

from .base import ACCENT, DANGER, colour_bar, diverging, escape, figure, message, name_axis

_MOST_NAMED, _NAMED_OF_MANY, _MOST_NUMBERED = 26, 20, 10
_CHEQUERED = 4
"""With so few assets, a blank diagonal would look like missing cells, and stretched cells like bars."""


def clustered(matrix: pd.DataFrame) -> pd.DataFrame:
    """Reordered so that assets that move together are neighbours."""
    if len(matrix) < 3:
        return matrix
    distances = 1 - matrix.to_numpy()[np.triu_indices(len(matrix), 1)]
    order = leaves_list(linkage(distances, "average"))
    return matrix.iloc[order, order]


def correlation_figure(matrix: pd.DataFrame, title: str, reach: float = 1.0, digits: int = 2) -> go.Figure:
    names = [str(name) for name in matrix.index]
    if len(names) < 2:
        return message("A correlation needs two assets.")
    # Categories, unlike positions, give the tooltip its names without a label for every cell.
    labels = [escape(name) for name in names]
    axis = name_axis(names, type="category", tickfont={"size": 10.5}, constrain="domain")
    if len(names) > _MOST_NAMED:
        step = -(-len(names) // _NAMED_OF_MANY)
        axis |= {
            "tickvals": axis["tickvals"][::step],
            "ticktext": axis["ticktext"][::step],
            "fixedrange": False,
        }
    gap = 1 if len(names) <= _MOST_NAMED else 0
    cells = np.array(matrix, dtype="float32")
    if len(names) > _CHEQUERED:
        np.fill_diagonal(cells, np.nan)  # It says nothing, and would be the loudest part.
    heatmap = go.Heatmap(
        z=cells,
        x=labels,
        y=labels,
        zmin=-reach,
        zmax=reach,
        colorscale=diverging(DANGER, ACCENT),
        xgap=gap,
        ygap=gap,
        texttemplate=f"%{{z:.{digits}f}}" if len(names) <= _MOST_NUMBERED else None,
        textfont={"size": 11},
        colorbar=colour_bar(title),
        hovertemplate=f"<b>%{{y}} with %{{x}}</b><br>{title}: %{{z:.3f}}<extra></extra>",
        hoverongaps=False,
    )
    square = {"scaleanchor": "x"} if len(names) <= _CHEQUERED else {}
    return figure([heatmap], xaxis=axis, yaxis={**axis, "autorange": "reversed", **square}, margin={"t": 8})
