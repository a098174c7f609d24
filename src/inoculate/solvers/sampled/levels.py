"""Plans that cut a one-way network across its flow, as between the tiers of a supply chain.

A node's depth is its distance from the nearest node that no link enters. A link goes at most one
deeper, so all nodes of one depth are a barrier. The search for two-way separators is blind to
direction, and as likely to cut along the flow.
"""

from collections.abc import Iterator

import numpy as np

from inoculate.kernels.arrays import Int64s
from inoculate.model.problem import Problem
from inoculate.solvers.common.limits import Limits

_LINKS = range(1000, 500_000)  # Annealing finds such cuts among fewer. More take long to measure.
_MOST_BARRIERS = 200


def level_cuts(problem: Problem, limits: Limits) -> Iterator[Int64s]:
    """As many barriers as the limits allow, with equal numbers of nodes between; and one more."""
    network = problem.network
    is_limited = problem.choices.single_nodes and limits.binding
    if not (network.directed and is_limited and network.edge_count in _LINKS):
        return
    n, (tails, heads) = network.node_count, network.ends.T
    if not len(sources := np.flatnonzero(np.bincount(heads, minlength=n) == 0)):
        return
    from scipy.sparse import csgraph, csr_array  # It takes a tenth of a second.

    links = csr_array((np.ones(len(tails)), (tails, heads)), (n, n))
    depth = csgraph.dijkstra(links, indices=sources, unweighted=True, min_only=True)
    depths = np.sort(depth[depth < np.inf])
    fitting: list[Int64s] = []
    for count in range(1, int(min(depths[-1], _MOST_BARRIERS))):
        barriers = depths[np.arange(1, count + 1) * len(depths) // (count + 1)]
        cut = limits.candidates & np.isin(depth, barriers)
        fitting.append(np.flatnonzero(cut))
        if not limits.allow(cut):
            break
    if len(fitting) > 1:
        yield from fitting[-2:]
