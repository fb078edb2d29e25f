"""Two saved versions side by side: their figures, their weights, and the settings that differ."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
import plotly.graph_objects as go
from dash import html

from engine import load_study
from engine.analysis.basis import basis_of
from engine.saving.differences import Difference, differences
from engine.saving.figures import Headline, headlines
from engine.store import library
from engine.store.records import Figures, Version
from engine.wording import counted, figure_text, percent

from ..cards import card, chart_card
from ..fields import SEARCHING
from ..figures.base import ACCENT, AMBER, message
from ..figures.weights import bars
from .listing import moment, plain_table, why_none

SIDES = ("A", "B")
_MOST_BARS, _MOST_DIFFERENCES = 12, 200


def comparison_cards() -> list[Any]:
    choices = [
        dmc.Select(
            id=f"compared-{side}",
            data=[],
            leftSection=html.Span(side, className=f"side side-{side}"),
            placeholder="Another study or version, once you have saved one",
            searchable=True,
            clearSearchOnFocus=True,
            **SEARCHING,
            allowDeselect=False,
            size="xs",
            className="span-6",
            **{"aria-label": f"Study {side}"},
        )
        for side in SIDES
    ]
    tables = [
        card("compared-figures", "Figures", html.Div(id="compared-figures")),
        card("compared-settings", "Settings that differ", html.Div(id="compared-settings")),
    ]
    return [
        html.H2("Compare", id="compare", className="divider span-12"),
        *choices,
        html.Div(tables, className="compared-tables span-6"),
        chart_card("compared-weights", "Weights", span=6, height="tall"),
    ]


def key_of(version: Version) -> str:
    return f"{version.study_id} {version.number}"


def options(versions: Sequence[Version]) -> list[dict[str, str]]:
    return [
        {"value": key_of(each), "label": f"Version {each.number} of {each.name} · {moment(each.saved_at)}"}
        for each in versions
    ]


def comparison(keys: Sequence[str | None]) -> tuple[Any, ...]:
    """The figures, the settings and the weights, each with its caption. One side may be empty."""
    found = {
        side: library.find(key.split()[0], int(key.split()[1]))
        for side, key in zip(SIDES, keys, strict=True)
        if key
    }
    figures = {side: version.figures for side, (version, _) in found.items() if version.figures}
    lacking = [f"{side} has none. {why_none(each)}" for side, (each, _) in found.items() if not each.figures]
    basis = _basis({side: basis_of(load_study(each)) for side, (_, each) in found.items()})
    settings: tuple[Any, str] = None, "Save a change, or another study, to compare it with this one."
    if len(found) == len(SIDES):
        settings = _settings(differences(*(load_study(each) for _, each in found.values())))
    return (
        _figure_table(figures) if figures else None,
        " ".join([f"{basis}, as saved. Returns and volatility are annual.", *lacking]),
        *settings,
        *_weights(figures, basis),
    )


def _figure_table(figures: dict[str, Figures]) -> html.Div:
    by_label: dict[str, dict[str, Headline]] = {}
    # The measures of risk go first, though each side may have its own.
    ranked = [
        (place > 0, side, row) for side, each in figures.items() for place, row in enumerate(headlines(each))
    ]
    for _, side, row in sorted(ranked, key=lambda each: each[0]):
        by_label.setdefault(row.label, {})[side] = row
    has_both = len(figures) == len(SIDES)
    rows = [
        [label, *(pair[side].text if side in pair else "–" for side in figures), *[_change(pair)] * has_both]
        for label, pair in by_label.items()
    ]
    return plain_table(["Figure", *figures, *["B − A"] * has_both], rows, "figure-table")


def _change(pair: dict[str, Headline]) -> str:
    if len(pair) < len(SIDES):
        return "–"
    first, second = pair.values()
    # Of the figures as they are shown, so that the row adds up.
    digits = 4 if first.text.endswith("%") else 12
    change = round(second.value, digits) - round(first.value, digits)
    return "+" * (change > 0) + figure_text(change, first.unit).replace("%", " points")


def _settings(found: list[Difference]) -> tuple[html.Div | None, str]:
    if not found:
        return None, "None: the two have the same settings and data."
    rows = [
        [
            [each.place[-1], html.Span(" · ".join(each.place[:-1]), className="caption")],
            each.first,
            each.second,
        ]
        for each in found[:_MOST_DIFFERENCES]
    ]
    cut = f", of which these are the first {_MOST_DIFFERENCES}" * (len(found) > _MOST_DIFFERENCES)
    return plain_table(
        ["Setting", *SIDES], rows, "setting-table"
    ), f"{counted(len(found), 'difference')}{cut}."


def _basis(by_side: dict[str, str]) -> str:
    if len({*by_side.values()}) == 1:
        return next(iter(by_side.values()))
    return " and ".join(f"{side} is {each.lower()}" for side, each in by_side.items())


def _weights(figures: dict[str, Figures], basis: str) -> tuple[go.Figure, str]:
    if not figures:
        return message("There are no weights to show."), ""
    table = pd.DataFrame({side: each.weights for side, each in figures.items()}).fillna(0).round(9)
    held = table[table.any(axis=1)]
    sizes, caption, first = held.abs().max(axis=1), f"{basis}, as saved, for {held.columns[0]}.", "largest"
    if len(figures) == len(SIDES):
        changes = (held["B"] - held["A"]).abs()
        caption = f"{basis}, as saved. From A to B, {percent(changes.sum() / 2)} of the portfolio moves."
        if len(held) > _MOST_BARS and changes.any():
            sizes, first = changes, "that change most"
    # With many holdings, one bar for the rest would dwarf those that are named.
    shown = held.loc[sizes.nlargest(_MOST_BARS).index]
    caption += f" Of {len(held):,} holdings, these are the {len(shown)} {first}." * (len(shown) < len(held))
    return bars(shown, "Share of the portfolio", {"A": AMBER, "B": ACCENT}), caption
