"""The general search, over sample outbreaks, for any spread and any kind of choice.

It scores the simple rules, a short pilot of annealing, and plans that break the network apart.
Whichever kind is ahead gets the rest of the work, and the best plan is polished. Without a time
limit, the pilot also decides how much work is worth doing.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import partial

import numpy as np

from inoculate.kernels.arrays import Int64s
from inoculate.model.problem import Problem
from inoculate.model.solution import Solution
from inoculate.runtime.run import Run
from inoculate.runtime.workers import Workers
from inoculate.solvers.baselines import usual_plans
from inoculate.solvers.common.allowance import Allowance, briefly
from inoculate.solvers.common.enumeration import every_plan
from inoculate.solvers.common.idle import without_idle
from inoculate.solvers.common.racing import scorer_heats
from inoculate.solvers.common.rounds import Rounds
from inoculate.solvers.common.scores import leaving_time_to_score
from inoculate.solvers.common.signatures import Improve
from inoculate.solvers.sampled.levels import level_cuts
from inoculate.solvers.sampled.population import Contenders
from inoculate.solvers.sampled.sampler import (
    Workload,
    loss_here,
    measure_here,
    quickly_exact,
    unseen_samples,
    workload_of,
)
from inoculate.solvers.sampled.separators import Separators
from inoculate.solvers.sampled.tuning import TUNING

_STAGE = "Searching over sampled outbreaks"
_PILOT = 0.08  # Its share of the work.
_FINISH = 0.14  # The share that refines the best plan, where the pilot's chains agree.
_LEAST_SEARCH = 0.25  # The share for a whole search, where they only just disagree.
_LEAST_GAIN = 0.015  # On a huge network, the search ends if the pilot gains less than this.
_SMALL = 500  # Up to this many nodes, a short search may trust the plans that it is given.
_FEW = 12  # With no more candidates, every plan may get a quick trial. As many plans are kept.
_TRIAL_SAMPLES = 128

Stage = tuple[float, Callable[[Allowance], object]]  # A weight, and the work.


def search_sampled(
    problem: Problem,
    run: Run,
    *,
    starts: Sequence[Int64s] = (),
    effort: float = 1.0,
    bound: Fraction | None = None,
    improve: Improve | None = None,
) -> Solution:
    """The best plan found from what the spread's sampler says that each choice is worth.

    It needs `improve` to find separators. A timed run ends early enough for the plan to be scored.
    """
    workload = workload_of(problem)
    if _takes_everything(workload, run):
        return Solution(without_idle(problem, workload.limits.candidates))
    # A quick score is whole even if it begins late, so it never takes a search's first second.
    run = max(
        leaving_time_to_score(problem, run), briefly(run, 0.95, 1.0), key=lambda x: x.remaining
    )
    starts_and_cuts = [*starts, *level_cuts(problem, workload.limits)]
    with contenders(problem, workload, run, starts_and_cuts, effort) as pool:
        ruggedness, separators = _pilot(pool), Separators(pool, effort, improve)
        if ruggedness or _may_hide_a_separator(pool, warm=len(starts) > 0 and effort < 1):
            separators.probe(smooth=ruggedness == 0)
        if separators.far_ahead:
            work_through(pool, 0.12, [(25, partial(pool.settle, TUNING.cold))], separators)
        else:
            work_through(pool, *_annealing(pool, ruggedness), separators)
    return Solution(without_idle(problem, pool.best()))


@contextmanager
def contenders(
    problem: Problem,
    workload: Workload,
    run: Run,
    starts: Sequence[Int64s],
    effort: float,
    scored: bool = False,
) -> Iterator[Contenders]:
    """The given starts and the simple rules' plans, best first, with workers to improve them.

    The scorer judges them if they are to be `scored`, or if it does so better than samples would.
    """
    size = workload.size
    samples = effort * TUNING.visits * (size / 2000) ** 0.2 / max(size, 300)
    allowance = Allowance.of(run, samples, TUNING.visit_steps * size)
    scarce = allowance.work < TUNING.scarce_samples or size > TUNING.large_sample
    heats = scorer_heats(problem, run, effort) if scored or scarce or quickly_exact(problem) else []
    run.report(_STAGE, 0.0)
    with Workers(run, workload) as workers:
        pool = Contenders(problem, Rounds(workers, allowance, _STAGE), heats)
        few = shortlist(workload, unseen_samples(pool.rng), run.share(0.2))
        plans = (np.asarray(x, np.int64) for x in (*starts, *usual_plans(problem, run.share(0.1))))
        pool.admit(map(pool.limits.fill, (*plans, *few)), pool.rounds.take(0.01), one_heat=True)
        yield pool


def work_through(
    pool: Contenders, share: float, stages: list[Stage], separators: Separators
) -> None:
    """Give these stages a share of the fixed work. Then pursue any separator, and polish.

    Under a time limit, all of them share the time that is left by their weights.
    """
    rounds = pool.rounds
    last: list[Stage] = [(70, separators.pursue)] if separators.promising else []
    if quickly_exact(pool.problem):
        last += [(80, partial(pool.swap, rounds.width(2)))]
    if rounds.allowance.is_fixed:
        whole = sum(weight for weight, _ in stages)
        shares = [share * weight / whole for weight, _ in stages]
        shares += [_FINISH * weight / 100 for weight, _ in last]
        parts: Iterator[Allowance] = map(rounds.take, shares)
    else:
        parts = rounds.schedule([weight for weight, _ in (*stages, *last)])
    for (_, work), part in zip((*stages, *last), parts, strict=False):
        if not pool.run.over:
            work(part)


def _pilot(pool: Contenders) -> float | None:
    """Anneal briefly. Where samples are many it says how rugged the problem is, from 0 to 1.

    On a huge network it is 0 if annealing gains next to nothing. Otherwise it is not known.
    """
    rounds, before = pool.rounds, pool.plans[0]
    if rounds.allowance.work >= TUNING.few_samples:
        return pool.ruggedness(rounds.take(_PILOT))
    if rounds.allowance.work >= TUNING.scarce_samples:
        pool.explore(1, rounds.take(_PILOT))
        return None
    huge = pool.workload.size >= TUNING.huge_sample
    pool.settle(TUNING.warm, rounds.take(0.2 if huge else _PILOT))
    is_slight = huge and pool.ratio(pool.plans[0], before, rounds.take(0)) >= 1 - _LEAST_GAIN
    return 0.0 if is_slight else None


def _may_hide_a_separator(pool: Contenders, warm: bool) -> bool:
    """Only a short search from `warm` starts on a small network may trust its best plan.

    Where outbreaks are components, that plan must also halve the loss.
    """
    if not warm or pool.problem.network.node_count > _SMALL or pool.run.over:
        return True
    if not pool.problem.spread.percolates:
        return False
    mean_loss, first = loss_here(pool.workload, pool.run), unseen_samples(pool.rng)
    count = math.ceil(TUNING.batch / pool.workload.size)
    best = pool.plans[0]
    return mean_loss(best, first, count) > mean_loss(np.zeros_like(best), first, count) / 2


def _annealing(pool: Contenders, ruggedness: float | None) -> tuple[float, list[Stage]]:
    """The share of the fixed work that is worth spending on annealing, and its stages."""
    rounds, warm = pool.rounds, partial(pool.settle, TUNING.warm)
    samples, fixed = rounds.allowance.work, rounds.allowance.is_fixed
    if samples < TUNING.scarce_samples:
        return 0.8, [] if ruggedness == 0 and fixed else [(100, warm)]
    if ruggedness == 0 and fixed:
        return _FINISH, [(100, warm)]
    if samples < TUNING.few_samples / 4:
        return 0.9, [(100, partial(pool.explore, 1))]
    if samples < TUNING.few_samples:
        chains = 4 if pool.limits.price.any() else 1
        return 0.9, [(57, partial(pool.explore, chains)), (43, warm)]
    share = float(np.interp(ruggedness or 0, (0, 1), (_LEAST_SEARCH, 1 - _PILOT))) if fixed else 1
    width = rounds.padded(4)
    turns = max(round(math.sqrt(max(share * samples, TUNING.few_samples)) / 15 / width) - 2, 1)
    weight = 52 / (turns + 2)
    return share, [
        (2 * weight, partial(pool.explore, 2 * width)),
        *[(weight, partial(pool.recombine, width))] * turns,
        (42, partial(pool.settle, TUNING.cold)),
        (4, partial(pool.admit, ())),
    ]


def _takes_everything(workload: Workload, run: Run) -> bool:
    """Whether nothing limits or prices the plan, and no choice then does harm."""
    limits = workload.limits
    if limits.shares() or limits.price[limits.candidates].any():
        return False
    count = math.ceil(TUNING.batch / workload.size)
    loss, worth = measure_here(workload, run)(limits.candidates.astype(float), 0, count)
    return bool(loss == 0 or (worth[limits.candidates] >= -1e-9 * loss).all())


def shortlist(workload: Workload, first: int, run: Run) -> list[Int64s]:
    """Where every plan can be given a quick trial, the most promising. Otherwise none."""
    limits, candidates = workload.limits, np.flatnonzero(workload.limits.candidates)
    count = len(candidates)
    if count > _FEW or workload.size * 2**count * _TRIAL_SAMPLES > TUNING.visits / 5:
        return []
    mean_loss, tried = loss_here(workload, run), []
    for chosen in every_plan(candidates):
        plan = np.zeros_like(limits.candidates)
        plan[chosen] = True
        if limits.allow(plan) and not run.over:
            tried.append((mean_loss(plan, first, _TRIAL_SAMPLES) + limits.outlay(plan), chosen))
    return [chosen for _, chosen in sorted(tried, key=lambda each: each[0])[:_FEW]]
