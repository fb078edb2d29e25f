"""How much the reader takes. Each limit is checked before the memory for it is asked for."""

from ... import limits
from ...errors import InputError
from ...limits import LimitError

MOST_BYTES = 300_000_000
MOST_SERIES, MOST_CELLS = limits.MOST_ASSETS, limits.MOST_CELLS
# Each asset may come with an open, a high, a low, two closes, a volume and dates of its own.
COLUMNS_PER_SERIES = 8
_WAY_OUT = "Keep fewer assets or dates."


def check_size(size: int, field: str | None = None) -> None:
    if size == 0:
        raise InputError("The file is empty.", field)
    if size > MOST_BYTES:
        raise LimitError(f"The file is over the limit of {MOST_BYTES / 1e6:g} MB unpacked. {_WAY_OUT}", field)


def check_cells(count: int) -> None:
    if count > MOST_CELLS:
        raise LimitError(f"The file spans {count:,} cells, over the limit of {MOST_CELLS:,}. {_WAY_OUT}")


def check_series(count: int) -> None:
    if count > MOST_SERIES:
        raise LimitError(f"The file has {count:,} series, over the limit of {MOST_SERIES:,}. {_WAY_OUT}")


def check_columns(count: int) -> None:
    if count > MOST_SERIES * COLUMNS_PER_SERIES:
        raise LimitError(f"The file has {count:,} columns, over the limit of {MOST_SERIES:,} series.")
