"""Reads a list of holdings as values, weights or shares by name."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...errors import Fix, InputError
from ...wording import listing
from .accounts import doubt_accounts, is_account_number
from .currencies import currency_code, currency_of_field
from .dates import read_dates
from .figures import Figures, Numbers, decimal_mark, read_figures
from .limits import check_series
from .lines import CASH, holding_names
from .log import Log
from .numbers import kind_of, read_figure
from .options import HOLDING_VALUES, LABELS, DecimalMark, ReadOptions, Values
from .statement import Statement, held_role
from .words import HELD, Role, plain, role_of, says_account, says_cost

MOST_LINES = 100_000
_ROLES: dict[Values, Role] = {"amounts": Role.AMOUNT, "weights": Role.WEIGHT, "shares": Role.QUANTITY}
_TRADES = ({"buy", "sell"}, {"bought", "sold"}, {"kauf", "verkauf"}, {"achat", "vente"}, {"compra", "venta"})
_BASE = re.compile(r"\b(?:base|reporting|portfolio|depot\w+)\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Holdings:
    figures: pd.Series
    values: Values
    currencies: dict[str, str]
    prices: dict[str, float]
    shares: dict[str, float]


def read_holdings(statement: Statement, log: Log) -> Holdings:
    _doubt_trades(statement, log)
    whole, statement = statement.body, _latest(_without_lots(_with_figures(statement, log), log), log)
    mark = decimal_mark([statement.body.column(each) for each in statement.figures], log)
    local = _local_currencies(statement)
    column = _measure(statement, len(set(local) - {None}) > 1, log)
    written, priced = column, {}
    figures = _read(statement, column, mark, log)
    amounts = _signed(statement, figures.values)
    names = holding_names(statement, amounts, statement.role(column) not in (Role.AMOUNT, Role.QUANTITY), log)
    kept = np.array(list(map(bool, names)))
    if not kept.any():
        raise InputError(
            f'No holding has a figure under "{statement.label(column)}".',
            fixes=log.fixes("field", 'Use "{}"'),
        )
    doubt_accounts(whole, statement, names, column, log)
    values = _values(statement, column, figures, amounts[kept], log)
    stated = currency_of_field(statement.headings[column]) or figures.currency
    prices = statement.figures_of(Role.CLOSE, Role.PRICE)
    # A bond's price is in percent of its nominal, so their product is no value.
    nominal = "nominal" in plain(statement.headings[column])
    if values == "shares" and prices and not nominal and not log.options.values:
        price = _read(statement, prices[0], mark, log)
        worth = np.where(np.isnan(price.values) & (np.array(names) == CASH), 1, price.values)
        if not np.isnan(worth[kept]).any():
            log.note(f'Values are "{statement.label(column)}" times "{statement.label(prices[0])}".')
            amounts, values, written = amounts * worth, "amounts", prices[0]
            stated = currency_of_field(statement.headings[written]) or price.currency
            priced = {name: float(each) for name, each in zip(names, worth, strict=True) if name}
    log.offer("values", {each: LABELS[each] for each in HOLDING_VALUES}, values)
    if values == "weights":
        amounts = _as_decimals(amounts, kept, figures.percent, log)
    in_base = values == "amounts" and (stated or _BASE.search(statement.headings[column]))
    currencies = [stated] * len(names) if in_base else _beside_figures(statement, written, local)
    if values == "amounts" and len(found := set(currencies) - {None}) > 1:
        message = (
            f"Each value is taken to be in the currency of its line: {listing(sorted(map(str, found)))}."
        )
        log.doubt(message, *log.fixes("field", 'Use "{}"')[:3])
    summed, codes = _summed(names, amounts, currencies, values, log)
    return Holdings(
        summed, values, codes, priced, _counts(statement, names, mark) if values == "amounts" else {}
    )


def _counts(statement: Statement, names: list[str], mark: DecimalMark) -> dict[str, float]:
    """The shares beside the values. A column that is not all numbers gives none."""
    for column in statement.figures_of(Role.QUANTITY):
        if "nominal" not in plain(statement.headings[column]):
            with suppress(InputError):
                counts = pd.Series(
                    _signed(statement, _read(statement, column, mark, Log(ReadOptions())).values), names
                )
                totals = counts.groupby(level=0).sum(skipna=False).dropna()
                return {str(name): float(count) for name, count in totals.items() if name}
    return {}


def _doubt_trades(statement: Statement, log: Log) -> None:
    """Analysts' ratings say buy and sell too, so this is no refusal."""
    for column in statement.names:
        words = set(map(plain, statement.body.column(column).sample(200)))
        if any(pair <= words for pair in _TRADES) and "hold" not in words:
            log.doubt(f'"{statement.label(column)}" has purchases and sales, but trades are not holdings.')


