"""The search for nodes under certain spread: simulated annealing and partition crossover."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from inoculate.kernels.arrays import Floats, Int64s
from inoculate.model.problem import Problem
from inoculate.model.solution import Solution
from inoculate.runtime.run import Run
from inoculate.solvers.search.locality import suits_multilevel
from inoculate.solvers.search.solve import SearchRequest, default_work, expected_work, solve_graph
from inoculate.solvers.search.starts import adaptive_degree_start, decycling_starts
from inoculate.solvers.search.task import SearchHints
from inoculate.solvers.search.translate import exposed_nodes, graph_of, objective_per_value
from inoculate.solvers.search.tuning import TUNING
from inoculate.spread.components import omission_harm, score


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
    good_enough = float((bound or 0) / (objective_per_value(problem) or 1)) * (1 + 1e-13)

    def solve(use: Floats, limit: float, run: Run, effort: float) -> Int64s:
        graph = graph_of(problem, use, limit)
        multilevel = suits_multilevel(graph, run.time_limit is not None)
        work, plans = effort * default_work(graph, multilevel), list(starts)
        # V-cycles do better than breaking the cycles, unless there are hardly any to break.
        cyclic = len(graph.neighbours) > 2 * len(graph.nodes)
        if not warm and not (multilevel and cyclic):
            plans += decycling_starts(problem, graph, expected_work(work, run), run)
        masks = [np.isin(exposed, each) for each in plans]
        hints = SearchHints(good_enough, warm, multilevel)
        request = SearchRequest(masks, work, problem.equal_nodes, hints)
        return exposed[solve_graph(graph, request, run)]

    ones, money = np.ones(problem.network.node_count), problem.cost.floats
    budget, spend = _binding_limits(problem)
    if spend is None:
        return Solution(solve(ones, np.inf if budget is None else budget, run, effort))
    spend_with_rounding = float(spend) * (1 + 1e-12)
    if budget is None:
        return Solution(_trimmed(problem, solve(money, spend_with_rounding, run, effort)))
    # The kernels keep to one limit, so look for the blend of the two at which both are kept.
    plans, low, high = [], 0.0, 1.0
    too_much = 2.0 ** (TUNING.blends + 1)  # With nothing to spend, any cost is over every blend.
    of_spend = money / spend_with_rounding if spend else np.where(money > 0, too_much, 0.0)
    for attempt in range(TUNING.blends):
        blend = (low + high) / 2
        use = blend * ones / budget + (1 - blend) * of_spend
        share = run.share(1 / (TUNING.blends - attempt))
        chosen = solve(use, 1 + 1e-12, share, effort / TUNING.blends)
        plans.append(_trimmed(problem, chosen))
        if len(plans[-1]) == len(chosen) or run.over:
            break
        low, high = (blend, high) if len(chosen) > budget else (low, blend)
    return Solution(min(plans, key=lambda plan: score(problem, plan).objective(problem)))


def _binding_limits(problem: Problem) -> tuple[int | None, Fraction | None]:
    """The count and the money that may be used. Equal costs make money a count."""
    budget, spend, cost = problem.goal.budget, problem.goal.spend, problem.cost.common
    if problem.goal.max_outbreak is not None:
        return None, None
    if spend is None or budget == 0 or cost == 0:
        return budget, None
    if cost is None:
        return budget, spend
    most = problem.network.node_count if budget is None else budget
    return min(int(spend / cost), most), None


def _trimmed(problem: Problem, chosen: Int64s) -> Int64s:
    """Drop the least useful nodes until the limits hold in exact arithmetic."""
    while True:
        over_count = 0 if problem.goal.budget is None else len(chosen) - problem.goal.budget
        over_spend = (
            problem.goal.spend is not None and problem.cost.total(chosen) > problem.goal.spend
        )
        if over_count <= 0 and not over_spend:
            return chosen
        harm = omission_harm(problem, chosen)[1]
        if over_spend:
            cost = problem.cost.floats[chosen]
            harm = np.where(cost > 0, harm / np.where(cost > 0, cost, 1), np.inf)
        chosen = np.delete(chosen, np.argsort(harm, kind="stable")[: 1 + len(chosen) // 200])
