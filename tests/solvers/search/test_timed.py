"""Each stage of the search under a time limit, on a fake clock."""

import networkx as nx
import numpy as np
import pytest

from inoculate.runtime.run import Run
from inoculate.solvers.search import jobs, race, search, solve
from inoculate.solvers.search.starts import adaptive_degree_start
from inoculate.spread.components import score
from inoculate.spread.problems import make_problem
from oracle import network_of


def behind_gates(sizes, gates=6):
    """Random parts that meet only at the first nodes, which have the fewest links of any."""
    graph = nx.disjoint_union_all(
        [nx.empty_graph(gates), *(nx.random_regular_graph(5, size, seed=size) for size in sizes)]
    )
    firsts = gates + np.cumsum([0, *sizes[:-1]])
    for gate in range(gates):
        graph.add_edges_from((gate, int(first) + 2 * gate + k) for first in firsts for k in (0, 1))
    return make_problem(network_of(graph), budget=gates)


STAGES = {
    "population": (behind_gates([60, 70]), solve, "evolve"),
    "race": (behind_gates([300, 320]), race, "anneal_v_cycle"),
    "separator": (behind_gates([30, 280]), jobs, "anneal_separator"),
}


@pytest.mark.parametrize("stage", STAGES)
def test_given_time_it_finds_the_gates_and_stops_at_its_deadline(stage, clock, monkeypatch):
    problem, module, name = STAGES[stage]
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(1) or function(*given))
    clock.tick = 2.0**-14
    run = Run(threads=1, time_limit=0.3)
    chosen = search(problem, run).chosen
    assert 0.9 * run.time_limit < run.elapsed < run.time_limit + 30 * clock.tick
    assert calls
    assert chosen.tolist() == list(range(6)) != sorted(adaptive_degree_start(problem))


@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("looks", [0, 60, 300])
def test_on_a_slow_machine_it_stops_at_its_deadline_with_a_plan(stage, looks, clock):
    problem = STAGES[stage][0]
    clock.tick = 2.0**-6
    chosen = search(problem, Run(threads=1, time_limit=looks * clock.tick)).chosen
    assert clock.looks < looks + 50
    assert len(chosen) == 6
    greedy = score(problem, adaptive_degree_start(problem))
    assert score(problem, chosen).sum_of_squares <= greedy.sum_of_squares
