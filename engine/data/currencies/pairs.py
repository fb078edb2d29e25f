"""Which two currencies a series of exchange rates is between, from its name."""

import re
from typing import Annotated, NamedTuple

from pydantic import AfterValidator

from ...parameters import problem
from .codes import USUAL

_CODE = "|".join(USUAL)
_JOINED = re.compile(rf"(?<![A-Z])({_CODE})[ /_.:-]?({_CODE})(?![A-Z])")
_PER = re.compile(rf"\b({_CODE}) (?:PER|JE|PAR|POR) (?:1 )?({_CODE})\b")
# Dealers quote these in dollars, and every other currency per dollar.
_IN_DOLLARS = ("EUR", "GBP", "AUD", "NZD")
# The Federal Reserve names a rate DEX, then the country of the price, then that of the unit.
_FED_CODES = (
    "US:USD EU:EUR UK:GBP SZ:CHF JP:JPY CA:CAD AL:AUD NZ:NZD SD:SEK NO:NOK DN:DKK HK:HKD SI:SGD CH:CNY "
    "IN:INR KO:KRW TA:TWD BZ:BRL MX:MXN SF:ZAR TH:THB"
)
_COUNTRIES = {each[:2]: each[3:] for each in _FED_CODES.split()}


class Pair(NamedTuple):
    """The price of one `unit` in `price`: EURUSD is dollars for one euro."""

    unit: str
    price: str


def stated_pair(text: str) -> Pair:
    return Pair(text[:3], text[3:])


def pair_named(name: str) -> Pair | None:
    """`None` unless the name says which way round the rate is."""
    name = name.strip().upper()
    if found := _PER.search(name):
        return Pair(found[2], found[1])
    if found := _JOINED.search(name):
        return Pair(found[1], found[2])
    if found := re.fullmatch(r"([A-Z]{3})(=X|=| (?:\w+ )?CURNCY)", name):
        return (
            Pair(found[1], "USD") if found[2] != "=X" and found[1] in _IN_DOLLARS else Pair("USD", found[1])
        )
    found = re.fullmatch(r"D?EX([A-Z]{2})([A-Z]{2})", name)
    if found and {found[1], found[2]} <= _COUNTRIES.keys():
        return Pair(_COUNTRIES[found[2]], _COUNTRIES[found[1]])
    return None


def _checked(text: str) -> str:
    if not re.fullmatch("[A-Z]{6}", text) or text[:3] == text[3:]:
        raise problem(f'"{text[:20]}" is not a pair of currencies. Write EURUSD for dollars per euro.')
    return text


PairName = Annotated[str, AfterValidator(_checked)]
