"""Make a graph of equal nodes smaller, keeping the plans that are worth having.

Twins (neighbours with the same neighbours) go in or out together. A light leaf is not worth
inoculating while its neighbour is not, so it becomes part of that neighbour.
"""

from typing import NamedTuple

import numpy as np

from inoculate.kernels.arrays import Bools, Int64s
from inoculate.solvers.search.graph import NODE, NodeGraph, merge_nodes
from inoculate.solvers.search.tuning import TUNING


class Shrunk(NamedTuple):
    graph: NodeGraph
    stand_in: Int64s  # For each original node, the node that it is inoculated with, or -1.

    def expand(self, removed: Bools) -> Bools:
        return np.append(removed, False)[self.stand_in]

    def contract(self, removed: Bools) -> Bools:
        small = np.zeros(len(self.graph.nodes) + 1, np.bool_)
        small[self.stand_in[removed]] = True
        return small[:-1]


def shrink(graph: NodeGraph, heaviest_leaf: float, rounds: int = 3) -> Shrunk:
    stand_in = np.arange(len(graph.nodes))
    for _ in range(rounds):
        before = graph
        for folding in (False, True):
            keeper = _leaf_parents(graph, heaviest_leaf) if folding else _first_twins(graph)
            kept = keeper == np.arange(len(keeper))
            if np.count_nonzero(~kept) < TUNING.least_shrinkage * len(kept):
                continue
            number = (np.cumsum(kept) - 1)[keeper]
            graph = _merge(graph, number, ~kept & folding)
            stand_in = np.append(np.where(kept | (not folding), number, -1), -1)[stand_in]
        if graph is before:
            break
    return Shrunk(graph, stand_in)


def _first_twins(graph: NodeGraph) -> Int64s:
    """The first node with each node's closed neighbourhood, found by a 64-bit hash."""
    n = len(graph.nodes)
    if _most_twins(graph) < TUNING.least_shrinkage * n:
        return np.arange(n)
    salt = np.random.default_rng(0).integers(0, 2**63, n, np.uint64)
    running = np.zeros(len(graph.neighbours) + 1, np.uint64)  # Its sums wrap around.
    np.cumsum(salt[graph.neighbours], out=running[1:])
    hashes = salt + np.diff(running[graph.start])
    _, first, kind = np.unique(hashes, return_index=True, return_inverse=True)
    few = np.bincount(kind, graph.nodes["attack"]) <= min(TUNING.most_twins, graph.cap, graph.limit)
    return np.where(few[kind], first[kind], np.arange(n))


def _most_twins(graph: NodeGraph) -> int:
    """A bound from a weaker hash, which reads memory in order and so is much the quicker."""
    own = np.arange(len(graph.nodes), dtype=np.uint32)
    running = np.zeros(len(graph.neighbours) + 1, np.uint32)
    np.square(graph.neighbours, out=running[1:])
    np.cumsum(running, out=running)
    hashes = np.sort(own * own + np.diff(running[graph.start]))
    return int(np.count_nonzero(hashes[1:] == hashes[:-1]))


def _leaf_parents(graph: NodeGraph, heaviest: float) -> Int64s:
    degree = np.diff(graph.start)
    parent = np.arange(len(degree))
    leaves = np.flatnonzero((degree == 1) & (graph.nodes["attack"] <= heaviest))
    stems = graph.neighbours[graph.start[leaves]]
    parent[leaves] = np.where(degree[stems] > 1, stems, leaves)
    return parent


def _merge(graph: NodeGraph, number: Int64s, folded: Bools) -> NodeGraph:
    old, count = graph.nodes, int(number.max()) + 1
    nodes = np.zeros(count, NODE)
    nodes["attack"] = np.bincount(number, old["attack"])
    nodes["loss"] = np.bincount(number, old["loss"])
    nodes["use"] = np.bincount(number, np.where(folded, 0.0, old["use"]))
    # A folded leaf outlives its inoculated neighbour, as a component of its own.
    stranded = old["attack"] * old["loss"] if graph.cap == np.inf else 0.0
    nodes["fee"] = np.bincount(number, np.where(folded, stranded, old["fee"]))
    return merge_nodes(graph, number, nodes)
