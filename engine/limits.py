"""The sizes that several parts share. docs/limits.md lists every limit."""

from .errors import InputError

MOST_ASSETS = 5_000
MOST_CELLS = 30_000_000
MOST_ENTRIES = 10_000
"""Of a list or a table in a study, unless its field says otherwise. Holdings may outnumber the assets."""
LONGEST_TEXT = 1_000
"""Of any text in a study, unless its field says otherwise."""
MOST_FILES = MOST_ASSETS
MOST_SCENARIOS = 2_000
MOST_STAGES = 1_000
LARGEST_SEED = 2**32


class LimitError(InputError):
    """The input is too large, however it is read."""


def excess(subject: str, count: int, unit: str, most: int) -> str:
    return f"{subject} has {count:,} {unit}, over the limit of {most:,}."


def check_limit(subject: str, count: int, unit: str, most: int, field: str | None = None) -> None:
    if count > most:
        raise LimitError(excess(subject, count, unit, most), field)
