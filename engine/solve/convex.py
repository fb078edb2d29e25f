"""Solve a cvxpy problem with the solver that suits it, falling back on another."""

import warnings
from typing import Any

import cvxpy as cp

from ..journal import used
from .deadline import Deadline, inaccurate

_LARGEST_INTERIOR_POINT_MATRIX = 31
"""Clarabel's work grows with the sixth power of a semidefinite matrix's side; beyond this SCS is quicker."""
_LARGEST_FALLBACK_MATRIX = 65
"""Up to here Clarabel can still take over from a stalled SCS in seconds, and within a gigabyte."""
_STALLED = 10_000
"""Iterations. SCS usually needs under 2,000, but may never finish at the edge of what is reachable."""

# The answer is checked by its caller, so cvxpy's advice to try another solver is only noise.
warnings.filterwarnings("ignore", message="Solution may be inaccurate")


def solve_convex(problem: cp.Problem, deadline: Deadline) -> bool:
    """Leave the optimum in the problem's variables. False if the problem is infeasible."""
    solvers = _solvers(problem)
    for solver in solvers:
        used(solver.lower())
        try:
            problem.solve(solver=solver, **_options(solver, deadline.remaining(), solver == solvers[-1]))
        except cp.SolverError:
            continue
        if problem.status in (cp.OPTIMAL, cp.INFEASIBLE):
            return bool(problem.status == cp.OPTIMAL)
        deadline.remaining()
        # SCS also calls a run "inaccurate" that merely stopped; Clarabel still holds it to a tolerance.
        if solver == cp.CLARABEL and problem.status in (cp.OPTIMAL_INACCURATE, cp.INFEASIBLE_INACCURATE):
            return bool(problem.status == cp.OPTIMAL_INACCURATE)
    deadline.remaining()
    raise inaccurate()


def _solvers(problem: cp.Problem) -> list[str]:
    if problem.is_lp():
        return [cp.HIGHS, cp.CLARABEL]
    sides = [each.shape[0] for each in problem.constraints if isinstance(each, cp.constraints.PSD)]
    side = max(sides, default=0)
    if side <= _LARGEST_INTERIOR_POINT_MATRIX:
        return [cp.CLARABEL, cp.SCS]
    return [cp.SCS, cp.CLARABEL] if side <= _LARGEST_FALLBACK_MATRIX else [cp.SCS]


def _options(solver: str, seconds: float, is_last: bool) -> dict[str, Any]:
    if solver == cp.SCS:
        iterations = 200_000 if is_last else _STALLED
        return {"time_limit_secs": seconds, "eps_abs": 1e-7, "eps_rel": 1e-7, "max_iters": iterations}
    if solver == cp.CLARABEL:
        return clarabel_options(seconds)
    return {"time_limit": seconds}


def clarabel_options(seconds: float) -> dict[str, Any]:
    """Tight enough for weights, which err by the square root of the objective's error."""
    aims = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), 1e-9)
    least = dict.fromkeys(("reduced_tol_gap_abs", "reduced_tol_gap_rel", "reduced_tol_feas"), 2e-6)
    # At these sizes, handing work to other threads costs more than it saves.
    return {"time_limit": seconds, "max_threads": 1, **aims, **least}
