"""The cards of a plan under rival models."""

from typing import Any

import pandas as pd
from dash import html

from engine.analysis.plans.outlook import Outlook
from engine.models.dynamic_variance.plan import DynamicPlan

from ..cards import card, drawn_card
from ..figures.rivals import response_figure, steady_figure
from ..tables import download_button, table
from .details import detail_cards


@detail_cards.register
def _dynamic(plan: DynamicPlan, found: Outlook, colours: dict[str, str]) -> list[Any]:
    is_relative = plan.policy.universe.book.is_relative
    caption = "In-sample. Static is the single-period robust portfolio, on the same assets."
    chart = steady_figure(found.tables.get("steady", plan.comparison), plan.comparison, is_relative)
    cards = [drawn_card("steady", "What reacting is worth", chart, caption)]
    if len(plan.response):
        caption = "The plan's next trade, if every asset moves as the history expects with such a return."
        chart = response_figure(plan.response, found.own.result.weights, colours)
        cards.append(drawn_card("response", "After a bad or a good stage", chart, caption))
    if "rivals" not in found.tables:
        return cards
    among = f" These are the worst of {plan.rival_count:,} rivals." * (
        plan.rival_count > len(plan.rivals) > 1
    )
    about = f"Simulated, on the same draws.{among}" + " Wealth is less the benchmark's." * is_relative
    titles = {"mean": "Mean final wealth", "deviation": "Deviation of final wealth"}
    return cards + [
        _by_rival(found.tables["rivals"], key, f"{title} under each rival", about)
        for key, title in titles.items()
    ]


def _by_rival(rivals: pd.DataFrame, column: str, title: str, caption: str) -> html.Section:
    frame = rivals.pivot(columns="strategy", values=column).loc[
        rivals.index.unique(), rivals["strategy"].unique()
    ]
    name, formats = f"rival-{column}", dict.fromkeys(frame.columns, "fine")
    return card(
        name,
        title,
        table(name, frame.rename_axis("Rival model"), formats),
        tools=download_button(name),
        caption=caption,
    )
