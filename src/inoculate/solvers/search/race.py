"""The first stage on a clustered graph: a race between chains of V-cycles.

The shape of a plan, one giant or several parts, is settled early. So chains start from different
plans, and successive halving picks one. Each goes on from its last plan, even a worse one, and
keeps the best pieces that it meets. Then every job builds on the winner, and crossover adds up
their gains.
"""

from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from inoculate.solvers.common.allowance import Meter
from inoculate.solvers.common.rounds import Rounds, fittest
from inoculate.solvers.search.crossover import crossover
from inoculate.solvers.search.graph import NodeGraph, size_of
from inoculate.solvers.search.jobs import AnnealJob, anneal_v_cycle, start_from_partition
from inoculate.solvers.search.population import Member
from inoculate.solvers.search.tuning import TUNING


class _Racer(NamedTuple):
    """A chain of plans."""

    last: Member
    best: Member


class _Lap(NamedTuple):
    """One job of a chain."""

    racer: _Racer
    mate: Member
    passes: float
    from_partition: bool = False


def race(rounds: Rounds[NodeGraph], members: list[Member], warm: bool) -> list[Member]:
    """The best few plans. `warm` members have their shape already, and are only improved."""
    graph = rounds.workers.shared
    whole = rounds.allowance.work / size_of(graph)
    width = max(2, rounds.width(2 if whole < TUNING.wide_race_passes else 4))
    usual = float(np.clip(whole / width / TUNING.enough_rounds, *TUNING.v_cycle_passes))
    count = max(1, round(whole / width / usual))  # Of rounds of that width.
    passes = max(whole / width / count, TUNING.least_v_cycle_passes)
    first_passes = min(TUNING.first_lap_length, count) * passes
    between_halvings = max(count // TUNING.race_parts, 1)  # In rounds.
    chains = width * min(between_halvings, 4)
    pool = fittest(members, _value, width + 1)
    laps = _from_the_best(pool, width, passes) if warm else _first_laps(pool, chains, first_passes)
    racing, lap_share = not warm, 0.0  # The share of the allowance that a lap last took.
    while rounds.go_on(_value(pool[0])):
        if rounds.progress + lap_share * width >= 1.001 and not rounds.earns_overtime:
            break
        began, length = rounds.progress, sum(lap.passes for lap in laps) / passes
        racers = rounds.play(_run_lap, laps, rounds.take(length / (width * count)))
        lap_share = (rounds.progress - began) / length
        racers.sort(key=lambda racer: _value(racer.best))
        found = [racer.best for racer in racers]
        if found and not racing:
            plan = reduce(partial(crossover, graph), (member.plan for member in found))
            found.append(found[0]._replace(plan=plan))
        pool = fittest([*found, *pool], _value, width + 1)
        if len(rounds.history) % between_halvings == 0:
            racing = racing and len(racers) > width
            racers = racers[: max(width, len(racers) // 2)]
        laps = (
            [_Lap(racer, racer.last, passes) for racer in racers]
            if racing
            else _from_the_best(pool, width, passes)
        )
    return pool


def _first_laps(pool: list[Member], count: int, passes: float) -> list[_Lap]:
    """Three chains in four start from a partition, or from their member if there is none."""
    starts = [pool[place // 2 % len(pool)] for place in range(count)]
    return [
        _Lap(_Racer(start, start), start, passes, from_partition=place % 4 < 3)
        for place, start in enumerate(starts)
    ]


def _from_the_best(pool: list[Member], count: int, passes: float) -> list[_Lap]:
    leader = _Racer(pool[0], pool[0])
    return [_Lap(leader, pool[(1 + place) % len(pool)], passes) for place in range(count)]


def _run_lap(graph: NodeGraph, lap: _Lap, number: int, meter: Meter) -> _Racer:
    # A V-cycle that is cut short has nothing to show, so only the end of the whole run stops it.
    rng = np.random.default_rng([meter.run.seed, number, 1])
    job = AnnealJob(graph, lap.passes, rng, meter.run)
    heat = float(np.interp(lap.passes, TUNING.v_cycle_passes, TUNING.refining_heat))
    result = None
    if lap.from_partition and not job.run.over:
        result = start_from_partition(job, heat)
    if result is None and job.run.over:
        return lap.racer
    result = result or anneal_v_cycle(job, lap.racer.last, lap.mate, heat)
    best = crossover(graph, result.best, lap.racer.best.plan)
    return _Racer(Member(result.best, result.penalty), Member(best, result.penalty))


def _value(member: Member) -> float:
    return member.plan.value
