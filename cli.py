"""The `ballast` command."""

import argparse
import io
import json
import shlex
import sys
from collections.abc import Sequence
from typing import Annotated, Any, get_args, get_origin

from engine import BallastError, Inspection, Result, frontier, inspect_file, optimize
from engine.data.reader import ReadOptions
from engine.wording import duration, percent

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
    for command in (solving, tracing):
        command.add_argument("study", metavar="STUDY", help="a study, as a JSON file")
    _add_inspect(commands.add_parser("inspect", help="show how a data file is read", allow_abbrev=False))
    for command in commands.choices.values():
        command.add_argument("--json", action="store_true", help="print JSON instead of a table")
    return parser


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
    result = optimize(options.study)
    if options.json:
        _print_json(result.to_dict())
        return
    held = result.weights[result.weights != 0].sort_values(ascending=False)
    _print_table([["Asset", "Weight"], *([str(name), percent(weight, 2)] for name, weight in held.items())])
    print()
    _print_table(
        [["In-sample", ""], *([label, percent(value, 2)] for label, value in _figures(result).items())]
    )
    _print_warnings(result.warnings)


def _frontier(options: argparse.Namespace) -> None:
    points = frontier(options.study, options.points)
    if options.json:
        _print_json({"points": [point.to_dict() for point in points]})
        return
    print(f"In-sample. Risk is: {_risk_label(points[0])}. Returns and volatility are annual.\n")
    rows = [
        [
            "Point",
            f"Worst-case return{_beyond(points[0])}",
            "Risk",
            "Expected return",
            "Volatility",
            "Assets held",
        ]
    ]
    for place, point in enumerate(points, start=1):
        figures = (point.worst_return or 0.0, point.objective, point.expected_return, point.volatility)
        rows.append([str(place), *(percent(each, 2) for each in figures), str((point.weights != 0).sum())])
    _print_table(rows)
    _print_warnings(list(dict.fromkeys(warning for point in points for warning in point.warnings)))


def _inspect(options: argparse.Namespace) -> None:
    found = inspect_file(options.file, **{name: getattr(options, name) for name in ReadOptions.model_fields})
    if options.json:
        _print_json(found.to_dict())
        return
    print(*(step for step in found.steps if step not in found.warnings), "", sep="\n")
    _print_table(_series_rows(found) if found.holdings is None else _holding_rows(found))
    print("\nTo read it another way:" if found.choices else "")
    for name, values in found.choices.items():
        listed = " | ".join(shlex.quote(str(each)) for each in values[:12])
        print(f"  --{name} {listed}{' …' * (len(values) > 12)}")
    _print_warnings(found.warnings)


def _series_rows(found: Inspection) -> list[list[str]]:
    rows = [[f"{found.kind.capitalize()} of", "Count", "From", "First", "To", "Last", "Currency"]]
    for name, each in found.series.items():
        first, last = (
            percent(each[end], 3) if found.kind == "returns" else f"{each[end]:,.8g}"
            for end in ("first", "last")
        )
        rows.append(
            [
                name,
                f"{each['n']:,}",
                each["first_date"],
                first,
                each["last_date"],
                last,
                found.currencies.get(name, ""),
            ]
        )
    return rows if found.currencies else [row[:-1] for row in rows]


def _holding_rows(found: Inspection) -> list[list[str]]:
    assert found.holdings is not None
    weights = found.weights
    return [
        ["Holding", found.values.capitalize(), "Currency", "Weight"],
        *(
            [
                str(name),
                f"{figure:,.10g}",
                found.currencies.get(str(name), ""),
                "" if weights is None else percent(weights[str(name)], 2),
            ]
            for name, figure in found.holdings.items()
        ),
    ]


def _risk_label(result: Result) -> str:
    return f"{result.objective_label} over {duration(result.horizon_years)}"


def _beyond(result: Result) -> str:
    return "" if result.active_return is None else " over the benchmark"


def _figures(result: Result) -> dict[str, float]:
    figures = {
        _risk_label(result): result.objective,
        f"Worst-case return{_beyond(result)}, a year": result.worst_return,
        "Expected return, a year": result.expected_return,
        "Volatility, a year": result.volatility,
        "Expected return over the benchmark, a year": result.active_return,
        "Tracking error, a year": result.tracking_error,
        "Trading cost": result.trading_cost or None,
    }
    return {label: value for label, value in figures.items() if value is not None}


def _print_json(values: dict[str, Any]) -> None:
    print(json.dumps(values, indent=2, allow_nan=False))


def _print_table(rows: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        cells = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        print("  ".join([first.ljust(widths[0]), *cells]).rstrip())


def _print_warnings(warnings: list[str]) -> None:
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
