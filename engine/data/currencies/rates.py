"""Exchange rates into the base currency, from the study's files or from Yahoo."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from ...errors import Fix, InputError, Notice
from ...wording import listing
from ..dating import check_sundays, on_fridays, sunday_dated
from ..files import rates_panel
from ..panel import Panel
from ..quality.jumps import check_jumps
from ..repairs import repaired
from ..snapshot import applying
from ..source import DataSource
from ..yahoo import yahoo_rates
from .codes import USUAL, whole
from .pairs import Pair, pair_named, stated_pair

NO_CONVERSION = Fix("Do not convert", {"data.currency": None})
FROM_YAHOO = Fix("Take the rates from Yahoo", {"data.rates": None, "data.pairs": None})
_Route = tuple[tuple[str, int], ...]
"""The series that lead to the base currency, each with 1 to multiply by it or −1 to divide."""


@dataclass(frozen=True, eq=False)
class Rates:
    table: pd.DataFrame
    """For each foreign currency, what one unit is worth in the base currency."""
    series: tuple[str, ...]
    """The names of the rates that were given."""
    origin: str
    notices: tuple[Notice, ...]


def load_rates(source: DataSource, currencies: Collection[str]) -> Rates | None:
    """`None` if there is nothing to convert. The same object for as long as the rates are the same."""
    foreign = tuple(sorted({whole(each) for each in currencies} - {source.currency}))
    if source.currency is None or not foreign:
        return None
    if source.rates:
        return _rates(rates_panel(source), source, foreign)
    symbols, snapshot = rate_symbols([*foreign, source.currency]), applying(source)
    try:
        return _rates(yahoo_rates(symbols, source.cached_prices, snapshot), source, foreign)
    except InputError as error:
        message = f"{error.message} Rates can also come from a file."
        raise InputError(message, "data.currency", [*error.fixes, NO_CONVERSION]) from error


def rate_symbols(currencies: Collection[str]) -> list[str]:
    """On Yahoo, every currency has a rate against the dollar, but not against every other."""
    return [f"{each}=X" for each in sorted(set(map(whole, currencies)) - {"USD"})]


@lru_cache(maxsize=4)
def _rates(panel: Panel, source: DataSource, foreign: tuple[str, ...]) -> Rates:
    assert source.currency is not None
    stated = {name: stated_pair(text) for name, text in source.pairs.items()}
    pairs = {name: pair for name in panel.assets if (pair := stated.get(name) or pair_named(name))}
    routes = _routes(pairs, source.currency)
    if missing := [each for each in foreign if each not in routes]:
        raise _no_rate(missing, [name for name in panel.assets if name not in pairs], source)
    used = list(dict.fromkeys(name for each in foreign for name, _ in routes[each]))
    quotes = repaired(panel.table[used], [], source.repairs)
    quotes = quotes.where(quotes > 0)
    sundays = sunday_dated(quotes, source)
    # Two legs of a cross rate may keep different holidays.
    legs = on_fridays(quotes, sundays).ffill(limit=3, limit_area="inside")
    table = {
        each: pd.concat([legs[name] ** power for name, power in routes[each]], axis=1).prod(
            axis=1, skipna=False
        )
        for each in foreign
    }
    how = listing(f"{name} as {pairs[name].price} per {pairs[name].unit}" for name in used)
    notices = (
        *panel.notices_about(used),
        *check_sundays(sundays),
        *check_jumps(quotes.loc[source.span], [], source),
    )
    return Rates(pd.DataFrame(table), tuple(panel.assets), f"{panel.caption} ({how})", notices)


def _routes(pairs: dict[str, Pair], base: str) -> dict[str, _Route]:
    """The shortest route from each currency that has one."""
    routes: dict[str, _Route] = {base: ()}
    for known in (queue := [base]):
        for name, (unit, price) in pairs.items():
            for near, far, power in ((price, unit, 1), (unit, price, -1)):
                if near == known and far not in routes:
                    routes[far] = ((name, power), *routes[known])
                    queue.append(far)
    return routes


def _no_rate(missing: list[str], unnamed: list[str], source: DataSource) -> InputError:
    message = f"The rates give no way from {listing(missing)} to {source.currency}."
    fixes = []
    if readings := _possible_pairs(unnamed, missing, source):
        message += f" The file does not say which way round these are: {listing(unnamed, 4)}."
        fixes = [Fix(label, {"data.pairs": source.pairs | pairs}) for label, pairs in readings.items()]
    elif unnamed:
        message += " Name each column after its pair: EURUSD for dollars per euro."
    return InputError(message, "data.rates", [*fixes, FROM_YAHOO, NO_CONVERSION])


def _possible_pairs(unnamed: list[str], missing: list[str], source: DataSource) -> dict[str, dict[str, str]]:
    """Readings of columns that name one currency, as central banks' do, or of a lone column."""
    base, codes = str(source.currency), {name: name.upper() for name in unnamed if name.upper() in USUAL}
    if not codes and len(unnamed) == len(missing) == 1:
        codes = {unnamed[0]: missing[0]}
    if not codes:
        return {}
    each = next(iter(codes.values())) if len(codes) == 1 else "each"
    readings = {}
    for other in [
        code for code in dict.fromkeys((base, *missing, "EUR", "USD")) if code not in codes.values()
    ][:2]:
        readings[f"{each.capitalize() if each == 'each' else each} per {other}"] = {
            name: other + code for name, code in codes.items()
        }
        readings[f"{other} per {each}"] = {name: code + other for name, code in codes.items()}
    return readings
