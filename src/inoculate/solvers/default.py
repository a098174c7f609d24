"""The default method: a proof where one is cheap, and otherwise the search with a lower bound."""

from inoculate.model.problem import Problem
from inoculate.model.run import Run
from inoculate.model.solution import Solution
from inoculate.solvers.bounds.outcome import NoPlanError, Work
from inoculate.solvers.exact.direct import no_plan, solve_directly
from inoculate.solvers.exact.incumbent import Incumbent


def solve_default(problem: Problem, run: Run) -> Solution:
    """A near-best plan for certain spread, with a valid lower bound."""
    best = Incumbent(problem)
    try:
        best.offer(*solve_directly(problem, Work(run.share(0.5), 3e8)))
    except NoPlanError:
        raise no_plan(problem) from None
    if not best.proven:
        best.search(run)
    return best.solution()
