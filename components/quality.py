"""The data-quality panel: what looks wrong, and the repairs that the study records."""

from typing import Any

from dash import Output, html

from engine.analysis.case import Case
from engine.data.quality.finding import Finding
from engine.data.repairs import Repair
from engine.errors import Fix
from engine.wording import counted

from . import cards
from .messages import action_button, draft_in_hand, fix_button

_REPAIRS = "data.repairs"
_IN_BULK = ("100× slip", "Stale price", "Gap")
"""A split or an outlier may be real, so each is judged by itself."""
_CHECKS = "gaps, stale prices, 100× slips, splits, outliers, twins and short histories"


def card() -> html.Section:
    findings = html.Div(id="findings", className="findings", tabIndex="0")
    return cards.card("quality", "Data quality", findings, tools=html.Span(id="bulk", className="card-tools"))


def outputs() -> list[Output]:
    return [Output(name, "children") for name in ("quality-caption", "findings", "bulk")]


def view(case: Case | None) -> tuple[str, list[html.Div], list[Any]]:
    if case is None:
        return "", [], []
    findings = [each for each in case.data_notices if isinstance(each, Finding)]
    repairs = case.study.data.repairs
    rows = [*map(_finding, findings), *(_repair(place, each) for place, each in enumerate(repairs))]
    return (
        _caption(case, sum(each.count for each in findings), len(repairs)),
        rows,
        _in_bulk(findings, len(repairs)),
    )


def _caption(case: Case, findings: int, repairs: int) -> str:
    if findings or repairs:
        counts = counted(findings, "finding") + (f" and {counted(repairs, 'repair')}" if repairs else "")
        return f"{counts}. A repair is recorded in the study, and leaves your files as they are."
    return (
        f"Nothing found. Checked for {_CHECKS if case.market.returns is not None else 'twins and constants'}."
    )


def _row(topic: str, look: str, text: str, buttons: list[Any]) -> html.Div:
    parts = [html.Span(topic, className=f"topic {look}"), html.Div(text, className="message-text"), *buttons]
    return html.Div(parts, className="finding")


def _finding(finding: Finding) -> html.Div:
    buttons = [fix_button(fix, size="compact-xs") for fix in finding.fixes]
    return _row(finding.topic, "", finding.message, buttons)


def _repair(place: int, repair: Repair) -> html.Div:
    undo = action_button("Remove", {f"{_REPAIRS}.{place}": None}, draft_in_hand(), size="compact-xs")
    return _row("Repair", "topic-done", f"{repair.sentence}.", [undo])


def _in_bulk(findings: list[Finding], recorded: int) -> list[Any]:
    buttons = []
    for topic in _IN_BULK:
        firsts = (each.fixes[0].changes for each in findings if each.topic == topic and each.fixes)
        lists = [changes[_REPAIRS] for changes in firsts if _REPAIRS in changes]
        if len(lists) > 1:
            repairs = [*lists[0], *(repair for each in lists[1:] for repair in each[recorded:])]
            label = f"Repair {counted(len(lists), topic.lower())}"
            buttons.append(fix_button(Fix(label, {_REPAIRS: repairs}), size="compact-xs"))
    return buttons
