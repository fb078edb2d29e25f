"""What a client's documents say of the data: no file's name, and no instruction meant for the manager."""

import re
from collections.abc import Iterable

from ..analysis.case import Case
from ..errors import Notice
from .source import data_line


def public_source(case: Case) -> str:
    source = case.study.data
    if not (source.files or source.uploads):
        return data_line(case.market)
    return data_line(
        case.market, f"Our own records, in {source.currency}" if source.currency else "Our own records"
    )


def public_notes(notices: Iterable[Notice], case: Case) -> list[str]:
    """Each once, and without those that are for the manager alone."""
    texts = (each.message if each.public is None else each.public for each in notices)
    return list(dict.fromkeys(without_files(each, case) for each in texts if each))


def without_files(text: str, case: Case) -> str:
    """With a description in place of each file's name, unless a series is named so too."""
    source = case.study.data
    entries = (*(source.files or ()), *(source.uploads or ()), *(source.rates or ()))
    words = {each.title: "a data file" for each in entries}
    words |= {source.holdings.title: "the list of holdings"} if source.holdings else {}
    names = sorted(words.keys() - set(case.market.series), key=len, reverse=True)
    if not names:
        return text

    def described(found: re.Match[str]) -> str:
        opens_sentence = found.start() == 0 or text[: found.start()].endswith(". ")
        return words[found[0]].capitalize() if opens_sentence else words[found[0]]

    return re.sub(rf"(?<!\w)(?:{'|'.join(map(re.escape, names))})(?!\w)", described, text)
