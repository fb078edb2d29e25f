"""Reads the head of a table: for each column the asset, the field and the currency."""

import re
from collections import Counter
from dataclasses import dataclass

from ...errors import InputError
from ...wording import listing
from .axis import DATE_ROLES
from .currencies import currency_code, currency_of_field, currency_stated
from .datastream import split_datatypes
from .fields import are_fields, split_names
from .log import Log
from .stamps import is_written_date
from .table import LAYOUT, Table
from .words import FIELDS, NAMING, Role, rank_of, role_of

_TICKER = re.compile(r"\^?[A-Z0-9][A-Z0-9.=^/-]{0,11}|.{1,24} (?i:Equity|Index|Curncy|Comdty|Govt|Corp)")


@dataclass(frozen=True)
class Heading:
    column: int
    name: str
    """Empty if the file leaves its one asset unnamed."""
    field: str = ""
    currency: str | None = None


@dataclass(frozen=True)
class _Row:
    line: int
    label: str
    """What stands over the dates."""
    own: list[str]
    spread: list[str]
    """With each blank filled from the left, as under a merged cell."""

    @property
    def role(self) -> Role | None:
        return role_of(self.label)


def read_headings(table: Table, columns: list[int], log: Log) -> list[Heading]:
    rows = [row for place in range(table.head.height) if any((row := _row(table, place, columns)).spread)]
    rows = [row for row in rows if not all(map(is_written_date, filter(None, row.spread)))]
    given = log.given("header", _options(rows))
    others = [row for row in rows if row.line != given]
    currency_row = _currency_row(others, len(rows))
    others = [row for row in others if row is not currency_row]
    field_row = _field_row(others, len(rows) - bool(currency_row) > 1, log)
    fields = field_row.spread if field_row else [""] * len(columns)
    candidates = [row for row in others if row is not field_row and not (field_row and _has_fields(row))]
    chosen = next((row for row in rows if row.line == given), None) or _name_row(candidates, fields, log)
    if chosen is None and field_row and (log.options.layout == "wide" or not _is_single(field_row, log)):
        chosen, fields = field_row, [""] * len(columns)
    names = chosen.spread if chosen else _without_name_row(candidates, fields, table, columns, log)
    if chosen:
        usable = [
            row for row in rows if row is chosen or all(row.own) or (row in candidates and all(row.spread))
        ]
        log.offer("header", _options(usable), chosen.line)
        names = names if any(fields) or len(table.date_columns) > 1 else chosen.own
    if not any(fields) and log.options.layout != "wide":
        names, fields = split_datatypes(names) or split_names(names) or (names, fields)
    stated = (
        [currency_code(cell) or _short_code(cell) for cell in currency_row.spread] if currency_row else None
    )
    return [
        Heading(
            column,
            name,
            field,
            stated[place] if stated else currency_stated(name) or currency_of_field(field),
        )
        for place, (column, name, field) in enumerate(zip(columns, names, fields, strict=True))
    ]


def _row(table: Table, place: int, columns: list[int]) -> _Row:
    cells = [" ".join(cell.split()) for cell in table.head.row(place)]
    dates, paired = set(table.date_columns), len(table.date_columns) > 1
    spread, carried = [], ""
    for column, cell in enumerate(cells):
        if column in dates:
            # A block's ticker may stand over its dates.
            carried = cell if role_of(cell) is None and (paired or _TICKER.fullmatch(cell)) else ""
        spread.append(carried := carried if column in dates else cell or carried)
    label = cells[table.date_columns[0]] or (cells[0] if 0 not in columns else "")
    return _Row(
        int(table.head.lines[place]),
        label,
        [cells[each] for each in columns],
        [spread[each] for each in columns],
    )


def _options(rows: list[_Row]) -> dict[int, str]:
    return {
        row.line: f"{row.line}: {', '.join(list(dict.fromkeys(filter(None, row.spread)))[:3])[:60]}"
        for row in rows
    }


def _short_code(cell: str) -> str | None:
    return "EUR" if cell == "E" else None


