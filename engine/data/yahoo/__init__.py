"""Prices and search from Yahoo Finance. yfinance is imported only when a request is made."""

from .client import Match
from .prices import PriceAge, price_age, refresh, search, yahoo_panel, yahoo_rates

__all__ = ["Match", "PriceAge", "price_age", "refresh", "search", "yahoo_panel", "yahoo_rates"]
