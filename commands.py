"""What each of `ballast`'s commands does. `cli.py` loads this, and with it the engine, only to run one."""

import argparse
import json
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from getpass import getpass
from typing import Any

from tqdm import tqdm

from engine import (
    BallastError,
    InputError,
    backtest,
    frontier,
    inspect_file,
    optimize,
    simulate,
    stress,
    trades,
    tune,
)
from engine.analysis.basis import basis_of
from engine.analysis.tune.tuner import PARTS
from engine.data.reader import ReadOptions
from engine.errors import suggest
from engine.journal import start_log
from engine.report import text
from engine.report.documents import write_report
from engine.report.stress import stress_text
from engine.report.trades import trades_text
from engine.report.tuning import tuning_text
from engine.saving.exporting import checked, export_study
from engine.study import load_study
from engine.users import SOLE_USER, user_named


def run(options: argparse.Namespace) -> int:
    """Returns the exit status."""
    try:
        _COMMANDS[options.command](options)
    except BallastError as error:
        print(_explanation(error, as_flags=options.command == "inspect"), file=sys.stderr)
        return error.exit_status
    return 0


def _serve(options: argparse.Namespace) -> None:
    from app import serve

    start_log()
    serve(options.host, options.port)


def _worker(_: argparse.Namespace) -> None:
    from components.jobs.team.worker import serve_jobs

    start_log()
    serve_jobs()


def _user(options: argparse.Namespace) -> None:
    from engine.store import accounts, sharing

    if options.action == "list":
        print("\n".join(accounts.password_hashes()) or "There are no accounts.")
        return
    name = user_named(options.name)
    if options.action == "add":
        accounts.set_password(name, _password())
        print(f"{name} can sign in with that password.")
    elif options.action == "remove":
        accounts.remove(name)
        print(f"{name} can no longer sign in. Their studies and client links stay.")
    else:
        # With no accounts, a proxy names the users.
        if (known := accounts.password_hashes()) and name not in known:
            raise InputError(f"There is no account named {name}.{suggest(name, known)}")
        moved = sharing.hand_over(user_named(options.giver) if options.giver else SOLE_USER, name)
        print(f"{name} has taken over {moved} saved {'study' if moved == 1 else 'studies'}.")


def _password() -> str:
    """Never an argument, which other users of the computer could see."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    if (password := getpass("Password: ")) != getpass("Again: "):
        raise InputError("The two passwords differ.")
    return password


def _export(options: argparse.Namespace) -> None:
    warnings = export_study(options.study, options.output)
    _show(f"Wrote {options.output}", warnings)


def _basis(options: argparse.Namespace) -> str:
    return basis_of(load_study(options.study))


def _optimize(options: argparse.Namespace) -> None:
    result = checked(optimize(options.study), options.study)
    _show(result.to_dict() if options.json else text.result_text(result, _basis(options)), result.warnings)


def _frontier(options: argparse.Namespace) -> None:
    points = frontier(options.study, options.points)
    warnings = dict.fromkeys(warning for point in points for warning in point.warnings)
    _show(
        {"points": [point.to_dict() for point in points]}
        if options.json
        else text.frontier_text(points, _basis(options)),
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
    _show(found.to_dict() if options.json else tuning_text(found, _basis(options)), found.warnings)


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


_COMMANDS: dict[str | None, Callable[[argparse.Namespace], None]] = {
    None: _serve,
    "worker": _worker,
    "user": _user,
    "optimize": _optimize,
    "frontier": _frontier,
    "backtest": _backtest,
    "simulate": _simulate,
    "tune": _tune,
    "stress": _stress,
    "trades": _trades,
    "report": _report,
    "inspect": _inspect,
    "export": _export,
}
