"""Independent tasks over shared data, on threads or on the caller's executor."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from typing import Any, Generic, Self, TypeVar

from inoculate.model.run import Run

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")
_POLL_SECONDS = 0.1


class Workers(Generic[Shared]):
    """Runs `function(shared, task, run)` for each task. Use it in a `with` block.

    The function must be module-level, and its result must depend only on its arguments, so that
    it can run in another process or run twice. An executor with a `share` method is asked to send
    the shared data to its workers once; any other gets it with each task.
    """

    def __init__(self, run: Run, shared: Shared) -> None:
        self._run = run
        self._executor: Executor = run.executor or ThreadPoolExecutor(run.threads)
        share = getattr(self._executor, "share", None)
        self._shared = shared if share is None else share(shared)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._run.executor is None:
            self._executor.shutdown(cancel_futures=True)

    def map(
        self,
        function: Callable[[Shared, Task, Run], Result],
        tasks: Iterable[Task],
        *,
        while_waiting: Callable[[], None] | None = None,
        droppable: bool = False,
    ) -> list[Result]:
        """The results, in the order of the tasks.

        Another process cannot see Ctrl-C. Its `droppable` tasks are left out of the results
        instead of being waited for.
        """
        local = isinstance(self._executor, ThreadPoolExecutor)
        futures = [self._submit(function, task, local) for task in tasks]
        while wait(futures, _POLL_SECONDS).not_done:
            if while_waiting is not None:
                while_waiting()
            if droppable and not local and self._run.stop.is_set():
                finished = [future for future in futures if future.done()]
                for future in futures:
                    future.cancel()
                return [future.result() for future in finished]
        return [future.result() for future in futures]

    def _submit(self, function: Callable[..., Result], task: Any, local: bool) -> Future[Result]:
        run = self._run
        if local:
            return self._executor.submit(function, self._shared, task, run)
        limit = None if run.time_limit is None else run.remaining
        return self._executor.submit(_run_elsewhere, function, self._shared, task, run.seed, limit)


def _run_elsewhere(
    function: Callable[..., Result], shared: Any, task: Any, seed: int, time_limit: float | None
) -> Result:
    return function(shared, task, Run(seed=seed, threads=1, time_limit=time_limit))
