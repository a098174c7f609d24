"""The search on one graph, from the first greedy plan to the last polish."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inoculate.model.arrays import Bools
from inoculate.model.run import Run
from inoculate.solvers.search.graph import Candidate, Graph, candidate, size_of
from inoculate.solvers.search.polish import polish
from inoculate.solvers.search.population import CHAMPION, Member, Population
from inoculate.solvers.search.reinsert import reinsert
from inoculate.solvers.search.rounds import evolve
from inoculate.solvers.search.shrink import shrink

LAST = {}


def default_work(graph: Graph) -> float:
    size = size_of(graph)
    return min(30_000 * size, 1.5e9) if size < 2e6 else 1e9 + 10 * size


def solve_graph(
    graph: Graph,
    starts: Sequence[Bools],
    run: Run,
    effort: float,
    good_enough: float,
    equal: bool,
    warm: bool,
) -> Bools:
    n, began = len(graph.nodes), run.elapsed
    nothing = candidate(graph, np.zeros(n, np.bool_))
    one_pass = run.elapsed - began
    greedy, price = reinsert(graph, np.ones(n, np.bool_), run)
    plans = [candidate(graph, greedy)]
    plans += [
        polish(graph, candidate(graph, reinsert(graph, each, run)[0]), run, 0) for each in starts
    ]
    best = min(plans + [nothing] * (graph.cap == np.inf), key=lambda plan: plan.value)
    unit = _first_unit(graph, best, price)
    searching = (
        run if run.time_limit is None else replace(run, time_limit=run.time_limit - 12 * one_pass)
    )
    if best.value > good_enough and unit > 0 and not searching.over:
        small = shrink(graph, max(1.0, math.sqrt(unit) / 4), rounds=3 if equal else 0)
        members = [
            Member(
                candidate(small.graph, reinsert(small.graph, small.contract(plan.removed), run)[0]),
                unit,
            )
            for plan in plans
        ]
        population = Population({CHAMPION: min(members, key=lambda member: member.plan.value)})
        population.families.update(enumerate(members))
        work = effort * default_work(graph)
        proposals = evolve(small.graph, population, searching.share(1), work, good_enough, warm)
        LAST.update(pop=population, proposals=proposals)
        found = candidate(graph, small.expand(population.champion.plan.removed))
        best = min(found, best, key=lambda plan: plan.value)
    return polish(graph, best, run, rounds=10 if size_of(graph) < 2e6 else 0).removed


def _first_unit(graph: Graph, plan: Candidate, greedy_price: float) -> float:
    """A guess at what one more inoculation is worth. Greedy's is far too high if a giant is left."""
    if graph.limit == np.inf:
        return graph.typical_fee
    price = min(greedy_price, 5 * plan.value / max(graph.limit, graph.typical_use))
    return graph.typical_fee + price * graph.typical_use
