"""The cards that are particular to one kind of plan."""

from functools import singledispatch
from typing import Any

from dash import html

from engine.analysis.naming import NON_ROBUST, ROBUST
from engine.analysis.plans.outlook import Outlook
from engine.models.downside.plan import DownsidePlan
from engine.models.nested_spectral.plan import NestedPlan
from engine.models.plan import Plan
from engine.wording import duration, figure_text, percent

from ..cards import card, drawn_card, tile
from ..figures import plan_details as figures


@singledispatch
def detail_cards(plan: Plan, found: Outlook, colours: dict[str, str]) -> list[Any]:
    return []


def score_cards(found: Outlook) -> list[Any]:
    if (scores := found.tables.get("scores")) is None:
        return []
    result = found.own.result
    unit, measure = result.objective_unit, result.objective_label.lower().split("worst-case ")[-1]
    if unit.startswith("squared"):
        scores, unit, measure = scores**0.5, "fraction", "the root-mean-square shortfall from the goal"
    tiles = [
        tile(
            label,
            note,
            figure_text(scores[key][ROBUST], unit),
            NON_ROBUST,
            figure_text(scores[key][NON_ROBUST], unit),
        )
        for key, label, note in (
            ("worst", "In the worst case", "What the robust plan guards against"),
            ("estimated", "If the estimates are right", "What its caution costs"),
        )
    ]
    caption = (
        f"{found.basis}. The model's own figure, where lower is better: {measure}. "
        "The simulated paths trust the estimates, so they show only the cost."
    )
    return [
        card(
            "scores",
            "Robust against non-robust",
            html.Div(tiles, className="guarantees scores"),
            caption=caption,
        )
    ]


def _guarantee(label: str, note: str, bound: float, simulated: float) -> html.Div:
    if bound >= 1:
        return tile(
            label,
            f"{note}, simulated",
            percent(simulated, 3),
            "Its bound is too loose to give",
            "a guarantee",
        )
    verdict = "Within its bound" if simulated <= bound + 1e-9 else "Above its bound"
    return tile(label, f"{note}, simulated", percent(simulated, 3), f"{verdict} of", percent(bound, 3))


@detail_cards.register
def _downside(plan: DownsidePlan, found: Outlook, colours: dict[str, str]) -> list[Any]:
    cards, metrics = [], found.own.metrics
    if plan.cash_guarantee is not None:
        guarantees = [
            _guarantee(
                "Chance of a cash shortfall",
                "At any later trade",
                plan.cash_guarantee,
                metrics["cash_shortfall"],
            ),
            _guarantee(
                "Mean shortfall below the floor",
                "Of today's wealth",
                plan.shortfall_bound or 0,
                metrics["mean_shortfall"],
            ),
        ]
        caption = (
            "The guarantees are bounds, and need independent factors. The simulation does not assume that."
        )
        cards.append(
            card(
                "guarantees",
                "Guaranteed against simulated",
                html.Div(guarantees, className="guarantees"),
                caption=caption,
                span=6,
            )
        )
    if plan.deviations is not None:
        caption = (
            f"{found.basis}. How far each factor's tails reach, for the most lopsided. Normal "
            "returns give 1, "
            "which a symmetric plan takes for all."
        )
        cards.append(
            drawn_card(
                "deviations",
                "Forward and backward deviations",
                figures.deviations_figure(plan.deviations),
                caption,
            )
        )
    return cards


@detail_cards.register
def _nested(plan: NestedPlan, found: Outlook, colours: dict[str, str]) -> list[Any]:
    cards = []
    if plan.spectrum is not None:
        caption = "How much each outcome of a stage counts in its risk."
        cards.append(drawn_card("spectrum", "The spectrum", figures.spectrum_figure(plan.spectrum), caption))
    if plan.correlations is not None and len(plan.correlations):
        chart = figures.intervals_figure(plan.correlations, found.own.result.weights)
        cards.append(
            drawn_card(
                "intervals",
                "Correlation intervals",
                chart,
                f"{found.basis}. The pairs of the largest holdings.",
            )
        )
    if plan.probabilities is not None:
        caption = f"{found.basis}. Periods of {duration(plan.stage_years)} to these dates, with your return."
        cards.append(
            drawn_card(
                "periods",
                "What the adversary weights most",
                figures.worst_periods_figure(plan.probabilities),
                caption,
            )
        )
    if plan.bounds:
        caption = f"{found.basis}. The true figure lies between the two, and the lower is reported."
        cards.append(
            drawn_card("bounds", "The search's bounds closing", figures.bounds_figure(plan.bounds), caption)
        )
    return cards
