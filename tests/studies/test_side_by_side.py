import threading

import networkx as nx
import pytest

from inoculate.runtime.run import Run
from inoculate.spread.problems import make_problem
from inoculate.studies.side_by_side import side_by_side
from oracle import network_of

PROBLEM = make_problem(network_of(nx.path_graph(5)), budget=1)


def test_fixed_work_runs_together_and_is_reported_in_order():
    second_is_done = threading.Event()

    def search(name, run):
        assert name == "second" or second_is_done.wait(60)
        run.note_solver(name)
        second_is_done.set()
        return name.upper()

    run = Run(threads=2)
    assert side_by_side(PROBLEM, search, ["first", "second"], run, "") == ["FIRST", "SECOND"]
    assert run.solvers == ["first", "second"]


def test_under_a_time_limit_each_takes_its_turn_with_what_is_left(clock):
    clock.tick = 0.0

    def search(seconds, run):
        limit = run.remaining
        clock.advance(seconds)
        return limit

    limits = side_by_side(PROBLEM, search, [1, 4, 0], Run(threads=2, time_limit=9), "")
    assert limits == pytest.approx([3, 4, 4])
