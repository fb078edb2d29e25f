"""The cards of a scenario tree."""

from typing import Any

import dash_mantine_components as dmc
import pandas as pd
import plotly.graph_objects as go
from dash import html

from engine.analysis.naming import NON_ROBUST, ROBUST
from engine.analysis.plans.outlook import Outlook
from engine.models.scenario_tree.plan import TreePlan
from engine.wording import counted, duration, percent

from ..cards import card, drawn_card
from ..figures.plan import perturbed_figure
from ..figures.plan_axes import time_title
from ..figures.tree import node_choices, node_figure, node_names, tree_figure, way_to
from ..tables import download_button, table
from .details import detail_cards

_MOMENTS = {
    "tree_mean": "Mean, tree",
    "model_mean": "Mean, model",
    "tree_deviation": "Deviation, tree",
    "model_deviation": "Deviation, model",
}


@detail_cards.register
def _tree(plan: TreePlan, found: Outlook, colours: dict[str, str]) -> list[Any]:
    drawn, portfolio, about, choices = at_node(plan, 0)
    leaves = counted(len(plan.game.tree.parents) - plan.game.tree.inner, "outcome")
    caption = (
        f"{found.basis}. Blue marks one way through {leaves}. A branch shows "
        f"{'its name' if plan.game.tree.names else 'your return'} "
        "and its stated → worst-case probability, where there is room. Hover on a node for more, or click it."
    )
    return [
        drawn_card("tree", "The tree", drawn, caption, 8, "tall", tools=_picker(choices)),
        drawn_card("node", "Portfolio at the node", portfolio, about, 4, "tall"),
        _moments(plan, found),
        *([_perturbed(found)] if "perturbed" in found.tables else []),
    ]


def _picker(choices: list[dict[str, str]]) -> dmc.Select:
    looks = {"allowDeselect": False, "size": "xs", "w": 200, "aria-label": "Node shown"}
    return dmc.Select(id="node-choice", data=choices, value="0", **looks)


def at_node(plan: TreePlan, node: int) -> tuple[go.Figure, go.Figure, str, list[dict[str, str]]]:
    """The tree opened to it, its portfolio, a caption for that, and the nodes now in view."""
    nodes = plan.nodes
    way, is_leaf = way_to(nodes, node), node >= plan.game.tree.inner
    steps = ", then ".join(node_names(nodes, bool(plan.game.tree.names))[way[1:]])
    wealth = f"After {steps}: wealth {percent(nodes['wealth'][node])}."
    about = f"{wealth} The plan ends, having held this." if is_leaf else wealth if node else "Today."
    drawn = tree_figure(plan, node, time_title(plan.stage_years))
    return drawn, node_figure(plan, way[-2] if is_leaf else node), about, node_choices(plan, node)


def _moments(plan: TreePlan, found: Outlook) -> html.Section:
    frame = pd.DataFrame(plan.moments.xs(plan.stages)).rename(columns=_MOMENTS).rename_axis("Asset")
    held = plan.portfolios.iloc[0].reindex(frame.index, fill_value=0).abs()
    in_tree, in_model = map(percent, plan.deviations)
    caption = (
        f"{found.basis}. Returns over {duration(plan.stages * plan.stage_years)}; the model is the "
        "estimates'. Today's "
        f"portfolio, which depends on the correlations too, moves by {in_tree} a stage in the tree and "
        f"{in_model} in the model."
    )
    body = table("moments", frame.loc[held.sort_values(ascending=False, kind="stable").index], rows_in_view=9)
    return card(
        "moments",
        "The tree against the model",
        body,
        tools=download_button("moments"),
        caption=caption,
        span=6,
    )


def _perturbed(found: Outlook) -> html.Section:
    outcomes = found.tables["perturbed"]
    spread, mean = outcomes.std(), outcomes.mean()
    change = f"{'narrower' if spread[ROBUST] < spread[NON_ROBUST] else 'wider'}"
    size = percent(abs(spread[ROBUST] / spread[NON_ROBUST] - 1), 0) if spread[NON_ROBUST] > 1e-12 else "no"
    verdict = "worse" if mean[ROBUST] > mean[NON_ROBUST] else "no worse"
    caption = (
        f"Simulated: {len(outcomes)} trees within your doubt. The robust plan's spread is {size} {change} "
        f"than the non-robust plan's, and it does {verdict} on average."
    )
    return drawn_card("perturbed", "If the tree is wrong", perturbed_figure(outcomes), caption)
