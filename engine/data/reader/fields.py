"""Tells the fields of an asset (open, close, volume) from names of assets, and picks the one to use."""

import re
from collections import Counter
from collections.abc import Sequence

from ...errors import InputError
from ...wording import listing
from .log import UNADJUSTED, Log
from .words import FIELDS, USABLE, Role, plain, rank_of, role_of

_JOINT = re.compile(r"[\s_.:,|(-]+")


def are_fields(headings: Sequence[str]) -> bool:
    """Whether one row describes a single asset. LOW, NAV and Value also name assets, so one is not enough."""
    roles = Counter(map(role_of, headings))
    known = sum(roles[role] for role in FIELDS)
    if not all(headings) or not any(roles[role] for role in USABLE):
        return False
    if len(headings) <= 30 and {"close", "adjclose", "pxlast"} & set(map(plain, headings)):
        return True
    if roles[Role.BAR] == 1:
        return False
    if known == len(headings):
        return True
    return roles[Role.BAR] + roles[Role.DETAIL] >= 2 and known >= 0.3 * len(headings)


def split_names(names: list[str]) -> tuple[list[str], list[str]] | None:
    """Assets and fields from names like AAPL_Close, if every asset has several."""
    for field_first in (False, True):
        pairs = []
        for name in names:
            if (pair := _split(name, field_first)) is None:
                break
            pairs.append(pair)
        else:
            assets, fields = [asset for asset, _ in pairs], [field for _, field in pairs]
            if min(Counter(assets).values()) > 1 and any(role_of(field) in USABLE for field in fields):
                return assets, fields
    return None


def _split(name: str, field_first: bool) -> tuple[str, str] | None:
    joints = list(_JOINT.finditer(name))
    # The longest field wins, so that "AAPL Adj Close" is no close of "AAPL Adj".
    for joint in reversed(joints) if field_first else joints:
        before, after = name[: joint.start()].strip("()'"), name[joint.end() :].strip("()'")
        asset, field = (after, before) if field_first else (before, after)
        if asset and role_of(field) in FIELDS:
            return asset, field
    return None


def best_field(fields: Sequence[str]) -> str | None:
    usable = [field for field in fields if role_of(field) in USABLE]
    return min(usable, key=rank_of) if usable else fields[0] if len(fields) == 1 else None


def choose_field(fields: Sequence[str], log: Log, guess: str | None = None, adjusted: bool = False) -> str:
    """The user's choice, or else the adjusted close. With `adjusted`, every price is known to be so."""
    options = {field: field for field in fields}
    given = log.given("field", options)
    chosen = given or guess or best_field(list(options))
    log.offer("field", options, chosen)
    if chosen is None:
        message = f"It is not clear which column holds the prices or returns: {listing(options)}."
        raise InputError(message, fixes=log.fixes("field", 'Use "{}"'))
    roles = set(map(role_of, options))
    # Beside columns of dividends and splits, a lone close has been adjusted for them.
    unadjusted = role_of(chosen) in (Role.CLOSE, Role.PRICE) and Role.BAR in roles and Role.EVENT not in roles
    if given:
        log.note(f'"{chosen}" is used, as you chose.')
    elif unadjusted and not adjusted:
        log.doubt(
            f'There is no adjusted close, so "{chosen}" is used. It may leave out dividends and splits.',
            public=UNADJUSTED,
        )
    elif len(options) > 1:
        log.note(f'Of {listing(options)}, "{chosen}" is used.')
    return chosen
