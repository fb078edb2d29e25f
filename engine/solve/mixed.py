"""Solve a mixed-integer linear program for as long as is allowed."""

import cvxpy as cp
import numpy as np

from ..journal import used


def solve_mixed(problem: cp.Problem, seconds: float) -> float:
    """The bound that was proved on the least objective, which must have no constant term.

    The best answer found, if any, is left in the variables.
    """
    used("branch and bound")
    try:
        problem.solve(solver=cp.HIGHS, time_limit=seconds, mip_rel_gap=1e-6)
    except cp.SolverError:
        return -np.inf
    if problem.status in (cp.INFEASIBLE, "infeasible_or_unbounded"):
        return np.inf
    return float(problem.solver_stats.extra_stats.mip_dual_bound)
