"""One measured figure with its target, and the usual ways to make one from timings."""

from dataclasses import dataclass
from math import floor, isfinite, log10, nan
from typing import Any

from .harness import Timing


@dataclass(frozen=True)
class Row:
    case: str
    figure: float
    """NaN if the case failed."""
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""
    """What lies behind the figure, or why there is none."""

    @property
    def verdict(self) -> str:
        if not isfinite(self.figure):
            return "failed"
        if self.at_least is not None:
            return "met" if self.figure >= self.at_least else "missed"
        if self.at_most is not None:
            return "met" if self.figure <= self.at_most else "missed"
        return ""

    @property
    def is_amiss(self) -> bool:
        return self.verdict in ("failed", "missed")

    @property
    def shown(self) -> str:
        return _with_unit(rounded(self.figure), self.unit) if isfinite(self.figure) else ""

    @property
    def target(self) -> str:
        if self.at_least is not None:
            return _with_unit(f"≥ {self.at_least:,g}", self.unit)
        return "" if self.at_most is None else _with_unit(f"≤ {self.at_most:,g}", self.unit)


def seconds(case: str, timing: Timing[Any], at_most: float | None = None, detail: str = "") -> Row:
    return Row(case, nan if timing.failure else timing.best, "s", None, at_most, timing.failure or detail)


def ratio(
    case: str,
    above: Timing[Any],
    below: Timing[Any],
    at_least: float | None = None,
    at_most: float | None = None,
) -> Row:
    """Of two timings from one race."""
    if failure := above.failure or below.failure:
        return Row(case, nan, "×", at_least, at_most, failure)
    detail = f"{rounded(above.best)} s ÷ {rounded(below.best)} s"
    return Row(case, above.best / below.best, "×", at_least, at_most, detail)


def rounded(figure: float) -> str:
    """To three significant digits, or to a whole number."""
    if abs(figure) < 1e-4:
        return f"{figure:.1g}"
    return f"{figure:,.{max(2 - floor(log10(abs(figure))), 0)}f}"


def _with_unit(number: str, unit: str) -> str:
    return f"{number}{unit}" if unit in ("×", "%", "") else f"{number} {unit}"