def _with_figures(statement: Statement, log: Log) -> Statement:
    """Without notes, titles of sections and repeated headings."""
    body = statement.body
    if body.height > MOST_LINES:
        raise InputError(f"The list of holdings is over the limit of {MOST_LINES:,} lines.")
    columns = [body.column(each).texts().to_pylist() for each in statement.figures]
    kept = np.array(
        [any(kind_of(cell) == "number" for cell in cells) for cells in zip(*columns, strict=True)]
    )
    codes, firsts = body.column(0).distinct()
    titled = np.flatnonzero(np.array(list(map(says_account, firsts)))[codes])
    kept[[row for row in titled.tolist() if is_account_number(body.row(row))]] = False
    for row in np.flatnonzero(~kept & (kept.cumsum() > 0)).tolist():
        cells = [" ".join(cell.split()) for cell in body.row(row)]
        other_table = not statement.is_headings(cells) and any(held_role(cell) in HELD for cell in cells)
        if other_table and sum(map(bool, cells)) > 1 and kept[row:].any():
            log.doubt(f"{body.where(row)} starts a table with other headings, which is left out.")
            kept[row:] = False
    return replace(statement, body=body.rows(kept))


def _without_lots(statement: Statement, log: Log) -> Statement:
    """A position that is listed again by tax lot would count twice."""
    for column in statement.names:
        codes, texts = statement.body.column(column).distinct()
        kinds = list(map(plain, texts))
        if "summary" in kinds and "lot" in kinds:
            log.note("Lots are left out, as the summary of each position holds them.")
            return replace(statement, body=statement.body.rows(codes != kinds.index("lot")))
    return statement


def _latest(statement: Statement, log: Log) -> Statement:
    """Adding up the holdings of several dates would count each many times."""
    column = next(
        (place for place, each in enumerate(statement.headings) if role_of(each) == Role.DATE), None
    )
    if column is None or len(set(statement.body.column(column).distinct()[1]) - {""}) < 2:
        return statement
    names = statement.body.column(statement.names[0]).distinct()[1]
    if 1.5 * len(names) > statement.body.height:
        return statement
    days = read_dates(statement.body.column(column), log).days
    body = statement.body.rows(days == days.max())
    is_partial = 2 * len(body.column(statement.names[0]).distinct()[1]) <= len(names)
    if is_partial and any(map(says_cost, statement.headings)):
        return statement  # These are the dates on which lots were bought.
    log.doubt(f'The holdings are given for several dates. Those of "{body.column(column)[0]}" are read.')
    return replace(statement, body=body)


def _local_currencies(statement: Statement) -> list[str | None]:
    column = next(
        (place for place, each in enumerate(statement.headings) if role_of(each) == Role.CURRENCY), None
    )
    if column is None:
        return [None] * statement.body.height
    return [currency_code(text) for text in statement.body.column(column).texts().to_pylist()]


def _beside_figures(statement: Statement, column: int, local: list[str | None]) -> list[str | None]:
    """The sign on a figure, as in 70.5p, goes before the currency of its line."""
    figures = map(read_figure, statement.body.column(column).texts().to_pylist())
    return [(figure and figure.currency) or code for figure, code in zip(figures, local, strict=True)]


