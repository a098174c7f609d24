import itertools
import pickle
from concurrent.futures import Executor, Future
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import inoculate
from inoculate.errors import InputError
from inoculate.model.amounts import Amounts
from inoculate.model.network import build_network
from inoculate.runtime.run import Run
from inoculate.solvers.baselines import solve_baseline
from inoculate.solvers.common.allowance import Allowance
from inoculate.solvers.sampled import search_sampled
from inoculate.solvers.sampled.population import Contenders
from inoculate.solvers.sampled.sampler import workload_of
from inoculate.solvers.sampled.swaps import swap
from inoculate.solvers.sampled.tuning import TUNING
from inoculate.solvers.table import improve, solve
from inoculate.spread.components import score
from inoculate.spread.percolation.estimate import estimate
from inoculate.spread.problems import make_problem
from inoculate.spread.reach import Reach
from oracle import network_of
from reach_oracle import ALONE_AND_IN_PAIRS, optimum, reach_problem, value
from spread_oracle import expectations, uncertain_problem

GOALS = [
    {},
    {"budget": 2},
    {"budget": 2, "cost": None},
    {"spend": Fraction(3), "loss": None},
    {"spend": Fraction(4), "budget": 2, "loss": None},
]


def uniform(graph, chance, **goal):
    network = network_of(graph)
    return make_problem(network, transmission=np.full(network.edge_count, chance), **goal)


def ring():
    return nx.watts_strogatz_graph(200, 6, 0.02, seed=1)


@pytest.mark.parametrize("seed", range(15))
def test_the_plan_matches_brute_force_over_plans_and_edge_outcomes(seed):
    problem = uncertain_problem(seed, 7, 8, **GOALS[seed % len(GOALS)])

    def objective(plan):
        return (
            expectations(problem, plan)[1] + problem.priced * problem.cost.floats[list(plan)].sum()
        )

    free = np.flatnonzero(problem.free).tolist()
    plans = [plan for k in range(8) for plan in itertools.combinations(free, k)]
    allowed = [plan for plan in plans if score(problem, plan).within_limits(problem)]
    solution = search_sampled(problem, Run(threads=1), effort=0.06)
    assert tuple(solution.chosen) in allowed
    assert objective(solution.chosen) <= 1.01 * min(map(objective, allowed)) + 1e-12
    assert solution.lower_bound is None


@pytest.mark.parametrize("remove", ["nodes", "edges"])
@pytest.mark.parametrize("seed", range(len(ALONE_AND_IN_PAIRS)))
def test_each_option_alone_and_in_pairs_gets_the_optimum(seed, remove, monkeypatch):
    # Without the starts that would solve so small a problem outright.
    monkeypatch.setattr("inoculate.solvers.sampled.shortlist", lambda *_: [])
    goal = GOALS[(seed + (remove == "edges")) % len(GOALS)]
    problem = reach_problem(seed, ALONE_AND_IN_PAIRS[seed], 5, 6, remove, **goal)
    chosen = search_sampled(problem, Run(threads=1), effort=0.03).chosen.tolist()
    assert problem.goal.allows(len(chosen), problem.cost.total(np.array(chosen, np.int64)))
    assert problem.allowed[chosen].all()
    assert value(problem, chosen) <= 1.01 * optimum(problem)


@pytest.mark.parametrize("effort", [0.0004, 0.005])
@pytest.mark.parametrize(("remove", "best"), [("nodes", [(40,)]), ("edges", [(39, 40), (40, 41)])])
def test_it_finds_the_one_way_gate_that_degrees_miss(remove, best, effort):
    """Sources feed a funnel, whose one way out leads on to a clique and so to many sinks."""
    pairs = [(source, hub) for source in range(36) for hub in (36, 37, 38)]
    pairs += [(36, 39), (37, 39), (38, 39), (39, 40), (40, 41), (41, 42), (41, 43), (41, 44)]
    pairs += [(hub, sink) for sink in range(45, 81) for hub in (42, 43, 44)]
    network = build_network(range(81), *np.array(pairs).T, directed=True)
    status = [2 * (node in (39, 41)) for node in range(81)]
    chance = np.full(len(pairs), 0.9)
    problem = make_problem(network, transmission=chance, remove=remove, budget=1, status=status)
    nodes, links = problem.choices.blocked(search_sampled(problem, Run(), effort=effort).chosen)
    assert (*nodes.tolist(), *network.ends[links].ravel().tolist()) in best


