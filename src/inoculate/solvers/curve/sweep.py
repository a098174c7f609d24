"""A plan for each budget, each search starting from its neighbours' plans."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from inoculate.model.amounts import Amounts
from inoculate.model.arrays import Int64s
from inoculate.model.problem import Problem
from inoculate.model.run import Run
from inoculate.model.score import omission_harm
from inoculate.solvers.curve.budgets import Measure

Plans = dict[int, Int64s]  # By budget.


def search_for(problem: Problem, run: Run, starts: Sequence[Int64s], effort: float) -> Int64s:
    """The plan from whichever search suits the problem."""
    if problem.transmission is not None:
        from inoculate.solvers.spread import search_spread

        return search_spread(problem, run, starts=starts, effort=effort).chosen
    if problem.remove == "edges":
        from inoculate.solvers.edge_search import search_edges

        return search_edges(problem, run, starts=starts, effort=effort).chosen
    from inoculate.solvers.search import search

    return search(problem, run, starts=starts, effort=effort).chosen


def sweep(
    problem: Problem,
    run: Run,
    starts: Mapping[int, Int64s],
    settled: Collection[int],
    effort: float,
) -> Plans:
    """Improve the start of each budget not `settled`, with `effort` of a plan's work for each.

    The first pass goes down the budgets and the second up, so each plan helps both neighbours.
    """
    plans, budgets = dict(starts), sorted(starts)
    open_places = [place for place, budget in enumerate(budgets) if budget not in (0, *settled)]
    visits = [*reversed(open_places), *open_places]
    for done, place in enumerate(visits):
        if run.over:
            break
        run.report("tracing the curve", done / len(visits))
        budget, nearby = budgets[place], [plans[each] for each in budgets[place - 1 : place + 2]]
        share = replace(run.share(1 / (len(visits) - done)), progress=None)
        within = _within(problem, budget, max(settled, default=0))
        plans[budget] = search_for(within, share, nearby, effort / 2)
    return plans


def _within(problem: Problem, budget: int, cheapest: int) -> Problem:
    """The least harm for a budget. Unequal costs still count on the way to the cheapest plan."""
    costs_count = problem.priced and problem.cost.common is None and budget <= cheapest
    return replace(problem if costs_count else unpriced(problem), budget=budget)


def unpriced(problem: Problem) -> Problem:
    ones = Amounts.repeated(1, len(problem.cost.numerators))
    return replace(problem, cost=ones, has_cost=False)


def never_rising(problem: Problem, plans: Plans, fixed: int, measure: Measure) -> Plans:
    """Mend each plan that is out of step with its neighbour on the side of the budget `fixed`.

    Searches can disagree by luck, or because they weigh loss and not infections. But adding to a
    plan never raises its infections, and taking from it never lowers them.
    """
    plans, budgets = dict(plans), sorted(plans)
    pivot = budgets.index(fixed)

    def rises(lower: int, higher: int) -> bool:
        first, second = measure(plans[lower]), measure(plans[higher])
        return second.expected_infections > first.expected_infections

    for lower, higher in pairwise(budgets[pivot:]):
        if rises(lower, higher):
            extra = _by_importance(problem, plans[higher])
            extra = extra[~np.isin(extra, plans[lower])]
            plans[higher] = np.concatenate((plans[lower], extra))[:higher]
    for lower, higher in reversed(list(pairwise(budgets[: pivot + 1]))):
        if rises(lower, higher):
            plans[lower] = _by_importance(problem, plans[higher])[:lower]
    return plans


def _by_importance(problem: Problem, chosen: Int64s) -> Int64s:
    return chosen[np.argsort(-omission_harm(problem, chosen)[1], kind="stable")]
