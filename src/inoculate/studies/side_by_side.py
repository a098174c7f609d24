"""Running a study's independent searches. On a small network, one keeps a single core busy."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

from inoculate.model.problem import Problem
from inoculate.runtime.run import Run

Job = TypeVar("Job")
Found = TypeVar("Found")
_MOST_LINKS = 100_000  # With more, each search has work for all threads, and takes much memory.


def side_by_side(
    problem: Problem, search: Callable[[Job, Run], Found], jobs: Sequence[Job], run: Run, stage: str
) -> list[Found]:
    """The result of each job, in order. Under a time limit, they take equal turns."""
    network, found = problem.network, list[Found]()
    is_small = max(network.edge_count, network.contacts.sum()) <= _MOST_LINKS
    if (
        run.time_limit is not None
        or run.executor
        or not is_small
        or min(run.threads, len(jobs)) < 2
    ):
        for done, job in enumerate(jobs):
            run.report(stage, done / len(jobs))
            found.append(search(job, run.share(1 / (len(jobs) - done))))
        return found
    runs = [replace(run, progress=None, solvers=[]) for _ in jobs]
    run.report(stage, 0.0)
    with ThreadPoolExecutor(run.threads + 1) as pool:  # One more, so that an odd job is not alone.
        for result, own in zip(pool.map(search, jobs, runs), runs, strict=True):
            found.append(result)
            run.report(stage, len(found) / len(jobs))
            for name in own.solvers:
                run.note_solver(name)
    return found
