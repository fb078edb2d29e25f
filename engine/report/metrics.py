"""The name and the form of each of a backtest's metrics, in the order shown."""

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


def shown(metric: str, value: float | None) -> str:
    if value is None:
        return "–"
    return percent(value) if METRICS[metric][1] == "percent" else signed(value)
