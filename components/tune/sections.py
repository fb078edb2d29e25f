"""The parts of Tune that run apart from the sweep, each in a job of its own."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import dash_mantine_components as dmc
from dash import Input, Output, callback, ctx, html, no_update

from engine import BallastError
from engine.analysis.errand import Errand
from engine.analysis.tune.tuner import Tuner
from engine.wording import counted

from ..jobs.bar import dismiss, is_following, job_bar, job_inputs
from ..jobs.work import obtain
from ..messages import error_banner, notice_list
from ..state import STUDY, WAITS_FOR_EDITS, Draft, open_case

T = TypeVar("T")
_PATIENT_SECONDS = 45
"""Work that would take longer waits to be asked for."""


@dataclass(frozen=True)
class Section(Generic[T]):
    name: str
    title: str
    errand: Callable[[Tuner], Errand[T]]
    solves: Callable[[Tuner], int]
    view: Callable[[Tuner, T], list[Any]]
    """Its cards. They follow the part's own notices."""

    def parts(self) -> list[Any]:
        start = dmc.Button(
            "Run it", id=f"{self.name}-start", size="xs", className="section-start", **WAITS_FOR_EDITS
        )
        head = [
            html.H2(self.title, className="divider"),
            job_bar(self.name),
            html.Div(id=f"{self.name}-note"),
            start,
        ]
        return [
            html.Div(head, className="section-head span-12"),
            html.Div(id=f"{self.name}-cards", className="contents"),
        ]

    def register(self, shown: str) -> None:
        @callback(
            Output(f"{self.name}-note", "children"),
            Output(f"{self.name}-cards", "children"),
            Input(STUDY, "data"),
            Input(shown, "data"),
            Input(f"{self.name}-start", "n_clicks"),
            *job_inputs(self.name),
        )
        def show(draft: Draft, swept: Draft | None, _: int | None, tab: str, __: Any) -> tuple[Any, Any]:
            if swept != draft and not self._is_unaffected(draft, swept):
                dismiss(self.name, tab)  # The sweep that is now wanted must not wait behind it.
                return None, no_update
            try:
                return self._shown(Tuner(open_case(draft)), tab, ctx.triggered_id == f"{self.name}-start")
            except BallastError as error:
                dismiss(self.name, tab)
                return error_banner(error), None

    def _is_unaffected(self, draft: Draft, swept: Draft | None) -> bool:
        with suppress(BallastError):
            return len({self.errand(Tuner(open_case(each))).key for each in (draft, swept)}) == 1
        return False

    def _shown(self, tuner: Tuner, tab: str, is_asked: bool) -> tuple[Any, Any]:
        errand, solves = self.errand(tuner), self.solves(tuner)
        seconds = solves * tuner.seconds_per_solve
        if seconds > _PATIENT_SECONDS and not (
            is_asked or errand.finished() or is_following(self.name, tab, errand.key)
        ):
            dismiss(self.name, tab)
            wait = (
                f"This takes {counted(solves, 'solve')}, or about "
                f"{counted(max(round(seconds / 60), 1), 'minute')} on one core."
            )
            return html.P(wait, className="section-wait"), None
        found = obtain(self.name, tab, "This part", errand)
        if found is None:
            return None, None
        return html.Div(notice_list(getattr(found, "notices", ()))), self.view(tuner, found)
