"""What a simulation's charts share: the axis of time, a panel for each course, the floor and the goal."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.analysis.plans.courses import Course
from engine.analysis.plans.outlook import Outlook
from engine.arrays import Array
from engine.wording import duration, stated_percent

from .base import panel_title

_GAP = 0.035
_MANY_PANELS = 4
_LABEL_HEIGHT = 0.12
MARK_MARGIN = 44
"""Pixels to the right of the panels, where no path can run through the labels of the floor and the goal."""


def time_title(stage_years: float) -> str:
    unit = duration(stage_years)
    return (
        f"{unit.removeprefix('1 ').capitalize()}s from now" if unit.startswith("1 ") else f"Stages of {unit}"
    )


def clock(found: Outlook) -> tuple[Array, str]:
    """Today and the end of each step, and their title. Odd steps are counted in the plan's stages."""
    steps = 1 if duration(found.stage_years).startswith("1 ") else found.steps_in_stage
    return np.arange(found.own.wealth.shape[1]) / steps, time_title(found.stage_years * steps)


def panels(found: Outlook) -> dict[str, Any]:
    """One panel for each course, side by side on one vertical axis."""
    (times, title), count = clock(found), len(found.courses)
    last, most_ticks = round(times[-1]), 4 if count < _MANY_PANELS else 3
    every = next(step for step in range(-(-last // most_ticks), last + 1) if last % step == 0)
    layout = dict[str, Any](annotations=[])
    for place, name in enumerate(found.courses):
        domain = [place * (1 + _GAP) / count, min((place + 1) * (1 + _GAP) / count - _GAP, 1.0)]
        layout[f"xaxis{place + 1}"] = {
            "domain": domain,
            "anchor": "y",
            "showgrid": False,
            "title": {"text": title if place == count // 2 else ""},
            # Without 0, which would run into the last tick of the panel before.
            "tickvals": list(range(every if place else 0, last + 1, every)),
            "hoverformat": ".3~r",
            "range": [0, last],
            "fixedrange": True,
        }
        size = {"font": {"size": 11}} if count >= _MANY_PANELS else {}
        layout["annotations"].append(panel_title(name, domain) | size)
    return layout


def marks_of(course: Course) -> dict[str, float]:
    return {"Floor": course.floor} | ({} if course.goal is None else {"Goal": course.goal})


def mark_lines(marks: dict[str, float], axis: str) -> list[dict[str, Any]]:
    other = "x" if axis == "y" else "y"
    across = {f"{other}0": 0, f"{other}1": 1, f"{other}ref": "paper", "line": {"width": 1, "dash": "dash"}}
    return [{"type": "line", f"{axis}0": level, f"{axis}1": level, **across} for level in marks.values()]


def labels_beside(marks: dict[str, float], span: Sequence[float], is_log: bool) -> list[dict[str, Any]]:
    """For level lines, on an axis of that range. Two that are close lean away from each other."""
    levels = {name: np.log10(max(level, 1e-9)) if is_log else level for name, level in marks.items()}
    is_close = len(marks) > 1 and np.ptp([*levels.values()]) < _LABEL_HEIGHT * np.ptp(span)
    anchors = ["top", "bottom"] if is_close else ["middle", "middle"]
    place = {"x": 1, "xref": "paper", "xanchor": "left", "align": "left", "xshift": 2}
    return [
        _label(
            f"{name}<br>{stated_percent(level)}",
            y=levels[name],
            yanchor=anchor,
            **place,
        )
        for (name, level), anchor in zip(_rising(marks), anchors, strict=False)
    ]


def labels_on_top(marks: dict[str, float]) -> list[dict[str, Any]]:
    """For upright lines, at the top of the plot."""
    place = {"y": 1, "yref": "paper", "yanchor": "top"}
    return [
        _label(f"{name} {stated_percent(level)}", x=level, xanchor=anchor, **place)
        for (name, level), anchor in zip(
            _rising(marks), ["right", "left"] if len(marks) > 1 else ["left"], strict=False
        )
    ]


def _rising(marks: dict[str, float]) -> list[tuple[str, float]]:
    return sorted(marks.items(), key=lambda mark: mark[1])


def _label(text: str, **place: Any) -> dict[str, Any]:
    return {"text": text, "showarrow": False, "font": {"size": 11}, **place}
