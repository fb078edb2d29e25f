"""Hands the story to Typst. Every word goes in as JSON, so none of it can be read as markup."""

import json
import shutil
from collections.abc import Callable, Iterator
from dataclasses import asdict
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typst

from ...analysis.proposal import Proposal
from ...errors import Notice
from ..story.parts import HEADING, Section, Story, long_date, printable
from .charts import drawing
from .colours import WHITE, mixed, on_accent, on_paper, series_colours
from .direction import isolator, runs_leftward
from .fonts import typefaces_for
from .tables import table_under

_PAPERS = {"a4": "a4", "letter": "us-letter"}
_TEMPLATES = ("main.typ", "parts.typ", "charts.typ")


def typeset(found: Proposal, story: Story, logo: bytes | None) -> tuple[bytes, tuple[Notice, ...]]:
    words = _each_text(_words(found, story), printable)
    faces = typefaces_for(_texts(words))
    accent = story.settings.accent
    data = {
        **_each_text(words, isolator(map(printable, _names(found, story)))),
        "metadata": {"title": printable(story.full_title), "firm": words["firm"], "source": words["source"]},
        "paper": _PAPERS[story.settings.paper],
        "fonts": faces.families,
        "has_logo": logo is not None,
        "colours": {
            "accent": accent,
            "on_accent": on_accent(accent),
            "on_paper": on_paper(accent),
            "wash": mixed(on_paper(accent), WHITE, 0.94),
        },
    }
    return _compiled(json.dumps(data, allow_nan=False), logo, faces.catalogue), faces.notices


def _compiled(data: str, logo: bytes | None, fonts: typst.Fonts) -> bytes:
    # Typst takes an image only as a file under its root, and can read nothing outside that root.
    with TemporaryDirectory() as root:
        for name in _TEMPLATES:
            shutil.copyfile(Path(__file__).with_name(name), Path(root, name))
        if logo:
            Path(root, "logo.png").write_bytes(logo)
        main = str(Path(root, _TEMPLATES[0]))
        content = typst.compile(main, root=root, font_paths=fonts, sys_inputs={"data": data}, format="pdf")
    assert isinstance(content, bytes)
    return content


def _words(found: Proposal, story: Story) -> dict[str, Any]:
    settings = story.settings
    return {
        "heading": HEADING,
        "title": story.title,
        "client": settings.client.strip(),
        "firm": settings.firm.strip(),
        "date": long_date(date.today()),
        "source": story.source,
        "commentary": _paragraphs(settings.commentary),
        "disclaimer": _paragraphs(settings.disclaimer),
        "sections": [_section(each, found, story) for each in story.sections],
    }


def _section(section: Section, found: Proposal, story: Story) -> dict[str, Any]:
    table, colours = table_under(section.topic, found), series_colours(story.settings.accent)
    return {
        "title": section.title,
        "lead": section.lead,
        "basis": section.basis,
        "is_hypothetical": section.basis.startswith("Hypothetical"),
        "facts": [(each.label, each.note, *each.texts(story.currency)) for each in section.facts],
        "chart": section.chart and drawing(section.chart, story.currency, colours),
        "passages": section.passages,
        "table": table and asdict(table),
    }


def _paragraphs(text: str) -> list[dict[str, Any]]:
    lines = (each.strip() for each in text.splitlines())
    return [{"text": each, "is_leftward": runs_leftward(each)} for each in lines if each]


def _names(found: Proposal, story: Story) -> list[str]:
    """All that users name."""
    groups = (group for each in found.case.mandate.groups.values() for group in each.values())
    people = (story.settings.client.strip(), story.settings.firm.strip())
    return [*found.case.inputs.book.names, *found.trades.table.index, *groups, *people, story.title]


def _each_text(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {key: _each_text(each, change) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_each_text(each, change) for each in value]
    return change(value) if isinstance(value, str) else value


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)
