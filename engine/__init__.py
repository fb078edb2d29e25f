"""Ballast's Python API. The names in `__all__` are public and stable; the modules behind them are not."""

from .analysis.case import frontier, optimize
from .errors import BallastError, InfeasibleError, InputError, SolverError
from .models.result import Adversary, Result
from .study import Study, load_study

__all__ = [
    "Adversary",
    "BallastError",
    "InfeasibleError",
    "InputError",
    "Result",
    "SolverError",
    "Study",
    "frontier",
    "load_study",
    "optimize",
]
