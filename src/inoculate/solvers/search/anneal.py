"""One annealing: moves are proposed under a price and a temperature that follow a schedule.

The limit is met by an augmented Lagrangian. Each unit of use has a price, the Lagrange multiplier,
but no fixed price need land on the limit. So part of the way through, a quadratic term is added,
the spring, which makes each further inoculation dearer. The price drifts until the spring is slack.
"""

import math
from typing import NamedTuple

import numpy as np

from inoculate.kernels.arrays import Bools
from inoculate.kernels.compiled import hot_kernel, step
from inoculate.kernels.randomness import Stream, random_stream
from inoculate.runtime.run import Run
from inoculate.solvers.search.graph import Candidate, NodeGraph, Records, candidate
from inoculate.solvers.search.moves import draw, propose_removal, propose_return
from inoculate.solvers.search.reinsert import reinsert
from inoculate.solvers.search.splits import rebuild
from inoculate.solvers.search.state import REMOVED, VISIT, WHOLE, Record, State, new_state
from inoculate.solvers.search.tuning import ANNEALING


class AnnealSchedule(NamedTuple):
    """The schedule of one annealing. A heat is a temperature, as a share of the penalty."""

    penalty: float  # What a typical inoculation costs, in harm. It drifts.
    ramp: float = 1.0  # Prices start this many times lower, and rise.
    ramp_share: float = 0.0  # The share of the run over which prices rise.
    ramp_heat: float = 0.12  # The heat while prices rise.
    hot: float = 0.3  # The heat at which the slow cooling starts.
    mild: float = 0.07  # The heat at which the slow cooling gives way to a quick one.
    cold: float = 0.025  # The last heat.
    spring_heat: float = math.inf  # The spring takes hold below this heat.
    spring: float = 0.07  # The penalty's relative rise for each typical node over the target.
    most_penalty: float = math.inf  # It drifts no higher.


class Annealed(NamedTuple):
    best: Candidate
    penalty: float
    work: int


def anneal(
    graph: NodeGraph,
    removed: Bools,
    schedule: AnnealSchedule,
    work: float,
    stream: Stream,
    run: Run,
) -> Annealed:
    """Cool over this much work, or faster if the run would be over first."""
    state, visits = new_state(graph, removed, stream), np.zeros(len(removed), VISIT)
    totals = state.totals[0]
    record = _schedule_record(schedule)
    progress, left, began = 0.0, work, run.elapsed
    batch = int(min(work, ANNEALING.least_batch)) + 1
    while progress < 1 and not run.over:
        end = min(1.0, progress + (1 - progress) * batch / max(left, 1.0))
        _cool(graph, state, visits, record, progress, end, batch)
        done = int(totals["work"])
        speed = done / max(run.elapsed - began, 1e-6)
        progress, left = end, min(work - done, speed * run.remaining - batch / 4)
        least = min(left, ANNEALING.least_batch)
        batch = int(min(ANNEALING.batch, max(left / 2, least, 0))) + 1
    best = candidate(graph, reinsert(graph, state.label == REMOVED, run)[0])
    if totals["best"] < best.value:
        removed = np.zeros(len(removed), np.bool_)
        removed[state.best[: totals["best_count"]]] = True
        best = candidate(graph, removed)
    return Annealed(best, float(record["penalty"][0]), int(totals["work"]))


def state_of(graph: NodeGraph, removed: Bools) -> State:
    """The state of a plan, with its true components and the split gain of every node."""
    state, visits = new_state(graph, removed, random_stream(0)), np.zeros(len(removed), VISIT)
    _cool(graph, state, visits, _schedule_record(AnnealSchedule(1.0)), 0.0, 0.0, 0)
    return state


def _schedule_record(schedule: AnnealSchedule) -> Records:
    """A schedule as a record that also keeps when the spring took hold, and the use by then."""
    fields = [(name, "f8") for name in (*AnnealSchedule._fields, "spring_at", "spring_use")]
    return np.array([(*schedule, -1.0, 0.0)], fields)


