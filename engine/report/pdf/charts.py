"""A chart as shares of its frame, from the left and from the bottom, for `charts.typ` to draw."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from ...arrays import Array
from ...wording import money
from ..story.parts import Chart, shown
from .colours import WHITE, mixed

Drawing = dict[str, Any]
_MOST_TICKS = 8
_MONTHS_APART = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200)


def drawing(chart: Chart, currency: str | None, colours: list[str]) -> Drawing:
    draw = {"bars": _bars, "lines": _lines, "fan": _fan}[chart.kind]
    unit = f", in {currency}" if currency and chart.unit == "money" else ""
    return {"kind": chart.kind, "title": chart.title + unit, **draw(chart, colours)}


def _key(name: object, colour: str, is_line: bool) -> Drawing:
    return {"name": str(name), "colour": colour, "line": is_line}


def _bars(chart: Chart, colours: list[str]) -> Drawing:
    values = chart.table.to_numpy(dtype=float)
    low, high = np.nanmin(values, initial=0), np.nanmax(values, initial=0)
    span = (high - low) or 1.0

    def bar(value: float, colour: str) -> Drawing:
        size = float(np.nan_to_num(value))
        label = "no figure" if np.isnan(value) else shown(value, chart.unit, None)
        return {"size": size / span, "label": label, "colour": colour}

    # One series is told apart by its sign, and several by their names.
    is_single = values.shape[1] == 1
    rows = [
        {
            "name": str(name),
            "bars": [
                bar(value, colours[int(value < 0) if is_single else place]) for place, value in enumerate(row)
            ],
        }
        for name, row in zip(chart.table.index, values, strict=True)
    ]
    keys = [_key(name, colour, False) for name, colour in zip(chart.table.columns, colours, strict=False)]
    return {"zero": float(-low / span), "rows": rows, "legend": [] if is_single else keys}


def _lines(chart: Chart, colours: list[str]) -> Drawing:
    dates, values = pd.DatetimeIndex(chart.table.index), chart.table.to_numpy(dtype=float)
    across, (heights, y_ticks) = _along(dates, dates), _scaled(values)
    pairs = list(zip(chart.table.columns, heights.T, colours, strict=False))
    return {
        "bands": [],
        "lines": [{"points": _points(across, each), "colour": colour} for _, each, colour in pairs],
        "legend": [_key(name, colour, True) for name, _, colour in pairs],
        "x_ticks": _date_ticks(dates),
        "y_ticks": y_ticks,
        "x_title": "",
    }


def _fan(chart: Chart, colours: list[str]) -> Drawing:
    years, names = chart.table.index.to_numpy(dtype=float), chart.table.columns
    across, (heights, y_ticks) = years / years[-1], _scaled(chart.table.to_numpy(dtype=float))
    edges = [_points(across, each) for each in heights.T]
    bands = {"9 outcomes in 10": (0, 4, 0.87), "Half of the outcomes": (1, 3, 0.68)}
    tints = {name: mixed(colours[0], WHITE, paleness) for name, (*_, paleness) in bands.items()}
    lines = list(zip((2, *range(5, len(names))), colours, strict=False))
    per_year, unit = (12, "Months") if years[-1] < 2 else (1, "Years")
    length = years[-1] * per_year
    ticks = MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]).tick_values(0, length)
    return {
        "bands": [
            {"points": edges[low] + edges[high][::-1], "colour": tints[name]}
            for name, (low, high, _) in bands.items()
        ],
        "lines": [{"points": edges[column], "colour": colour} for column, colour in lines],
        "legend": [
            *(_key(names[column], colour, True) for column, colour in lines),
            *(_key(name, tint, False) for name, tint in reversed(tints.items())),
        ],
        "x_ticks": [(float(each / length), f"{each:g}") for each in ticks if 0 <= each <= length + 1e-9],
        "y_ticks": y_ticks,
        "x_title": f"{unit} from now",
    }


def _scaled(values: Array) -> tuple[Array, list[tuple[float, str]]]:
    """Between round amounts."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = max(abs(high) * 0.01, 0.01) * (high - low <= abs(high) * 1e-4)
    ticks = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low - margin, high + margin))
    digits, span = max(0, int(np.ceil(-np.log10(ticks[1] - ticks[0]) - 1e-9))), ticks[-1] - ticks[0]
    labelled = [(float((each - ticks[0]) / span), money(each, None, digits)) for each in ticks]
    return (values - ticks[0]) / span, labelled


def _points(across: Array, heights: Array) -> list[list[float]]:
    points: list[list[float]] = np.column_stack([across, heights])[np.isfinite(heights)].round(5).tolist()
    return points


def _along(days: pd.DatetimeIndex, dates: pd.DatetimeIndex) -> Array:
    return np.asarray((days - dates[0]) / (dates[-1] - dates[0]), dtype=float)


def _date_ticks(dates: pd.DatetimeIndex) -> list[tuple[float, str]]:
    months = pd.date_range(dates[0], dates[-1], freq="MS")
    step = next((each for each in _MONTHS_APART if len(months) <= each * _MOST_TICKS), _MONTHS_APART[-1])
    ticks = months[(months.year * 12 + months.month - 1) % step == 0]
    if len(ticks) < 2:
        return [(0.0, f"{dates[0]:%d %b %Y}"), (1.0, f"{dates[-1]:%d %b %Y}")]
    labels = ticks.strftime("%Y" if step >= 12 else "%b %Y")
    return list(zip(_along(ticks, dates).tolist(), labels, strict=True))
