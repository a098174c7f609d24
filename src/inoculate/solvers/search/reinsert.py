"""Reverse greedy: put inoculated nodes back, least harmful first."""

from typing import NamedTuple

import numpy as np

from inoculate.model.arrays import Bools, Floats, Int32s
from inoculate.model.compiled import hot_kernel, step
from inoculate.model.connectivity import find_root
from inoculate.model.run import Run
from inoculate.solvers.search.graph import UNAFFORDABLE, Graph, components_without


class Forest(NamedTuple):
    """Union-find over the components of the starting plan, then one set for each returned node."""

    component: Int32s
    parent: Int32s
    attack: Floats
    loss: Floats
    seen: Bools


def reinsert(graph: Graph, removed: Bools, run: Run) -> tuple[Bools, float]:
    """Put nodes back until the plan fits the limit, and for as long as that lowers its value.

    Each pass returns the nodes whose harm for each unit of use is under a rising threshold. It
    rises faster while far from the limit, and on a large graph. Also gives the
    last threshold, which estimates the price of the limit.
    """
    nodes = graph.nodes
    removed = removed & (nodes["fee"] < UNAFFORDABLE)
    component, count = components_without(graph, removed)
    waiting = np.flatnonzero(removed).astype(np.int32)
    waiting = waiting[np.argsort(np.diff(graph.start)[waiting], kind="stable")]
    sets = count + len(waiting)
    forest = Forest(
        component,
        np.arange(sets, dtype=np.int32),
        np.bincount(component + 1, nodes["attack"], sets + 1)[1:],
        np.bincount(component + 1, nodes["loss"], sets + 1)[1:],
        np.zeros(sets, np.bool_),
    )
    keys = np.full(len(waiting), -np.inf)
    excess = float(nodes["use"][waiting].sum()) - graph.limit
    typical = float(nodes["use"].mean()) or 1.0
    haste = 0.05 if len(graph.neighbours) < 2e6 else 0.3
    left, threshold, price = len(waiting), -np.inf, 0.0
    while left:
        before = left
        left, excess, least = _pass(graph, forest, waiting, keys, left, count, threshold, excess)
        count += before - left
        price = max(price, threshold) if left < before else price
        if least == np.inf or (excess <= 0 and least > 0):
            break
        far = max(excess / typical, left * (least < 0))
        threshold = least + abs(least) * min(haste, far / 2000)
        if left > 10_000 and run.over:
            threshold = least + abs(least) * 10
    return component < 0, price


@hot_kernel
def _pass(
    graph: Graph,
    forest: Forest,
    waiting: Int32s,
    keys: Floats,
    left: int,
    fresh: int,
    threshold: float,
    excess: float,
) -> tuple[int, float, float]:
    """A key is what the node cost when last looked at, and is checked before it is trusted."""
    kept, least = 0, np.inf
    for place in range(left):
        node, key = waiting[place], keys[place]
        if key <= threshold:
            key = _key(graph, forest, node)
        if key <= threshold and (excess > 0 or key <= 0):
            _unite(graph, forest, node, fresh)
            fresh += 1
            excess -= graph.nodes[node].use
        else:
            waiting[kept], keys[kept] = node, key
            kept += 1
            least = min(least, key)
    return kept, excess, least


@step
def _key(graph: Graph, forest: Forest, node: int) -> float:
    own = graph.nodes[node]
    attack, loss, apart = own.attack, own.loss, 0.0
    for counting in (True, False):
        for slot in range(graph.start[node], graph.start[node + 1]):
            component = forest.component[graph.neighbours[slot]]
            if component >= 0:
                root = find_root(forest.parent, np.int64(component))
                if counting and not forest.seen[root]:
                    attack += forest.attack[root]
                    loss += forest.loss[root]
                    apart += forest.attack[root] * forest.loss[root]
                forest.seen[root] = counting
    if attack > graph.cap:
        return np.inf
    if graph.cap < np.inf:
        return -own.fee / attack
    rise = attack * loss - apart - own.fee
    if own.use == 0:
        return rise if rise <= 0 else np.inf
    return rise / own.use


@step
def _unite(graph: Graph, forest: Forest, node: int, fresh: int) -> None:
    forest.component[node] = root = fresh
    forest.attack[root], forest.loss[root] = graph.nodes[node].attack, graph.nodes[node].loss
    for slot in range(graph.start[node], graph.start[node + 1]):
        component = forest.component[graph.neighbours[slot]]
        if component >= 0:
            other = find_root(forest.parent, np.int64(component))
            if other != root:
                if forest.loss[other] > forest.loss[root]:
                    root, other = other, root
                forest.parent[other] = root
                forest.attack[root] += forest.attack[other]
                forest.loss[root] += forest.loss[other]
