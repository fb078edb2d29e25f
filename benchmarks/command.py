"""Run the benchmarks, each in a fresh process, and write their rows into the table of the docs."""

import argparse
import os
import sys
from collections.abc import Iterator
from importlib import import_module
from math import nan
from pathlib import Path
from tempfile import TemporaryDirectory
from traceback import print_exc

from . import BENCHMARKS
from .harness import CannotRunError, Data, in_fresh_process, use_one_thread
from .machine import Load, description
from .page import Page, Section, line_of
from .rows import Row

_PAGE = Path(__file__).resolve().parent.parent / "docs" / "performance.md"


def main(arguments: list[str] | None = None) -> int:
    """1 if a target is missed or a case fails, and 2 if a benchmark could not run."""
    options = _parser().parse_args(arguments)
    use_one_thread()
    data, page, status = Data(options.returns, tuple(options.without)), Page(options.page, BENCHMARKS), 0
    for name in (each for each in BENCHMARKS if each in options.only):
        load = Load()
        try:
            rows = in_fresh_process(_rows_of, name, data)
        except CannotRunError as error:
            print(f"{name} was not run, so its rows stay as they were. {error}", file=sys.stderr)
            status = 2
            continue
        page.replace(name, Section.of(name, rows, description(data, load.was_shared())))
        status = max(status, int(any(row.is_amiss for row in rows)))
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("returns", metavar="RETURNS", help="daily prices or returns of 400 assets or more")
    parser.add_argument("--without", nargs="+", default=[], metavar="COLUMN", help="columns to leave out")
    parser.add_argument(
        "--only", nargs="+", choices=BENCHMARKS, default=BENCHMARKS, metavar="NAME", help="of: %(choices)s"
    )
    parser.add_argument("--page", type=Path, default=_PAGE, help="(default: docs/performance.md)")
    return parser


def _rows_of(name: str, data: Data) -> list[Row]:
    """Each is printed as it comes, since the next may take minutes."""
    rows = []
    with TemporaryDirectory() as home:
        os.environ["BALLAST_HOME"] = home  # An empty cache, and the user's own left alone.
        for row in _measured(name, data):
            print(line_of(name, row), flush=True)
            rows.append(row)
    return rows


def _measured(name: str, data: Data) -> Iterator[Row]:
    try:
        yield from import_module(f"{__package__}.{name}").rows(data)
    except CannotRunError:
        raise
    except Exception as error:  # noqa: BLE001 - an old "met" must not outlive a failure
        print_exc()
        yield Row("The rest of this benchmark", nan, "", detail=f"{type(error).__name__}: {error}")
