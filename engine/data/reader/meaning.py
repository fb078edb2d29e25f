"""Decides whether the figures are prices, returns in decimals or returns in percent."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...errors import Fix, InputError
from ...wording import listing
from ..frequency import DAILY, day_numbers, frequency_of
from .cautions import doubt_prices, doubt_returns
from .figures import Numbers
from .grid import Mask, spread
from .log import Log
from .options import LABELS, Values
from .panel import Panel
from .words import Role, role_of

KINDS: tuple[Values, ...] = ("prices", "returns", "percent")
PRICE_WORDS = re.compile(r"\b(prices?|close|nav)$", re.IGNORECASE)
PERCENT_WORDS = re.compile(r"%|\bper ?cent|prozent|pourcent", re.IGNORECASE)
SAMPLED_STEPS = 250
# Prices are hardly ever negative, and change little against their own size. Returns do the opposite.
NEGATIVE_SHARE = 0.1
PRICE_LIKE_CHANGE = 0.25
# Returns that would be this volatile a year as decimals are in percent. Near it, the user is asked.
PERCENT_VOLATILITY = 1.5
DOUBTFUL_VOLATILITY = (0.7, 4.0)
# Short bonds in percent are as volatile as stocks in decimals, but would earn more than this a year.
DOUBTFUL_MEAN = 0.8
# Among returns in decimals, these are codes for a missing figure.
MISSING_RETURNS = (-44, -55, -66, -77, -88, -99)


@dataclass(frozen=True, eq=False)
class _Traits:
    """One figure for each series."""

    size: Numbers
    change: Numbers
    deviation: Numbers
    mean: Numbers
    negative: Mask
    lowest: Numbers

    @property
    def steady(self) -> Mask:
        return self.change < PRICE_LIKE_CHANGE * self.size


def interpret(panel: Panel, title: str, log: Log) -> tuple[pd.DataFrame, Values]:
    """Prices as written, or returns in decimals."""
    table, signed = _without_codes(panel, log), panel.table.columns.isin(panel.in_percent)
    options = {each: LABELS[each] for each in KINDS}
    given = log.given("values", options)
    log.offer("values", options, given)
    if signed.any() and given == "prices":
        message = f"The figures of {listing(panel.in_percent)} have percent signs, so they are not prices."
        raise InputError(message, fixes=[_read_as("percent")])
    if signed.all():
        values: Values = "percent"
        log.note("The figures have percent signs, and are read as returns.")
    elif given:
        values = given
        log.note(f"The figures are read as {LABELS[given]}, as you chose.")
    else:
        values = _concluded(table.loc[:, ~signed] if signed.any() else table, panel, title, log)
    log.offer("values", options, values)
    if values != "prices":
        doubt_returns(table, f"{title} {panel.heading}", values, log)
    elif not given:
        doubt_prices(table, f"{title} {panel.heading}", log)
    if values == "percent" or signed.any():
        table = table.div(np.where(signed | (values == "percent"), 100, 1))
    return table, values


def _read_as(values: Values) -> Fix:
    return Fix(f"Read as {LABELS[values]}", {"values": values})


def _without_codes(panel: Panel, log: Log) -> pd.DataFrame:
    table = panel.table
    if role_of(panel.heading) in (Role.TOTAL_RETURN, Role.RETURN):
        coded = table.isin(MISSING_RETURNS)
        if coded.any(axis=None) and not (table.mask(coded) < -1).any(axis=None):
            log.note("Returns of −44 to −99 are codes for a missing figure.")
            return (
                table.mask(coded).dropna(axis=1, how="all") if (table.notna() & ~coded).any().all() else table
            )
    return table


def _concluded(table: pd.DataFrame, panel: Panel, title: str, log: Log) -> Values:
    values, doubt = _guess(table, panel.heading, title)
    if panel.in_percent:
        message = f"Some columns have percent signs, but not {listing(table.columns)}."
        if values == "prices" and not doubt:
            raise InputError(f"{message} Keep either prices or returns in a file.")
        raise InputError(message, fixes=[_read_as("percent"), _read_as("returns")])
    if doubt:
        fixes = [_read_as(each) for each in (values, *(other for other in KINDS if other != values))]
        log.doubt(f"The figures are read as {LABELS[values]}, {doubt}", *fixes)
    else:
        log.note(f"The figures are read as {LABELS[values]}.")
    return values


def _traits(table: pd.DataFrame) -> _Traits:
    rows = []
    for column in table.to_numpy().T:
        blank = np.isnan(column)
        known = column[~blank] if blank.any() else column
        steps = spread(len(known) - 1, SAMPLED_STEPS)
        # The clip keeps squares finite for any figure.
        few, after = (
            known[each].clip(-1e100, 1e100) for each in ((steps, steps + 1) if len(steps) else ([0], [0]))
        )
        both = np.concatenate([few, after])
        rows.append(
            (
                _middle(np.abs(both)),
                _middle(np.abs(after - few)),
                both.std(),
                known.clip(-1e100, 1e100).mean(),
                np.count_nonzero(known < 0) / len(known),
                known.min(),
            )
        )
    size, change, deviation, mean, negative, lowest = np.array(rows).T
    return _Traits(size, change, deviation, mean, negative >= NEGATIVE_SHARE, lowest)


def _middle(values: Numbers) -> float:
    ordered = np.sort(values)
    return float(ordered[len(values) // 2] + ordered[(len(values) - 1) // 2]) / 2


def _guess(table: pd.DataFrame, heading: str, title: str) -> tuple[Values, str]:
    """What the figures are, and the end of a sentence if that is in doubt."""
    role, traits = role_of(heading), _traits(table)
    guess = "which is a guess. Please check it."
    if role in (Role.ADJUSTED, Role.CLOSE, Role.PRICE) or all(
        PRICE_WORDS.search(str(name).replace("_", " ")) for name in table
    ):
        mostly_negative = len(table) >= 12 and (traits.negative & ~traits.steady).mean() > 0.5
        return "prices", "as their heading says, but they behave like returns." if mostly_negative else ""
    called_returns = role in (Role.TOTAL_RETURN, Role.RETURN)
    jumpy = traits.negative & ~traits.steady
    if jumpy.any() and (levels := traits.steady & ~traits.negative & (traits.size > 5)).any():
        raise InputError(
            f"The figures look like prices for {listing(table.columns[levels], 3)}, but like returns for "
            f"{listing(table.columns[jumpy], 3)}. Keep one kind in a file.",
            fixes=[_read_as(each) for each in KINDS],
        )
    if not jumpy.any() and traits.steady.mean() > 0.5 and not (called_returns and np.median(traits.size) < 1):
        return "prices", _doubt_in_prices(table, traits, guess)
    if not called_returns and (traits.lowest > 0).all() and (np.median(traits.size) > 5 or len(table) >= 60):
        return "prices", guess
    values, sure = _unit(traits, table.index, PERCENT_WORDS.search(f"{title} {heading}") is not None)
    return values, "" if sure and (called_returns or jumpy.any()) else guess


def _doubt_in_prices(table: pd.DataFrame, traits: _Traits, guess: str) -> str:
    if traits.negative.any():
        return (
            f"as they move like levels, though {listing(table.columns[traits.negative], 3)} went below zero."
        )
    # A price wanders far beyond its single step. One plus a return stays within it.
    if (
        len(table) >= 30
        and ((np.abs(traits.size - 1) < 0.05) & (traits.change > 0.7 * traits.deviation)).all()
    ):
        return "but they stay near 1 like one plus a return. If they are that, subtract 1 from each."
    return "" if traits.steady.all() and np.median(traits.size) > 0.5 else guess


def _unit(traits: _Traits, dates: pd.Index, said_percent: bool) -> tuple[Values, bool]:
    frequency = frequency_of(day_numbers(dates)) or DAILY
    volatility = np.median(traits.deviation) * np.sqrt(frequency.per_year)
    beyond_total_loss = bool(traits.lowest.min() < -1)
    if volatility > PERCENT_VOLATILITY:
        return "percent", bool(beyond_total_loss or said_percent or volatility > DOUBTFUL_VOLATILITY[1])
    if (beyond_total_loss or said_percent) and volatility > DOUBTFUL_VOLATILITY[0]:
        return "percent", beyond_total_loss and said_percent
    too_good = (
        len(dates) >= frequency.per_year and np.median(traits.mean) * frequency.per_year > DOUBTFUL_MEAN
    )
    return "returns", bool(volatility < DOUBTFUL_VOLATILITY[0]) and not (beyond_total_loss or too_good)
