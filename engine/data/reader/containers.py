"""Opens a file by its first bytes, never by its name, and gives a grid for each of its sheets."""

import gzip
import io
import re
import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from ...errors import InputError
from ...limits import LimitError
from . import limits
from .delimited import text_grid
from .encoding import decode_text
from .grid import Grid
from .log import Log
from .markup import is_markup, markup_sheets
from .parquet import parquet_grid
from .workbooks import binary_sheets, zipped_sheets

MOST_WRAPPINGS = 3
_TABLE_FILE = re.compile(r"\.(csv|tsv|txt|dat|gz|xlsx|xls|ods|parquet)$", re.IGNORECASE)


def open_sheets(content: bytes, name: str, log: Log) -> tuple[dict[str, Grid], str]:
    """The grids by name, which is empty unless the file has sheets, and the name of the innermost file."""
    for _ in range(MOST_WRAPPINGS):
        limits.check_size(len(content))
        if content.startswith(b"\x1f\x8b"):
            with _damage("gzip file"):
                content = _gunzipped(content)
        elif content.startswith(b"PK\x03\x04"):
            with _damage("workbook or archive"), zipfile.ZipFile(io.BytesIO(content)) as archive:
                limits.check_size(sum(member.file_size for member in archive.infolist()))
                if {"[Content_Types].xml", "xl/workbook.xml", "content.xml"} & set(archive.namelist()):
                    return zipped_sheets(content, archive), name
                member = _member(archive, log)
                content, name = archive.read(member), PurePosixPath(member).name
        else:
            return _unwrapped(content, log), name
    raise InputError("The file is an archive within archives. Unpack it, and use the table itself.")


def _unwrapped(content: bytes, log: Log) -> dict[str, Grid]:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        with _damage("workbook"):
            return binary_sheets(content)
    if content.startswith(b"PAR1"):
        with _damage("Parquet file"):
            return {"": parquet_grid(content)}
    if content.startswith(b"%PDF"):
        raise InputError("This is a PDF. Paste the table's cells, or export it as CSV or xlsx.")
    text = decode_text(content, log)
    if is_markup(text):
        with _damage("web table"):
            return markup_sheets(text)
    if re.match(r'\s*(\{\s*"|\[\s*[\[{])', text[:100]):
        raise InputError("This is JSON. Export the table as CSV or xlsx, and use that.")
    return {"": text_grid(text, log)}


@contextmanager
def _damage(what: str) -> Iterator[None]:
    """Libraries fail on damaged files with errors of every kind, and a panic in Rust is no `Exception`."""
    try:
        yield
    except InputError:
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        message = f"The {what} is damaged, cut short or locked by a password. Save it again, and use that."
        raise InputError(message) from error


def _gunzipped(content: bytes) -> bytes:
    with gzip.open(io.BytesIO(content)) as packed:
        # The last bytes state the size, but are noise in a file cut short. Deflate packs 1,032 times at most.
        stated = struct.unpack("<I", content[-4:])[0]
        if stated <= 1032 * len(content) and stated > limits.MOST_BYTES:
            message = (
                f"The file is cut short, or is over the limit of {limits.MOST_BYTES / 1e6:g} MB unpacked."
            )
            raise LimitError(message)
        return packed.read(limits.MOST_BYTES + 1)


def _member(archive: zipfile.ZipFile, log: Log) -> str:
    files = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", name)]
    tables = {name: name for name in [name for name in files if _TABLE_FILE.search(name)] or files}
    if len(tables) == 1:
        return next(iter(tables))
    chosen = log.given("sheet", tables)
    log.offer("sheet", tables, chosen)
    if chosen is None:
        message = f"The archive holds {len(tables)} files. Choose one, or unpack it and add them all."
        raise InputError(message, fixes=log.fixes("sheet", "Read {}"))
    return chosen
