"""Assets that are named like fields, as Value and Min or the tickers LOW and OPEN are."""

from collections.abc import Callable

import numpy as np

from ...errors import Fix
from ...wording import listing
from .figures import Numbers
from .header import Heading
from .log import Log
from .words import USABLE, Role, role_of

FEWEST_ROWS = 3
NEARLY_ALWAYS = 0.9
# From a close to its open, high or low, in typical moves from one row to the next.
FARTHEST_BAR = 4
LARGEST_PRICE_MOVE = 0.1
_AS_ONE = Fix("Read as one asset", {"layout": "single"})
_AS_ASSETS = Fix("Read each column as an asset", {"layout": "wide"})


def settle_namesakes(headings: list[Heading], sample: Callable[[], Numbers], log: Log) -> list[Heading]:
    """Checks one asset's headings against a `sample` of each column, unless the words leave no doubt."""
    roles = [role_of(each.field) for each in headings]
    # No asset is called "Total net assets", as one may be "Dividend".
    has_phrase = any(role_of(each.field) == Role.DETAIL and " " in each.field for each in headings)
    is_sure = has_phrase or Role.CLOSE in roles or Role.ADJUSTED in roles or roles.count(Role.BAR) > 2
    if is_sure or len(headings) < 3 or headings[0].name or log.options.layout or log.options.field:
        return headings
    values = sample()
    bars, prices = values[[role == Role.BAR for role in roles]], values[[role in USABLE for role in roles]]
    fields = listing((each.field for each, role in zip(headings, roles, strict=True) if role), 4)
    if len(bars) and any(_hugs(bars, price) for price in prices):
        return headings
    if len(bars) and len(prices) and not any(_lies_between(bars, price) for price in prices):
        message = f"Each column is read as an asset, since {fields} do not move as the prices of one."
        log.doubt(message, _AS_ONE, Fix("Keep them as assets", {"layout": "wide"}))
        return [Heading(each.column, each.field, "", each.currency) for each in headings]
    if len(bars) or any(_moves_as_price(values[place]) for place, role in enumerate(roles) if not role):
        message = f"The columns are read as one asset, going by the headings {fields}. They could be several."
        log.doubt(message, _AS_ASSETS, _AS_ONE)
    return headings


def _complete(bars: Numbers, price: Numbers) -> tuple[Numbers, Numbers]:
    known = ~np.isnan(bars).any(axis=0) & ~np.isnan(price)
    return bars[:, known], price[known]


def _hugs(bars: Numbers, price: Numbers) -> bool:
    """Of any two of open, high and low, one bounds the close. Too few rows cannot overrule the words."""
    bars, price = _complete(bars, price)
    if len(price) < FEWEST_ROWS:
        return True
    bounded = max((bars <= price).mean(axis=1).max(), (bars >= price).mean(axis=1).max()) >= NEARLY_ALWAYS
    reach = FARTHEST_BAR * np.abs(np.diff(price)).mean()
    return bool(bounded and (np.median(np.abs(bars - price), axis=1) <= reach).all())


def _lies_between(bars: Numbers, price: Numbers) -> bool:
    bars, price = _complete(bars, price)
    return bool(((bars.min(axis=0) <= price) & (price <= bars.max(axis=0))).mean() >= NEARLY_ALWAYS)


def _moves_as_price(figures: Numbers) -> bool:
    known = figures[~np.isnan(figures)]
    if len(known) < FEWEST_ROWS or known.min() <= 0:
        return False
    return bool(0 < np.median(np.abs(np.diff(np.log(known)))) < LARGEST_PRICE_MOVE)
