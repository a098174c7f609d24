"""Which solver answers a problem. Each is imported on use, since some are slow to load."""

from inoculate.model.errors import InputError
from inoculate.model.problem import Problem
from inoculate.model.run import Run
from inoculate.model.solution import Solution

OWN_METHODS = ("search", "exact", "sparse-cut")
_ONE_TASK = ("sparse-cut", "degree", "adaptive-degree", "collective-influence", "corehd", "random")


def solve(problem: Problem, run: Run, method: str = "search") -> Solution:
    if problem.transmission is not None and method in ("exact", "sparse-cut"):
        raise InputError(
            f"--method {method} is not supported with --transmission or --rate; "
            "use the default method"
        )
    if run.executor is not None and problem.transmission is None and method in _ONE_TASK:
        raise InputError(
            f"--scheduler (or executor) has no effect on --method {method}, which is one task; "
            "leave it out"
        )
    if method == "exact":
        from inoculate.solvers.exact import solve_exact

        return solve_exact(problem, run)
    if method == "sparse-cut":
        from inoculate.solvers.sparse_cut import solve_sparse_cut

        return solve_sparse_cut(problem, run)
    if method != "search":
        from inoculate.solvers.baselines import BASELINES, solve_baseline

        if method not in BASELINES:
            known = ", ".join([*OWN_METHODS, *BASELINES])
            raise InputError(f"--method must be one of {known}; not {method!r}")
        return solve_baseline(problem, run, method)
    if problem.transmission is not None:
        from inoculate.solvers.spread import search_spread

        return search_spread(problem, run)
    from inoculate.solvers.default import solve_default

    return solve_default(problem, run)
