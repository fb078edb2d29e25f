"""Solve a cvxpy problem with the solver that suits it, falling back on another."""

import warnings
from typing import Any

import cvxpy as cp

from .deadline import Deadline, inaccurate

_LARGEST_INTERIOR_POINT_MATRIX = 45
"""Clarabel's work grows with the sixth power of a semidefinite matrix's side; beyond this SCS is quicker."""

# The answer is checked by its caller, so cvxpy's advice to try another solver is only noise.
warnings.filterwarnings("ignore", message="Solution may be inaccurate")


def solve_convex(problem: cp.Problem, deadline: Deadline) -> bool:
    """Leave the optimum in the problem's variables. False if the problem is infeasible."""
    for solver in _solvers(problem):
        try:
            problem.solve(solver=solver, **_options(solver, deadline.remaining()))
        except cp.SolverError:
            continue
        if problem.status == cp.OPTIMAL:
            return True
        deadline.remaining()
        # SCS also calls a run "inaccurate" that merely stopped; Clarabel still holds it to a tolerance.
        if problem.status == cp.OPTIMAL_INACCURATE and solver == cp.CLARABEL:
            return True
        if problem.status in (cp.INFEASIBLE, cp.INFEASIBLE_INACCURATE):
            return False
    deadline.remaining()
    raise inaccurate()


def _solvers(problem: cp.Problem) -> list[str]:
    if problem.is_lp():
        return [cp.HIGHS, cp.CLARABEL]
    sides = [each.shape[0] for each in problem.constraints if isinstance(each, cp.constraints.PSD)]
    return [cp.SCS] if max(sides, default=0) > _LARGEST_INTERIOR_POINT_MATRIX else [cp.CLARABEL, cp.SCS]


def _options(solver: str, seconds: float) -> dict[str, Any]:
    if solver == cp.SCS:
        return {"time_limit_secs": seconds, "eps_abs": 1e-7, "eps_rel": 1e-7, "max_iters": 200_000}
    if solver == cp.CLARABEL:
        return clarabel_options(seconds)
    return {"time_limit": seconds}


def clarabel_options(seconds: float) -> dict[str, Any]:
    """Tight enough for weights, which err by the square root of the objective's error."""
    aims = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), 1e-9)
    least = dict.fromkeys(("reduced_tol_gap_abs", "reduced_tol_gap_rel", "reduced_tol_feas"), 2e-6)
    return {"time_limit": seconds, **aims, **least}
