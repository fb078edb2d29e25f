"""Says what is lost when a statement is read as one portfolio: its accounts, its lots and their costs.

Accounts are counted and never named, since these warnings reach a client's documents.
"""

import re

import numpy as np

from ...wording import listing
from .divisions import PAGING, columns_that_add_up, shared_names, titled_sections
from .grid import Grid
from .lines import CASH
from .log import Log
from .numbers import is_missing, kind_of
from .statement import Statement
from .table import TOTAL
from .words import ACCOUNT_WORDS, plain, says_account, says_cost, says_lot

_WRAPPERS = r"(?-i:IRA|ISA|SIPP|GIA|TFSA|RRSP|HSA|PEA|JTWROS|UTMA)|roth|40[13] ?\(?[kb]|brokerage"
_MASKED_NUMBER = re.compile(r"(?:\.{3}|…|[xX*]{3}[ -]?)\d{3}|\d{4}-\d{4}\b(?<!(?:19|20)\d\d)")
_TITLE = re.compile(rf"\b(?:{ACCOUNT_WORDS}|acct|{_WRAPPERS})\b", re.IGNORECASE)
_CASH_SECTION = re.compile(r"cash|money market|sweep|deposit", re.IGNORECASE)
_ACCOUNT_LABEL = re.compile(
    rf"\b(?:{_WRAPPERS})\b|^(?:{ACCOUNT_WORDS}|acct|client|customer|investor)\W+\w{{1,12}}$", re.IGNORECASE
)
_MAY_BE_WEIGHTS = ("portfolio", "portefeuille", "cartera", "portafoglio", "client")
_IN_ONE_ACCOUNT = {"cash", "margin", "short"}
"""What brokers list under "Account type" within a single account."""
_AS_ONE = (
    "are added up as one portfolio. Weights and trades are for all of them together, and no order says "
    "which account it is for."
)
_IF_ACCOUNTS = "If they are separate accounts, the weights and trades are for all of them together."
_ADVICE = "To work on one account, give a file with that account alone."
_NO_TAX = "The portfolio and its trades take no account of tax, so a sale may realise a taxable gain."


def is_account_number(cells: list[str]) -> bool:
    """A line such as "Account, 12345678", whose number is no amount."""
    filled = [each for each in cells if each]
    return len(filled) == 2 and says_account(filled[0]) and re.fullmatch(r"\d{5,}", filled[1]) is not None


def doubt_accounts(written: Grid, statement: Statement, names: list[str], measure: int, log: Log) -> None:
    """`written` is the statement's body with its titles and notes, and `names` has a name for each line."""
    is_held = np.array(list(map(bool, names)))
    held = [name for name in names if name]
    lines = statement.body.rows(is_held)
    accounts = _doubt_parts(statement, written, lines, held, measure, log)
    if repeated := listing(_repeated(held), 4):
        if any(map(says_lot, statement.headings)):
            message = f"The lots of {repeated} are added up, and no sale says which lot to sell."
            log.doubt(message, public=message)
        elif not accounts:
            message = (
                f"Several lines are added up for {repeated}. If they are separate accounts or "
                "lots, the weights and trades are for all of them together."
            )
            log.doubt(message, public=message)
    _doubt_costs(statement, lines, measure, log)


def _repeated(names: list[str]) -> list[str]:
    distinct, counts = np.unique(names, return_counts=True)
    return [str(name) for name in distinct[counts > 1] if name != CASH]