def _currency_row(rows: list[_Row], count: int) -> _Row | None:
    """Codes alone in the head are the names of exchange rates."""
    for row in rows if count > 1 else []:
        if row.role == Role.CURRENCY and any(map(any, (each.own for each in rows if each is not row))):
            return row
        others_named = any(all(each.own) for each in rows if each is not row)
        if row.role not in DATE_ROLES and others_named and all(map(currency_code, row.own)):
            return row
    return None


def _has_fields(row: _Row) -> bool:
    filled = list(filter(None, row.own))
    return bool(filled) and 2 * sum(role_of(cell) in FIELDS for cell in filled) > len(filled)


def _field_row(rows: list[_Row], several: bool, log: Log) -> _Row | None:
    if rows and log.options.layout == "single":
        return rows[-1]
    for row in reversed(rows):
        if are_fields(row.own) or (
            several and _has_fields(row) and all(row.spread) and row.role not in NAMING
        ):
            return row
    return None


def _is_single(row: _Row, log: Log) -> bool:
    return log.options.layout == "single" or are_fields(row.own) or len(set(row.spread)) < len(row.spread)


def _name_row(rows: list[_Row], fields: list[str], log: Log) -> _Row | None:
    """The row that tells all columns apart. Its label decides between several."""
    fitting = [
        row
        for row in rows
        if all(row.spread) and len(set(zip(row.spread, fields, strict=True))) == len(fields)
    ]
    if any(fields):
        fitting = [
            row for row in fitting if len(set(row.spread)) > 1 or _names_one_asset(row, row is rows[-1])
        ]
    if not fitting:
        return None
    best = min(reversed(fitting), key=_rank)
    rivals = [row for row in fitting if row is not best and all(row.own) and len(set(row.own)) > 1]
    if rivals and best.role not in (*DATE_ROLES, *NAMING):
        log.offer("header", _options(fitting), best.line)
        sentence = f"Lines {rivals[-1].line} and {best.line} both look like names. Line {best.line} is used."
        log.doubt(sentence, *log.fixes("header", "Take the names from line {}"))
    return best


def _names_one_asset(row: _Row, lowest: bool) -> bool:
    if row.role in (*NAMING, *DATE_ROLES) or (lowest and not row.label and all(row.own)):
        return True
    return row.label in ("", row.spread[0]) and _TICKER.fullmatch(row.spread[0]) is not None


def _rank(row: _Row) -> tuple[int, bool, int]:
    level = 0 if row.role in DATE_ROLES and all(row.own) else 1 if row.role in NAMING else 2 + bool(row.label)
    unreadable = row.role == Role.IDENTIFIER or all(map(str.isdigit, row.spread))
    return level, level == 1 and unreadable, rank_of(row.label) if level == 1 else 0


def _without_name_row(
    rows: list[_Row], fields: list[str], table: Table, columns: list[int], log: Log
) -> list[str]:
    """One unnamed asset, or names made of two rows. Anything else is refused."""
    if len(set(fields)) == len(fields) and (any(fields) or not rows or len(fields) == 1):
        return [""] * len(fields)
    if not rows and not any(fields):
        raise InputError(f"{table.body.where(0)} has figures, but there are no names above them. {LAYOUT}")
    if len(rows) > 1 and all(rows[-1].own) and len(set(rows[-2].spread)) > 1 and all(rows[-2].spread):
        joined = [f"{upper} {lower}" for upper, lower in zip(rows[-2].spread, rows[-1].own, strict=True)]
        if len(set(joined)) == len(joined):
            log.doubt(
                f"Names are joined from lines {rows[-2].line} and {rows[-1].line}. Check that all are assets."
            )
            return joined
    names = rows[-1].own if rows and not any(fields) else fields
    if "" in names:
        raise InputError(
            f"{table.body.column_name(columns[names.index('')])} has figures but no name. {LAYOUT}"
        )
    repeated = [name for name, count in Counter(names).items() if count > 1]
    raise InputError(f"More than one column is named {listing(repeated)}. Give each its own name.")
