"""Puts the sheets together."""

import io

import xlsxwriter

from ...analysis.proposal import Proposal
from ..discretion import public_notes
from ..story.parts import Story, printable
from . import inputs, outcomes, portfolio, summary
from .sheet import Book

_SHEETS = (
    inputs.inputs,
    inputs.correlations,
    portfolio.weights,
    portfolio.trades,
    portfolio.stages,
    portfolio.frontier,
    outcomes.projection,
    outcomes.wealth,
    outcomes.metrics,
    outcomes.crises,
)


def bind(found: Proposal, story: Story, logo: bytes | None) -> bytes:
    written = io.BytesIO()
    workbook = xlsxwriter.Workbook(written, {"in_memory": True})
    about = {"title": story.full_title, "subject": story.settings.client, "author": story.settings.firm}
    workbook.set_properties({key: printable(text) for key, text in about.items()})
    book = Book(workbook, story)
    summary.summary(book, logo)
    for add in _SHEETS:
        add(book, found)
    summary.warnings(book, public_notes(found.all_notices, found.case))
    workbook.close()
    return written.getvalue()
