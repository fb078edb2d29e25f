"""Doubts about figures that pass for prices or returns, but seem to be something else."""

import re

import numpy as np
import pandas as pd

from ...errors import Fix
from ...wording import listing
from .log import Log
from .options import Values

# High yield and dividend yield are kinds of fund. The codes are FRED's, Yahoo's, Bloomberg's and Refinitiv's.
_YIELD = re.compile(
    r"(?<!high )(?<!high-)(?<!dividend )\b(?:yields?|yld|ytm)\b"
    r"|\b(?:interest|policy|funds|bill|swap) rates?\b"
    r"|\b(?:sofr|sonia|estr|eonia|euribor|libor|zins(?:satz|en)?|umlaufs?rendite|taux d'intérêt)\b"
    r"|^(?:d?gs\d+(?:mo)?|dtb\d\w*|tb\dms|dff|fedfunds|dfii\d+|t10y\w+|irltlt\w+|\^(?:tnx|irx|tyx|fvx))$"
    r"|^(?:usgg|gdbr|gukg|gjgb)\d+\w* index$|^[a-z]{2}\d+[ym]t=|^\d+ ?(?:mo|yr|months?|years?|y)$",
    re.IGNORECASE,
)
_CUMULATIVE = re.compile(r"\b(?:cum|cumul\w+|kumul\w+|ac+umulad\w+|ytd)\b|\bcumret|累计收益", re.IGNORECASE)
_LOG_PRICES = re.compile(r"\b(?:log|ln)[ (-]?(?:price|close|level)", re.IGNORECASE)
_OTHER_RETURNS = {
    r"\b(?:log|ln)(?:arithmic)?[ -]?re(?:t|ndite)|continuously compounded|stetige rendite": (
        "The headings speak of log returns, but the figures are taken as simple returns."
    ),
    r"\bexcess ret": "The headings speak of excess returns, but no risk-free rate is added back to them.",
    r"\bbasis points\b|\bbps\b": "The headings speak of basis points. Divide those by 100 for percent.",
}
HIGHEST_YIELD = 50
FEWEST_TO_DRIFT = 24
# A return's usual step is 1.4 times its usual distance from the median. A running total's is far less.
DRIFTING_STEP = 0.6
STEADY_STEP = 0.25
"""As a share of the figure itself."""
SAMPLED_ROWS, SAMPLED_COLUMNS = 500, 200


def doubt_prices(table: pd.DataFrame, above: str, log: Log) -> None:
    """`above` is the title and the field, which speak for every column."""
    confirm = Fix("They are prices", {"values": "prices"})
    if names := [name for name in _called(_YIELD, table, above) if table[name].max() < HIGHEST_YIELD]:
        log.doubt(
            f"The figures of {listing(names, 3)} look like yields, but are read as prices. "
            "A change in a yield is no return: use a total return index.",
            confirm,
            about=names,
        )
    if names := [name for name in _called(_CUMULATIVE, table, above) if not _is_rebased(table[name])]:
        log.doubt(
            f"The figures of {listing(names, 3)} are called cumulative, but are read as prices. "
            "If they are gains since a date, add 1 to each, or 100 if in percent.",
            confirm,
            about=names,
        )
    if names := _called(_LOG_PRICES, table, above):
        log.doubt(
            f"The figures of {listing(names, 3)} are called logarithms, but are read as prices.",
            confirm,
            about=names,
        )


def doubt_returns(table: pd.DataFrame, above: str, values: Values, log: Log) -> None:
    for pattern, sentence in _OTHER_RETURNS.items():
        if names := _called(re.compile(pattern, re.IGNORECASE), table, above):
            log.doubt(sentence, about=names)
    if not log.options.values and (names := _running(table, above)):
        log.doubt(
            f"The figures of {listing(names, 3)} look like yields or cumulative returns, "
            "but they are read as the return of each period.",
            Fix("They are returns of each period", {"values": values}),
            about=names,
        )


def _called(pattern: re.Pattern[str], table: pd.DataFrame, above: str) -> list[str]:
    names = list(map(str, table.columns))
    if pattern.search(above.replace("_", " ")):
        return names
    return [name for name in names if pattern.search(name.replace("_", " "))]


def _is_rebased(figures: pd.Series) -> bool:
    """The growth of 1 or of 100 is as good as a price."""
    first = figures.dropna().iloc[0]
    return any(abs(first / base - 1) < 0.1 for base in (1, 100, 1000, 10_000))


def _running(table: pd.DataFrame, above: str) -> list[str]:
    """The returns of bills drift too, so a few among others count only if their headings agree."""
    called = list(dict.fromkeys([*_called(_CUMULATIVE, table, above), *_called(_YIELD, table, above)]))
    sampled = table.columns[:SAMPLED_COLUMNS]
    drifting = [str(name) for name in sampled if _drifts(table[name])]
    if 2 * len(drifting) > len(sampled):
        return drifting
    return [name for name in called if len(table) < FEWEST_TO_DRIFT or _drifts(table[name])]


def _drifts(figures: pd.Series) -> bool:
    values = figures.to_numpy()
    known = values[~np.isnan(values)][-SAMPLED_ROWS:].clip(-1e100, 1e100)
    if len(known) < FEWEST_TO_DRIFT // 2:
        return False
    usual, middle = np.median(np.abs(np.diff(known))), np.median(known)
    wanders = len(known) >= FEWEST_TO_DRIFT and usual < DRIFTING_STEP * np.median(np.abs(known - middle))
    return bool(wanders or usual < STEADY_STEP * abs(middle))
