"""Bytes to text."""

import codecs
import re
import unicodedata

from ...errors import Fix, InputError
from .log import Log
from .months import month_of
from .words import role_of

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "mac_roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
}
SAMPLED_BYTES = 100_000
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19]")


def decode_text(content: bytes, log: Log) -> str:
    """With "\\n" for every kind of line end."""
    text = _as_chosen(content, log.options.encoding, log) if log.options.encoding else _as_found(content, log)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text or len(_CONTROLS.findall(text[:2000])) > 20:
        raise InputError(
            "This is not a table, or it is damaged. Save the table as CSV or xlsx, and use that."
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # macOS stores an accent apart from its letter, and such a name would match no other.
    return unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def _as_chosen(content: bytes, encoding: str, log: Log) -> str:
    log.offer("encoding", {encoding: encoding} | CODE_PAGES, encoding)
    try:
        text = content.decode(encoding)
        # A few of Python's codecs let through halves of characters, which nothing can store.
        text.encode()
    except (LookupError, ValueError) as error:
        fixes = [Fix("Let the file decide", {"encoding": None})]
        raise InputError(f'The file cannot be read in the encoding "{encoding}".', fixes=fixes) from error
    log.note(f"The text is read as {CODE_PAGES.get(encoding, encoding)}, as you chose.")
    return text


def _as_found(content: bytes, log: Log) -> str:
    encoding = _unicode_form(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "UTF-8":
            raise InputError(f"The file is {encoding} text, but is damaged or cut short.") from error
        return _in_code_page(content.removeprefix(codecs.BOM_UTF8), log)
    log.note(f"The text is {encoding}.")
    return text


def _unicode_form(content: bytes) -> str:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of every digit.
    start = content[:1000]
    for offset, encoding in ((1, "UTF-16LE"), (0, "UTF-16BE")):
        if start[offset::2].count(0) > 0.3 * len(start):
            return encoding
    return "UTF-8"


def _in_code_page(content: bytes, log: Log) -> str:
    """Known headings tell the code page best: a table has too few words for statistics."""
    sample = b"\n".join(line for line in content[:SAMPLED_BYTES].splitlines() if not line.isascii())
    known = {page: _known_words(sample.decode(page, "replace")) for page in CODE_PAGES}
    page = max(known, key=known.__getitem__)
    sure = known[page] > (page != "cp1252" and known["cp1252"])
    page = page if sure else _likeliest(sample)
    log.offer("encoding", CODE_PAGES, page)
    sentence = f"The text is not UTF-8, and is read as {CODE_PAGES[page]}."
    if sure or (sample and re.fullmatch(r"[\x00-\x7f€£¥\xa0’–—©®™]*", sample.decode(page, "replace"))):
        log.note(sentence)
    else:
        log.doubt(f"{sentence} Check the names.", *log.fixes("encoding", "Read the text as {}")[:3])
    return content.decode(page, "replace")


def _known_words(text: str) -> int:
    words = {word for word in re.findall(r"[^\s,;|\"<>()]+", text) if not word.isascii()}
    return sum(
        len(word) > 1 and word.rstrip(".").isalpha() and bool(role_of(word) or month_of(word))
        for word in words
    )


def _likeliest(sample: bytes) -> str:
    # Accents come one or two at a time. Other scripts fill whole words.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xfc]){2}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best and best.encoding in CODE_PAGES else "cp1252"
