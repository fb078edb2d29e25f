"""Finds the parts of a statement that may be accounts, although no word in it says so."""

import re
from collections import Counter

import numpy as np

from .currencies import CODES
from .grid import Grid
from .numbers import MARKS, kind_of, read_figure
from .options import DecimalMark
from .statement import Statement
from .table import TOTAL
from .words import Role, plain, role_of, says_cost

PAGING = re.compile(r"\bcont(?:inued|'d|\.)|\bpage \d+(?: of \d+)?", re.IGNORECASE)
# How one account's holdings are grouped: by kind, by sector, by region or by side.
_CATEGORY = re.compile(
    r"\b(?:equit|stock|share|bond|fixed|income|fund|etf|etp|trust|cash|money|deposit|alternativ|commodit"
    r"|option|future|derivativ|real (?:estate|asset)|propert|reit|securit|treasur|gilt|credit|crypto|gold"
    r"|metal|currenc|asset|other|position|holding|long|short|growth|value|core|satellite|large|small"
    r"|defensive|tech|health|financ|energy|industr|material|utilit|consumer|communicat|telecom"
    r"|domestic|foreign|international|global|emerging|developed|europe|asia|america|united|japan|pacific"
    r"|aktie|anleihe|rente|fonds|liquid|action|obliga|accion|azion|renta|obbliga|aandel|акци|облигаци)"
    r"|\b(?:us|uk)\b|株式|債券|投資信託|股票|债券|基金|주식|채권",
    re.IGNORECASE,
)
# What one holding's value or count is split into.
_COMPONENT = re.compile(
    r"gain|loss|profit|p ?[&/] ?l|change|book|invested|principal|accru|interest|income|dividend|clean|open"
    r"|begin|previous|prior|settled|pending|available|free|blocked|pledged|lent|vested|long|short|cash|margin",
    re.IGNORECASE,
)
_SAMPLED_LINES = 200


def titled_sections(statement: Statement, written: Grid, lines: Grid) -> int:
    """How many there are with a title that is no category of holdings, such as a person's name."""
    titles: list[str] = []
    is_held = np.isin(written.lines, lines.lines)
    others = {row: written.row(row) for row in np.flatnonzero(~is_held).tolist()}
    # A title above the headings is the whole statement's, unless each section repeats the headings.
    above = statement.above[-1:] if any(map(statement.is_headings, others.values())) else ()
    waiting = [each for each in map(_title, above) if each]
    for row in range(written.height):
        if row in others:
            waiting += filter(None, [_title(others[row])])
        elif not (titles or waiting):
            return 0  # The first holding has no title, so later words are notes.
        elif waiting:
            titles += waiting
            waiting = []
    categories = Counter(each for each in titles if _CATEGORY.search(each) or each.upper() in CODES)
    # Beside categories, other titles are categories too, unless the same ones come again under each.
    is_by_category = categories and max(categories.values()) == 1
    return 0 if is_by_category else len({plain(each) for each in titles if each not in categories})


def _title(cells: list[str]) -> str:
    filled = [each for each in cells if each]
    is_title = len(filled) == 1 and kind_of(filled[0]) == "text" and not TOTAL.search(filled[0])
    return PAGING.sub("", filled[0]).strip(" ()-–:,") if is_title else ""


def columns_that_add_up(statement: Statement, lines: Grid, measure: int) -> int:
    """How many columns with unknown headings have the measure as their sum, on every line."""
    columns = [
        column
        for column in statement.figures
        if column != measure
        and statement.role(column) is None
        and not says_cost(heading := statement.headings[column])
        and not (_COMPONENT.search(heading) or _CATEGORY.search(re.sub(r"(?i)value", "", heading)))
    ]
    if len(columns) < 2:
        return 0
    rows = list(map(lines.row, range(min(lines.height, _SAMPLED_LINES))))
    for mark in MARKS:
        figures = np.array([[_size(cells[each], mark) for each in (*columns, measure)] for cells in rows])
        if np.allclose(figures[:, :-1].sum(axis=1), figures[:, -1], rtol=0.005):
            return len(columns)
    return 0


def _size(cell: str, mark: DecimalMark) -> float:
    figure = read_figure(cell)
    return (figure.value(mark) if figure else None) or 0.0


def shared_names(statement: Statement, lines: Grid, held: list[str]) -> int:
    """How many entries a column called "Name" has, if each stands beside several securities."""
    for column, heading in enumerate(statement.headings):
        if role_of(heading) == Role.NAME and plain(heading) in ("name", "nom", "nombre", "nome", "naam"):
            pairs = {
                pair for pair in zip(lines.column(column).texts().to_pylist(), held, strict=True) if pair[0]
            }
            if 2 * (count := len({name for name, _ in pairs})) <= len(pairs):
                return count
    return 0
