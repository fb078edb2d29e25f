"""How a page follows the study: the last answer that worked stays, marked stale, until a new one is ready."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from dash import Input, Output, State, callback, clientside_callback, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from engine import BallastError

from .fields import HINTS, mark_problem
from .jobs.bar import dismiss, job_bar, job_inputs
from .messages import drawing_for, error_banner
from .state import LAST_GOOD, STUDY, Draft, control_script, list_at, value_at

_EARLIER = "The grey figures below are stale: they are for your earlier settings."


@dataclass(frozen=True)
class Glance:
    """What a page shows first. It comes with the answer itself, which saves a trip to the server."""

    outputs: Sequence[Output]
    states: Sequence[State]
    view: Callable[..., Sequence[Any]]
    """The outputs, from the draft to show and the states."""

    def of(self, draft: Any, *states: Any) -> Sequence[Any]:
        with suppress(PreventUpdate), drawing_for(draft):
            if draft is not no_update:
                return self.view(draft, *states)
        return [no_update] * len(self.outputs)


_NO_GLANCE = Glance((), (), lambda _: ())


@dataclass(frozen=True)
class Answering:
    job: str
    subject: str

    @property
    def shown(self) -> str:
        """The store of the draft from which the page's results are drawn."""
        return f"{self.job}-shown"

    def parts(self, results: list[Any], *between: Any) -> list[Any]:
        return [
            html.Div([job_bar(self.job), html.Div(id=f"{self.job}-banner")], className="banner"),
            *between,
            html.Div(results, id=f"{self.job}-results", className="results", disable_n_clicks=True),
            html.P("There is no result for this study yet.", className="no-result"),
            dcc.Store(self.shown),
            dcc.Store(HINTS),
        ]

    def register(self, is_ready: Callable[[Draft, str], object], glance: Glance = _NO_GLANCE) -> None:
        """`is_ready` gets the draft and the tab, and may start the job."""

        @callback(
            Output(self.shown, "data"),
            Output(f"{self.job}-banner", "children"),
            Output(f"{self.job}-results", "className"),
            *glance.outputs,
            Input(STUDY, "data"),
            *job_inputs(self.job),
            State(self.shown, "data"),
            State(LAST_GOOD, "data"),
            *glance.states,
        )
        def follow(draft: Draft, tab: str, _: Any, shown: Draft | None, last: Any, *states: Any) -> Any:
            good = last_answered(self.job, last)
            showing, banner, looks = self._follow(is_ready, draft, tab, shown, good)
            return showing, banner, looks, *glance.of(showing, *states)

    def take_clicks(self, *charts: str, drawn_for: str | None = None) -> None:
        """A click on a point takes its setting, unless the chart was drawn for other settings.

        A chart that comes later than the page's answer has its `study` in the store `drawn_for`.
        """
        for chart in charts:
            clicked, shown = Input(chart, "clickData"), State(drawn_for or self.shown, "data")
            clientside_callback(control_script("pointClicked"), clicked, shown, prevent_initial_call=True)

    def _follow(
        self,
        is_ready: Callable[[Draft, str], object],
        draft: Draft,
        tab: str,
        shown: Draft | None,
        good: Draft | None,
    ) -> tuple[Any, Any, str]:
        earlier = shown or good
        stays = bool(earlier) and _concerns(earlier) == _concerns(draft)
        showing = good if stays and not shown else no_update
        looks = "results stale" if stays else "results unanswered"
        try:
            ready = is_ready(draft, tab)
        except BallastError as error:
            dismiss(self.job, tab)
            mark_problem(error)
            stale = f"The figures below are stale: they are for the last {self.subject} that worked."
            return showing, error_banner(error, stale if stays else ""), looks
        mark_problem(None)
        if not ready:
            return showing, html.P(_EARLIER, className="earlier") if stays else None, looks
        mark_answered(self.job, draft)
        return draft, None, "results"


def mark_answered(page: str, draft: Draft) -> None:
    set_props(LAST_GOOD, {"data": {"page": page, "study": draft}})


def last_answered(page: str, last: object) -> Draft | None:
    """From `LAST_GOOD`. What the page showed before a visit to another may be long out of date."""
    return value_at(last, "study") if value_at(last, "page") == page else None


def _concerns(draft: object) -> list[Any]:
    """A result may stand in for a later one only if both are about the same data and the same client."""
    uploads = [value_at(each, "hash") or each for each in list_at(draft, "data.uploads")]
    paths = ("data.sample", "data.tickers", "data.moments.assets", "data.holdings.hash", "present.client")
    return [uploads, *(value_at(draft, path) for path in paths)]
