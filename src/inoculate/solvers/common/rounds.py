"""Rounds of tasks that run side by side, each round building on the best plans of the last.

A search keeps its own pool of plans and says what each task does. `Rounds` shares out the work or
the time, numbers the tasks, reports progress, and says when to stop:

    rounds = Rounds(workers, allowance, "Searching")
    while rounds.go_on(pool[0].value):
        jobs = [pool[place % len(pool)] for place in range(rounds.width(4))]
        found = rounds.play(improve, jobs, rounds.take(0.1))
        pool = fittest([*found, *pool], lambda plan: plan.value, 8)
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from inoculate.runtime.run import Run
from inoculate.runtime.workers import Workers
from inoculate.solvers.common.allowance import Allowance, Meter

Shared = TypeVar("Shared")
Job = TypeVar("Job")
Found = TypeVar("Found")
_ROUNDING = 1e-9  # Added to each share, so that shares that make a whole reach 1.
_STEEP_GAIN = 0.015  # A round that lowers the best value by this share earns overtime.


class BestSoFar(NamedTuple):
    """The best value when this share of the allowance was gone."""

    progress: float
    value: float


class Rounds(Generic[Shared]):
    """Spends one allowance on rounds of tasks.

    Args:
        workers: They hold the run, and the data that all tasks share.
        allowance: For all rounds and all threads together.
        stage: The name under which progress is reported,
        span: and the stretch of that stage which these rounds make up.
        good_enough: A value that no plan is below. Reaching it ends the rounds.
        settled: Ends the rounds early, given the best before each round so far. Without a
            time limit those depend only on the seed, and so does the rule's answer.
        overtime: The share of fixed work that may be added, while each round still gains much.
    """

    def __init__(
        self,
        workers: Workers[Shared],
        allowance: Allowance,
        stage: str,
        *,
        span: tuple[float, float] = (0.0, 1.0),
        good_enough: float = -math.inf,
        settled: Callable[[Sequence[BestSoFar]], bool] | None = None,
        overtime: float = 0.0,
    ) -> None:
        self.workers, self.run, self.allowance = workers, workers.run, allowance
        self.next_number = 0  # That of the next task. Tasks seed their random numbers with theirs.
        self.history: list[BestSoFar] = []
        self._stage, self._span = stage, span
        self._good_enough, self._settled = good_enough, settled
        self._overtime = overtime if allowance.is_fixed else 0.0
        self._meter, self._taken, self._finished = allowance.start(self.run), 0.0, 0.0

    @property
    def progress(self) -> float:
        """The share of the allowance that is gone: by the clock, or else by the shares taken."""
        return self._taken if self.allowance.is_fixed else self._meter.progress

    def width(self, fixed: int) -> int:
        """Tasks for a round: one a thread if timed, else `fixed`, so threads cannot change it."""
        return fixed if self.allowance.is_fixed else self.run.threads

    def padded(self, count: int, fixed: int = 1) -> int:
        """This many tasks, raised to a multiple of `width(fixed)`, so that no thread is idle."""
        width = self.width(fixed)
        return width * math.ceil(count / width)

    def go_on(self, best: float) -> bool:
        """Note the best value so far, and say whether to play another round."""
        self.history.append(BestSoFar(self.progress, best))
        self._finished = self._taken
        self._report()
        is_spent = self.history[-1].progress >= 1 and not self.earns_overtime
        if is_spent or self.run.over or best <= self._good_enough:
            return False
        return self._settled is None or not self._settled(self.history)

    @property
    def earns_overtime(self) -> bool:
        if not self._overtime or len(self.history) < 2 or self.progress >= 1 + self._overtime:
            return False
        return self.history[-1].value < (1 - _STEEP_GAIN) * self.history[-2].value

    def share_or_rest(self, share: float) -> float:
        """This share, or all that is left if less than half as much would remain after it."""
        progress = self.progress
        return share if progress + 1.5 * share < 1 else max(1 - progress, 0.0)

    def take(self, share: float) -> Allowance:
        """This share of the whole allowance, for the next round."""
        self._finished, self._taken = self._taken, self._taken + share + _ROUNDING
        self._report()
        return self.allowance.part(share)

    def schedule(self, weights: Sequence[float]) -> Iterator[Allowance]:
        """Take an allowance for each weight in turn. Later ones make up for time lost or saved."""
        for place, weight in enumerate(weights):
            if self.run.over:
                return
            if self.allowance.is_fixed:
                yield self.take(weight / sum(weights))
            else:
                yield self.take(max(1 - self.progress, 0.0) * weight / sum(weights[place:]))

    def play(
        self,
        task: Callable[[Shared, Job, int, Meter], Found],
        jobs: Sequence[Job],
        allowance: Allowance,
    ) -> list[Found]:
        """Call `task(shared, job, number, meter)` for each job, with equal parts of `allowance`.

        `task` must be module-level. Results are in order, but Ctrl-C drops those on a cluster.
        """
        if not jobs:
            return []
        each = allowance.each(len(jobs), self.run.threads)
        calls = [(task, job, number, each) for number, job in enumerate(jobs, self.next_number)]
        self.next_number += len(jobs)
        return self.workers.map(_start_task, calls, while_waiting=self._report, droppable=True)

    def _report(self) -> None:
        done = self._finished if self.allowance.is_fixed else self._meter.progress
        first, last = self._span
        self.run.report(self._stage, first + (last - first) * min(done, 1.0))


def _start_task(
    shared: Shared,
    call: tuple[Callable[[Shared, Job, int, Meter], Found], Job, int, Allowance],
    run: Run,
) -> Found:
    task, job, number, allowance = call
    return task(shared, job, number, allowance.start(run))


def fittest(pool: Iterable[Found], value: Callable[[Found], float], count: int) -> list[Found]:
    """The best few of distinct value, best first. Of equals, the first stays."""
    by_value: dict[float, Found] = {}
    for each in pool:
        by_value.setdefault(value(each), each)
    return [by_value[key] for key in sorted(by_value)[:count]]
