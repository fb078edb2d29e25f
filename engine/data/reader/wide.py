"""Tables with a column, or a block of columns, for each asset."""

from bisect import bisect
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...errors import Fix, InputError
from ...wording import listing
from .bars import MOST_COLUMNS, find_bars
from .columns import Columns
from .currencies import currency_code, currency_stated
from .dates import Moments, check_sequence, read_dates
from .fields import best_field, choose_field
from .figures import Figures, Numbers, decimal_mark, read_columns, read_figures
from .header import Heading, read_headings
from .limits import check_series
from .log import UNADJUSTED, Log
from .namesakes import settle_namesakes
from .naming import can_name
from .options import DecimalMark, Layout
from .panel import Panel, Series, join
from .table import TOTAL, Table
from .words import NAMING, Role, rank_of, role_of

_DERIVED = (Role.RETURN, Role.TOTAL_RETURN, Role.DETAIL)
_NEVER_ASSETS = (Role.ADJUSTED, Role.CLOSE, Role.PRICE, Role.DETAIL)


def read_wide(table: Table, columns: Columns, file_name: str, log: Log) -> tuple[Panel, Layout]:
    table = replace(table, date_columns=_own_dates(table, columns.figures))
    figures = [each for each in columns.figures if not _is_label(table, each)] or columns.figures
    dates = {each: read_dates(table.body.column(each), log) for each in table.date_columns}
    check_sequence(dates[table.date_columns[0]], table.body.column(table.date_columns[0]), log)
    if len(dates) > 1:
        log.note(f"There are {len(dates)} columns of dates, and each series keeps its own.")
    mark = decimal_mark([table.body.column(each) for each in figures], log)
    headings, guess = _headings(table, figures, dates, mark, log)
    single = not headings[0].name
    field, headings = _of_one_field(table, headings, guess, log)
    check_series(len(headings))
    if single:
        headings = [replace(headings[0], name=_constant(table, columns, NAMING) or file_name)]
    elif not field:
        headings = _without_derived(headings, log)
        _doubt_fields(headings, log)
        _report_unused(table, columns, log)
    shared = currency_code(_constant(table, columns, (Role.CURRENCY,))) or _title_currency(table)

    def series(heading: Heading, read: Figures) -> Series:
        cells, moments = table.body.column(heading.column), dates[_owner(table, heading.column)]
        return Series(
            heading.name,
            moments,
            read,
            cells,
            heading.currency or shared,
        )

    read = read_columns(table.body, {each.column: each.name for each in headings}, mark, log)
    panel = join(map(series, headings, read), len(headings), list(dates.values()), field, log)
    return panel, "single" if single else "wide"


def _own_dates(table: Table, figures: list[int]) -> list[int]:
    """A second column of dates counts only with figures between it and the first, and some of its own."""
    kept = table.date_columns[:1]
    for column in table.date_columns[1:]:
        if bisect(figures, column) > bisect(figures, kept[-1]):
            kept.append(column)
    trailing = len(kept) > 1 and kept[-1] > figures[-1] and kept[0] < figures[0]
    return kept[:-1] if trailing else kept


def _owner(table: Table, column: int) -> int:
    """The dates of a column are the nearest on its left, unless every block ends with its dates."""
    dates = table.date_columns
    place = bisect(dates, column)
    return dates[place] if dates[-1] == table.body.width - 1 else dates[max(place - 1, 0)]


def _is_label(table: Table, column: int) -> bool:
    """Numbers that are part of the date, or the code of the file's one asset."""
    role = role_of(table.heading(column))
    if role in NAMING:
        return len(set(table.body.column(column).sample(20))) == 1
    if role in (Role.YEAR, Role.MONTH, Role.DAY, Role.DATE):
        return all(text.replace(":", "").isdigit() for text in table.body.column(column).sample(20))
    return False


def _headings(
    table: Table, figures: list[int], dates: dict[int, Moments], mark: DecimalMark, log: Log
) -> tuple[list[Heading], str | None]:
    """Also the close, if the numbers show it where the words do not."""
    headings = read_headings(table, figures, log) if table.head.height or len(figures) == 1 else None
    by_words = (
        headings and any(each.field for each in headings) and best_field([each.field for each in headings])
    )
    if headings and by_words and len(dates) == 1:
        return settle_namesakes(headings, lambda: _sample(table, figures, dates, mark), log), None
    possible = len(dates) == 1 and 4 <= len(figures) <= MOST_COLUMNS and log.options.layout != "wide"
    if not by_words and possible and (guess := _close_by_numbers(table, figures, dates, mark, log)):
        return [Heading(each, "", table.label(each)) for each in figures], guess
    if headings is None and log.options.layout == "single":
        return [Heading(each, "", table.label(each)) for each in figures], None
    return headings or read_headings(table, figures, log), None


def _sample(table: Table, figures: list[int], dates: dict[int, Moments], mark: DecimalMark) -> Numbers:
    """The latest figures, by rising date, with a row for each column."""
    rows = np.argsort(dates[table.date_columns[0]].instants, kind="stable")[-500:]
    values = np.full((len(figures), len(rows)), np.nan)
    for place, column in enumerate(figures):
        try:
            values[place] = read_figures(table.body.rows(rows).column(column), "", mark, Log()).values
        except InputError:
            continue
    return values


