"""Reads prices, returns or holdings from a file, in five general steps.

1. Decode: `containers` unpacks the bytes, with `encoding`, `workbooks`, `parquet` and `markup`.
2. Grid: each sheet becomes a `grid` of cells. `delimited` and `aligned` cut up text.
3. Find the table: `layout` looks for dates (`axis`, `periods`) or a `statement`, and `table` for its rows.
4. Type the columns: `columns`, `dates` and `figures`.
5. Shape: `wide`, `long` or `holdings`, and then `meaning` tells prices from returns.

A step refuses with `InputError` or adds to the `Log`. Its fixes change the file's `ReadOptions`.
"""

from ...errors import InputError
from .content import Account, Choice, Content, Doubt, ReadError
from .limits import MOST_BYTES, check_size
from .log import Log
from .naming import asset_name
from .options import ReadOptions

__all__ = [
    "MOST_BYTES",
    "Account",
    "Choice",
    "Content",
    "Doubt",
    "ReadError",
    "ReadOptions",
    "check_size",
    "read_table",
]


UNFORESEEN = "The table is laid out in a way that cannot be read. Keep only its names, dates and figures."


def read_table(content: bytes, name: str, options: ReadOptions) -> Content:
    """Raises `ReadError`, and nothing else, whatever the bytes."""
    # A study that has no file never loads the steps.
    from .containers import open_sheets
    from .layout import read_sheet
    from .sheets import choose_sheet

    log = Log(options)
    try:
        sheets, inner_name = open_sheets(content, name, log)
        grid, sheet = choose_sheet(sheets, log)
        return read_sheet(grid, name, sheet or asset_name(inner_name), log)
    except Exception as error:
        # A file that no step foresaw must still leave the user its cells and the controls.
        cause = error if isinstance(error, InputError) else InputError(UNFORESEEN)
        refusal = ReadError(cause.message, None, cause.fixes)
        refusal.account = log.account()
        raise refusal from error
