"""The default search for edge plans: a small population under multilevel annealing."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial

import numpy as np

from inoculate.model.arrays import Int64s
from inoculate.model.errors import InputError
from inoculate.model.problem import Problem
from inoculate.model.run import Run
from inoculate.model.score import score
from inoculate.model.solution import Solution
from inoculate.solvers.edge_search.goal import Labelling, as_labelling
from inoculate.solvers.edge_search.trial import Candidate, Trial, assess, first_tolls

_WORK = 1.5e8  # Nodes and slots swept at the finest level, in a run with no time limit.
_POPULATION = 8
_ROUND = 8
_CROWDED = 4_000_000  # Slots, past which trials take turns so as to share memory.


def search_edges(
    problem: Problem,
    run: Run,
    *,
    starts: Sequence[Int64s] = (),
    effort: float = 1.0,
    bound: Fraction | None = None,
) -> Solution:
    """The best edge plan found for certain spread, within all of the problem's limits.

    `starts` are plans to build on, and may break the limits. `effort` scales the fixed work of a
    run with no time limit. The search ends early if it reaches `bound`.
    """
    if problem.transmission is not None:
        raise InputError("--remove edges does not support --transmission; leave one of them out")
    task = as_labelling(problem)
    if task.network.edge_count == 0:
        return Solution(np.empty(0, np.int64))
    tolls = first_tolls(task, 2 * len(task.level.size) ** 2 / len(task.level.indices))
    nodes = np.arange(len(task.level.size), dtype=np.int32)
    labels = [np.zeros_like(nodes), *map(task.labels_of, starts)]
    seeds = [assess(task, label, tolls) for label in labels]
    population = _fittest([*seeds, assess(task, nodes, tolls)])
    best = _evolve(task, run, seeds, population, effort, bound)
    if not np.isfinite(best.value):
        raise InputError(
            "found no plan that meets --max-outbreak within --budget or --spend; relax one of them"
        )
    return Solution(task.cut_edges(best.label))


def _evolve(
    task: Labelling,
    run: Run,
    seeds: list[Candidate],
    population: list[Candidate],
    effort: float,
    bound: Fraction | None,
) -> Candidate:
    size = len(task.level.size) + len(task.level.indices)
    work = min(_WORK, 3000 * size + 20 * size**2)
    work = work * effort if run.time_limit is None else run.remaining * _WORK / 5
    sweeps = int(np.clip(1 * (work / size) ** 0.5, 8, 2000))
    trials = max(2, round(work / size / sweeps)) if run.time_limit is None else np.inf
    founders = len(seeds) + int(np.clip(work / size / sweeps * 0.25, 1, 2 * _POPULATION))
    threads = run.threads if size < _CROWDED else min(run.threads, 2)
    width = _ROUND if run.time_limit is None else max(threads * 2, 4)

    def attempt(parents: list[Candidate], number: int) -> Candidate:
        if run.over:
            return parents[0]
        trial = Trial(task, run, number, sweeps)
        if number < len(seeds):
            return trial.improve(seeds[number])
        if number < founders or trial.rng.random() < 0.1:
            built = trial.build()
            return min(trial.improve(built), built, key=lambda each: each.value)
        first = trial.rng.integers(len(parents), size=2).min()
        mate = parents[trial.rng.integers(len(parents))]
        return trial.improve(parents[first], mate if trial.rng.random() < 0.6 else None)

    done = 0
    with ThreadPoolExecutor(threads) as pool:
        while done < trials and not run.over and not _reaches(task, population[0], bound):
            numbers = range(done, int(min(done + width, trials)))
            if done < founders:
                numbers = range(done, min(numbers.stop, founders))
            population = _fittest([*pool.map(partial(attempt, population), numbers), *population])
            done = numbers.stop
            timed = run.time_limit
            run.report("Searching", min(run.elapsed / timed, 1.0) if timed else done / trials)
    return population[0]


def _fittest(candidates: list[Candidate]) -> list[Candidate]:
    """The best few of distinct value. The first of equals stays, so newcomers drift in."""
    distinct = {each.value: each for each in reversed(candidates)}
    return [distinct[value] for value in sorted(distinct)[:_POPULATION]]


def _reaches(task: Labelling, candidate: Candidate, bound: Fraction | None) -> bool:
    if bound is None or not np.isfinite(candidate.value):
        return False
    return score(task.problem, task.cut_edges(candidate.label)).objective(task.problem) <= bound
