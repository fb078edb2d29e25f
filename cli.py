"""The `ballast` command."""

import argparse
import io
import json
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any, get_args, get_origin

from tqdm import tqdm

from engine import BallastError, backtest, frontier, inspect_file, optimize, simulate, stress, trades, tune
from engine.analysis.tune.tuner import PARTS
from engine.data.reader import ReadOptions
from engine.report import text
from engine.report.documents import write_report
from engine.report.stress import stress_text
from engine.report.trades import trades_text
from engine.report.tuning import tuning_text
from engine.saving.exporting import checked, export_study

DEFAULT_PORT = 8050


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A console or pipe in a legacy code page cannot print δ or −.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8")
    options = _parser().parse_args(argv)
    try:
        options.run(options)
    except BallastError as error:
        print(_explanation(error, as_flags=options.run is _inspect), file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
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
    parser.set_defaults(run=_serve)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    solving = commands.add_parser("optimize", help="solve a study", allow_abbrev=False)
    solving.set_defaults(run=_optimize)
    tracing = commands.add_parser("frontier", help="trace a study's efficient frontier", allow_abbrev=False)
    tracing.add_argument("--points", type=int, default=30, help="how many portfolios (default: %(default)s)")
    tracing.set_defaults(run=_frontier)
    walking = commands.add_parser(
        "backtest", help="walk a study forward through its data", allow_abbrev=False
    )
    walking.set_defaults(run=_backtest)
    planning = commands.add_parser(
        "simulate", help="follow a study's plan along simulated paths", allow_abbrev=False
    )
    planning.set_defaults(run=_simulate)
    tuning = commands.add_parser("tune", help="find how much doubt is right", allow_abbrev=False)
    tuning.add_argument("--part", action="append", choices=PARTS, help="do only this; may be repeated")
    tuning.add_argument("--workers", type=int, help="how many processes (default: one for each core)")
    tuning.set_defaults(run=_tune)
    stressing = commands.add_parser("stress", help="find what breaks the portfolio", allow_abbrev=False)
    stressing.set_defaults(run=_stress)
    dealing = commands.add_parser("trades", help="list the trades to the portfolio", allow_abbrev=False)
    dealing.set_defaults(run=_trades)
    for command in (solving, tracing, walking, planning, tuning, stressing, dealing):
        command.add_argument("study", metavar="STUDY", help="a study, as a JSON or .ballast file")
    _add_report(commands.add_parser("report", help="write a PDF or a workbook", allow_abbrev=False))
    _add_inspect(commands.add_parser("inspect", help="show how a data file is read", allow_abbrev=False))
    for command in commands.choices.values():
        command.add_argument("--json", action="store_true", help="print JSON instead of a table")
    _add_export(
        commands.add_parser("export", help="write a study and its data as one file", allow_abbrev=False)
    )
    return parser


def _add_export(command: argparse.ArgumentParser) -> None:
    command.add_argument("study", metavar="STUDY", help="a study, as a JSON or .ballast file")
    command.add_argument("-o", "--output", metavar="FILE", required=True, help="the .ballast file to write")
    command.set_defaults(run=_export)


def _export(options: argparse.Namespace) -> None:
    warnings = export_study(options.study, options.output)
    _show(f"Wrote {options.output}", warnings)


def _add_report(command: argparse.ArgumentParser) -> None:
    command.add_argument("study", metavar="STUDY", help="a study, as a JSON or .ballast file")
    command.add_argument("-o", "--output", metavar="FILE", required=True, help="ends in .pdf or .xlsx")
    command.add_argument("--logo", metavar="FILE", help="a PNG, JPEG, WebP or GIF image")
    command.set_defaults(run=_report)


def _add_inspect(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="prices, returns or holdings")
    command.set_defaults(run=_inspect)
    for name, field in ReadOptions.model_fields.items():
        kind = get_args(field.annotation)[0]
        kind = get_args(kind)[0] if get_origin(kind) is Annotated else kind
        choices = get_args(kind) or None
        command.add_argument(
            f"--{name}", type=int if kind is int else str, choices=choices, help=field.description
        )


def _serve(options: argparse.Namespace) -> None:
    from app import serve

    serve(options.host, options.port)


def _optimize(options: argparse.Namespace) -> None:
    result = checked(optimize(options.study), options.study)
    _show(result.to_dict() if options.json else text.result_text(result), result.warnings)


def _frontier(options: argparse.Namespace) -> None:
    points = frontier(options.study, options.points)
    warnings = dict.fromkeys(warning for point in points for warning in point.warnings)
    _show(
        {"points": [point.to_dict() for point in points]} if options.json else text.frontier_text(points),
        warnings,
    )


@contextmanager
def _progress(doing: str, unit: str) -> Iterator[Callable[[int, int], None]]:
    tqdm.monitor_interval = 0  # With no thread of its own, helper processes start at once.
    # With `disable=None`, the bar is drawn only on a terminal.
    with tqdm(desc=doing, unit=unit, leave=False, disable=None) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield advance


def _backtest(options: argparse.Namespace) -> None:
    with _progress("Refitting", " refits") as advance:
        found = backtest(options.study, advance)
    _show(found.to_dict() if options.json else text.backtest_text(found), found.warnings)


def _tune(options: argparse.Namespace) -> None:
    with _progress("Tuning", " steps") as advance:
        found = tune(options.study, options.part or PARTS, options.workers, advance)
    _show(found.to_dict() if options.json else tuning_text(found), found.warnings)


def _stress(options: argparse.Namespace) -> None:
    found = stress(options.study)
    _show(found.to_dict() if options.json else stress_text(found), found.warnings)


def _trades(options: argparse.Namespace) -> None:
    found = trades(options.study)
    _show(found.to_dict() if options.json else trades_text(found), found.warnings)


def _report(options: argparse.Namespace) -> None:
    warnings = write_report(options.study, options.output, options.logo)
    written = {"file": options.output, "warnings": warnings}
    _show(written if options.json else f"Wrote {options.output}", warnings)


def _simulate(options: argparse.Namespace) -> None:
    found = simulate(options.study)
    _show(found.to_dict() if options.json else text.outlook_text(found), found.warnings)


def _inspect(options: argparse.Namespace) -> None:
    found = inspect_file(options.file, **{name: getattr(options, name) for name in ReadOptions.model_fields})
    _show(found.to_dict() if options.json else text.inspection_text(found), found.warnings)


def _show(answer: dict[str, Any] | str, warnings: Iterable[str]) -> None:
    """JSON holds its own warnings."""
    if isinstance(answer, dict):
        print(json.dumps(answer, indent=2, allow_nan=False))
        return
    print(answer, flush=True)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def _explanation(error: BallastError, as_flags: bool) -> str:
    lines = [f"Error: {error}"]
    for fix in error.fixes:
        steps = [_step(path, value, as_flags) for path, value in fix.changes.items()]
        how = f": {', '.join(steps)}" if steps else ""
        lines.append(f"  {fix.label}{how if len(how) < 200 else ''}")
    return "\n".join(lines)


def _step(path: str, value: Any, as_flag: bool) -> str:
    if as_flag:
        return f"leave out --{path}" if value is None else f"--{path} {shlex.quote(str(value))}"
    return f"remove {path}" if value is None else f"set {path} to {json.dumps(value, ensure_ascii=False)}"


if __name__ == "__main__":
    sys.exit(main())
