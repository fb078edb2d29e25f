"""What the result was made from: the estimates, the mandate's rules and the study's settings."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...analysis.basis import basis_of
from ...analysis.binding import Standing, standings
from ...analysis.proposal import Proposal
from ...arrays import units
from ...mandate.rules import MostHoldings
from ..figures import annual_figures
from ..story.caveats import proxies
from .sheet import COUNT, DECIMAL, GENERAL, PERCENT, Book, Figure, Sheet

MOST_CORRELATED = 250
_LONGEST_LIST = 20
_LEFT_OUT = {"name", "plan", "tune", "present"}
"""The study's name is private, and the others decide none of the figures."""
_FILE_NAME = re.compile(r"data\.(?:(?:files|uploads|rates)\.\d+|holdings)\.(?:path|name|sheet|table)")
"""The names of the manager's files, and of the sheets and tables in them, are private too."""


def inputs(book: Book, found: Proposal) -> None:
    sheet = Sheet(
        book,
        "Inputs",
        f"{basis_of(found.case.study)}: estimates and settings. Data: {book.story.source}.",
        (44, 18),
    )
    _rules(sheet, found)
    _estimates(sheet, found)
    sheet.title("Settings, as in the study file")
    settings = {key: value for key, value in found.case.study.to_dict().items() if key not in _LEFT_OUT}
    settings["data"].pop("moments", None)  # They are the estimates above.
    sheet.table([("Key", None), ("Value", GENERAL)], _flattened(settings, ""))


def correlations(book: Book, found: Proposal) -> None:
    """Of the largest holdings, where there are too many assets."""
    estimates, sizes = found.case.estimates, found.weights.abs().max(axis=1)
    ranks = np.argsort(-sizes.reindex(estimates.names, fill_value=0).to_numpy(), kind="stable")
    kept = np.sort(ranks[:MOST_CORRELATED])
    which = f" Of the {len(ranks):,} assets, the {len(kept)} with the largest weights." * (
        len(kept) < len(ranks)
    )
    sheet = Sheet(book, "Correlations", f"{basis_of(found.case.study)}: as estimated.{which}", (30, 12))
    names, scale = [estimates.names[each] for each in kept], units(estimates.covariance)[kept]
    matrix = estimates.covariance[np.ix_(kept, kept)] / np.outer(scale, scale)
    rows = ([name, *row] for name, row in zip(names, matrix, strict=True))
    block = sheet.table([("Asset", None), *((name, DECIMAL) for name in names)], rows)
    sheet.page.freeze_panes(block.heading_row + 1, 1)


def _estimates(sheet: Sheet, found: Proposal) -> None:
    estimates, groups = found.case.estimates, found.case.mandate.groups
    sheet.title("Estimates")
    figures = [("Expected return, a year", PERCENT), ("Volatility, a year", PERCENT)]
    rows = (
        [name, mean, volatility, *(each.get(name) for each in groups.values())]
        for name, mean, volatility in zip(estimates.names, estimates.mean, estimates.volatility, strict=True)
    )
    sheet.table([("Asset", None), *figures, *((each.capitalize(), GENERAL) for each in groups)], rows)


def _rules(sheet: Sheet, found: Proposal) -> None:
    sheet.title("The mandate's rules")
    if not found.case.inputs.book.rules:
        sheet.say("There are none besides the smallest weight and the budget, under Settings.")
        return
    columns = [("Rule", None), ("Limit", PERCENT), ("Proposed", PERCENT), ("Binds", GENERAL)]
    figures = list(annual_figures(found.result))
    columns += [(f"{name} without it", PERCENT) for name in figures]
    if caveat := proxies(found):
        sheet.say(f"{caveat.strip()} So are the rules.")
    sheet.table(columns, (_standing(each, len(figures)) for each in standings(found.case)))


def _standing(standing: Standing, figures: int) -> list[Any]:
    rule, freed = standing.rule, standing.freed
    form = COUNT if isinstance(rule, MostHoldings) else PERCENT
    return [
        rule.name[0].upper() + rule.name[1:],
        Figure(rule.limit, form),
        Figure(standing.level, form),
        standing.verdict,
        *(annual_figures(freed).values() if freed else [None] * figures),
    ]


def _flattened(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _flattened(each, f"{path}.{key}" if path else key)
    elif isinstance(value, list):
        for place, each in enumerate(value[:_LONGEST_LIST]):
            is_row = isinstance(each, list)
            yield from _flattened(json.dumps(each, ensure_ascii=False) if is_row else each, f"{path}.{place}")
        if rest := len(value[_LONGEST_LIST:]):
            yield path, f"and {rest:,} more"
    elif not _FILE_NAME.fullmatch(path):
        yield path, value
