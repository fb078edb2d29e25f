"""A result's figures by name. Beside a benchmark, each name says whether the figure is against it."""

from ..data.market import CASH
from ..models.result import Result


def annual_figures(result: Result) -> dict[str, float]:
    """As estimated."""
    if result.tracking_error is None:
        return {"Expected return": result.expected_return, "Volatility": result.volatility}
    beyond = {} if result.active_return is None else {"Expected return vs benchmark": result.active_return}
    return {
        "Expected total return": result.expected_return,
        "Total volatility": result.volatility,
        **beyond,
        "Tracking error": result.tracking_error,
    }


def worst_figures(result: Result) -> dict[str, float]:
    """For a model that has a worst case."""
    against = against_benchmark(result)
    return {f"Worst-case return{against}": result.target, f"Worst-case risk{against}": result.objective}


def assets_held(result: Result) -> int:
    """Besides cash."""
    return int(result.weights.drop(CASH, errors="ignore").ne(0).sum())


def against_benchmark(result: Result) -> str:
    """What follows the name of the model's own risk or return."""
    return " vs benchmark" if result.is_relative else ""