class Backfiring(Reach):
    """Its own sampler: blocking node 0 adds 1 to the loss, and blocking another takes 1 off."""

    size = 1.0

    def sampler(self, problem):
        return self

    def scratch(self):
        return None

    def is_exact(self, problem):
        return False

    def measure(self, cover, first, count, scratch, worth):
        saving = np.where(np.arange(len(cover)) == 0, -1.0, 1.0)
        worth += count * saving
        return count * (len(cover) - cover @ saving)


@pytest.mark.parametrize("budget", [19, 20])
def test_protection_that_does_harm_is_left_out(budget):
    network = build_network(range(20), [0] * 19, range(1, 20), directed=True)
    problem = replace(make_problem(network, budget=budget), spread=Backfiring("--directed"))
    assert search_sampled(problem, Run(), effort=0.005).chosen.tolist() == list(range(1, 20))


@pytest.mark.parametrize("remove", ["nodes", "edges"])
@pytest.mark.parametrize(
    ("links", "more"),
    [
        (0, {}),
        (6, {"budget": 0}),
        (6, {"status": [1] * 5}),
        (6, {"loss": Amounts.of([0] * 5), "cost": 1}),
        (6, {"transmission": np.zeros(6)}),
        (6, {"hops": 0}),
    ],
)
@pytest.mark.filterwarnings("error")
def test_one_way_problems_with_nothing_to_gain_are_ordinary_input(links, more, remove):
    problem = reach_problem(0, ["directed"], 5, links, remove, False, **{"budget": 1} | more)
    chosen = search_sampled(problem, Run(threads=1), effort=0.001).chosen
    assert value(problem, chosen.tolist()) == optimum(problem)


@pytest.mark.parametrize("effort", [0.01, 0.04, 0.1])
def test_it_finds_cuts_that_adaptive_degree_misses(effort):
    problem = uniform(ring(), 0.6, budget=30)
    ours = search_sampled(problem, Run(), effort=effort).chosen
    theirs = solve_baseline(problem, Run(), "adaptive-degree").chosen
    found = [estimate(problem, plan, Run(), effort=0.05) for plan in (ours, theirs)]
    assert found[0].expected_infections < 0.6 * found[1].expected_infections


def test_it_stops_early_only_where_there_is_one_optimum(monkeypatch):
    """Each star's centre saves its own star, but a grid has many cuts, which do not mix."""
    went_on = []
    monkeypatch.setattr(Contenders, "recombine", lambda *_: went_on.append(True))
    stars = nx.disjoint_union_all(nx.star_graph(leaves) for leaves in range(4, 24))
    centres = sorted(sorted(stars, key=stars.degree)[-6:])
    for threads in (1, 3):
        found = search_sampled(uniform(stars, 0.5, budget=6), Run(threads=threads), effort=0.2)
        assert found.chosen.tolist() == centres and not went_on
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 12))
    search_sampled(uniform(grid, 0.65, budget=18), Run(threads=1), effort=0.2)
    assert went_on


@pytest.mark.parametrize(("graph", "chains"), [(nx.star_graph(200), 1), (ring(), 2)])
def test_on_a_huge_network_it_goes_on_only_if_a_short_chain_gains(graph, chains, monkeypatch):
    """Degree is already best on a star, and far from it on a ring."""
    monkeypatch.setattr("inoculate.solvers.sampled.TUNING", TUNING._replace(huge_sample=0))
    settle, calls = Contenders.settle, []
    monkeypatch.setattr(Contenders, "settle", lambda *given: calls.append(settle(*given)))
    search_sampled(uniform(graph, 0.6, budget=20), Run(threads=1), effort=0.001)
    assert len(calls) == chains


