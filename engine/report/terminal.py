"""Laying out text for a terminal."""

import textwrap

_WIDTH = 100


def paragraph(text: str) -> str:
    return textwrap.fill(text, _WIDTH)


def aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for first, *rest in rows
    )