def _doubt_parts(
    statement: Statement, written: Grid, lines: Grid, held: list[str], measure: int, log: Log
) -> bool:
    """Whether there are accounts, or parts that may be. Only the first are called so."""
    label, count = _in_a_column(statement, lines, held, measure)
    accounts = {
        f'under "{label}"': count,
        "that the file lists in sections": _in_sections(statement, written, lines),
        "that have a column each": _side_by_side(statement, measure),
    }
    for place, count in (each for each in accounts.items() if each[1] > 1):
        log.doubt(
            f"The {count:,} accounts {place} {_AS_ONE} {_ADVICE}", public=f"The {count:,} accounts {_AS_ONE}"
        )
        return True
    parts = {
        "sections with a title of their own": titled_sections(statement, written, lines),
        f'columns that make up "{statement.label(measure)}"': columns_that_add_up(statement, lines, measure),
        "groups of lines that share a name": shared_names(statement, lines, held),
    }
    for kind, count in (each for each in parts.items() if each[1] > 1):
        public = f"The holdings are listed in {count:,} parts, which are added up. {_IF_ACCOUNTS}"
        log.doubt(f"The {count:,} {kind} are added up. {_IF_ACCOUNTS} {_ADVICE}", public=public)
        return True
    return False


def _in_a_column(statement: Statement, lines: Grid, held: list[str], measure: int) -> tuple[str, int]:
    """Its heading or its entries say that they are accounts."""
    counts = {}
    for column, heading in enumerate(statement.headings):
        # A single letter marks a missing price in some exports, but here it names an account.
        texts = {
            each
            for each in lines.column(column).distinct()[1]
            if (each.isalpha() and len(each) == 1) or not is_missing(each)
        }
        # In a list of accounts and their values, each account is a holding.
        if column == measure or texts <= set(held):
            continue
        if column in statement.figures:
            are_accounts = says_account(heading) and _are_numbers_of(texts, heading, lines)
        else:
            labelled = sum(_ACCOUNT_LABEL.search(each) is not None for each in texts)
            are_accounts = says_account(heading) or (labelled > 1 and 2 * labelled > len(texts))
        if are_accounts:
            counts[statement.label(column)] = len({each.casefold() for each in texts} - _IN_ONE_ACCOUNT)
    return max(counts.items(), key=lambda each: each[1], default=("", 0))


def _are_numbers_of(texts: set[str], heading: str, lines: Grid) -> bool:
    """Of accounts, as opposed to the weights that a column called "Portfolio" may hold."""
    is_plain = plain(heading) not in _MAY_BE_WEIGHTS or min(map(len, texts), default=0) > 2
    return all(each.isdecimal() for each in texts) and (is_plain or len(texts) < lines.height)


def _in_sections(statement: Statement, written: Grid, lines: Grid) -> int:
    """Each runs from a title that names an account, or to an account's total."""
    columns = [place for place, each in enumerate(statement.headings) if says_account(each)]
    seen, count, is_new = set(map(_title, statement.above)) | {""}, 0, True
    for row, is_held in enumerate(np.isin(written.lines, lines.lines)):
        if is_held:
            count, is_new = count + is_new, False
        elif not statement.is_headings(cells := written.row(row)):
            title = _title(cells) or "".join(cells[each] for each in columns)
            # A title that comes again heads another page of the same account.
            is_new |= title not in seen or bool(title and TOTAL.search(" ".join(cells)))
            seen.add(title)
    return count


def _title(cells: list[str]) -> str:
    """What tells this account from others, or nothing if the line is no account's title."""
    words = " ".join(each for each in cells if is_account_number(cells) or kind_of(each) != "number")
    is_title = _MASKED_NUMBER.search(words) or (_TITLE.search(words) and not _CASH_SECTION.search(words))
    return plain(PAGING.sub("", words)) if is_title else ""


def _side_by_side(statement: Statement, measure: int) -> int:
    """A column for each account, and their total."""
    count = sum(
        _TITLE.search(heading) is not None and not says_account(heading) and statement.role(column) is None
        for column, heading in enumerate(statement.headings)
        if column in statement.figures
    )
    is_total = TOTAL.search(statement.headings[measure]) is not None
    return count if is_total else 0


def _doubt_costs(statement: Statement, lines: Grid, measure: int, log: Log) -> None:
    filled = [
        f'"{heading}"'
        for column, heading in enumerate(statement.headings)
        if column != measure
        and says_cost(heading)
        and not all(map(is_missing, lines.column(column).distinct()[1]))
    ]
    if filled:
        log.doubt(
            f"The cost bases and gains under {listing(filled, 3)} are not used. {_NO_TAX}", public=_NO_TAX
        )
