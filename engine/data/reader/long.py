"""Tables with a row for each asset and date."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError
from .columns import Columns
from .currencies import currency_code, currency_of_field
from .dates import read_dates
from .fields import choose_field
from .figures import Figures, decimal_mark, read_figures
from .grid import Cells, Positions
from .limits import check_series
from .log import UNADJUSTED, Log
from .naming import can_name
from .panel import Panel, Series, join
from .table import Table
from .words import FIELDS, NAMING, USABLE, Role, plain, rank_of, role_of

MOST_KEYS = 12


def find_key(table: Table, columns: Columns, log: Log) -> int | None:
    """The column that names the asset of each row, if the table has one."""
    candidates = _candidates(table, columns)
    options = {table.label(each): table.label(each) for each in candidates}
    given = log.given("key", options)
    key = next((each for each in candidates if table.label(each) == given), None)
    if key is None and candidates:
        key = _likeliest_key(table, candidates, log.options.layout == "long", _has_fields(table, columns))
    if key is not None:
        log.offer("key", options, table.label(key))
    return key


def _candidates(table: Table, columns: Columns) -> list[int]:
    """A stable id comes first, as tickers change hands."""
    numbers = [each for each in columns.figures[:MOST_KEYS] if _may_be_code(table, each)]
    words = [
        each
        for each in columns.words
        if role_of(table.heading(each)) != Role.CURRENCY or len(columns.words) == 1
    ]
    words = [each for each in words if not _holds_fields(table.body.column(each))]

    def rank(column: int) -> tuple[bool, bool, int]:
        named = role_of(table.heading(column)) in NAMING
        return not named, not named and column in numbers, rank_of(table.heading(column)) if named else 0

    return sorted(words + (numbers if len(columns.figures) > 1 else []), key=rank)[:MOST_KEYS]


def _may_be_code(table: Table, column: int) -> bool:
    role = role_of(table.heading(column))
    if role is not None and role not in NAMING:
        return False
    return all(text.isalnum() for text in table.body.column(column).sample(20) if text) and (
        bool(role) or column < 3
    )


def _holds_fields(cells: Cells) -> bool:
    texts = {*cells.sample(40), *map(cells.__getitem__, range(min(len(cells), 10)))}
    return (
        len(texts) > 1
        and any(role_of(each) in USABLE for each in texts)
        and all(role_of(each) in FIELDS for each in texts)
    )


def _has_fields(table: Table, columns: Columns) -> bool:
    roles = [role_of(table.heading(each)) for each in columns.figures]
    return any(role in USABLE for role in roles) and sum(role in FIELDS for role in roles) > 1


def _likeliest_key(table: Table, candidates: list[int], insist: bool, has_fields: bool) -> int | None:
    """With fields beside it, a name that never changes counts too."""
    dates, distinct = table.body.column(table.date_columns[0]).distinct()
    rows, scores = len(dates), {}
    for column in candidates:
        codes, names = table.body.column(column).distinct()
        named = role_of(table.heading(column)) in NAMING
        pairs = 1 + np.count_nonzero(np.diff(np.sort(codes.astype(np.int64) * len(distinct) + dates)))
        tells_apart = pairs > len(distinct) and (named or pairs - len(distinct) > 0.05 * rows)
        recurs = 2 * len(names) <= rows or (named and len(distinct) < rows)
        headed = (
            named
            and len(table.date_columns) == 1
            and (len(names) > 1 or (has_fields and can_name(table.heading(column), names[0])))
        )
        if insist or (recurs and (tells_apart or headed)):
            scores[column] = pairs - (int((codes == names.index("")).sum()) if "" in names else 0)
    # A few repeated rows must not cost a stable id its place.
    return next((each for each, score in scores.items() if score >= 0.98 * max(scores.values())), None)


def read_long(table: Table, columns: Columns, key: int, log: Log) -> Panel:
    table, column, field = _value_column(table, columns, key, log)
    body, cells = table.body, table.body.column(column)
    codes, keys = body.column(key).distinct()
    check_series(len(keys))
    moments = read_dates(body.column(table.date_columns[0]), log)
    mark = decimal_mark([body.column(each) for each in columns.figures if each != key], log)
    figures = read_figures(cells, table.label(column), mark, log)
    if "" in keys and (unnamed := (codes == keys.index("")) & ~np.isnan(figures.values)).any():
        message = (
            f"{cells.quote(int(unnamed.argmax()))}, but nothing under {table.label(key)} to say whose it is."
        )
        raise InputError(message, fixes=log.fixes("key", 'Name the assets by "{}"'))
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    latest = np.array([rows[moments.days[rows].argmax()] for rows in groups])
    names = _names(table, columns, key, keys, latest)
    currencies = _currencies(table, columns, key, groups, log)
    log.note(f'Each row is one asset on one date, and "{table.label(key)}" tells the assets apart.')

    def series() -> Iterator[Series]:
        for name, rows, currency in zip(names, groups, currencies, strict=True):
            own = Figures(figures.values[rows], figures.percent, figures.currency)
            if name:
                yield Series(
                    name,
                    moments[rows],
                    own,
                    Cells(body, cells.places[rows], cells.lines[rows]),
                    currency or currency_of_field(field),
                )

    return join(series(), len(keys), [moments], field, log)


def _value_column(table: Table, columns: Columns, key: int, log: Log) -> tuple[Table, int, str]:
    """Where a column of words names the field of each row, only the rows of one field are kept."""
    figures = [each for each in columns.figures if each != key and role_of(table.heading(each)) not in NAMING]
    if not figures:
        raise InputError(
            f'There are no numbers beside "{table.label(key)}".',
            fixes=log.fixes("key", 'Name the assets by "{}"'),
        )
    kinds = next((each for each in columns.words if _holds_fields(table.body.column(each))), None)
    if kinds is not None and len(figures) == 1:
        codes, fields = table.body.column(kinds).distinct()
        field = choose_field(fields, log)
        return replace(table, body=table.body.rows(codes == fields.index(field))), figures[0], field
    labels = [table.label(each) for each in figures]
    field = choose_field(labels, log)
    if plain(field) in ("prc", "prccd", "prccm", "mthprc", "dlyprc") and not log.options.field:
        log.doubt(
            f'"{field}" is not adjusted for dividends and splits. Export returns as well.', public=UNADJUSTED
        )
    return table, figures[labels.index(field)], field


def _names(table: Table, columns: Columns, key: int, keys: list[str], latest: Positions) -> list[str]:
    """An id's latest ticker or name, with the id added where several share one."""
    readable = [each for each in columns.words if role_of(table.heading(each)) in (Role.SYMBOL, Role.NAME)]
    if role_of(table.heading(key)) != Role.IDENTIFIER or not readable:
        return [each.lstrip("'") for each in keys]
    column = min(readable, key=lambda each: rank_of(table.heading(each)))
    labels = table.body.rows(latest).column(column).texts().to_pylist()
    if "" in labels:
        labels = _last_labels(table, key, column, labels)
    counts = Counter([*labels, *keys])
    return [
        code and (label if counts[label] == 1 else f"{label} ({code})") if label and label != code else code
        for code, label in zip(keys, labels, strict=True)
    ]


def _last_labels(table: Table, key: int, column: int, labels: list[str]) -> list[str]:
    """The row of a delisting often has no ticker."""
    codes, (places, texts) = table.body.column(key).distinct()[0], table.body.column(column).distinct()
    filled = places != texts.index("")
    known = dict(zip(codes[filled].tolist(), places[filled].tolist(), strict=True))
    return [label or (texts[known[code]] if code in known else "") for code, label in enumerate(labels)]


def _currencies(
    table: Table, columns: Columns, key: int, groups: Sequence[Positions], log: Log
) -> list[str | None]:
    column = next(
        (each for each in columns.words if each != key and role_of(table.heading(each)) == Role.CURRENCY),
        None,
    )
    if column is None:
        return [None] * len(groups)
    places, texts = table.body.column(column).distinct()
    found = [
        {currency_code(texts[place]) for place in np.unique(places[rows]) if texts[place]} for rows in groups
    ]
    for rows in [rows for rows, codes in zip(groups, found, strict=True) if len(codes) > 1][:1]:
        name = table.body.column(key)[rows[0]]
        log.doubt(f"The figures of {name} are in more than one currency.", about=[name])
    return [codes.pop() if len(codes) == 1 else None for codes in found]
