"""The search under uncertain spread."""

from collections.abc import Sequence

from inoculate.model.arrays import Int64s
from inoculate.model.problem import Problem
from inoculate.model.run import Run
from inoculate.model.solution import Solution
from inoculate.solvers.baselines import solve_baseline


def search_spread(
    problem: Problem, run: Run, *, starts: Sequence[Int64s] = (), effort: float = 1.0
) -> Solution:
    """The best node plan found when each edge transmits with its own probability."""
    return solve_baseline(problem, run, "adaptive-degree")
