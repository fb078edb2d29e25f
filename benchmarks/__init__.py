"""Measurements of speed and memory. docs/performance.md has the command and the figures."""

BENCHMARKS = (
    "frontier",
    "sets",
    "routes",
    "memory",
    "reading",
    "backtest",
    "tuning",
    "nested",
    "downside",
    "tree",
    "dynamic",
    "slider",
    "load",
)
"""In the table's order. Each is a module here with a function `rows(data: Data) -> Iterable[Row]`."""