def _measure(statement: Statement, mixed: bool, log: Log) -> int:
    """Values come first, then weights, then shares. But values in several currencies do not add up."""
    amounts = statement.figures_of(Role.AMOUNT)
    in_base = [
        each
        for each in amounts
        if currency_of_field(statement.headings[each]) or _BASE.search(statement.headings[each])
    ]
    weights, shares = statement.figures_of(Role.WEIGHT), statement.figures_of(Role.QUANTITY)
    ranked = in_base + (weights + amounts if mixed else amounts + weights) + shares
    if log.options.values in _ROLES:
        ranked = [each for each in ranked if statement.role(each) == _ROLES[log.options.values]] or ranked
    ranked = ranked or (statement.figures if len(statement.figures) == 1 else [])
    options = {statement.label(each): statement.label(each) for each in (*ranked, *statement.figures)}
    chosen = log.given("field", options) or (statement.label(ranked[0]) if ranked else None)
    log.offer("field", options, chosen)
    if chosen is None:
        message = (
            f"There are no dates, and it is not clear which column measures the holdings: {listing(options)}."
        )
        raise InputError(message, fixes=log.fixes("field", 'Use "{}"'))
    return next(each for each in (*ranked, *statement.figures) if statement.label(each) == chosen)


def _read(statement: Statement, column: int, mark: DecimalMark, log: Log) -> Figures:
    return read_figures(statement.body.column(column), statement.label(column), mark, log, codes=False)


def _signed(statement: Statement, amounts: Numbers) -> Numbers:
    """Some statements mark a short position with a word, and not with a sign."""
    for column, heading in enumerate(statement.headings):
        if role_of(heading) == Role.SIDE:
            sides = map(plain, statement.body.column(column).texts().to_pylist())
            return np.where([side in ("short", "s") for side in sides], -np.abs(amounts), amounts)
    return amounts


def _values(statement: Statement, column: int, figures: Figures, amounts: Numbers, log: Log) -> Values:
    options = {each: LABELS[each] for each in HOLDING_VALUES}
    by_heading = next((values for values, role in _ROLES.items() if role == statement.role(column)), None)
    values = log.given("values", options) or ("weights" if figures.percent else by_heading)
    log.offer("values", options, values)
    whole = next((each for each in (1, 100) if abs(amounts.sum() / each - 1) < 0.02), None)
    if values is None and whole == 1:
        values = "weights"
    if values is None and whole:
        log.doubt(
            "The figures add up to 100, so they are read as weights.", *log.fixes("values", "Read as {}")
        )
        return "weights"
    if values is None:
        message = f'There are no dates, and "{statement.label(column)}" could be values, weights or shares.'
        raise InputError(message, fixes=log.fixes("values", "Read as {}"))
    log.note(f'"{statement.label(column)}" is read as {LABELS[values]}.')
    return values


def _as_decimals(weights: Numbers, kept: np.ndarray, signed: bool, log: Log) -> Numbers:
    """A heading's percent sign proves little: a workbook shows 0.05 as 5%."""
    gross = np.abs(weights[kept]).sum()
    in_percent = signed or gross > 5
    weights = weights / 100 if in_percent else weights
    if abs(weights[kept].sum() - 1) > 0.02:
        fixes = [Fix(f"Read as {LABELS['amounts']}", {"values": "amounts"})]
        total = f"{weights[kept].sum():.1%}"
        log.doubt(f"The weights add up to {total}.", *fixes, public=f"Today's weights add up to {total}.")
    return weights


def _summed(
    names: list[str], amounts: Numbers, currencies: list[str | None], values: Values, log: Log
) -> tuple[pd.Series, dict[str, str]]:
    lines = pd.DataFrame({"name": names, "amount": amounts, "currency": [each or "" for each in currencies]})
    lines = lines[lines["name"] != ""]
    mixed = lines.groupby("name")["currency"].transform("nunique") > 1
    if values != "weights":
        apart = mixed & (lines["currency"] != "")
        lines["name"] = lines["name"].mask(apart, lines["name"] + " (" + lines["currency"] + ")")
    else:
        lines["currency"] = lines["currency"].mask(mixed, "")
    if repeated := list(dict.fromkeys(lines["name"][lines["name"].duplicated()])):
        log.note(f"Lines are added up for {listing(repeated)}.")
    figures = lines.groupby("name", sort=False)["amount"].sum().rename(None).rename_axis(None)
    check_series(len(figures))
    stated = {name: code for name, code in zip(lines["name"], lines["currency"], strict=True) if code}
    return figures, stated
