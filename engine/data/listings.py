"""Matches the names of holdings to assets, across the ways in which vendors write a ticker."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import Fix
from ..wording import listing
from .market import CASH

# For each market: Bloomberg's codes, then the suffixes of Yahoo and Refinitiv.
_MARKETS = {
    "US": ("US UW UN UQ UP UA UR UF", "O OQ N K P US"),
    "GB": ("LN", "L"),
    "DE": ("GY GR", "DE"),
    "FR": ("FP", "PA"),
    "NL": ("NA", "AS"),
    "BE": ("BB", "BR"),
    "CH": ("SW VX", "SW S"),
    "IT": ("IM", "MI"),
    "ES": ("SM SQ", "MC"),
    "SE": ("SS", "ST"),
    "DK": ("DC", "CO"),
    "NO": ("NO", "OL"),
    "FI": ("FH", "HE"),
    "JP": ("JP JT", "T"),
    "HK": ("HK", "HK"),
    "CA": ("CN CT", "TO"),
    "AU": ("AU AT", "AX"),
}
_CODES = {code: market for market, (codes, _) in _MARKETS.items() for code in codes.split()}
_SUFFIXES = {code: market for market, (_, codes) in _MARKETS.items() for code in codes.split()}
_BLOOMBERG = re.compile(r"(\S+)(?: ([A-Z]{2}))?( EQUITY)?")
_DATASTREAM_US = re.compile(r"(?:@|U:)(\w+)(?:\(\w+\))?")


class _Listing(NamedTuple):
    ticker: str
    market: str | None


def same_names(names: Sequence[str], assets: Sequence[str]) -> dict[str, str]:
    """Letter case may differ, and BRK.B, BRK/B and BRK-B are one share. Other names stand for themselves."""
    known = {_key(name): name for name in (*assets, CASH)}
    known |= {_key(name): CASH for name in names if name.startswith(f"{CASH} (")}  # in several currencies
    return {name: name if name in assets else known.get(_key(name), name) for name in names}


def corrections(given: Collection[str], known: Collection[str]) -> dict[str, str]:
    """The known name of each that is only spelt another way, unless the name is given in that way too."""
    spelt = {name: each for name, each in same_names(list(given), list(known)).items() if each in known}
    counts = Counter(spelt.values())
    return {name: each for name, each in spelt.items() if each != name and counts[each] == 1}


def respelling(given: Mapping[str, Any], known: Collection[str], field: str) -> list[Fix]:
    """The way out for figures by name, such as a cap on msft where the data have MSFT."""
    names = corrections(given, known)
    changes = {field: {names.get(name, name): each for name, each in given.items()}}
    return [Fix(f"Use {listing(names.values(), 3)}", changes)] if names else []


def respelling_one(name: str, known: Collection[str], field: str) -> list[Fix]:
    """The same for a setting that is one name."""
    return [Fix(f"Use {each}", {field: each}) for each in corrections([name], known).values()]


def same_listings(names: Sequence[str], assets: Sequence[str], on_yahoo: bool) -> dict[str, str]:
    """The asset of each name that is written another way, if only one fits and no other listing claims it."""
    by_ticker: dict[str, dict[str, str | None]] = {}
    for asset in assets:
        ticker, market = _listing(asset)
        # On Yahoo, a ticker with no suffix is American.
        by_ticker.setdefault(ticker, {})[asset] = market or ("US" if on_yahoo else None)
    found: dict[str, str] = {}
    claims: dict[str, set[str]] = {}
    for name in names:
        ticker, market = _listing(name)
        rivals = by_ticker.get(ticker, {})
        fitting = [asset for asset, own in rivals.items() if market is None or own in (market, None)]
        if len(fitting) == 1 and name != CASH:
            found[name] = fitting[0]
            claims.setdefault(fitting[0], set()).add(market or "US")
    return {name: asset for name, asset in found.items() if name not in assets and len(claims[asset]) == 1}


def _key(name: str) -> str:
    return " ".join(name.upper().split()).translate(str.maketrans("./ ", "---"))


def _listing(name: str) -> _Listing:
    ticker, market = " ".join(name.upper().split()), None
    stem, _, suffix = ticker.rpartition(".")
    if found := _DATASTREAM_US.fullmatch(ticker):
        ticker, market = found[1], "US"
    elif stem and suffix in _SUFFIXES:
        ticker, market = stem, _SUFFIXES[suffix]
    elif (found := _BLOOMBERG.fullmatch(ticker)) and (found[3] or found[2] in _CODES):
        ticker, market = found[1], _CODES.get(found[2], found[2])
    return _Listing(_key(ticker).rstrip("-"), market)