def _close_by_numbers(
    table: Table, figures: list[int], dates: dict[int, Moments], mark: DecimalMark, log: Log
) -> str | None:
    bars = find_bars(_sample(table, figures, dates, mark))
    if bars is None:
        return None
    close = table.label(figures[bars.close if bars.adjusted is None else bars.adjusted])
    other = table.label(figures[bars.other])
    if not bars.likely and log.options.layout != "single":
        message = "Each column is read as an asset, but they could be the open, high, low and close of one."
        log.doubt(
            message,
            Fix("Read as one asset", {"layout": "single"}),
            Fix("Keep them as assets", {"layout": "wide"}),
        )
        return None
    sentence = "The figures behave as the open, high, low and close of one asset"
    as_assets = Fix("Read each column as an asset", {"layout": "wide"})
    if log.options.field:
        log.note(f"{sentence}.")
    elif bars.adjusted is not None:
        log.note(f'{sentence}, with "{close}" as its adjusted close.')
    elif bars.sure:
        log.doubt(
            f'{sentence}, with "{close}" as its close. It may leave out dividends and splits.',
            as_assets,
            public=UNADJUSTED,
        )
    else:
        message = f'{sentence}. "{close}" is taken as the close, but it could be "{other}".'
        log.doubt(message, Fix(f'Use "{other}"', {"field": other}), as_assets)
    return close


def _of_one_field(
    table: Table, headings: list[Heading], guess: str | None, log: Log
) -> tuple[str, list[Heading]]:
    """One column for each asset."""
    if not any(each.field for each in headings):
        log.given("field", {})
        _check_names(headings)
        return "", headings
    # yfinance labels its rows so, and adjusts the close unless it gives an adjusted one beside it.
    adjusted = {"Price", "Ticker"} <= set(table.head.column(table.date_columns[0]).sample(table.head.height))
    field = choose_field([each.field for each in headings], log, guess, adjusted)
    blocks: dict[str, dict[str, Heading]] = defaultdict(dict)
    for each in headings:
        blocks[each.name][each.field] = each
    chosen = []
    for name, block in blocks.items():
        own = field if field in block else None if log.options.field else best_field(list(block))
        if own != field:
            log.doubt(
                f'{name} has no "{field}", so ' + (f'its "{own}" is used.' if own else "it is left out."),
                about=[name],
            )
        chosen += [block[own]] if own is not None else []
    return field, chosen


def _without_derived(headings: list[Heading], log: Log) -> list[Heading]:
    """A sheet kept by hand often has "A return" beside "A"."""
    names = {each.name for each in headings}
    parts = {name: name.replace("_", " ").rpartition(" ") for name in names}
    derived = {
        name for name, (asset, _, word) in parts.items() if asset in names and role_of(word) in _DERIVED
    }
    if derived and log.options.layout != "wide":
        log.note(f"Left out, as they are worked out from other columns: {listing(sorted(derived))}.")
        headings = [each for each in headings if each.name not in derived]
    for name in sorted(filter(TOTAL.fullmatch, names)):
        log.doubt(f'"{name}" is read as an asset. Leave it out if it adds up the others.', about=[name])
    return headings


def _doubt_fields(headings: list[Heading], log: Log) -> None:
    """A fund's price beside its size would make two assets. Short words in capitals are also tickers."""
    names = [each.name for each in headings]
    fields = [name for name in names if role_of(name) in _NEVER_ASSETS]
    in_words = [name for name in fields if not (name.isupper() and len(name) <= 5)]
    if len(names) > 1 and (in_words or (len(fields) > 1 and len(names) <= 6)) and not log.options.layout:
        log.doubt(
            f"Each column is read as an asset, even {listing(fields, 3)}.",
            Fix("Read as one asset", {"layout": "single"}),
            Fix("Keep them as assets", {"layout": "wide"}),
        )


def _check_names(headings: list[Heading]) -> None:
    names = [each.name for each in headings]
    if len(names) > 1 and ("" in names or len(set(names)) < len(names)):
        fixes = [Fix("Let the file decide", {"header": None})]
        raise InputError("The chosen line does not give each column a name of its own.", fixes=fixes)


def _constant(table: Table, columns: Columns, roles: tuple[Role, ...]) -> str:
    """What a column with such a heading says in every row."""
    fitting = [
        each for each in (*columns.words, *columns.figures[:3]) if role_of(table.heading(each)) in roles
    ]
    for column in sorted(
        fitting,
        key=lambda each: (role_of(table.heading(each)) == Role.IDENTIFIER, rank_of(table.heading(each))),
    ):
        texts = [text for text in table.body.column(column).distinct()[1] if text]
        if len(texts) == 1 and can_name(table.heading(column), texts[0]):
            return texts[0].lstrip("'")
    return ""


def _title_currency(table: Table) -> str | None:
    """From a title above the names, such as "Prices in EUR"."""
    rows = (list(filter(None, table.head.row(row))) for row in range(table.head.height - 1))
    return currency_stated(" ".join(cells[0] for cells in rows if len(cells) == 1))


def _report_unused(table: Table, columns: Columns, log: Log) -> None:
    headings = [table.heading(each) for each in sorted(columns.words + columns.blanks)]
    unused = [name[:40] for name in headings if name and role_of(name) is None]
    if unused:
        report = log.note if table.body.turned else log.doubt
        report(f"Left out, as they hold no prices or returns: {listing(unused)}.")
