"""Names beside the points of a scatter, as many as can be read."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array

from .base import short

_MOST_LABELS, _LONGEST = 24, 18
# As shares of the smallest plot, about 350 by 310 pixels on a tablet. A line includes its gap from the dot.
_CAPITAL, _LETTER, _LINE, _DOT = 0.0215, 0.0155, 0.045, np.array([0.012, 0.014])
_SIDES = {"top center": (0, 1), "middle right": (1, 0), "bottom center": (0, -1), "middle left": (-1, 0)}


@dataclass(frozen=True)
class Labels:
    texts: list[str]
    positions: list[str]


def place_labels(names: list[str], spots: Array, importance: Array) -> Labels:
    """`spots` are shares of the axes: one for each name, then any other points to keep clear."""
    labels = Labels([""] * len(names), ["top center"] * len(names))
    centres, halves = spots, np.tile(_DOT, (len(spots), 1))
    for point in np.argsort(-importance, kind="stable")[: 2 * _MOST_LABELS]:
        width = sum(_CAPITAL if each.isupper() else _LETTER for each in names[point][:_LONGEST])
        half = np.array([width, _LINE]) / 2
        for side, direction in _SIDES.items():
            centre = spots[point] + np.array(direction) * (half + 1.05 * _DOT)
            is_inside = (half <= centre).all() and (centre <= 1 - half).all()
            if is_inside and not (np.abs(centres - centre) < halves + half).all(axis=1).any():
                labels.texts[point], labels.positions[point] = short(names[point], _LONGEST), side
                centres, halves = np.vstack([centres, centre]), np.vstack([halves, half])
                break
        if len(centres) - len(spots) == _MOST_LABELS:
            break
    return labels
