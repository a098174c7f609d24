"""The search for links to cut under certain spread: V-cycles on a small pool of plans."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from inoculate.errors import InputError
from inoculate.kernels.arrays import Floats, Int32s, Int64s
from inoculate.model.problem import Problem
from inoculate.model.solution import Solution
from inoculate.runtime.run import Run
from inoculate.runtime.workers import Workers
from inoculate.solvers.common.allowance import Allowance, Meter
from inoculate.solvers.common.draws import log_uniform, stream_from
from inoculate.solvers.common.rounds import Rounds, fittest
from inoculate.solvers.common.scores import leaving_time_to_score
from inoculate.solvers.edge_search.links import CuttableLinks, Parts, connected, fitted, links_of
from inoculate.solvers.multilevel.hypergraph import evaluate
from inoculate.solvers.multilevel.partition import partition
from inoculate.solvers.multilevel.relabel import Cooling, Labelled, relabel
from inoculate.solvers.multilevel.v_cycle import Descent, guided_hierarchy
from inoculate.solvers.search.translate import value_of_bound, within_limits
from inoculate.spread.components import attack_components

# Work is counted in visits to a node or to an end of a link. Each V-cycle draws from the ranges.
_WORK, _VISIT_STEPS = 1.4e8, 5.0
# A V-cycle's sweeps, over the root of all passes. On a small graph, a short one is mostly Python.
_LENGTHS = (1e4, 5e4), (2.0, 0.75)
_POOL = 8  # The plans that are kept, and the most V-cycles in a round.
_FRESH_SHARE, _MATED_SHARE = 0.1, 0.6  # Of later V-cycles: from a new partition; from two plans.
_GROWTH = 2.5, 7.0  # See `Descent`.
_HEAT, _LEEWAY, _FINE = (0.1, 0.6), (0.15, 1.0), (0.02, 0.3)  # See `Cooling`.


class _CycleJob(NamedTuple):
    work: float
    start: Parts
    mate: Parts | None = None
    afresh: bool = False  # Whether a new partition takes the place of the start, if there is one.


def search_edges(
    problem: Problem,
    run: Run,
    *,
    starts: Sequence[Int64s] = (),
    effort: float = 1.0,
    bound: Fraction | None = None,
) -> Solution:
    """A `Search` for links to cut, where an outbreak fills its component."""

    def solve(use: Floats, limit: float, run: Run, effort: float) -> Int64s:
        links = links_of(problem, use, limit)
        if (joined := links.hypergraph.cells["attack"].max(initial=0)) > links.terms.cap:
            raise InputError(
                f"--max-outbreak cannot be met: links that may not be cut join {joined:,.0f} nodes"
            )
        if not len(links.choice):
            return links.choice
        penalty = _first_penalty(links)
        labels = [*map(links.labels_of, starts), *_plain_starts(links)]
        given = [fitted(links, label, penalty, run) for label in labels]
        good_enough = value_of_bound(problem, bound) if penalty else np.inf
        best = _evolved(links, given, run, effort, good_enough)
        return links.choice[links.cut_by(best.label)]

    chosen = within_limits(problem, solve, leaving_time_to_score(problem, run), effort)
    # A link that was dropped to meet a limit may have left others with nothing to part.
    first, second = attack_components(problem, chosen)[0][problem.network.ends[chosen].T]
    return Solution(chosen[first != second])


def _first_penalty(links: CuttableLinks) -> float:
    """Under a limit, about what it saves for each link to cut a mean node off a giant."""
    cells, terms = links.hypergraph.cells, links.terms
    saving = cells["attack"].sum() * cells["loss"].sum() / len(links.choice)
    return terms.typical_fee + (float(saving) if terms.limit < np.inf else 0.0)


def _plain_starts(links: CuttableLinks) -> Iterator[Int32s]:
    """Every link cut, if that is near the limit; and the cheapest cells cut off, as many as fit."""
    cells, terms = links.hypergraph.cells, links.terms
    if links.use.sum() <= 2 * terms.limit:
        yield np.arange(len(cells), dtype=np.int32)
    if terms.cap == np.inf:
        use = np.bincount(links.ends.ravel(), np.repeat(links.use, 2), len(cells))
        order = np.argsort(use / (cells["attack"] + cells["loss"] + 1e-9), kind="stable")
        alone = order[np.cumsum(use[order]) <= terms.limit] if terms.limit < np.inf else order[:0]
        label = np.zeros(len(cells), np.int32)
        label[alone] = 1 + np.arange(len(alone))
        yield label


def _evolved(
    links: CuttableLinks, given: list[Parts], run: Run, effort: float, good_enough: float
) -> Parts:
    """The first V-cycles improve the given plans, or new partitions. The rest draw on the pool."""
    size = len(links.hypergraph.cells) + len(links.hypergraph.pins)
    allowance = Allowance.of(run, effort * min(_WORK, (15000 + size) * size), _VISIT_STEPS)
    length = np.interp(size, *_LENGTHS) * (allowance.work / size) ** 0.5
    sweeps = float(np.clip(length, 6, 2000))
    work, count = sweeps * len(links.hypergraph.pins), max(allowance.work / size / sweeps, 2)
    afresh = [_CycleJob(work, given[-1], afresh=True)] * int(np.clip(count / 6, 1, 2 * _POOL))
    first_jobs = [afresh[0], *(_CycleJob(work, start) for start in given), *afresh[1:]]
    pool, rng = fittest(given, _value, _POOL), np.random.default_rng(run.seed)

    def later_job() -> _CycleJob:
        start, mate = pool[rng.integers(len(pool), size=2).min()], pool[rng.integers(len(pool))]
        if rng.random() < _FRESH_SHARE:
            return _CycleJob(work, start, afresh=True)
        return _CycleJob(work, start, mate if rng.random() < _MATED_SHARE else None)

    with Workers(run, links) as workers:
        rounds = Rounds(workers, allowance, "Searching", good_enough=good_enough)
        width = rounds.padded(int(np.clip(count / 6, 2, _POOL)))
        while rounds.go_on(pool[0].value):
            jobs = first_jobs[rounds.next_number :][:width] or [later_job() for _ in range(width)]
            length = sum(2 if job.afresh else 1 for job in jobs)
            found = rounds.play(_run_job, jobs, rounds.take(length / count))
            # New plans come first, so that they replace old ones of equal value.
            pool = fittest([*filter(None, found), *pool], _value, _POOL)
    return pool[0]


def _run_job(links: CuttableLinks, job: _CycleJob, number: int, meter: Meter) -> Parts | None:
    """Its work sets its length, and only the end of the run cuts it short."""
    if meter.run.over:
        return None
    rng = np.random.default_rng([meter.run.seed, number])
    descent = Descent(job.work, 0, rng, meter.run, _GROWTH)
    start = Labelled(job.start.label, job.start.penalty)
    if job.afresh:
        brief = Descent(job.work / 4, 0, rng, meter.run)
        start = partition(links.hypergraph, links.terms, brief) or start
    plans = _v_cycle(links, start, None if job.mate is None else job.mate.label, descent)
    best = min((fitted(links, *each, meter.run) for each in plans), key=_value, default=None)
    return best and _topped_up(links, best, descent)


def _topped_up(links: CuttableLinks, parts: Parts, descent: Descent) -> Parts:
    """Spend what is left of the limit, in a cold sweep that charges only for passing it."""
    terms, rng, run = links.terms, descent.rng, descent.run
    if not links.use[links.cut_by(parts.label)].sum() < terms.limit < np.inf:
        return parts
    unpriced = Labelled(parts.label, max(terms.typical_fee, 1e-6 * parts.penalty))
    quench = Cooling((1e-6, 1e-6), work=1, fines=(1e9, 1e9))
    label = relabel(links.hypergraph, terms, unpriced, quench, stream_from(rng), run).label
    return min(parts, fitted(links, label, parts.penalty, run), key=_value)


def _v_cycle(
    links: CuttableLinks, start: Labelled, mate: Int32s | None, descent: Descent
) -> list[Labelled]:
    """The finest level's plan, and the best of the coarser ones that keep to the limit.

    Each level cools under a loose limit, and hands that on, since a finer level can trim a cut at
    less cost. But some cuts cannot be trimmed, so each level also tightens the limit on a copy.
    """
    terms, rng, run = links.terms, descent.rng, descent.run
    hierarchy, label = guided_hierarchy(links.hypergraph, terms, start.label, mate, descent)
    heat, leeway, fine = (log_uniform(rng, *each) for each in (_HEAT, _LEEWAY, _FINE))
    shares = np.sqrt([len(level.pins) for level in hierarchy.levels])
    stream, penalty, least = stream_from(rng), start.penalty, np.inf
    plans: list[Labelled] = []
    for place, level in reversed(list(enumerate(hierarchy.levels))):
        if run.over:
            break
        if len(level.nets):
            work, bundle = (
                2 * descent.work * shares[place] / shares.sum(),
                level.nets["count"].mean(),
            )
            cooling = Cooling((heat * bundle**0.5, 0.1), work, leeway, (fine, fine))
            loose = Labelled(connected(level, label), penalty)
            label, penalty = loose = relabel(level, terms, loose, cooling, stream, run)
            tightening = Cooling((0.1, 0.04), work / 5 + 15_000, leeway, (0.3, 30.0))
            tight = connected(level, relabel(level, terms, loose, tightening, stream, run).label)
            harm, fees, use = evaluate(level, tight)
            value = fees if terms.cap < np.inf else fees + harm
            within = use <= terms.limit * (1 + 1e-6)  # Nets are in single precision.
            if place == 0:
                plans = [*(plans if value > least or not within else []), Labelled(tight, penalty)]
            elif within and value < least and place < len(hierarchy.groups):
                for group in reversed(hierarchy.groups[:place]):
                    tight = tight[group]
                least, plans = value, [Labelled(tight, penalty)]
        if place:
            label = label[hierarchy.groups[place - 1]]
    return plans


def _value(parts: Parts) -> float:
    return parts.value
