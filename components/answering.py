"""How a page follows the study: the last answer that worked stays, marked stale, until a new one is ready."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from dash import Input, Output, State, callback, dcc, html, no_update, set_props
from dash.exceptions import PreventUpdate

from engine import BallastError

from .fields import HINTS, mark_problem
from .jobs.bar import dismiss, job_bar, job_inputs
from .messages import error_banner
from .state import STUDY, Draft


@dataclass(frozen=True)
class Glance:
    """What a page shows first. It comes with the answer itself, which saves a trip to the server."""

    outputs: Sequence[Output]
    states: Sequence[State]
    view: Callable[..., Sequence[Any]]
    """The outputs, from the draft to show and the states."""

    def of(self, draft: Any, *states: Any) -> Sequence[Any]:
        with suppress(PreventUpdate):
            if draft is not no_update:
                return self.view(draft, *states)
        return [no_update] * len(self.outputs)


_NO_GLANCE = Glance((), (), lambda _: ())


@dataclass(frozen=True)
class Answering:
    job: str
    last_good: str
    """The store that keeps the last draft that worked, across pages and reloads."""
    subject: str

    @property
    def shown(self) -> str:
        """The store of the draft from which the page's results are drawn."""
        return f"{self.job}-shown"

    def parts(self, results: list[Any], *between: Any) -> list[Any]:
        return [
            html.Div([html.Div(id=f"{self.job}-banner"), job_bar(self.job)], className="banner"),
            *between,
            html.Div(results, id=f"{self.job}-results", className="results", disable_n_clicks=True),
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
            State(self.last_good, "data"),
            *glance.states,
        )
        def follow(draft: Draft, tab: str, _: Any, shown: Draft | None, good: Draft, *states: Any) -> Any:
            showing, banner, looks = self._follow(is_ready, draft, tab, shown, good)
            return showing, banner, looks, *glance.of(showing, *states)

    def _follow(
        self,
        is_ready: Callable[[Draft, str], object],
        draft: Draft,
        tab: str,
        shown: Draft | None,
        good: Draft,
    ) -> tuple[Any, Any, str]:
        earlier = no_update if shown else good
        # A study that has just been opened has no earlier answer.
        looks = "results stale" if shown or good else "results unanswered"
        try:
            ready = is_ready(draft, tab)
        except BallastError as error:
            dismiss(self.job, tab)
            mark_problem(error)
            stale = f"The figures below are stale: they are for the last {self.subject} that worked."
            return earlier, error_banner(error, stale if shown or good else ""), looks
        mark_problem(None)
        if not ready:
            return earlier, None, "results stale"
        set_props(self.last_good, {"data": draft})
        return draft, None, "results"
