"""What the result was made from: the estimates, the mandate's rules and the study's settings."""

import json
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np

from ...analysis.binding import Standing, standings
from ...analysis.proposal import Proposal
from ...arrays import units
from ...mandate.rules import MostHoldings
from .sheet import COUNT, DECIMAL, GENERAL, PERCENT, Book, Figure, Sheet

MOST_CORRELATED = 250
_LONGEST_LIST = 20
_UNUSED = {"plan", "tune", "present"}


def inputs(book: Book, found: Proposal) -> None:
    sheet = Sheet(book, "Inputs", f"In-sample: estimates and settings. Data: {book.story.source}.", (44, 18))
    _rules(sheet, found)
    _estimates(sheet, found)
    sheet.title("Settings, as in the study file")
    settings = {key: value for key, value in found.case.study.to_dict().items() if key not in _UNUSED}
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
    sheet = Sheet(book, "Correlations", f"In-sample: as estimated.{which}", (30, 12))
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
    columns += [("Expected return without it", PERCENT), ("Volatility without it", PERCENT)]
    sheet.table(columns, map(_standing, standings(found.case)))


def _standing(standing: Standing) -> list[Any]:
    rule, freed = standing.rule, standing.freed
    form = COUNT if isinstance(rule, MostHoldings) else PERCENT
    return [
        rule.name[0].upper() + rule.name[1:],
        Figure(rule.limit, form),
        Figure(standing.level, form),
        standing.verdict,
        *((freed.expected_return, freed.volatility) if freed else (None, None)),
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
    else:
        # A client need not see the folders of the manager's computer.
        is_file = path.startswith("data.") and path.endswith(".path")
        yield path, PurePath(value).name if is_file else value
