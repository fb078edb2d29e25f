"""The plans that differing aversions give."""

from heapq import heappop, heappush
from time import monotonic

from ..result import Result
from .plan import Course
from .planner import Planner

MOST_AVERSION = 10_000
_SAME = 1e-4
"""Plans whose expected wealth differs by less are one."""


def trace(planner: Planner, points: int, patience: float | None) -> list[Result]:
    """Splits the widest gap at the aversion for which its two ends are equally good.

    An even grid would repeat one plan, since most aversions give the plan that just clears the floor. Where
    the split finds nothing new, the best plan jumps from one end to the other, so there may be fewer points.
    """
    started = monotonic()
    found: dict[float, Course] = {each: planner.course(each) for each in (0.0, float(MOST_AVERSION))}
    gaps = [(found[MOST_AVERSION].mean - found[0].mean, 0.0, float(MOST_AVERSION))]
    if -gaps[0][0] < _SAME:
        return [planner.result(found[0], 0.0)]
    while gaps and len(found) < points and (patience is None or monotonic() - started < patience):
        _, low, high = heappop(gaps)
        bold, safe = found[low], found[high]
        aversion = (bold.mean - safe.mean) / max(bold.shortfall - safe.shortfall, 1e-300)
        if not low < aversion < high:
            continue
        middle = planner.course(aversion)
        is_better = middle.objective(aversion) < bold.objective(aversion) - _SAME / 1000
        if is_better and safe.mean + _SAME < middle.mean < bold.mean - _SAME:
            found[aversion] = middle
            heappush(gaps, (middle.mean - bold.mean, low, aversion))
            heappush(gaps, (safe.mean - middle.mean, aversion, high))
    results = (planner.result(course, aversion) for aversion, course in found.items())
    return sorted(results, key=lambda result: result.expected_return)
