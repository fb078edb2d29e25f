"""The table between the markers of a Markdown page, with a list of where its rows were measured."""

import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .rows import Row

START, END = "<!-- benchmarks: start -->", "<!-- benchmarks: end -->"
_HEAD = ("| benchmark | case | figure | target | verdict | detail |", "|---|---|--:|--:|---|---|")


@dataclass(frozen=True)
class Section:
    """One benchmark's part. It has its own setting, since a later run may replace only some parts."""

    lines: list[str]
    setting: str

    @classmethod
    def of(cls, name: str, rows: Iterable[Row], setting: str) -> "Section":
        return cls([line_of(name, row) for row in rows], setting)


def line_of(name: str, row: Row) -> str:
    verdict = f"**{row.verdict}**" if row.is_amiss else row.verdict
    cells = (f"`{name}`", row.case, row.shown, row.target, verdict, row.detail)
    return "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"


class Page:
    def __init__(self, path: Path, names: Sequence[str]) -> None:
        self._path, self._names = path, names
        self._parts()  # A page without markers is refused before anything is measured.

    def replace(self, name: str, section: Section) -> None:
        before, block, after = self._parts()
        found = {each: section if each == name else _section(each, block) for each in self._names}
        block = _block({each: part for each, part in found.items() if part.lines})
        self._path.write_text(f"{before}{START}\n\n{block}\n\n{END}{after}", encoding="utf-8", newline="\n")

    def _parts(self) -> tuple[str, str, str]:
        text = self._path.read_text(encoding="utf-8") if self._path.is_file() else ""
        before, _, rest = text.partition(START)
        block, end, after = rest.partition(END)
        if not end:
            sys.exit(f"{self._path} needs a line {START} and, after it, a line {END}.")
        return before, block, after


def _section(name: str, block: str) -> Section:
    lines = [line for line in block.splitlines() if line.startswith(f"| `{name}` |")]
    setting = re.search(rf"^- [^:\n]*`{name}`[^:\n]*: (.*)$", block, re.MULTILINE)
    return Section(lines, setting[1] if setting else "")


def _block(sections: dict[str, Section]) -> str:
    settings: dict[str, list[str]] = {}
    for name, section in sections.items():
        settings.setdefault(section.setting, []).append(f"`{name}`")
    lines = [line for section in sections.values() for line in section.lines]
    notes = [f"- {', '.join(names)}: {setting}" for setting, names in settings.items()]
    return "\n".join([*_HEAD, *lines, "", "Measured on:", "", *notes])
