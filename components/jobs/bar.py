"""The bar that follows a job on a page: its progress, a way to cancel it, and why it stopped."""

from time import time
from typing import Any

import dash_mantine_components as dmc
from dash import (
    MATCH,
    Input,
    Output,
    State,
    callback,
    clientside_callback,
    ctx,
    dcc,
    html,
    no_update,
    set_props,
)

from ..state import TAB, script
from .job import CANCELLED, Job, Task
from .runner import Watcher

_QUICK_SECONDS = 0.3
"""A job that ends within this shows no bar."""
_PARTIAL_SECONDS = 2
"""A job that ends within this shows no partial result, which would only make the page jump."""
_TELLING_SECONDS = 8
"""Before this, starting up would be taken for the pace."""


def _part(name: Any, part: str) -> dict[str, Any]:
    return {"job": name, "part": part}


def job_bar(name: str, advice: str = "You may leave this page.") -> html.Div:
    """Bars of one name, on different pages, follow the same job. The `advice` shows while it runs."""
    words: list[Any] = [
        html.Span(id=_part(name, "text"), role="status"),
        " ",
        html.Span(advice, className="job-advice"),
    ]
    parts = [
        html.Div(words, className="message-text"),
        dmc.Progress(
            id=_part(name, "progress"),
            value=0,
            size="sm",
            className="job-progress",
            **{"aria-label": "Progress"},
        ),
        dmc.Button(
            "Cancel", id=_part(name, "cancel"), size="compact-xs", variant="default", className="job-cancel"
        ),
        dmc.Button("Run again", id=_part(name, "again"), size="compact-xs", className="job-again"),
        *(dcc.Store(_part(name, part)) for part in ("subject", "next", "tick", "ended", "detail")),
    ]
    return html.Div(parts, id=_part(name, "bar"), className="job")


def job_inputs(name: str) -> tuple[Input, Input]:
    """For the callback that calls `attend`: the tab, and a signal to call it again."""
    return Input(TAB, "data"), Input(_part(name, "ended"), "data")


def detail_input(name: str) -> Input:
    """It changes when `latest_detail` does."""
    return Input(_part(name, "detail"), "data")


def attend(name: str, tab: str, subject: str, key: str, task: Task) -> Any:
    """From a callback: the task's result, or `None` while the bar has the floor. Raises the task's error."""
    job = Watcher(name, tab).follow(key, task, _QUICK_SECONDS)
    state = job.state
    set_props(_part(name, "subject"), {"data": subject})
    _show(name, subject, job, state)
    if state == "refused" and job.error:
        raise job.error
    return job.result if state == "done" else None


def is_following(name: str, tab: str, key: str) -> bool:
    return Watcher(name, tab).job(key) is not None


def latest_detail(name: str, tab: str) -> Any:
    """What the running job last told of itself."""
    job = Watcher(name, tab).job()
    return job.detail if job and job.state == "running" else None


def dismiss(name: str, tab: str) -> None:
    """From a callback: this place needs its job no longer."""
    Watcher(name, tab).leave()
    hide(name)


def hide(name: str) -> None:
    """From a callback: the job goes on, out of sight."""
    set_props(_part(name, "bar"), {"className": "job"})
    for part in ("next", "detail"):
        set_props(_part(name, part), {"data": None})


def _show(name: str, subject: str, job: Job, state: str) -> None:
    look = {"waiting": "job-open", "running": "job-open", "stopped": "job-stopped"}.get(state, "")
    done, total = job.progress
    set_props(_part(name, "bar"), {"className": f"job {look}"})
    set_props(_part(name, "text"), {"children": _sentence(subject, job, state)})
    set_props(_part(name, "progress"), {"value": 100 * done / total if done else 100, "animated": not done})
    is_slow = state == "running" and time() - job.started > _PARTIAL_SECONDS
    set_props(_part(name, "detail"), {"data": job.reports if is_slow else None})
    # One tick for each answer: Dash drops an answer that the next tick overtakes.
    set_props(_part(name, "next"), {"data": time() if look == "job-open" else None})


def _sentence(subject: str, job: Job, state: str) -> str:
    if state == "stopped":
        return f"{subject} has no result. {job.reason}"
    if state == "waiting":
        return (
            f"{subject} waits. {job.reason}" if job.reason else f"{subject} waits for other jobs to finish."
        )
    done, total = job.progress
    steps = f"step {done:,} of {total:,}, " if done else ""
    spent = time() - job.started
    left = spent * (total - done) / done if done and spent > _TELLING_SECONDS else 0
    wait = f" At this pace, about {left / 60:.0f} minutes are left." if left > 90 else ""
    return f"{subject} is running: {steps}{spent:.0f} s.{wait}"


@callback(
    Output(_part(MATCH, "ended"), "data"),
    Input(_part(MATCH, "tick"), "data"),
    Input(_part(MATCH, "cancel"), "n_clicks"),
    Input(_part(MATCH, "again"), "n_clicks"),
    State(_part(MATCH, "subject"), "data"),
    State(TAB, "data"),
    prevent_initial_call=True,
)
def _poll(_: int, __: int, ___: int, subject: str, tab: str) -> Any:
    name, parts = ctx.triggered_id["job"], {each["part"] for each in ctx.triggered_prop_ids.values()}
    watcher = Watcher(name, tab)
    if "again" in parts:
        watcher.leave()
    if "cancel" in parts:
        watcher.cancel()
    job = watcher.job()
    if "cancel" in parts and job and not job.ended.is_set():  # Redis could not be told.
        job = Job(job.key).end("stopped", reason=CANCELLED)
    # With no job, as after a restart of the server, the page asks for it again.
    if job is None or (state := job.state) in ("done", "refused"):
        return time()
    _show(name, subject, job, state)
    return no_update


clientside_callback(
    script("scheduleTick"),
    Output(_part(MATCH, "bar"), "title"),
    Input(_part(MATCH, "next"), "data"),
    State(_part(MATCH, "tick"), "id"),
    prevent_initial_call=True,
)