def joined_cliques(directed):
    """Two cliques of 25 that 16 links join. No fewer cuts make any difference to speak of."""
    pairs = [*nx.disjoint_union(nx.complete_graph(25), nx.complete_graph(25)).edges]
    pairs += [(node, node + 25) for node in range(16)]
    pairs += [(v, u) for u, v in pairs] * directed
    return build_network(range(50), *np.array(pairs).T, directed=directed)


@pytest.mark.parametrize(("chance", "directed"), [(0.5, False), (0.9, False), (0.6, True)])
def test_it_finds_a_cut_of_which_no_part_helps(chance, directed):
    network = joined_cliques(directed)
    chances, budget = np.full(network.edge_count, chance), 16 * (1 + directed)
    problem = make_problem(network, transmission=chances, remove="edges", budget=budget)
    ends = network.ends[improve(problem, Run(threads=1), (), 0.1).chosen]
    assert np.count_nonzero((ends < 25).sum(axis=1) == 1) == budget


def test_unlikely_links_do_not_hide_a_separator():
    """With them the network has no small cut, but they next to never transmit."""
    ends = joined_cliques(False).ends.tolist()
    weak = [(u, 25 + (u + step) % 25) for u in range(25) for step in range(1, 9)]
    network = build_network(range(50), *np.array([*ends, *weak]).T)
    chances = np.array([0.9 if pair in ends else 1e-4 for pair in network.ends.tolist()])
    problem = make_problem(network, transmission=chances, remove="edges", budget=16)
    cut = network.ends[improve(problem, Run(threads=1), (), 0.1).chosen]
    assert cut.tolist() == [[node, node + 25] for node in range(16)]


@pytest.mark.parametrize("kind", [{"directed": True}, {"times": np.arange(1406.0)}])
def test_a_one_way_or_timed_chain_is_cut_as_well_as_by_even_spacing(kind):
    problem = make_problem(
        build_network(range(1407), range(1406), range(1, 1407), **kind), budget=3
    )
    run = Run(threads=1)
    plans = improve(problem, run, (), 0.5).chosen, [351, 703, 1055]
    ours, even = (problem.measure(plan, run).expected_infections for plan in plans)
    assert ours <= 1.001 * even


def test_a_short_search_from_a_good_plan_needs_none_for_separators_on_a_small_network():
    stars = nx.disjoint_union_all(nx.star_graph(leaves) for leaves in range(4, 24))
    run = Run(threads=1)
    improve(uniform(stars, 0.5, budget=12), run, [np.array([0])], 0.2)
    assert run.solvers == ["sampled-search"]


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("ways", [("hops",), ("hops", "directed"), ("directed",)])
def test_swaps_alone_reach_the_optimum_where_figures_are_exact(ways, goal):
    problem, run = reach_problem(0, ways, 7, 11, **goal), Run(threads=1)
    workload = workload_of(problem)
    job, meter = (np.zeros(7, np.bool_), 0), Allowance(2e7 / workload.size).start(run)
    chosen = np.flatnonzero(swap((problem, workload), job, 0, meter))
    assert problem.goal.allows(len(chosen), problem.cost.total(chosen))
    assert problem.free[chosen].all()
    assert value(problem, chosen) == optimum(problem)


def test_a_hop_limit_does_not_hide_a_separator():
    graph = nx.random_regular_graph(10, 60, seed=0)
    graph.add_edges_from((u, v) for u in (60, 61, 62) for v in (3, 14, 25, 36, 47))
    problem = make_problem(network_of(graph), hops=6, budget=5)
    chosen = improve(problem, Run(threads=1), (), 0.1).chosen
    assert {problem.network.labels[node] for node in chosen} == {3, 14, 25, 36, 47}


def test_prices_buy_a_cut_that_pays_only_when_complete():
    problem = uniform(nx.circulant_graph(120, [1, 2, 3]), 0.69, cost=1, loss=1)
    chosen = search_sampled(problem, Run(), effort=0.1).chosen
    assert len(chosen) + estimate(problem, chosen, Run(), effort=0.05).expected_loss < 38


class Elsewhere(Executor):
    """Runs each task on a copy of its arguments, as another process would."""

    def submit(self, *call):
        function, *arguments = pickle.loads(pickle.dumps(call))
        future = Future()
        future.set_result(function(*arguments))
        return future