@hot_kernel
def _cool(
    graph: NodeGraph,
    state: State,
    visits: Records,
    schedules: Records,
    begin: float,
    end: float,
    work: int,
) -> None:
    """Spend `work` on the part of the schedule from `begin` to `end`, within 0 to 1."""
    totals, n, first = state.totals[0], len(graph.nodes), state.totals[0].work
    steps = 1 + int((end - begin) * ANNEALING.steps)
    between_rebuilds = ANNEALING.rebuild_passes * (n + len(graph.neighbours))
    for number in range(1, steps + 1):
        share = (end - begin) / steps
        until = first + work * number // steps
        while True:
            stale = totals.work == 0 or totals.work > totals.rebuilt_at + between_rebuilds
            if stale or totals.labels > 2 * n:
                rebuild(graph, state, visits)
            _follow_schedule(graph, totals, schedules[0], begin + number * share, share)
            share, pause = 0.0, min(until, totals.rebuilt_at + between_rebuilds + 1)
            # The moves are called from here, since each step between would compile them again.
            while totals.work < pause and totals.labels <= 2 * n:
                node, returning = _pick(graph, state)
                if returning:
                    propose_return(graph, state, node)
                elif state.label[node] != REMOVED:
                    propose_removal(graph, state, node)
                _keep_if_best(graph, state)
            if totals.work >= until:
                break


@step
def _follow_schedule(
    graph: NodeGraph, totals: Record, schedule: Record, progress: float, share: float
) -> None:
    """Set the temperature and prices for this point, `share` of the run after the last."""
    cooled = (progress - schedule.ramp_share) / (1 - schedule.ramp_share)
    if cooled < ANNEALING.slow_share:
        slowly = max(cooled, 0.0) / ANNEALING.slow_share
        heat = schedule.hot * (schedule.mild / schedule.hot) ** slowly
    else:
        quickly = (cooled - ANNEALING.slow_share) / (1 - ANNEALING.slow_share)
        heat = schedule.mild * (schedule.cold / schedule.mild) ** quickly
    totals.fee_share = 1.0
    if cooled < 0:
        totals.fee_share = schedule.ramp ** -((1 - progress / schedule.ramp_share) ** 2.5)
        heat = schedule.ramp_heat
    due = totals.used < graph.limit or (cooled >= 0 and heat < schedule.spring_heat)
    if due and schedule.spring_at < 0 and graph.limit < np.inf:
        schedule.spring_at, schedule.spring_use = progress, totals.used
        schedule.penalty *= totals.fee_share
        schedule.ramp = totals.fee_share = 1.0
    if schedule.spring_at >= 0:
        since = schedule.spring_at
        arrived = min(1.0, (progress - since) / (0.25 * (1.001 - since)))
        totals.target = schedule.spring_use + (graph.limit - schedule.spring_use) * arrived
        stretch = schedule.spring * (totals.used - totals.target) / graph.typical_use
        drift = math.exp(max(-1.0, min(1.0, stretch)) * min(0.2, ANNEALING.drift * share))
        drifted = min(schedule.penalty * drift, schedule.most_penalty)
        schedule.penalty = max(graph.typical_fee, drifted, 1e-9)
        totals.stiffness = schedule.spring * schedule.penalty / graph.typical_use**2
    totals.penalty = totals.fee_share * schedule.penalty
    totals.price = totals.fee_share * (schedule.penalty - graph.typical_fee) / graph.typical_use
    totals.temperature = heat * totals.penalty


@step
def _pick(graph: NodeGraph, state: State) -> tuple[int, bool]:
    """A node, and whether to offer it a return.

    On a large graph it comes from a window that slides along, and so stays in the cache.
    """
    totals, n, bits = state.totals[0], len(graph.nodes), draw(state)
    where = (totals.window_at + ((bits >> 32) * totals.window >> 31)) & (WHOLE - 1)
    totals.window_at += totals.window_step
    totals.work += 3
    if totals.count > 0 and (bits & 1023) >= totals.removals * 1024:
        node = state.removed[(where * totals.count) >> 31]
        degree = graph.start[node + 1] - graph.start[node]
        return node, ((bits >> 10) & 1023) * degree < ANNEALING.high_degree * 1024
    return np.uint32((where * n) >> 31), False  # type: ignore[return-value]


@step
def _keep_if_best(graph: NodeGraph, state: State) -> None:
    """Copy a new best plan, unless copying would outweigh the work done since the last copy."""
    totals = state.totals[0]
    value = totals.fees + (totals.harm if graph.cap == np.inf else 0.0)
    is_best = value < totals.best and totals.used <= graph.limit
    if is_best and 8 * (totals.work - totals.best_work) > totals.count:
        totals.best, totals.best_count, totals.best_work = value, totals.count, totals.work
        for place in range(totals.count):
            state.best[place] = state.removed[place]
