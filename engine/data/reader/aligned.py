"""Cuts up text whose columns are lined up with spaces."""

import re
from collections.abc import Iterator

from ...errors import InputError
from .numbers import kind_of
from .stamps import read_stamp

_GAP = re.compile(r"\s{2,}|\t")
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def split_at_gaps(line: str) -> list[str]:
    """Wide gaps always part cells. Single spaces do so only before figures, as names have them too."""
    cells = []
    for piece in filter(None, _GAP.split(line.strip())):
        words = [piece] if " " not in piece or kind_of(piece) == "date" else _words(piece)
        if piece.startswith('"') and len(words) > 1:
            cells.append(words.pop(0))
        stop = len(words)
        while stop > 1 and kind_of(words[stop - 1]) in ("number", "missing"):
            if stop <= 4 and kind_of(" ".join(words[:stop])) == "date":
                break
            stop -= 1
        cells += [" ".join(words[:stop]).strip('"'), *words[stop:]]
    return cells


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def aligned_rows(text: str) -> Iterator[list[str]]:
    waiting: list[str] = []
    width = 0
    for number, line in enumerate(text.split("\n"), 1):
        cells = split_at_gaps(line)
        if len(cells) < 2 or kind_of(cells[-1]) not in ("number", "missing") or _is_heading(cells):
            waiting.append(line)
            continue
        if not any(map(str.strip, waiting)) and width and len(cells) != width and read_stamp(cells[0]):
            raise InputError(
                f"Line {number} has {len(cells)} cells where the line above has {width}. With only "
                "spaces between columns, a blank cannot be placed. Write NA in it, or save the table as CSV."
            )
        width = len(cells)
        yield from (_heading(each, width, number == 2) for each in waiting)
        yield cells
        waiting = []
    yield from ([each] for each in waiting)


def _is_heading(cells: list[str]) -> bool:
    return not any(kind_of(cell) == "number" for cell in cells[1:]) and not read_stamp(cells[0])


def _heading(line: str, width: int, is_alone: bool) -> list[str]:
    """Names, if there is one for each column with or without that of the dates. Otherwise a title."""
    splits = (_GAP.split(line.strip()), _words(line))
    for names in splits:
        if len(names) == width:
            return names
    for names in splits:
        if len(names) == width - 1 and (line[:1].isspace() or line.startswith('"')):
            return ["", *names]
    # R writes no quotes if asked, and never a title.
    return splits[1] if is_alone and len(splits[1]) == width - 1 else [line]
