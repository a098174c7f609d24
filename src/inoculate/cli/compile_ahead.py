"""A first run compiles on a second core too.

Numba compiles one kernel at a time. So another process solves a toy problem with the largest kernel
that the command will need later. The two share only the cache, and if it fails nothing is lost.
"""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path

import numpy as np

from inoculate.api.options import Request
from inoculate.kernels.cache import expecting
from inoculate.kernels.compiled import discount, on_compile, working_seconds
from inoculate.model.network import build_network
from inoculate.runtime.run import Run, available_cores

_NODE_SEARCH = "inoculate.solvers.search.anneal"
_ORDER_SEARCH = "inoculate.solvers.rollout.certain.moves"
_PATIENCE = 60  # Seconds, after which the command compiles the kernel itself.


@contextmanager
def compiling_ahead(command: str, request: Request) -> Iterator[None]:
    """Start that process once anything has to be compiled, and end it with the block."""
    with ExitStack() as stack:

        @cache
        def start() -> None:
            # With -P, nothing is imported from the working folder.
            line, unheard = [sys.executable, "-P", "-m", __name__, module], subprocess.DEVNULL
            with suppress(OSError):
                helper = subprocess.Popen(line, stdin=unheard, stdout=unheard, stderr=unheard)
                stack.enter_context(helper)
                stack.callback(helper.kill)
                stack.enter_context(expecting(module, partial(_wait_for, helper)))

        module = _ORDER_SEARCH if command == "rollout" else _NODE_SEARCH
        searches_nodes = command in ("plan", "curve", "rollout") and not request.cuts_links
        # A search under a time limit would lose the core.
        is_free = request.time_limit is None and min(available_cores(), request.threads or 2) > 1
        if searches_nodes and is_free:
            stack.enter_context(on_compile(start))
        yield


def _wait_for(helper: "subprocess.Popen[bytes]", kernel: Path) -> None:
    began = working_seconds()
    while not os.path.exists(kernel) and helper.poll() is None:
        if working_seconds() > began + _PATIENCE:
            break
        time.sleep(0.02)
    discount(working_seconds() - began)


def solve_toy(module: str) -> None:
    """Reach that module's kernel by the shortest way, and then those that are used with it."""
    from inoculate.solvers.search.anneal import state_of
    from inoculate.solvers.search.reinsert import reinsert
    from inoculate.solvers.search.translate import graph_of
    from inoculate.spread.problems import make_problem

    nodes, run = np.arange(40), Run(threads=1)
    ring = build_network(range(40), np.tile(nodes, 2), np.append(nodes + 1, nodes + 7) % 40)
    problem = make_problem(ring, budget=6)
    if module == _ORDER_SEARCH:
        from inoculate.solvers.rollout.area import Area
        from inoculate.solvers.rollout.certain.rounds import search_components

        area = Area(problem)
        search_components(area, [area.candidates], run)
    else:
        graph = graph_of(problem, np.ones(40), 6)
        state_of(graph, nodes < 6)
        reinsert(graph, nodes < 9, run)


if __name__ == "__main__":
    solve_toy(sys.argv[1])
