"""The name and the form of each of a backtest's metrics, in the order shown."""

from ..analysis.backtest.results import Backtest
from ..wording import percent, signed

METRICS = {
    "cagr": ("Growth a year (CAGR)", "percent"),
    "volatility": ("Volatility a year", "percent"),
    "sharpe": ("Sharpe ratio", "decimal"),
    "sortino": ("Sortino ratio", "decimal"),
    "calmar": ("Calmar ratio", "decimal"),
    "max_drawdown": ("Deepest drawdown", "percent"),
    "drawdown_years": ("Longest drawdown, years", "decimal"),
    "var": ("95% VaR, one period", "percent"),
    "cvar": ("95% CVaR, one period", "percent"),
    "final_wealth": ("Final wealth, from 1", "decimal"),
    "turnover": ("Turnover a year", "percent"),
    "costs_paid": ("Costs paid, of starting wealth", "percent"),
    "concentration": ("Concentration (Herfindahl)", "decimal"),
    "mean_cash": ("Cash, on average", "percent"),
    "tracking_error": ("Tracking error a year", "percent"),
    "information_ratio": ("Information ratio", "decimal"),
    "risk_passed": ("Refits with more risk than promised", "percent"),
    "loss_passed": ("Refits with a loss beyond that risk", "percent"),
    "return_missed": ("Refits with less return than promised", "percent"),
}
_EXTRAPOLATED = ("cagr", "calmar", "turnover")
_PROMISED = ("risk_passed", "loss_passed", "return_missed")
_ACTIVE = ("tracking_error", "information_ratio")


def metric_label(metric: str, found: Backtest) -> str:
    """It says where a figure is extrapolated from under a year, or measured against a benchmark."""
    label = METRICS[metric][0]
    if metric in _EXTRAPOLATED and found.short_span:
        return f"{label}, extrapolated"
    if metric in _ACTIVE or (metric in _PROMISED and found.strategies[0].is_relative):
        return f"{label} (relative)"
    return label


def benchmark_sentence(found: Backtest) -> str:
    """Which figures are relative, and to what. Empty if there is no benchmark."""
    if found.benchmark is None:
        return ""
    promises = (
        ", and the refits' promises against the mandate's benchmark"
        if found.strategies[0].is_relative
        else ""
    )
    return (
        "Figures are absolute unless marked relative. Tracking error and the information ratio are measured "
        f"against “{found.benchmark}”{promises}."
    )


def shown(metric: str, value: float | None) -> str:
    if value is None:
        return "–"
    return percent(value) if METRICS[metric][1] == "percent" else signed(value)
