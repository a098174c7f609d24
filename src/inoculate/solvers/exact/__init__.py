"""The exact method."""

from inoculate.model.problem import Problem
from inoculate.model.run import Run
from inoculate.model.solution import Solution


def solve_exact(problem: Problem, run: Run) -> Solution:
    from inoculate.solvers.default import solve_default

    return solve_default(problem, run)
