"""When every batch of a kernel is slow, a search still stops within a batch of being told to."""

from pkgutil import resolve_name

import networkx as nx
import pytest

from inoculate.runtime.run import Run
from inoculate.solvers.edge_search import search_edges
from inoculate.solvers.rollout.area import Area
from inoculate.solvers.rollout.certain.rounds import search_components
from inoculate.solvers.sparse_cut import solve_sparse_cut
from inoculate.solvers.table import roll_out
from inoculate.spread.problems import make_problem
from oracle import network_of

BUDGET, BATCH_SECONDS = 40, 1.0


def plan_by(search):
    return lambda problem, run: search(problem, run).chosen


def compiled_order(problem, run):
    area = Area(problem)
    return search_components(area, [area.candidates], run)


def any_order(problem, run):
    return roll_out(Area(problem), run).order


CASES = {
    "edges": ("solvers.multilevel.relabel._cool", plan_by(search_edges), {"remove": "edges"}),
    "sparse cut": ("solvers.sparse_cut.relaxation._route", plan_by(solve_sparse_cut), {}),
    "compiled order": ("solvers.rollout.certain.anneal.make_moves", compiled_order, {}),
    "general order": ("spread.reach.worth.ReachSampler.measure", any_order, {"hops": 2}),
}


def solved_with(case, after_each_batch, run, monkeypatch):
    name, solve, options = CASES[case]
    kernel = resolve_name(f"inoculate.{name}")

    def batch(*arguments):
        result = kernel(*arguments)
        after_each_batch()
        return result

    monkeypatch.setattr(f"inoculate.{name}", batch)
    network = network_of(nx.gnm_random_graph(150, 450, seed=0))
    chosen = solve(make_problem(network, budget=BUDGET, **options), run).tolist()
    assert len(set(chosen)) == len(chosen) <= BUDGET


@pytest.mark.parametrize("case", CASES)
def test_it_stops_at_its_deadline(case, clock, monkeypatch):
    clock.tick, limit = 0.01, 6.5
    run, ends = Run(threads=1, time_limit=limit), []

    def slowly():
        clock.advance(BATCH_SECONDS)
        ends.append(run.elapsed)

    solved_with(case, slowly, run, monkeypatch)
    assert ends and ends[-1] < limit + BATCH_SECONDS
    assert run.elapsed < limit + 2 * BATCH_SECONDS


@pytest.mark.parametrize("case", CASES)
def test_it_starts_no_batch_after_ctrl_c(case, monkeypatch):
    run, batches = Run(threads=1), []

    def interrupt_the_third():
        batches.append(run.stop.is_set())
        if len(batches) == 3:
            run.stop.set()

    solved_with(case, interrupt_the_third, run, monkeypatch)
    assert batches == [False] * 3
