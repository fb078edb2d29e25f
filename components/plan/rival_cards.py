"""The cards of a plan under rival models."""

from typing import Any

import pandas as pd
from dash import html

from engine.analysis.plans.outlook import Outlook
from engine.models.dynamic_variance.plan import DynamicPlan
from engine.report.outlook import against

from ..cards import card, drawn_card
from ..figures.rivals import response_figure, steady_figure
from ..tables import download_button, table
from .details import detail_cards

_WIDEST_NAMES = 360


@detail_cards.register
def _dynamic(plan: DynamicPlan, found: Outlook, colours: dict[str, str]) -> list[Any]:
    caption = f"{found.basis}. Static is the single-period robust portfolio on the same assets, " + (
        "for the same target after the same costs."
        if plan.static_meets_target
        else "at its boldest. After costs it misses your target, so its deviation is for a lower return."
    )
    chart = steady_figure(found.tables.get("steady", plan.comparison), plan.comparison, against(found))
    cards = [drawn_card("steady", "What reacting is worth", chart, caption)]
    if len(plan.response):
        caption = "The plan's next trade, if every asset moves as the history expects with such a return."
        chart = response_figure(plan.response, found.own.result.weights, colours)
        cards.append(drawn_card("response", "After a bad or a good stage", chart, caption))
    if "rivals" not in found.tables:
        return cards
    about = "Simulated, on the same draws. A non-robust plan or a fixed mix may miss your target here."
    if plan.rival_count > len(plan.rivals) > 1:
        about += f" These are the worst of {plan.rival_count:,} rivals."
    titles = {"mean": "Mean final wealth", "deviation": "Deviation of final wealth"}
    return cards + [
        _by_rival(found.tables["rivals"], key, title, about, against(found)) for key, title in titles.items()
    ]


def _by_rival(rivals: pd.DataFrame, column: str, title: str, caption: str, basis: str) -> html.Section:
    """`basis` is in the table's heading too, which is all that its CSV keeps."""
    frame = rivals.pivot(columns="strategy", values=column).loc[
        rivals.index.unique(), rivals["strategy"].unique()
    ]
    name, formats = f"rival-{column}", dict.fromkeys(frame.columns, "fine")
    grid: Any = table(
        name, frame.rename_axis(f"Rival model (figures{basis})" if basis else "Rival model"), formats
    )
    # Rivals may differ only in their last words, which the usual width would cut off.
    grid.columnDefs[0]["width"] = min(max(7 * max(map(len, frame.index)) + 32, 200), _WIDEST_NAMES)
    return card(name, f"{title}{basis}, under each rival", grid, tools=download_button(name), caption=caption)
