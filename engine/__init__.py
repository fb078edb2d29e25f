"""Ballast's Python API. The names in `__all__` are public and stable; the modules behind them are not."""

from .analysis.backtest.results import Backtest, Track
from .analysis.backtest.trial import backtest
from .analysis.case import frontier, optimize
from .analysis.plans.courses import Course
from .analysis.plans.forecast import simulate
from .analysis.plans.outlook import Outlook
from .analysis.stress.battery import stress
from .analysis.stress.results import Stress
from .analysis.trades.listing import Trades, trades
from .analysis.tune.tuner import Tuning, tune
from .data.inspection import Inspection, inspect_file
from .data.named_files import read_groups, read_scenarios
from .errors import BallastError, InfeasibleError, InputError, SolverError
from .models.plan import Plan
from .models.result import Adversary, Result
from .report.documents import write_report
from .saving.exporting import export_study
from .study import Study, load_study

__all__ = [
    "Adversary",
    "Backtest",
    "BallastError",
    "Course",
    "InfeasibleError",
    "InputError",
    "Inspection",
    "Outlook",
    "Plan",
    "Result",
    "SolverError",
    "Stress",
    "Study",
    "Track",
    "Trades",
    "Tuning",
    "backtest",
    "export_study",
    "frontier",
    "inspect_file",
    "load_study",
    "optimize",
    "read_groups",
    "read_scenarios",
    "simulate",
    "stress",
    "trades",
    "tune",
    "write_report",
]
