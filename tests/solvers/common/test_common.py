import itertools
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

from inoculate.runtime.run import Run
from inoculate.runtime.workers import Workers
from inoculate.solvers.common.allowance import Allowance, Meter
from inoculate.solvers.common.enumeration import every_plan, plan_count
from inoculate.solvers.common.rounds import Rounds, fittest
from inoculate.solvers.common.scores import ScoreCache, distinct, leaving_time_to_score
from oracle import network_of


def test_without_a_time_limit_work_decides(clock):
    clock.tick = 1000.0
    meter = Allowance.of(Run(threads=7), 100).start(Run())
    assert list(meter.batches(25)) == [0, 0.25, 0.5, 0.75]
    assert meter.over and meter.left == 0


def test_under_a_time_limit_seconds_decide(clock):
    clock.tick = 0.0
    run = Run(threads=2, time_limit=10)
    meter = Allowance.of(run, 100, unit_steps=4).part(0.5).each(4, run.threads).start(run)
    assert meter.allowance == (6.25e7, 2.5)
    meter.used = 1e30
    clock.advance(2)
    assert not meter.over and meter.left == pytest.approx(1.25e7)
    assert meter.bounded_run().remaining == 0.5
    clock.advance(0.5)
    assert meter.over and not run.over


@pytest.mark.parametrize(
    ("time_limit", "work", "most_left", "at_this_pace"), [(None, 100, 70, 70), (8, 2e8, np.inf, 90)]
)
def test_a_meter_for_one_thread_knows_what_is_left(
    clock, time_limit, work, most_left, at_this_pace
):
    clock.tick = 0.0
    meter = Meter.of(Run(threads=5, time_limit=time_limit), 100, unit_steps=4)
    meter.used += 30
    clock.advance(2)
    assert meter.allowance.work == work
    assert (meter.most_left, meter.left_at_this_pace) == (most_left, at_this_pace)


def test_the_end_of_the_run_ends_fixed_work(clock):
    meter = Allowance(1e30).start(Run(time_limit=1))
    assert 100 < len(list(meter.batches(1))) <= 1 / clock.tick


@pytest.mark.parametrize(("scoring", "left"), [(1, 8), (4, 5)])
def test_scoring_gets_its_time_but_at_most_half(clock, scoring, left):
    clock.tick = 0.0
    problem = SimpleNamespace(
        spread=SimpleNamespace(seconds=lambda *_: scoring), network=network_of(nx.path_graph(3))
    )
    assert leaving_time_to_score(problem, Run(time_limit=10)).remaining == pytest.approx(
        left, abs=1e-3
    )
    assert leaving_time_to_score(problem, Run()).time_limit is None


def test_a_plan_is_scored_once_in_any_form():
    asked = []
    cache = ScoreCache(lambda plan: asked.append(plan) or len(asked))
    plans = [np.array([2, 0]), np.array([0, 2], np.int32), np.array([1, 0, 1], bool), np.array([1])]
    assert [cache(plan) for plan in plans] == [1, 1, 1, 2]
    assert [plan.tolist() for plan in distinct(plans)] == [[2, 0], [1]]


@pytest.mark.parametrize("budget", [None, 0, 2, 10**12])
@pytest.mark.parametrize("spend", [0, 5, np.inf])
def test_every_plan_matches_brute_force(budget, spend):
    cost, candidates = np.array([3, 9, 0, 2, 2, 5, 1]), [0, 2, 3, 4, 5, 6]
    sets = [each for size in range(7) for each in itertools.combinations(candidates, size)]
    sets = [each for each in sets if budget is None or len(each) <= budget]
    assert plan_count(6, budget) == len(sets)
    found = [tuple(sorted(each)) for each in every_plan(np.array(candidates), budget, cost, spend)]
    assert sorted(found) == sorted(each for each in sets if cost[list(each)].sum() <= spend)
    assert found == sorted(found, key=len)


def spend_it(_, job, number, meter):
    return number, len(list(meter.batches(1)))


def played(run, values=None, **options):
    found, values = [], iter(values or itertools.repeat(1.0))
    with Workers(run, None) as workers:
        rounds = Rounds(workers, Allowance.of(run, 80), "Searching", **options)
        while rounds.go_on(next(values)):
            found += rounds.play(spend_it, [None] * rounds.width(2), rounds.take(0.1))
    return found


@pytest.mark.parametrize("threads", [1, 3])
def test_rounds_share_fixed_work_alike_on_any_threads(threads):
    seen = []
    assert played(Run(threads=threads, progress=seen.append)) == [(each, 4) for each in range(20)]
    fractions = [each.fraction for each in seen]
    assert fractions == sorted(fractions) and (fractions[0], fractions[-1]) == (0, 1)


def test_rounds_use_their_time_and_no_more(clock):
    run = Run(threads=1, time_limit=2)
    assert len(played(run)) == 10
    assert 2 <= run.elapsed < 2 + 20 * clock.tick


def test_rounds_end_at_a_bound_or_when_settled():
    assert len(played(Run(), [5, 4, 3, 2], good_enough=3)) == 4

    def settled(history):
        return len(history) > 1 and history[-1].value == history[-2].value

    assert len(played(Run(), [5, 4, 3, 3, 1], settled=settled)) == 6


@pytest.mark.parametrize(("steep_rounds", "rounds"), [(9, 10), (10, 11), (12, 13), (99, 15)])
def test_fixed_work_goes_into_overtime_only_while_rounds_gain_much(steep_rounds, rounds):
    values = [0.9 ** min(done, steep_rounds) for done in range(100)]
    assert len(played(Run(), values, overtime=0.5)) == 2 * rounds


def test_a_schedule_passes_on_the_time_that_a_stage_saved(clock):
    clock.tick = 0.0
    run = Run(threads=1, time_limit=8)
    with Workers(run, None) as workers:
        stages = Rounds(workers, Allowance.of(run, 0), "Searching").schedule([2, 1, 1])
        assert next(stages).seconds == 4
        clock.advance(2)
        assert next(stages).seconds == 3
        clock.advance(6)
        assert list(stages) == []


def test_the_fittest_are_distinct_and_the_first_of_equals_stays():
    assert fittest(["ccc", "b", "a", "dd", "eeee"], len, 3) == ["b", "dd", "ccc"]
