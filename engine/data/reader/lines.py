"""Names each line of a list of holdings, and tells cash and totals from securities."""

import re

import numpy as np

from ...errors import InputError
from ...wording import listing
from .currencies import CODES
from .figures import Numbers
from .log import Log
from .numbers import is_missing
from .statement import Statement
from .subtotals import Line, find_subtotals
from .table import TOTAL
from .words import NAMING, Role, role_of

CASH = "Cash"
_CASH = re.compile(
    rf"(?:(?:{'|'.join(sorted(CODES))}|core|total)[ _-])?"
    r"(?:\$?cash|liquidität|liquide mittel|barmittel|(?:konto)?guthaben|liquidités|espèces|efectivo|liquidez"
    r"|liquidità|gotówka|现金|現金|현금|pending activity|held in money market)"
    r"(?:[ _-]\(?(?:[A-Z]{3}|balance|account|reserves?|sweep|position)\)?"
    r"| (?:&|and) (?:cash|equiv|money|sweep).*)?",
    re.IGNORECASE,
)
_ONLY_TOTAL = re.compile(
    rf"(?:(?:grand|account|portfolio|sub)[ -]?)?(?:{TOTAL.pattern})(?: général)?:?", re.IGNORECASE
)


def holding_names(statement: Statement, amounts: Numbers, are_weights: bool, log: Log) -> list[str]:
    """A name for each line, which is empty for a line that does not count."""
    options = {statement.label(each): statement.label(each) for each in statement.names}
    chosen = log.given("key", options) or statement.label(statement.names[0])
    log.offer("key", options, chosen)
    key = next(each for each in statement.names if statement.label(each) == chosen)
    spares = [each for each in statement.names if each != key and role_of(statement.headings[each]) in NAMING]
    counts = statement.figures_of(Role.QUANTITY, Role.PRICE, Role.CLOSE)
    names, totals, sums, lines = [], [], [0.0], []
    for row, amount in enumerate(amounts):
        cells = statement.body.row(row)
        labels = [label for each in (key, *spares) if (label := _label(cells[each]))]
        counted = bool(counts) and all(not is_missing(cells[each]) for each in counts)
        adds_up = len(sums) > 1 and _is_sum(amount, sums)
        if _is_total(cells, labels, _label(cells[key]), counted, adds_up):
            totals.append(statement.body.where(row).lower())
            labels = []
        elif np.isnan(amount) and labels:
            log.doubt(
                f"{labels[0]} has no figure on {statement.body.where(row).lower()}, and is left out.",
                public="A line of the holdings has no figure, and is left out.",
            )
            labels = []
        elif not labels and not np.isnan(amount):
            labels = [cell for cell in cells if _CASH.fullmatch(cell)]
            if not labels:
                raise InputError(f'{statement.body.where(row)} has a figure, but no name under "{chosen}".')
        names.append(_name(labels))
        if labels:
            sums.append(sums[-1] + amount)
            lines.append(Line(row, names[-1], amount, bool(_label(cells[key])) and (counted or not counts)))
    for line in _subtotals(lines, are_weights, log):
        names[line.row] = ""
    _check_namesakes(statement, names, spares, log)
    if totals:
        log.note(f"Totals are left out: {listing(totals)}.")
    return names


def _subtotals(lines: list[Line], are_weights: bool, log: Log) -> list[Line]:
    total = sum(line.amount for line in lines)
    # Weights that make up the whole count nothing twice.
    if are_weights and any(abs(total / whole - 1) < 0.02 for whole in (1, 100)):
        return []
    if found := find_subtotals(lines):
        log.doubt(
            f"Left out, as each adds up the lines beside it: {listing(line.name for line in found)}. "
            "If one is a holding, move it to another place in the list."
        )
    return found


def _check_namesakes(statement: Statement, names: list[str], spares: list[int], log: Log) -> None:
    """MRK is one company in New York and another in Frankfurt."""
    for column in spares[:1]:
        known: dict[str, str] = {}
        for name, cell in zip(names, statement.body.column(column).texts().to_pylist(), strict=True):
            if name not in ("", CASH) and (label := _label(cell)) and known.setdefault(name, label) != label:
                message = f'{name} stands for both "{known[name]}" and "{label}", which are added up.'
                log.doubt(message, *log.fixes("key", 'Name the holdings by "{}"')[:3])
                return


def _label(cell: str) -> str:
    return (
        "" if len(cell) > 1 and is_missing(cell) and cell != "NA" else " ".join(cell.strip("*-–' ").split())
    )


def _is_sum(amount: float, sums: list[float]) -> bool:
    """Of the last so many lines, allowing for rounding."""
    return bool((np.abs(sums[-1] - np.array([0.0, *sums[-500:-1]]) - amount) <= 2e-3 * abs(amount)).any())


def _is_total(cells: list[str], labels: list[str], key: str, counted: bool, adds_up: bool) -> bool:
    """Total is also a company and part of many a fund's name, so the word alone is not enough."""
    if not labels:
        return adds_up or any(TOTAL.search(cell) for cell in cells)
    if _ONLY_TOTAL.fullmatch(labels[0]):
        return adds_up or not counted
    has_word = TOTAL.search(labels[0]) is not None
    return has_word and not counted and (adds_up or (not key and not _CASH.fullmatch(labels[0])))


def _name(labels: list[str]) -> str:
    if not labels:
        return ""
    # CASH is also a ticker, which its description gives away.
    described = (
        len(labels) > 1
        and labels[0] == "CASH"
        and not re.search(r"(?i)cash|dollar|euro|usd|money", labels[1])
    )
    is_cash = any(_CASH.fullmatch(label) for label in labels[:2]) or (labels[0] in CODES and len(labels) == 1)
    return CASH if is_cash and not described else labels[0]
