"""The search on one graph, from the first greedy plan to the last polish."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from inoculate.kernels.arrays import Bools
from inoculate.runtime.run import Run
from inoculate.runtime.workers import Workers
from inoculate.solvers.common.allowance import Allowance, Meter
from inoculate.solvers.common.rounds import BestSoFar, Rounds
from inoculate.solvers.search.evolve import SearchHints, evolve
from inoculate.solvers.search.graph import Candidate, NodeGraph, candidate, size_of
from inoculate.solvers.search.nets import renumbered
from inoculate.solvers.search.polish import polish
from inoculate.solvers.search.population import Member
from inoculate.solvers.search.race import race
from inoculate.solvers.search.reinsert import reinsert
from inoculate.solvers.search.shrink import shrink
from inoculate.solvers.search.tuning import TUNING


class SearchRequest(NamedTuple):
    starts: Sequence[Bools]
    work: float  # The fixed work of a run with no time limit.
    equal_nodes: bool
    hints: SearchHints
    overtime: float = 0.0  # The share of it that may be added, while a race still gains much.


def default_work(graph: NodeGraph, multilevel: bool) -> float:
    """Some seconds' worth on two cores. A large graph misses the cache, most of all if random."""
    size = size_of(graph)
    in_cache = min((22_000 + 2.5 * size) * size, 1.5e9)
    if multilevel:
        return max(min(in_cache, 1.5e9 * (4e5 / size) ** 0.1), 200 * size)
    return min(in_cache, 1.5e9 * (4e5 / size) ** 0.4) + 10 * size


def solve_graph(graph: NodeGraph, request: SearchRequest, run: Run) -> Bools:
    n, began = len(graph.nodes), run.elapsed
    nothing = candidate(graph, np.zeros(n, np.bool_))
    searching = run.sparing(TUNING.closing_scores * (run.elapsed - began), most=1)
    greedy, price = reinsert(graph, np.ones(n, np.bool_), run)
    plans = [candidate(graph, greedy)]
    plans += [polish(graph, _fitted(graph, each, run), run, swaps=0) for each in request.starts]
    best = min([*plans, nothing] if graph.cap == np.inf else plans, key=lambda plan: plan.value)
    penalty = _first_penalty(graph, best, price)
    if best.value > request.hints.good_enough and penalty > 0 and not searching.over:
        found = _search_in_stages(graph, plans, penalty, request, searching)
        best = min(found, best, key=lambda plan: plan.value)
    swaps = TUNING.most_swaps if size_of(graph) < TUNING.largest_to_swap else 0
    return polish(graph, best, run, swaps).removed


def _search_in_stages(
    graph: NodeGraph, plans: list[Candidate], penalty: float, request: SearchRequest, run: Run
) -> Candidate:
    """Race, if the graph has clusters, and then evolve, both on a shrunk graph."""
    shrinking = request.equal_nodes and penalty >= TUNING.least_penalty_to_shrink
    small = shrink(graph, max(1.0, math.sqrt(penalty) / 4), rounds=3 if shrinking else 0)
    hints, size, raced = request.hints, size_of(small.graph), 0.0
    one_thread = Meter.of(run, request.work, TUNING.unit_steps).allowance
    work = one_thread.work
    # Without a time limit, even a short search makes one round of V-cycles.
    racing = hints.multilevel and (one_thread.is_fixed or work > TUNING.least_v_cycle_passes * size)
    large = len(small.graph.nodes) > TUNING.least_to_renumber
    if racing and large and work > TUNING.renumbering_passes * size:
        small = renumbered(small, run)
    if small.graph is not graph:
        plans = [_fitted(small.graph, small.contract(plan.removed), run) for plan in plans]
    members = [Member(plan, penalty) for plan in plans]
    if racing:
        passes = Allowance.of(run, request.work, TUNING.unit_steps).work / size
        raced = min(1.0, max(TUNING.race_share, TUNING.race_passes / max(passes, 1)))
        with _stage(small.graph, request, run, 0.0, raced) as rounds:
            members = race(rounds, members, hints.warm)
        hints = hints._replace(warm=hints.warm or work < TUNING.long_run_passes * size)
    best = members[0].plan
    if raced < 1 or not one_thread.is_fixed:  # Seconds that the race left are not wasted.
        with _stage(small.graph, request, run, raced, 1.0) as rounds:
            best = evolve(rounds, members, hints)
    return candidate(graph, small.expand(best.removed))


@contextmanager
def _stage(
    graph: NodeGraph, request: SearchRequest, run: Run, begin: float, end: float
) -> Iterator[Rounds[NodeGraph]]:
    """Rounds for this stretch of the search, from 0 to 1. The last gets all the time left."""
    rest = Allowance.of(run, request.work * (1 - begin), TUNING.unit_steps)
    allowance = rest if end == 1 else rest.part((end - begin) / (1 - begin))
    with Workers(run, graph) as workers:
        yield Rounds(
            workers,
            allowance,
            "Searching",
            span=(begin, end),
            good_enough=request.hints.good_enough,
            settled=_has_settled if allowance.is_fixed else None,
            overtime=request.overtime if end - begin == 1 else 0.0,
        )


def _has_settled(history: Sequence[BestSoFar]) -> bool:
    """Whether the later half of a stage's work so far has gained next to nothing."""
    now = history[-1]
    if now.progress < TUNING.least_to_settle or len(history) <= TUNING.rounds_to_settle:
        return False
    halfway = min(each.value for each in history if each.progress <= now.progress / 2)
    return now.value > (1 - TUNING.slight_gain) * halfway


def _fitted(graph: NodeGraph, removed: Bools, run: Run) -> Candidate:
    return candidate(graph, reinsert(graph, removed, run)[0])


def _first_penalty(graph: NodeGraph, plan: Candidate, greedy_price: float) -> float:
    """A guess at what one more inoculation is worth. Greedy's is too high if a giant is left."""
    if graph.limit == np.inf:
        return graph.typical_fee
    price = min(greedy_price, 5 * plan.value / max(graph.limit, graph.typical_use))
    return graph.typical_fee + price * graph.typical_use
