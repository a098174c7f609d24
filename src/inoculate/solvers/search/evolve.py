"""The memetic search: rounds of fresh starts, then of operators, on a population that narrows."""

from typing import NamedTuple

import numpy as np

from inoculate.solvers.common.allowance import Meter
from inoculate.solvers.common.rounds import Rounds
from inoculate.solvers.search.anneal import Annealed
from inoculate.solvers.search.graph import Candidate, NodeGraph, size_of
from inoculate.solvers.search.jobs import (
    MULTILEVEL_OPERATORS,
    REHEATS,
    SEPARATOR_OPERATORS,
    AnnealJob,
    Operators,
    separate_afresh,
    start_afresh,
    suits_separator,
)
from inoculate.solvers.search.population import CHAMPION, Member, Population
from inoculate.solvers.search.tuning import TUNING


class SearchHints(NamedTuple):
    good_enough: float = 0.0  # A value that no plan is below.
    warm: bool = False  # Whether the starts are good enough to get all of the work.
    multilevel: bool = False  # Whether multilevel jobs suit the graph.


class _Task(NamedTuple):
    population: Population
    passes: float  # The length of a fresh start.
    afresh: bool  # Whether to start new families, or else to improve those that there are.
    hints: SearchHints


def evolve(rounds: Rounds[NodeGraph], members: list[Member], hints: SearchHints) -> Candidate:
    """The best plan that the rounds make of these, and of fresh starts."""
    graph, population = rounds.workers.shared, Population.of(members)
    whole = max(rounds.allowance.work / size_of(graph), 1.0)  # The allowance, in passes.
    width = rounds.width(8 if whole > 20_000 else 4 if whole > 1000 else 2)
    least_work = 0.0 if rounds.allowance.is_fixed else TUNING.least_fresh_work
    passes = _fresh_passes(whole, least_work / size_of(graph))
    share = max(1 / TUNING.most_rounds, max(TUNING.jobs_a_round, width) * passes / whole)
    most = max(2.0, min(TUNING.most_families, whole / passes / 6))
    wants_fresh = not hints.warm and whole >= TUNING.least_fresh_passes * width
    while rounds.go_on(population.champion.plan.value):
        afresh = wants_fresh and rounds.progress < TUNING.fresh_phase
        tasks = [_Task(population, passes, afresh, hints)] * width
        copies = rounds.play(_run_task, tasks, rounds.take(rounds.share_or_rest(share)))
        families = most ** min(1.0, (1.05 - rounds.progress) / (1 - TUNING.fresh_phase))
        population.gather(graph, copies, round(families + 1))
    return population.champion.plan


def _fresh_passes(whole: float, worth_its_python: float) -> float:
    """The length of a fresh start. Crossover adds up the best pieces of many short ones."""
    usual = whole / TUNING.fresh_starts
    least = max(min(worth_its_python, 2 * usual), min(100, whole / 4))
    return min(TUNING.most_passes, max(usual, least))


def _run_task(graph: NodeGraph, task: _Task, number: int, meter: Meter) -> Population:
    """One worker's share of a round: a series of jobs on its own copy of the population."""
    run, size, hints = meter.bounded_run(), size_of(graph), task.hints
    population, rng = task.population.copy(), np.random.default_rng([run.seed, number])
    while not meter.over and population.champion.plan.value > hints.good_enough:
        passes, left = task.passes, meter.left / size
        if not task.afresh:
            passes *= TUNING.operator_length * 3 ** rng.uniform(-1, 1)
        passes = max(passes, TUNING.least_passes)
        job = AnnealJob(graph, min(passes, meter.most_left / size), rng, run)
        if task.afresh:
            result = _start_family(job, population)
        else:
            # A V-cycle that is cut short has nothing to show.
            multilevel = hints.multilevel and left > max(passes, TUNING.least_v_cycle_passes)
            result = _improve_family(job, population, multilevel)
        meter.used += _whole_work(graph, result)
    return population


def _start_family(job: AnnealJob, population: Population) -> Annealed:
    champion = population.champion
    separable = suits_separator(job.graph, champion.plan, job.passes)
    if separable and job.rng.random() < TUNING.separator_share:
        result = separate_afresh(job, champion.penalty)
    else:
        result = start_afresh(job, champion.penalty)
    member = Member(result.best, result.penalty)
    population.offer(job.graph, int(job.rng.integers(2**62)), member)
    population.offer(job.graph, CHAMPION, member)
    return result


def _improve_family(job: AnnealJob, population: Population, multilevel: bool) -> Annealed:
    """Apply an operator to the champion, or to a family that is drawn with a bias to the best."""
    families = population.ranked() or [CHAMPION]
    family = families[int(len(families) * job.rng.random() ** 1.5)]
    family = CHAMPION if job.rng.random() < TUNING.champion_share else family
    mates = [other for other in families if other != family] or families
    member = population.families[family]
    mate = population.families[mates[job.rng.integers(len(mates))]]
    operators = REHEATS
    if suits_separator(job.graph, member.plan, job.passes):
        operators += SEPARATOR_OPERATORS
    if multilevel:
        operators += MULTILEVEL_OPERATORS
    operator, heat = kind = operators[_choose_operator(job.rng, population, operators)]
    result = operator(job, member, mate, heat)
    gain = population.offer(job.graph, family, Member(result.best, result.penalty))
    if gain > 0 and family != CHAMPION:
        population.offer(job.graph, CHAMPION, population.families[family])
    population.record(kind, gain, _whole_work(job.graph, result))
    return result


def _whole_work(graph: NodeGraph, result: Annealed) -> float:
    return result.work + TUNING.overhead_passes * size_of(graph) + TUNING.overhead_work


def _choose_operator(rng: np.random.Generator, population: Population, kinds: Operators) -> int:
    """A bandit: some chances are even, and the rest follow each one's recent gain for its work."""
    rates = np.array([population.gains.get(k, 0.0) / population.work.get(k, 1.0) for k in kinds])
    even = TUNING.even_share
    weights = even / len(rates) + (1 - even) * rates / (rates.sum() or 1.0)
    return int(rng.choice(len(rates), p=weights / weights.sum()))
