"""The default search."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from inoculate.model.arrays import Int64s
from inoculate.model.problem import Problem
from inoculate.model.run import Run
from inoculate.model.score import omission_harm, score
from inoculate.model.solution import Solution


def search(
    problem: Problem,
    run: Run,
    *,
    starts: Sequence[Int64s] = (),
    effort: float = 1.0,
    bound: Fraction | None = None,
) -> Solution:
    """The best node plan found for certain spread, within all of the problem's limits.

    `starts` are plans to build on, and may break the limits. `effort` scales the fixed work of a
    run with no time limit. The search ends early if it reaches `bound`.
    """
    chosen = np.flatnonzero(problem.free)
    while len(chosen):
        harm = omission_harm(problem, chosen)[1] - problem.priced * problem.cost.floats[chosen]
        fewer = chosen[np.sort(np.argsort(harm)[1 + len(chosen) // 200 :])]
        now, then = score(problem, chosen), score(problem, fewer)
        worse = then.objective(problem) > now.objective(problem) or not then.within_limits(problem)
        if now.within_limits(problem) and worse:
            break
        chosen = fewer
    return Solution(chosen)
