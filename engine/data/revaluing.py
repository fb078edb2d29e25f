"""Gives counted shares one price, at which they are both weighed and traded."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..errors import Fix, Notice
from ..wording import listing, money
from .files import HOLDINGS
from .matching import Holdings, Position
from .quotes import Quotes, last_quotes
from .source import DataSource

FARTHEST_PRICE = 1.25
"""Beyond this factor from a file's price, the data's may be an index level or from other years."""
_NOTABLE = 0.001


def is_far(price: float, last: float) -> bool:
    return not 1 / FARTHEST_PRICE <= price / last <= FARTHEST_PRICE


def revalued(
    found: Holdings, source: DataSource, assets: Sequence[str], given: Mapping[str, float]
) -> Holdings:
    """At the `given` price, or else the data's last, or the file's own if the data have none near it."""
    counted = [
        each for each in found.positions if each.shares and each.action == "same" and each.asset in assets
    ]
    if not counted or found.value is None or source.holdings is None:
        return found
    quotes, value = last_quotes(source, assets), found.value
    last = quotes.prices if quotes.is_in(found.currency) else {}
    written = {each.name: each.weight * value / (each.shares or 1) for each in counted}
    far = [
        each
        for each in counted
        if each.asset in last.keys() - given.keys() and is_far(written[each.name], last[str(each.asset)])
    ]
    # An asset has one price, however many lines hold it.
    prices = {
        **last,
        **{str(each.asset): written[each.name] for each in far if written[each.name] > 0},
        **given,
    }
    worth = [
        (each.shares or 0) * prices[str(each.asset)]
        if each in counted and each.asset in prices
        else each.weight * value
        for each in found.positions
    ]
    total = sum(worth)
    if not total > 0:
        return found
    notices = [_far_notice(far, written, quotes, source)] if far else []
    moved = sum(abs(new - each.weight * value) for new, each in zip(worth, found.positions, strict=True))
    if moved > _NOTABLE * value:
        notices.append(_value_notice(total, value, found.currency or quotes.currency, source.holdings.title))
    return replace(
        found,
        positions=tuple(
            replace(each, weight=new / total) for each, new in zip(found.positions, worth, strict=True)
        ),
        notices=(*found.notices, *notices),
        value=total,
        prices={str(each.asset): prices[str(each.asset)] for each in counted if each.asset in prices},
    )


def _value_notice(total: float, written: float, currency: str | None, title: str) -> Notice:
    now, before = money(total, currency), money(written, currency)
    return Notice(f"At the prices of the trades, the holdings are worth {now}. {title} has {before}.")


def _far_notice(far: list[Position], written: dict[str, float], quotes: Quotes, source: DataSource) -> Notice:
    assert source.holdings is not None
    code = f" {quotes.currency}" if quotes.currency else ""
    pairs = (
        f"{each.name} at {written[each.name]:,.6g}{code} against {quotes.prices[str(each.asset)]:,.6g}{code}"
        for each in far
    )
    fact = (
        f"These prices in {source.holdings.title} are far from the data's of {quotes.day:%Y-%m-%d}, and are "
        f"used all the same, for the trades too: {listing(pairs, 4)}."
    )
    as_shares = source.holdings.model_dump(exclude_none=True, exclude={"field"}) | {"values": "shares"}
    fix = Fix("Value the shares at the data's prices", {HOLDINGS: as_shares})
    return Notice(f"{fact} Check their currency and date.", (fix,), public=fact)
