"""Reads scenarios: a table with a row or a column for each, or lines like "recession, 20%: stocks −25%"."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ...limits import MOST_SCENARIOS, check_limit
from ...wording import listing
from .containers import open_sheets
from .encoding import decode_text
from .grid import Grid
from .log import Log
from .numbers import IN_PERCENT, Figure, is_missing, read_figure
from .sheets import split_if_joined

_LONGEST_LINES, _LONGEST_MOVES = 5_000_000, 100_000
_MOST_CELLS = 600_000
_PROBABILITY = re.compile(
    r"(prob\w*\.?|p|chance|likelihood|weight|wahrscheinlichkeit|kans)\s*(\(?(in )?%\)?|\[%\])?", re.IGNORECASE
)
_NAME = re.compile(r"(scenario|szenario|scénario|case)s?( name)?|name", re.IGNORECASE)
_REMARK = re.compile(r"(note|remark|comment|description|source)s?", re.IGNORECASE)
_AFTER = re.compile(r"(only )?after|follows|parent", re.IGNORECASE)
_NUMBER = r"[-+−–]?\s?[0-9]*[.,]?[0-9]+\s?%?"
_LINE = re.compile(
    rf"(?P<name>[^:]+?)(?:,\s*(?:only )?after\s+(?P<after>[^:]+?))?"
    rf"\s*[,;]\s*(?P<probability>{_NUMBER})\s*:(?P<rest>.*)",
    re.IGNORECASE,
)
_MOVE = re.compile(rf"\s*(?P<name>\S.*?)[\s:=]+(?P<figure>{_NUMBER})\s*(?:[,;](?![0-9])|\.?$)")
_FORMS = (
    "Give a table with the columns Scenario, Probability and one for each asset, or lines such as "
    '"Recession, 20%: SPY -25%, TLT +6%".'
)


@dataclass(frozen=True)
class _Row:
    name: str
    after: str | None
    probability: Figure
    returns: dict[str, Figure]


def read_scenarios(content: bytes, name: str) -> list[dict[str, Any]]:
    """As a study states them, in decimals. Raises `InputError`."""
    rows = _from_lines(content) or _from_table(content, name)
    chance_scale, return_scale = _scales(rows)
    return [
        {
            "name": row.name,
            "probability": _value(row.probability, chance_scale),
            **({"after": row.after} if row.after else {}),
            "returns": {asset: _value(figure, return_scale) for asset, figure in row.returns.items()},
        }
        for row in rows
    ]


def read_moves(text: str) -> dict[str, float]:
    """Such as "SPY −20%, TLT +5%". They are percentages, with or without the sign."""
    check_limit("The list", len(text), "characters", _LONGEST_MOVES)
    moves = _moves(text, "The list")
    for name in (name for name, each in moves.items() if not each.percent and 0 < abs(_value(each)) < 1):
        raise InputError(f"Write the move of {name} with a percent sign, as in -20%.")
    return {name: _value(each, 0.01) for name, each in moves.items()}


def _from_lines(content: bytes) -> list[_Row]:
    lines: list[str] = []
    with suppress(InputError):  # A workbook is no text.
        lines = [each.strip().strip('"') for each in decode_text(content[:_LONGEST_LINES], Log()).split("\n")]
    if not any(_LINE.fullmatch(line[:300]) for line in lines[:20]):
        return []
    check_limit("The text", len(content), "bytes", _LONGEST_LINES)
    _check_count(sum(map(bool, lines)))
    return [_sentence(line, f"Line {number}") for number, line in enumerate(lines, start=1) if line]


def _sentence(line: str, where: str) -> _Row:
    head, _, rest = line.partition(":")
    if len(head) > 300 or not (found := _LINE.fullmatch(f"{head}:")):
        raise InputError(f'{where} does not begin with a name and a probability, as in "Recession, 20%:".')
    return _Row(found["name"], found["after"], _figure(found["probability"], where), _moves(rest, where))


def _moves(text: str, where: str) -> dict[str, Figure]:
    moves, start, end = [], 0, len(text.rstrip())
    while start < end:
        if not (move := _MOVE.match(rest := text[start : start + 300])):
            raise InputError(f'{where} has "{rest.strip()[:40]}" where an asset and its return should be.')
        moves.append((move["name"], _figure(move["figure"], where)))
        start += move.end()
    _check_distinct([asset for asset, _ in moves], where)
    return dict(moves)


def _from_table(content: bytes, name: str) -> list[_Row]:
    sheets = {
        key: split_if_joined(grid, Log())
        for key, grid in open_sheets(content, name, Log())[0].items()
        if grid.height
    }
    tables = {key: found for key, grid in sheets.items() if (found := _headed(grid))}
    if len(tables) > 1:
        raise InputError(f"The workbook has scenarios on {len(tables)} sheets: {listing(tables)}. Keep one.")
    if not tables:
        raise InputError(f"No scenarios were found. {_FORMS}")
    grid = next(iter(tables.values()))
    header, lines = grid.row(0), [(grid.row(row), grid.where(row)) for row in range(1, grid.height)]
    _check_distinct([IN_PERCENT.sub("", each) for each in header[1:] if each], grid.where(0))
    while lines and _is_note(lines[-1][0]):
        lines.pop()
    if not lines:
        raise InputError("The table has its headings, but no scenario.")
    lines = [(cells, where) for cells, where in lines if cells != header]
    _check_count(len(lines))
    return [_cells(header, cells, where) for cells, where in lines]


def _check_count(count: int) -> None:
    if count > MOST_SCENARIOS:
        raise InputError(f"There are {count:,} scenarios, and the most is {MOST_SCENARIOS:,}.")


def _is_note(cells: list[str]) -> bool:
    return not all(cells) and not any(map(read_figure, cells))


def _headed(grid: Grid) -> Grid | None:
    """From its headings on, with a row for each scenario."""
    if grid.height * grid.width > _MOST_CELLS:
        raise InputError(f"The table has over {_MOST_CELLS:,} cells, which is too many for scenarios.")
    for row in range(min(grid.height, 30)):
        cells = grid.row(row)
        if any(map(_PROBABILITY.fullmatch, cells[0 if any(map(_NAME.fullmatch, cells)) else 1 :])):
            return grid.rows(slice(row, None))
        if row and _PROBABILITY.fullmatch(cells[0]) and any(map(read_figure, cells[1:])):
            top = next(each for each in range(row + 1) if any(grid.row(each)[1:]))
            filled = [each for each in range(top, grid.height) if any(grid.row(each)[1:])]
            return grid.rows(slice(top, filled[-1] + 1)).transposed()
    return None


def _cells(header: list[str], cells: list[str], where: str) -> _Row:
    own = next((place for place, heading in enumerate(header) if _NAME.fullmatch(heading)), 0)
    # The longest heading wins, since "P" may also be a ticker.
    chance = max(
        range(len(header)), key=lambda place: len(header[place]) * bool(_PROBABILITY.fullmatch(header[place]))
    )
    if not cells[own]:
        raise InputError(f"{where} has a scenario with no name.")
    after, returns = None, {}
    for place, (heading, cell) in enumerate(zip(header, cells, strict=True)):
        if _AFTER.fullmatch(heading):
            after = None if cell in ("", "-") else cell
        elif place not in (own, chance) and not is_missing(cell) and not _REMARK.fullmatch(heading):
            if not heading:
                raise InputError(f'{where} has "{cell[:40]}" under no heading.')
            returns[IN_PERCENT.sub("", heading)] = _figure(cell, where, heading)
    return _Row(cells[own], after, _figure(cells[chance], where, header[chance]), returns)


def _figure(cell: str, where: str, heading: str = "") -> Figure:
    figure = read_figure(cell.strip())
    if figure is None or figure.currency or len(re.findall("[.,]", figure.digits)) > 1:
        place = f" under {heading}" if heading else ""
        raise InputError(f'{where} has "{cell[:40]}"{place}, which is not a percentage or a decimal.')
    return figure._replace(percent=figure.percent or bool(IN_PERCENT.search(heading)))


def _value(figure: Figure, scale: float = 1.0) -> float:
    """No figure here runs to thousands, so a point or a comma is the decimal mark."""
    return round(
        figure.factor * float(figure.digits.replace(",", ".")) * (0.01 if figure.percent else scale), 12
    )


def _scales(rows: list[_Row]) -> tuple[float, float]:
    """For probabilities and for returns that have no percent sign."""
    chances = [_value(row.probability) for row in rows if not row.probability.percent]
    returns = [figure for row in rows for figure in row.returns.values()]
    bare = [value for each in returns if not each.percent and (value := _value(each))]
    chance_scale = 0.01 if max(chances, default=0) > 1 else 1.0
    is_mixed = any(each.percent for each in returns)
    if not bare or (min(bare) < -1 and not is_mixed):
        return chance_scale, 0.01
    if not is_mixed and chance_scale == 1 and min(bare) < 0.5 and max(bare) <= 1:
        return 1.0, 1.0
    example = max(bare, key=abs)
    raise InputError(
        f"A return of {example:g} could be a percentage, a decimal or a growth factor. "
        "Write every return with a percent sign."
    )


def _check_distinct(names: list[str], where: str) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f'{where} has "{name}" twice. Keep one.')
        seen.add(name)
