"""Recognises open, high, low and close from the numbers, for headings in any language."""

from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from .figures import Numbers

FEWEST_ROWS, MANY_ROWS, MOST_COLUMNS = 8, 100, 14
# From low to high, in typical changes from one row to the next.
WIDEST_SPAN = 8
# Vendors' own bars break the rules now and then.
NEARLY_ALWAYS = 0.97


@dataclass(frozen=True)
class Bars:
    close: int
    other: int
    """The open, which could be the close unless `sure`."""
    sure: bool
    likely: bool
    """Whether these are bars at all, and not assets that stay close together."""
    adjusted: int | None


def find_bars(values: Numbers) -> Bars | None:
    """`values` has a row for each column of the file, by rising date."""
    known = ~np.isnan(values)
    values = values[:, known[known.mean(axis=1) > 0.5].all(axis=0)][:, -500:]
    if values.shape[1] < FEWEST_ROWS:
        return None
    above = (values[:, None] >= values[None, :]).mean(axis=2) >= NEARLY_ALWAYS
    found = []
    for high, low in permutations(range(len(values)), 2):
        inside = [
            each for each in np.flatnonzero(above[high] & above[:, low]).tolist() if each not in (high, low)
        ]
        if len(inside) >= 2 and (values[low] > 0).all() and np.median(values[high] / values[low]) < 1.5:
            found.append((np.median(values[high] - values[low]), high, low, inside))
    candidates = [
        _judged(values, high, low, first, second)
        for span, high, low, inside in sorted(found)
        for first, second in combinations(inside, 2)
        if span <= WIDEST_SPAN * np.median(np.abs(np.diff(values[first])))
    ]
    return max(candidates, key=lambda each: (each.likely, each.sure), default=None)


def _move_together(high: Numbers, low: Numbers) -> bool:
    return bool((np.diff(high) * np.diff(low) >= 0).mean() > 0.6)


def _cross_often(first: Numbers, second: Numbers) -> bool:
    """Two assets stay on one side of each other for long. An open and a close swap every other day."""
    sides = np.sign(first - second)
    sides = sides[sides != 0]
    return len(sides) >= FEWEST_ROWS // 2 and bool((sides[1:] != sides[:-1]).mean() > 0.25)


def _judged(values: Numbers, high: int, low: int, first: int, second: int) -> Bars:
    """An open lies near the close before it, while a close is two sessions from the open before it."""
    gaps = {
        (close, other): np.abs(values[other, 1:] - values[close, :-1]).mean()
        for close, other in ((first, second), (second, first))
    }
    close, other = min(gaps, key=gaps.__getitem__)
    near, far = gaps[close, other], gaps[other, close]
    sure = bool(near < 0.75 * far)
    # Assets that start from one base can pass for bars by chance, but seldom in these ways.
    touch = (values[[high, low]][:, None] == values[[first, second]]).any(axis=(0, 1))
    signs = (sure and _move_together(values[high], values[low]), touch.mean() > 0.15, len(touch) >= MANY_ROWS)
    likely = bool(near < 0.4 * far or (any(signs) and _cross_often(values[first], values[second])))
    twins = [each for each in range(len(values)) if each != close and _tracks(values[each], values[close])]
    return Bars(close, other, sure, likely, twins[0] if twins else None)


def _tracks(adjusted: Numbers, close: Numbers) -> bool:
    """An adjusted close is the close times a factor that changes only on the days of dividends and splits."""
    factor = adjusted / np.where(close > 0, close, np.nan)
    steady = np.abs(np.diff(factor)) < 3e-4 * factor[1:]
    return bool(steady.mean() > 0.85 and not np.allclose(factor, 1) and 0 < factor[-1] <= 1.001)
