"""The search for nodes under certain spread: simulated annealing and partition crossover."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from inoculate.kernels.arrays import Floats, Int64s
from inoculate.model.problem import Problem
from inoculate.model.solution import Solution
from inoculate.runtime.run import Run
from inoculate.solvers.common.allowance import Allowance, Meter
from inoculate.solvers.multilevel.clusters import has_clusters
from inoculate.solvers.search.evolve import SearchHints
from inoculate.solvers.search.graph import size_of
from inoculate.solvers.search.solve import SearchRequest, default_work, solve_graph
from inoculate.solvers.search.starts import adaptive_degree_start, decycling_starts
from inoculate.solvers.search.translate import (
    exposed_nodes,
    graph_of,
    value_of_bound,
    within_limits,
)
from inoculate.solvers.search.tuning import TUNING
from inoculate.spread.components import score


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
    run with no time limit; below 1, it goes to improving the starts. The search ends early if it
    reaches `bound`.
    """
    run.report("Searching", 0.0)
    if not problem.free.any():
        return Solution(np.zeros(0, np.int64))
    warm = bool(len(starts)) and effort < 1
    if (cap := problem.goal.max_outbreak) is not None:
        starts = [each for each in starts if score(problem, each).largest_component <= cap]
    starts = [*starts, adaptive_degree_start(problem)]
    exposed = exposed_nodes(problem)
    good_enough = value_of_bound(problem, bound)

    def solve(use: Floats, limit: float, run: Run, effort: float) -> Int64s:
        graph = graph_of(problem, use, limit)
        # V-cycles take longer to compile than the fixed work on a small graph takes to do.
        least = (
            TUNING.least_size_for_levels
            if Allowance.of(run, 0).is_fixed
            else TUNING.least_timed_size
        )
        multilevel = size_of(graph) >= least and has_clusters(graph.start, graph.neighbours)
        work, plans = effort * default_work(graph, multilevel), list(starts)
        # V-cycles do better than breaking the cycles, unless there are hardly any to break.
        cyclic = len(graph.neighbours) > 2 * len(graph.nodes)
        if not warm and not (multilevel and cyclic):
            one_thread = Meter.of(run, work, TUNING.unit_steps).allowance
            plans += decycling_starts(problem, graph, one_thread.work, run)
        masks = [np.isin(exposed, each) for each in plans]
        hints = SearchHints(good_enough, warm, multilevel)
        overtime = TUNING.overtime if multilevel and effort >= 1 else 0.0
        request = SearchRequest(masks, work, problem.equal_nodes, hints, overtime)
        return exposed[solve_graph(graph, request, run)]

    return Solution(within_limits(problem, solve, run, effort))
