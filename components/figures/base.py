"""What every chart shares: the template, the colours, and the one place where graphs are made."""

import html as markup
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import Any
from unicodedata import bidirectional

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from dash import dcc, html

from engine.analysis.naming import BENCHMARK, EQUAL_WEIGHT, FIXED_MIX, HELD_NOW, NON_ROBUST
from engine.arrays import Array
from engine.data.market import CASH, Market

ACCENT, LIGHT, AMBER, GREY = "#3b76e0", "#8fb3f2", "#dd9030", "#8791a1"
PALE = "rgba(135,145,161,0.3)"
"""See-through, so that it recedes in both themes."""
DANGER = "#d55e00"
_STRATEGY_COLOURS = {
    NON_ROBUST: AMBER,
    FIXED_MIX: GREY,
    EQUAL_WEIGHT: GREY,
    BENCHMARK: "#a866b0",
    HELD_NOW: "#2a9d7c",
}
_OTHER_STRATEGIES = ("#cc6677", "#66ccee", "#995533", "#99bb55", "#6655bb", "#ddcc77", "#117799")

# After Paul Tol's and Okabe and Ito's schemes for colour-blind readers, dark and light in turn.
_ASSET_COLOURS = [
    "#4477aa",
    "#ee8866",
    "#228866",
    "#ddcc77",
    "#aa4499",
    "#66ccee",
    "#cc6677",
    "#99bb55",
    "#6655bb",
    "#e69f00",
    "#44aa99",
    "#ffaabb",
    "#995533",
    "#77aadd",
    "#993366",
    "#99ddcc",
    "#d55e00",
    "#bbaaee",
    "#777722",
    "#c49a6c",
]
_TINTS = (0, 0.45, -0.35, 0.25, -0.18)
"""Toward white or black, for each further round of those colours."""

DATES = {"type": "date", "showgrid": False, "hoverformat": "%e %b %Y"}

_FONT = "Inter, system-ui, sans-serif"
_AXIS = {
    "automargin": True,
    "zeroline": False,
    "ticks": "",
    "title": {"standoff": 8, "font": {"size": 12}},
    "gridcolor": PALE,
    "ticklabelstandoff": 4,
}
_TEMPLATE = go.layout.Template(
    layout={
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "font": {"family": _FONT, "size": 12, "color": GREY},
        "margin": {"l": 8, "r": 12, "t": 30, "b": 8},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hoverlabel": {"namelength": -1, "align": "left", "font": {"family": _FONT}},
    }
)
_CONFIG: Any = {
    "displayModeBar": False,
    "showSendToCloud": False,
    "showTips": False,
    "doubleClick": "reset+autosize",
}


def graph(name: str, description: str, height: str, first: go.Figure | None = None) -> html.Div:
    chart = dcc.Graph(
        id=name, figure=first or message(""), config=_CONFIG, responsive=True, style={"height": "100%"}
    )
    return html.Div(chart, className=f"chart chart-{height}", role="figure", **{"aria-label": description})  # type: ignore[arg-type]


def figure(traces: Iterable[Any], **layout: Any) -> go.Figure:
    return go.Figure(list(traces), layout={"template": _TEMPLATE, **layout})


def message(text: str) -> go.Figure:
    """In place of a chart that has nothing to show."""
    note = {"text": escape(text), "showarrow": False, "xref": "paper", "yref": "paper", "font": {"size": 13}}
    return figure([], xaxis={"visible": False}, yaxis={"visible": False}, annotations=[note])


def percent_axis(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title}, "tickformat": ",.2~%", **more}


def name_axis(names: Sequence[str], **more: Any) -> dict[str, Any]:
    """Names at positions 0, 1, 2…, so that none is taken for a number or a date, or merged when cut short."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [short(name) for name in names]}
    return {**ticks, "showgrid": False, "fixedrange": True, **more}


def row_axis(names: Sequence[str], fewest: int) -> dict[str, Any]:
    """Names from the top down, with room for `fewest` rows, so that two or three do not swell."""
    spare = max(fewest - len(names), 0) / 2
    return name_axis(names, range=[len(names) - 0.5 + spare, -0.5 - spare])


def escape(text: str) -> str:
    """Plotly reads its labels as HTML, templates and TeX. Users' text must stay text."""
    inert = markup.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")
    # Set apart, or Arabic and Hebrew would draw a number beside them into their own order.
    return f"\u2068{inert}\u2069" if any(bidirectional(each) in ("R", "AL") for each in text) else inert


def short(name: str, most: int = 24) -> str:
    return escape(name if len(name) <= most else f"{name[: most - 1]}…")


