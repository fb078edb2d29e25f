"""The mandate: as the study states it, and as arrays for a model."""

from .book import Book
from .opening import open_book
from .settings import Mandate, scaled

__all__ = ["Book", "Mandate", "open_book", "scaled"]
