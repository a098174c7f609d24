"""The levels against NetworkX, and the searches on graphs that are large enough to use them."""

import threading
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from inoculate.model.amounts import Amounts
from inoculate.runtime.run import Run
from inoculate.solvers.edge_search import search_edges
from inoculate.solvers.multilevel.clusters import has_clusters
from inoculate.solvers.multilevel.hypergraph import evaluate
from inoculate.solvers.multilevel.partition import partition
from inoculate.solvers.multilevel.v_cycle import Descent, hierarchy_of
from inoculate.solvers.search import search
from inoculate.solvers.search.graph import candidate
from inoculate.solvers.search.jobs import AnnealJob
from inoculate.solvers.search.nets import labels_of, nets_of, renumbered
from inoculate.solvers.search.shrink import shrink
from inoculate.solvers.search.translate import graph_of
from inoculate.spread.components import score
from inoculate.spread.problems import make_problem
from oracle import network_of


def ring_of_towns(towns=12, side=22):
    """Grids in a ring, with three roads to the next. The best plans close the roads."""
    graph = nx.disjoint_union_all([nx.grid_2d_graph(side, side)] * towns)
    for town in range(towns):
        for row in (3, 10, 17):
            gate = town * side**2 + row * side + side - 1
            graph.add_edge(gate, (town + 1) % towns * side**2 + row * side)
    return graph


TOWNS = network_of(ring_of_towns())
GATES = [town * 22**2 + row * 22 for town in range(12) for row in (3, 10, 17)]


def posed(graph, limit=np.inf, **goal):
    return graph_of(make_problem(network_of(graph), **goal), np.ones(len(graph)), limit)


def descent(seed=0):
    return Descent(1e5, 0, np.random.default_rng(seed), Run())


@pytest.mark.parametrize("seed", range(5))
def test_every_level_values_a_labelling_as_the_graph_does(seed):
    whole, rng = nx.powerlaw_cluster_graph(400, 2, 0.7, seed=seed), np.random.default_rng(seed)
    nets = nets_of(posed(whole, 50), 0, rng)
    hierarchy = hierarchy_of(nets.hypergraph, nets.terms, None, descent(seed))
    assert len(hierarchy.levels) > 2
    label = rng.integers(3, size=len(hierarchy.block), dtype=np.int32)
    appraisals = [evaluate(hierarchy.levels[-1], label)]
    for level, group in zip(hierarchy.levels[-2::-1], hierarchy.groups[::-1], strict=True):
        label = label[group]
        appraisals.append(evaluate(level, label))
    kept = np.flatnonzero(~nets.plan_of(label))
    assert all(label[u] == label[v] for u, v in whole.subgraph(kept.tolist()).edges)
    assert set(appraisals) == {((np.bincount(label[kept]) ** 2).sum(), 0, 400 - len(kept))}


@pytest.mark.parametrize("seed", range(5))
def test_a_plan_survives_being_turned_into_labels(seed):
    graph, rng = posed(nx.gnm_random_graph(200, 300, seed=seed), 60), np.random.default_rng(seed)
    removed = rng.random(200) < 0.3
    again = nets_of(graph, removed, rng).plan_of(labels_of(graph, candidate(graph, removed)))
    assert again.any()
    assert not (again & ~removed).any()


def test_renumbering_keeps_the_value_of_a_plan():
    graph = posed(nx.powerlaw_cluster_graph(300, 2, 0.7, seed=1), 50)
    small = renumbered(shrink(graph, 1, rounds=0), Run())
    removed = np.random.default_rng(1).random(300) < 0.3
    assert (small.contract(removed) != removed).any()
    assert candidate(small.graph, small.contract(removed)).value == candidate(graph, removed).value


def test_clusters_are_told_from_chance():
    graphs = ring_of_towns(), nx.cycle_graph(8000), nx.gnm_random_graph(10_000, 20_000, seed=1)
    networks = map(network_of, graphs)
    assert [has_clusters(each.indptr, each.indices) for each in networks] == [True, True, False]


def test_a_partition_is_silent_where_a_few_nodes_hold_all_the_stakes(capfd):
    stakes = Amounts((np.arange(TOWNS.node_count) % 2000 == 0).astype(np.int64))
    problem = make_problem(TOWNS, attack=stakes, loss=stakes)
    nets = nets_of(graph_of(problem, np.ones(TOWNS.node_count), 500), 0, np.random.default_rng(0))
    found = partition(nets.hypergraph, nets.terms, descent())
    assert len(found.label) == TOWNS.node_count
    assert capfd.readouterr() == ("", "")


_UNEQUAL = Amounts(np.where(np.isin(np.arange(TOWNS.node_count), GATES), 2, 3))


@pytest.mark.parametrize(
    "goal",
    [
        {"budget": 36},
        {"cost": 1, "loss": Fraction(1, 8)},
        {"max_outbreak": 500},
        {"cost": _UNEQUAL, "spend": Fraction(76)},
        {"budget": 36, "status": 2 * (np.arange(TOWNS.node_count) % 2)},
    ],
    ids=["budget", "prices", "cap", "spend", "unprotectable"],
)
def test_a_short_search_finds_the_roads_between_towns(goal):
    problem = make_problem(TOWNS, **goal)
    chosen = search(problem, Run(), effort=0.03).chosen
    found = score(problem, chosen)
    assert found.within_limits(problem)
    assert problem.free[chosen].all()
    assert found.objective(problem) <= 1.001 * score(problem, GATES).objective(problem)


@pytest.mark.parametrize(
    "goal",
    [{"budget": 36}, {"cost": 1, "loss": Fraction(1, 8)}, {"max_outbreak": 500}],
    ids=["budget", "prices", "cap"],
)
def test_a_short_search_for_links_cuts_only_the_roads_between_towns(goal):
    cut = search_edges(make_problem(TOWNS, remove="edges", **goal), Run(), effort=0.03).chosen
    towns = TOWNS.ends // 22**2
    assert (towns[cut, 0] != towns[cut, 1]).all()
    assert len(cut) >= 30


def test_one_seed_gives_one_plan_at_any_thread_count():
    problem = make_problem(TOWNS, budget=150)
    plans = [search(problem, Run(seed=3, threads=n), effort=0.02).chosen for n in (1, 3)]
    assert plans[0].tolist() == plans[1].tolist()


def test_a_run_that_is_stopped_part_way_keeps_its_cap():
    problem, stop = make_problem(TOWNS, max_outbreak=300), threading.Event()
    run = Run(stop=stop, progress=lambda progress: progress.fraction and stop.set())
    assert score(problem, search(problem, run).chosen).largest_component <= 300
    assert stop.is_set()


def test_a_plan_far_over_its_limit_cannot_drive_the_price_past_a_cap():
    graph, rng = posed(nx.grid_2d_graph(20, 20), 20, budget=20), np.random.default_rng(0)
    job, removed = AnnealJob(graph, 5, rng, Run()), np.arange(400) % 3 == 0
    assert job.anneal_warm(removed, 1.0, 0.1).penalty > 2
    capped = job.anneal_warm(removed, 1.0, 0.1, most_penalty=2.0)
    assert capped.penalty <= 2 and capped.best.removed.sum() <= 20