def asset_colours(market: Market) -> dict[str, str]:
    """By place in the source, so an asset keeps its colour whichever others are chosen."""
    names = dict.fromkeys([*market.available, *market.columns])
    return {name: _asset_colour(place) for place, name in enumerate(names)} | {CASH: PALE}


def _asset_colour(place: int) -> str:
    turn, place = divmod(place, len(_ASSET_COLOURS))
    tint, channels = _TINTS[turn % len(_TINTS)], bytes.fromhex(_ASSET_COLOURS[place][1:])
    return f"#{bytes(round(each + abs(tint) * (255 * (tint > 0) - each)) for each in channels).hex()}"


def strategy_colours(names: Sequence[str], benchmark: str | None = None) -> dict[str, str]:
    """The study's own comes first, and has the accent."""
    others, known = (
        cycle(_OTHER_STRATEGIES),
        _STRATEGY_COLOURS | {str(benchmark): _STRATEGY_COLOURS[BENCHMARK]},
    )
    known.pop(FIXED_MIX if EQUAL_WEIGHT in names else EQUAL_WEIGHT)  # They share a colour.
    return {names[0]: ACCENT} | {name: known.get(name) or next(others) for name in names[1:]}


def see_through(colour: str, opacity: float) -> str:
    return f"rgba({','.join(str(each) for each in bytes.fromhex(colour[1:]))},{opacity})"


def diverging(low: str, high: str) -> list[tuple[float, str]]:
    """Each side fades into the page. A grey between them would muddy both."""
    stops = ((0, low, 0.8), (0.5, low, 0.04), (0.5, high, 0.04), (1, high, 0.8))
    return [(place, see_through(colour, opacity)) for place, colour, opacity in stops]


def colour_bar(title: str, **more: Any) -> dict[str, Any]:
    heading = {"text": title, "side": "right", "font": {"size": 12}}
    return {"title": heading, "thickness": 8, "outlinewidth": 0, "tickfont": {"size": 11}, **more}


def panel_title(text: str, domain: Sequence[float]) -> dict[str, Any]:
    """Above one of several panels side by side."""
    where = {"x": sum(domain) / 2, "y": 1, "xref": "paper", "yref": "paper"}
    return {"text": f"<b>{text}</b>", "showarrow": False, "xanchor": "center", "yanchor": "bottom", **where}


def milliseconds(dates: pd.Index) -> Array:
    """Dates as numbers, which travel in a fraction of the space of text."""
    return np.asarray(dates.to_numpy().astype("datetime64[ms]").astype(np.int64), dtype=float)


def group_small(
    table: pd.DataFrame, most: int, smallest: float = 0.005, sizes: pd.Series | None = None
) -> pd.DataFrame:
    """Rows by falling size, with the small ones added up as "Other" and cash last."""
    sizes = table.abs().max(axis=1) if sizes is None else sizes
    sizes = sizes.drop(CASH, errors="ignore").sort_values(ascending=False, kind="stable")
    held = sizes.index[sizes > 0]
    kept = held[:most][sizes[held[:most]] >= smallest]
    rest = held.difference(kept)
    if len(rest) <= len(_others(table.loc[rest])):
        kept, rest = held, held[:0]
    parts = [table.loc[kept]]
    if len(rest):
        parts.append(_others(table.loc[rest]))
    if CASH in table.index and table.loc[CASH].to_numpy().any():
        parts.append(table.loc[[CASH]])
    return pd.concat(parts)


def _others(rest: pd.DataFrame) -> pd.DataFrame:
    """Long and short positions stay apart, since their sum would hide both."""
    sides = {"long": rest.clip(lower=0), "short": rest.clip(upper=0)}
    if not all(each.any(axis=None) for each in sides.values()):
        return rest.sum().to_frame(f"Other ({len(rest)})").T
    return pd.DataFrame(
        {f"Other {side} ({each.any(axis=1).sum()})": each.sum() for side, each in sides.items()}
    ).T


def log_ticks(low: float, high: float) -> list[float]:
    """Round values for a logarithmic axis, few enough to read."""
    for steps in (
        (1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 4, 5, 6, 7, 8, 9),
        (1, 1.5, 2, 3, 5, 7),
        (1, 2, 5),
        (1, 3),
        (1,),
    ):
        values = [step * 10.0**power for power in range(-6, 12) for step in steps]
        ticks = [value for value in values if low / 1.1 <= value <= high * 1.1]
        if len(ticks) <= 9:
            break
    return ticks if len(ticks) >= 3 else [float(f"{value:.3g}") for value in np.linspace(low, high, 4)]
