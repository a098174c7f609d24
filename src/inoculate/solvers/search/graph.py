"""A problem as the kernels see it: plain arrays, in floats."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from inoculate.kernels.arrays import Bools, Int32s, Int64s
from inoculate.kernels.connectivity import components
from inoculate.model.network import build_network

Uint32s = NDArray[np.uint32]  # Unsigned indices spare Numba a test for negative ones.
Records = NDArray[Any]
NODE = np.dtype([("attack", "f8"), ("loss", "f8"), ("fee", "f8"), ("use", "f8")], align=True)
UNAFFORDABLE = 1e200  # The fee of a node that cannot be inoculated.


class NodeGraph(NamedTuple):
    """A component's harm is the sum of its `attack` times the sum of its `loss`.

    A plan's value is its harm plus the `fee` of its nodes, and their `use` may total `limit`.
    Under a finite `cap`, attack and loss are sizes, and only the fees are the value.
    """

    start: Uint32s
    neighbours: Uint32s
    nodes: Records
    limit: float
    cap: float
    typical_fee: float
    typical_use: float


class Candidate(NamedTuple):
    """A plan within the limit."""

    value: float
    removed: Bools
    component: Int32s  # Of each node. Number 0 is for the inoculated nodes.


def merge_nodes(graph: NodeGraph, number: Int64s, nodes: Records) -> NodeGraph:
    """The graph in which nodes of one number are a single node, and those of -1 are gone."""
    numbers = number.astype(np.int32)
    sources, targets = np.repeat(numbers, np.diff(graph.start)), numbers[graph.neighbours]
    once = (sources >= 0) & (sources < targets)
    network = build_network(range(len(nodes)), sources[once], targets[once])
    start, neighbours = network.indptr.astype(np.uint32), network.indices.view(np.uint32)
    return graph._replace(start=start, neighbours=neighbours, nodes=nodes)


def size_of(graph: NodeGraph) -> int:
    """The work of one pass over the graph."""
    return len(graph.nodes) + len(graph.neighbours)


def components_without(graph: NodeGraph, removed: Bools) -> tuple[Int32s, int]:
    return components(graph.start.astype(np.int64), graph.neighbours.view(np.int32), removed)


def use_of(graph: NodeGraph, removed: Bools) -> float:
    return float(graph.nodes["use"][removed].sum())


def candidate(graph: NodeGraph, removed: Bools) -> Candidate:
    """A plan with its value: the fee of each inoculated node, and the harm to each other."""
    nodes, harm = graph.nodes, np.zeros(1)
    component = components_without(graph, removed)[0] + 1
    if graph.cap == np.inf:
        harm = np.bincount(component, nodes["attack"])[component] * nodes["loss"]
    return Candidate(float(np.where(removed, nodes["fee"], harm).sum()), removed, component)
