"""The cards of sizing, of the walk-forward map and of stability."""

from typing import Any

from dash import html

from engine.ambiguity.ellipsoid import Ellipsoid
from engine.ambiguity.sizing import METHODS
from engine.analysis.basis import basis_of
from engine.analysis.tune.sizes import Sizes
from engine.analysis.tune.stability import Stability
from engine.analysis.tune.tuner import Tuner
from engine.analysis.tune.walks import MOST_FALLBACKS, WalkMap
from engine.models.model import Model
from engine.parameters import groups_in
from engine.report.metrics import METRICS
from engine.report.tuning import sizing_sentence, stability_sentence, suggestion, walk_sentence
from engine.wording import counted

from ..backtest.tables import schedule_line
from ..cards import card, drawn_card
from ..figures import tuning as figures
from ..figures.wealth import wealth_figure
from ..messages import action_button


def _lead(sentence: str) -> html.P:
    return html.P(sentence, className="lead span-12")


def _takes_ellipsoid(model: Model) -> bool:
    field = type(model).model_fields.get("ambiguity")
    return (
        field is not None
        and Ellipsoid in groups_in(field.annotation)
        and getattr(model, "support", "unbounded") == "unbounded"
    )


def sizing_cards(tuner: Tuner, found: Sizes) -> list[Any]:
    model = tuner.case.study.model
    if not _takes_ellipsoid(model):
        return [
            html.P(
                "The data can size the doubt only for a strategy that doubts all estimates (an ellipsoid).",
                className="caption span-12",
            )
        ]
    own = model.model_dump(mode="json", exclude_none=True).get("ambiguity")

    def use(name: str, ambiguity: dict[str, Any]) -> Any:
        label = {"aria-label": f"Use: {name}"}
        if ambiguity == own:
            return html.Span("In use", className="caption")
        return action_button("Use", {"model.ambiguity": ambiguity}, size="compact-xs", **label)

    rows = [
        html.Div(
            [html.Span(each.name), html.Strong(f"δ = {each.delta:.2f}"), use(each.name, each.ambiguity)],
            className="size",
        )
        for each in found.options
    ]
    about = "A backtest sizes it again at each date."
    cards = [
        _lead(sizing_sentence(found)),
        card(
            "sizes",
            "Ways to size δ",
            html.Div(rows, className="sizes"),
            caption=f"{basis_of(tuner.case.study)}. {about}",
        ),
    ]
    if found.sized is None:
        return cards
    source = (
        f"{basis_of(tuner.case.study)}. Each estimate has "
        f"{counted(found.sized.estimates.observations, 'return')}. Centre: "
        f"{METHODS[found.sized.method].lower()}."
    )
    return [
        *cards,
        drawn_card(
            "distances", "The estimates inside the ellipsoid", figures.distances_figure(found), source
        ),
        drawn_card(
            "shadow",
            "The same, for your portfolio",
            figures.shadow_figure(found),
            f"{basis_of(tuner.case.study)}. It must hold every portfolio's estimates, so it is "
            "wide for any one.",
        ),
    ]


def walk_cards(tuner: Tuner, found: WalkMap) -> list[Any]:
    take = action_button(f"Take {suggestion(found)}", found.changes(found.suggested), size="compact-xs")
    notes = [
        f"{found.basis}, after costs · {schedule_line(tuner.walks.trial)}.",
        "The suggestion is the best with its neighbours, so a plateau beats a peak.",
        *["✕ missed its goal on over a quarter of the earlier dates, so any other goes first."]
        * bool((found.cells["fallbacks"] > MOST_FALLBACKS).any()),
        *["A blank has no figure, as with cash alone."]
        * bool(found.cells[["earlier", "later"]].isna().any(axis=None)),
    ]
    is_map = len(found.dials) == 2
    return [
        _lead(walk_sentence(found)),
        drawn_card(
            "walks",
            METRICS[found.metric][0],
            figures.walk_figure(found),
            " ".join(notes),
            12 if is_map else 6,
            tools=take,
        ),
        drawn_card(
            "later",
            "The later part",
            wealth_figure(found.later, is_log=False),
            f"{found.basis}, after costs. These dates played no part in the suggestion. Looking at them, "
            "and choosing again, would give them one.",
            12 if is_map else 6,
        ),
    ]


def stability_cards(tuner: Tuner, found: Stability) -> list[Any]:
    count = counted(tuner.case.study.tune.resamples, "resample")
    return [
        _lead(stability_sentence(found)),
        drawn_card(
            "spread",
            "Each weight's spread",
            figures.spread_figure(found),
            f"Simulated: {count}. The median, the middle half and the middle 90%.",
            height="tall",
        ),
        drawn_card(
            "three",
            "True, estimated and obtained",
            figures.three_frontiers_figure(found),
            "Simulated, with the whole history as the truth. The dots mark your goal.",
            height="tall",
        ),
    ]
