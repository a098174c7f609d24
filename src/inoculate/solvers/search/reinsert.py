"""Reverse greedy: put inoculated nodes back, least harmful first."""

from typing import NamedTuple

import numpy as np

from inoculate.kernels.arrays import Bools, Int32s, Int64s
from inoculate.kernels.compiled import hot_kernel, step
from inoculate.kernels.connectivity import find_root, unite
from inoculate.runtime.run import Run
from inoculate.solvers.search.graph import UNAFFORDABLE, NodeGraph, Records, components_without
from inoculate.solvers.search.state import Record
from inoculate.solvers.search.tuning import ANNEALING

_SET = np.dtype([("attack", "f8"), ("loss", "f8"), ("scan", "i8")])
_WAITING = np.dtype([("node", "i4"), ("host", "i4"), ("key", "f8")])


class _JoinedSets(NamedTuple):
    """Union-find over the components of the starting plan, then one set for each returned node."""

    component: Int32s
    parent: Int32s
    sets: Records
    scans: Int64s


def reinsert(graph: NodeGraph, removed: Bools, run: Run) -> tuple[Bools, float]:
    """Put nodes back until the plan fits the limit, and for as long as that lowers its value.

    Each pass returns the nodes whose harm for each unit of use is under a rising threshold. It
    rises faster while far from the limit, and on a large graph. Also gives the last threshold,
    which estimates the price of the limit.
    """
    nodes = graph.nodes
    removed = removed & (nodes["fee"] < UNAFFORDABLE)
    component, count = components_without(graph, removed)
    chosen = np.flatnonzero(removed)
    waiting = np.empty(len(chosen), _WAITING)
    waiting["node"] = chosen[np.argsort(np.diff(graph.start)[chosen], kind="stable")]
    waiting["host"], waiting["key"] = -1, -np.inf
    sets = np.zeros(count + len(chosen), _SET)
    for field in ("attack", "loss"):
        sets[field] = np.bincount(component + 1, nodes[field], len(sets) + 1)[1:]
    parent = np.arange(len(sets), dtype=np.int32)
    joins = _JoinedSets(component, parent, sets, np.zeros(1, np.int64))
    excess = float(nodes["use"][chosen].sum()) - graph.limit
    typical = float(nodes["use"].mean()) or 1.0
    large = len(graph.neighbours) >= ANNEALING.large_graph
    left, threshold, price = len(waiting), -np.inf, 0.0
    while left:
        before = left
        left, excess, least = _pass(graph, joins, waiting, left, count, threshold, excess)
        count += before - left
        price = max(price, threshold) if left < before else price
        if least == np.inf or (excess <= 0 and least > 0):
            break
        far = max(excess / typical, left if least < 0 else 0)
        # On a large graph, a pass costs too much to return only a few of many nodes.
        most_rise = 0.05 if not large else 0.3 if before - left > far / 200 else 3.0
        threshold = least + abs(least) * min(most_rise, far / 2000)
        if left > 10_000 and run.over:
            threshold = least + abs(least) * 10
    return component < 0, price


@hot_kernel
def _pass(
    graph: NodeGraph,
    joins: _JoinedSets,
    waiting: Records,
    left: int,
    fresh: int,
    threshold: float,
    excess: float,
) -> tuple[int, float, float]:
    """Return the waiting nodes whose keys are under the threshold.

    A key is what returning the node cost when last looked at, and is checked before it is trusted.
    Gives the number still waiting, the use still over the limit, and the least key left.
    """
    kept, least = 0, np.inf
    for place in range(left):
        entry = waiting[place]
        node, own = entry.node, graph.nodes[entry.node]
        if entry.key <= threshold and entry.host >= 0:
            # Joining the largest neighbour alone may cost too much, which saves a scan.
            host = joins.sets[find_root(joins.parent, entry.host)]
            attack, loss = own.attack + host.attack, own.loss + host.loss
            entry.key = _key(graph, own, attack, loss, host.attack * host.loss)
        if entry.key <= threshold:
            _update_key(graph, joins, entry)
        if entry.key <= threshold and (excess > 0 or entry.key <= 0):
            _put_back(graph, joins, node, fresh)
            fresh += 1
            excess -= own.use
        else:
            kept_entry = waiting[kept]
            kept_entry.node, kept_entry.host, kept_entry.key = node, entry.host, entry.key
            kept += 1
            least = min(least, entry.key)
    return kept, excess, least


@step
def _update_key(graph: NodeGraph, joins: _JoinedSets, entry: Record) -> None:
    own = graph.nodes[entry.node]
    attack, loss, apart, largest = own.attack, own.loss, 0.0, 0.0
    joins.scans[0] += 1
    for slot in range(graph.start[entry.node], graph.start[entry.node + 1]):
        other = graph.neighbours[slot]
        if joins.component[other] >= 0:
            root = find_root(joins.parent, joins.component[other])
            joins.component[other], joined = root, joins.sets[root]
            if joined.scan != joins.scans[0]:
                joined.scan = joins.scans[0]
                attack, loss = attack + joined.attack, loss + joined.loss
                apart += joined.attack * joined.loss
                if joined.loss > largest:
                    entry.host, largest = root, joined.loss
    entry.key = _key(graph, own, attack, loss, apart)


@step
def _key(graph: NodeGraph, own: Record, attack: float, loss: float, apart: float) -> float:
    if attack > graph.cap:
        return np.inf
    if graph.cap < np.inf:
        return -own.fee / attack
    rise = attack * loss - apart - own.fee
    if own.use == 0:
        return rise if rise <= 0 else np.inf
    return rise / own.use


@step
def _put_back(graph: NodeGraph, joins: _JoinedSets, node: int, fresh: int) -> None:
    sets = joins.sets
    joins.component[node] = root = fresh
    sets[root].attack, sets[root].loss = graph.nodes[node].attack, graph.nodes[node].loss
    for slot in range(graph.start[node], graph.start[node + 1]):
        component = joins.component[graph.neighbours[slot]]
        if component >= 0:
            other = find_root(joins.parent, component)
            if other != root:
                root, other = unite(joins.parent, sets["loss"], other, root)
                sets[root].attack += sets[other].attack
    joins.component[node] = root