@pytest.mark.parametrize(("more", "effort"), [({}, 0.07), ({"hops": 3, "remove": "edges"}, 0.005)])
def test_one_seed_gives_one_plan_wherever_it_runs(more, effort):
    problem = uniform(nx.watts_strogatz_graph(60, 6, 0.1, seed=1), 0.4, budget=12, **more)
    runs = [Run(threads=1), Run(threads=3), Run(executor=Elsewhere())]
    assert len({tuple(search_sampled(problem, run, effort=effort).chosen) for run in runs}) == 1


@pytest.mark.parametrize("reports", [1, 3])
def test_stopping_returns_a_plan_within_the_limits(reports):
    problem, seen = uniform(ring(), 0.5, budget=20), []

    def stop_soon(progress):
        seen.append(progress)
        if len(seen) == reports:
            run.stop.set()

    run = Run(progress=stop_soon)
    assert len(search_sampled(problem, run, effort=0.2).chosen) == 20
    assert len(search_sampled(problem, Run(time_limit=0)).chosen) == 20


def test_a_start_is_built_on_and_trimmed_to_the_limits():
    problem = uniform(nx.barbell_graph(12, 1), 0.6, budget=1, status=[2] * 10 + [0] * 15)
    starts = [np.arange(25), np.array([13])]
    assert search_sampled(problem, Run(), starts=starts, effort=0).chosen.tolist() in ([11], [13])


def test_nothing_is_spent_beyond_a_known_case_that_is_inoculated():
    problem = uniform(nx.path_graph(9), 0.5, budget=4, attack=Amounts.of([1] + [0] * 8))
    assert search_sampled(problem, Run(), effort=0.01).chosen.tolist() == [0]


@pytest.mark.parametrize(
    ("chance", "goal", "count"),
    [
        (0.5, {"budget": 0}, 0),
        (0.5, {"budget": 6}, 6),
        (0.0, {"budget": 2}, 2),
        (0.5, {"cost": 0, "loss": 1}, 6),
        (0.5, {"cost": 1, "loss": 0}, 0),
        (0.5, {"cost": 10**90, "loss": Fraction(1, 10**90)}, 0),
        (0.5, {"cost": Fraction(1, 10**90), "loss": 10**90}, 6),
        (0.5, {"cost": 10**30, "spend": Fraction(3 * 10**30 - 1)}, 2),
        (0.5, {"cost": Amounts.of([0, 1, 1, 0, 1, 1]), "spend": Fraction(0)}, 2),
        (0.5, {"budget": 3, "status": [1, 1, 1, 2, 2, 2]}, 0),
    ],
)
@pytest.mark.filterwarnings("error")
def test_extreme_limits_are_ordinary_input(chance, goal, count):
    problem = uniform(nx.cycle_graph(6), chance, **goal)
    assert len(search_sampled(problem, Run(threads=1), effort=0.06).chosen) == count


def test_a_cap_on_outbreaks_is_refused_by_name():
    with pytest.raises(InputError, match="--max-outbreak"):
        solve(uniform(nx.path_graph(4), 0.5, max_outbreak=2), Run())


def test_a_one_way_lattice_is_cut_across_its_flow():
    side, lattice = 30, nx.DiGraph()
    lattice.add_edges_from(nx.grid_2d_graph(side, side).edges)

    def reached_without(nodes):
        rest = nx.restricted_view(lattice, nodes, []).copy()
        return sum(1 + len(nx.descendants(rest, node)) for node in rest)

    diagonal = [(row, side - 1 - row) for row in range(side)]
    plan = inoculate.plan(lattice, budget=side)
    assert reached_without(plan.inoculated) <= reached_without(diagonal)


@pytest.mark.parametrize("seed", [1, 3])
def test_a_small_network_is_never_left_behind_its_plan_for_certain_spread(seed):
    leagues = nx.planted_partition_graph(10, 12, 0.7, 0.03, seed=seed)
    plans = (inoculate.plan(leagues, budget=44, transmission=x).inoculated for x in (0.85, None))
    ours, easy = (inoculate.evaluate(leagues, x, transmission=0.85, seed=9) for x in plans)
    assert ours.expected_infections <= 1.02 * easy.expected_infections
