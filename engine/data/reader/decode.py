"""Bytes to text."""

import codecs
import gzip
import io
import zlib

from ...errors import InputError
from .log import Log

MOST_BYTES = 200_000_000
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def check_size(size: int, field: str | None = None) -> None:
    if size == 0:
        raise InputError("The file is empty.", field)
    if size > MOST_BYTES:
        message = f"The file is over the limit of {MOST_BYTES / 1e6:g} MB. Keep fewer assets or dates."
        raise InputError(message, field)


def decode_text(content: bytes, log: Log) -> str:
    if content.startswith(b"\x1f\x8b"):
        content = _unpacked(content)
    check_size(len(content))
    if content.startswith(WORKBOOKS):
        raise InputError("This is a workbook or an archive. Save the sheet as CSV, and use that.")
    encoding = _encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
        if encoding == "UTF-8":
            log.doubt("The text is not UTF-8, and was read as Western European. Check the names.")
    else:
        log.note(f"The text is {encoding}.")
    if "\0" in text:
        raise InputError("This is not a text file, or it is damaged. Save the table as CSV, and use that.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _unpacked(content: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(content)) as packed:
            return packed.read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError("The gzip file is damaged or cut short.") from error


def _encoding(content: bytes) -> str:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of every digit.
    start = content[:1000]
    for offset, encoding in ((1, "UTF-16LE"), (0, "UTF-16BE")):
        if start[offset::2].count(0) > 0.4 * len(start):
            return encoding
    return "UTF-8"
