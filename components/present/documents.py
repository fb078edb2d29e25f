"""The PDF, the workbook and a client's link. Each is made as a job, from the study as it was at the click."""

from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from time import time
from typing import Any

import dash_mantine_components as dmc
from dash import (
    ClientsideFunction,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    dcc,
    html,
    no_update,
    set_props,
)

from engine import BallastError
from engine.analysis.case import Case
from engine.analysis.errand import Progress
from engine.analysis.proposal import propose
from engine.report.documents import Document, pdf_of, workbook_of
from engine.report.story.parts import HEADING
from engine.wording import file_stem

from ..edits import tell
from ..jobs.bar import attend, dismiss, job_bar, job_inputs
from ..messages import drawing_for, notice_list
from ..state import STUDY, WAITS_FOR_EDITS, open_case
from ..studies.saving import TIE

NOTICES = "document-notices"
Order = dict[str, Any]
"""The "study", its "tie" to a saved one, and "at", which tells one click from another."""


@dataclass(frozen=True)
class Handout:
    """Something that is made for a client."""

    name: str
    noun: str
    label: str
    make: Callable[["Handout", Order, str], bool]
    """Given the order and the tab. False while its job runs."""

    @property
    def subject(self) -> str:
        return f"The {self.noun}"

    def button(self, **looks: Any) -> dmc.Button:
        return dmc.Button(
            self.label, id=f"get-{self.name}", size="xs", variant="default", **WAITS_FOR_EDITS, **looks
        )

    def parts(self) -> list[Any]:
        """With no "Run again", which would be for the study as it was."""
        bar = html.Div(job_bar(self.name, "Stay on this page until it is ready."), className="handout")
        stores = [dcc.Store(f"{self.name}-{each}") for each in ("wanted", "done")]
        return [bar, *stores, dcc.Download(f"{self.name}-file")]

    def register(self) -> None:
        wanted, own = f"{self.name}-wanted", State(f"get-{self.name}", "id")
        clientside_callback(
            ClientsideFunction("deck", "order"),
            Output(wanted, "data"),
            Input(f"get-{self.name}", "n_clicks"),
            State(STUDY, "data"),
            State(TIE, "data"),
            own,
            prevent_initial_call=True,
        )
        done = Input(f"{self.name}-done", "data")
        clientside_callback(ClientsideFunction("deck", "nextOrder"), done, own, prevent_initial_call=True)

        @callback(
            Output(f"{self.name}-done", "data"),
            Input(wanted, "data"),
            *job_inputs(self.name),
            prevent_initial_call=True,
        )
        def follow(order: Order | None, tab: str, _: Any) -> Any:
            try:
                if not order or not self.make(self, order, tab):
                    return no_update
            except BallastError as error:
                tell(f"No {self.noun} was made. {error.message}")
            dismiss(self.name, tab)
            return time()


def document_of(case: Case, suffix: str, progress: Progress) -> Document:
    return (pdf_of if suffix == "pdf" else workbook_of)(propose(case, progress))


def _download(handout: Handout, order: Order, tab: str) -> bool:
    case, suffix = open_case(order["study"]), handout.name
    task = partial(document_of, case, suffix)
    found = attend(suffix, tab, handout.subject, f"{tab} {suffix} {order['at']}", task)
    if found is None:
        return False
    # The study's own name is private, and a file's name goes to the client with it.
    name = file_stem(case.study.present.client or case.study.present.title or HEADING)
    content = b64encode(found.content).decode()
    set_props(
        f"{suffix}-file", {"data": {"content": content, "base64": True, "filename": f"{name}.{suffix}"}}
    )
    with drawing_for(order["study"]):
        set_props(NOTICES, {"children": notice_list(found.notices)})
    return True


PDF = Handout("pdf", "PDF", "Download PDF", _download)
WORKBOOK = Handout("xlsx", "workbook", "Download workbook", _download)
