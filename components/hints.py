"""The live sentences beside the controls, on whichever page they are."""

from contextlib import suppress
from typing import Any

from dash import Input, Output, callback, no_update

from engine import BallastError
from engine.estimates.moments import Estimates
from engine.parameters import Parameters
from engine.validation import control_of

from .fields import HINTS
from .state import STUDY, Draft, open_case


def live_sentences(group: Parameters, path: str, estimates: Estimates) -> dict[str, str]:
    """Every parameter's sentence by dotted path.

    Three keys name no parameter: "kind" goes with the group's own choice, "choice" with its alternatives,
    and "assets" with its grid.
    """
    prefix = f"{path}." if path else ""
    sentences = {
        path if name == "kind" else prefix + name: text for name, text in group.sentences(estimates).items()
    }
    for name, value in group:
        if control_of(type(group).model_fields[name]).hidden:
            continue
        members = (
            {f"{name}.{place}": each for place, each in enumerate(value)}
            if isinstance(value, tuple)
            else {name: value}
        )
        for step, member in members.items():
            if isinstance(member, Parameters):
                sentences |= live_sentences(member, prefix + step, group.context_of_parts(estimates))
    return sentences


@callback(Output(HINTS, "data"), Input(STUDY, "data"))
def _explain_controls(draft: Draft) -> Any:
    """Apart from the solve, so that the sentences answer at once however slow the model is."""
    with suppress(BallastError):
        case = open_case(draft)
        return live_sentences(case.study.model_copy(update={"mandate": case.mandate}), "", case.estimates)
    return no_update
