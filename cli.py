"""The `ballast` command's arguments. The engine takes seconds to load, so `--help` does without it."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated, get_args, get_origin

DEFAULT_PORT = 8050
_PARTS = ("sweep", "sizing", "out_of_sample", "stability")


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A console or pipe in a legacy code page cannot print δ or −.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")
    arguments = sys.argv[1:] if argv is None else argv
    try:
        options = _parser(arguments).parse_args(arguments)
        from commands import run

        return run(options)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _parser(arguments: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ballast",
        description="Portfolios that do best in the worst case. With no command, serves the dashboard.",
        epilog="Exit status: 2 for bad input, 3 for an impossible mandate or goal, 4 for a solver failure.",
        allow_abbrev=False,
    )
    parser.add_argument("--host", default="127.0.0.1", help="the address to serve on (default: %(default)s)")
    parser.add_argument(
        "--port", type=int, default=DEFAULT_PORT, help="0 picks a free one (default: %(default)s)"
    )
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND")
    solving = commands.add_parser("optimize", help="solve a study", allow_abbrev=False)
    tracing = commands.add_parser("frontier", help="trace a study's efficient frontier", allow_abbrev=False)
    tracing.add_argument("--points", type=int, default=30, help="how many portfolios (default: %(default)s)")
    walking = commands.add_parser(
        "backtest", help="walk a study forward through its data", allow_abbrev=False
    )
    planning = commands.add_parser(
        "simulate", help="follow a study's plan along simulated paths", allow_abbrev=False
    )
    tuning = commands.add_parser("tune", help="find how much doubt is right", allow_abbrev=False)
    tuning.add_argument("--part", action="append", choices=_PARTS, help="do only this; may be repeated")
    tuning.add_argument("--workers", type=int, help="how many processes (default: one for each core)")
    stressing = commands.add_parser("stress", help="find what breaks the portfolio", allow_abbrev=False)
    dealing = commands.add_parser("trades", help="list the trades to the portfolio", allow_abbrev=False)
    for command in (solving, tracing, walking, planning, tuning, stressing, dealing):
        command.add_argument("study", metavar="STUDY", help="a study, as a JSON or .ballast file")
    _add_report(commands.add_parser("report", help="write a PDF or a workbook", allow_abbrev=False))
    inspecting = commands.add_parser("inspect", help="show how a data file is read", allow_abbrev=False)
    if "inspect" in arguments:  # Its flags come from the engine.
        _add_inspect(inspecting)
    for command in commands.choices.values():
        command.add_argument("--json", action="store_true", help="print JSON instead of a table")
    _add_export(
        commands.add_parser("export", help="write a study and its data as one file", allow_abbrev=False)
    )
    commands.add_parser("worker", help="run a team's jobs, from Redis")
    _add_user(commands.add_parser("user", help="manage the accounts that may sign in"))
    return parser


def _add_export(command: argparse.ArgumentParser) -> None:
    command.add_argument("study", metavar="STUDY", help="a study, as a JSON or .ballast file")
    command.add_argument("-o", "--output", metavar="FILE", required=True, help="the .ballast file to write")


def _add_user(command: argparse.ArgumentParser) -> None:
    actions = command.add_subparsers(dest="action", metavar="ACTION", required=True)
    actions.add_parser("list", help="name every account")
    for action, about in (
        ("add", "make an account, or set its password; asks for the password, or reads it from a pipe"),
        ("remove", "remove an account"),
        ("adopt", "give a user the studies and client links that were made with no account"),
    ):
        actions.add_parser(action, help=about, allow_abbrev=False).add_argument("name", metavar="NAME")
    actions.choices["adopt"].add_argument("--from", dest="giver", metavar="USER", help="this user's instead")


def _add_report(command: argparse.ArgumentParser) -> None:
    command.add_argument("study", metavar="STUDY", help="a study, as a JSON or .ballast file")
    command.add_argument("-o", "--output", metavar="FILE", required=True, help="ends in .pdf or .xlsx")
    command.add_argument("--logo", metavar="FILE", help="a PNG, JPEG, WebP or GIF image")


def _add_inspect(command: argparse.ArgumentParser) -> None:
    from engine.data.reader import ReadOptions

    command.add_argument("file", metavar="FILE", help="prices, returns or holdings")
    for name, field in ReadOptions.model_fields.items():
        kind = get_args(field.annotation)[0]
        kind = get_args(kind)[0] if get_origin(kind) is Annotated else kind
        choices = get_args(kind) or None
        command.add_argument(
            f"--{name}", type=int if kind is int else str, choices=choices, help=field.description
        )


if __name__ == "__main__":
    sys.exit(main())
