"""The wealth card of Portfolio: its chart, its caption and its table, in sample or walked forward."""

from typing import Any

from dash import dcc

from engine import BallastError
from engine.analysis.case import Case
from engine.analysis.review import Review, wealth_paths
from engine.wording import counted

from .backtest.running import JOB, finished_backtest, run_backtest
from .backtest.tables import schedule_line, wealth_table
from .figures.base import message
from .figures.wealth import wealth_figure
from .jobs.bar import dismiss
from .messages import error_banner
from .result_tables import history_table
from .state import Draft


def in_sample_view(case: Case, found: Review) -> tuple[Any, Any, Any]:
    paths = wealth_paths(case, found)
    if paths is None:
        return message("Typed moments have no history to draw."), "", None
    caption = (
        "In-sample: the weights were chosen knowing these returns, which flatters them. "
        "Rebalanced every period, before costs."
    )
    return wealth_figure(paths), caption, history_table(paths, case.market.periods_per_year, "In-sample")


def walk_forward_view(draft: Draft, tab: str) -> tuple[Any, Any, Any]:
    try:
        found = run_backtest(draft, tab)
    except BallastError as error:
        dismiss(JOB, tab)
        return message("No backtest could be run."), "", error_banner(error)
    if found is None:
        return message("The chart comes when the backtest has finished."), "", None
    paths, trial = wealth_table(found), finished_backtest(draft, tab)[0]
    fallbacks = sum(len(track.fallbacks) for track in found.strategies)
    caption = [
        f"{found.basis} · {schedule_line(trial)}.{found.benchmark_basis} ",
        f"{counted(fallbacks, 'refit')} fell back. " * bool(fallbacks),
        *(f"{each.message} " for each in (trial.hindsight, trial.withheld, *trial.outside) if each),
        dcc.Link("Settings and details", href="/backtest"),
    ]
    return (
        wealth_figure(paths, found.benchmark),
        caption,
        history_table(paths, found.periods_per_year, found.basis),
    )
