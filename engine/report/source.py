"""Where the data come from, in a line."""

from ..data.market import Market
from ..wording import counted, day_text

_FREQUENCIES = {252: "daily", 365: "daily", 52: "weekly", 12: "monthly", 4: "quarterly", 1: "yearly"}


def data_line(market: Market, origin: str | None = None) -> str:
    """`origin` stands in for the market's own caption."""
    origin = origin or market.source
    if market.returns is None:
        return f"{origin} · {counted(len(market.assets), 'asset')}"
    first, last = map(day_text, market.returns.index[[0, -1]])
    returns = counted(len(market.returns), f"{_FREQUENCIES.get(market.periods_per_year, '')} return".strip())
    chosen = f" · {len(market.assets)} chosen" if len(market.assets) < len(market.available) else ""
    return f"{origin}{chosen} · {returns}, {first} to {last}"
