"""A node problem as a hypergraph, in which a plan is a labelling."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from inoculate.kernels.arrays import Bools, Int32s
from inoculate.runtime.run import Run
from inoculate.solvers.multilevel.hypergraph import (
    CELL,
    Hypergraph,
    Terms,
    cut_nets,
    hypergraph_of,
    nets_like,
)
from inoculate.solvers.multilevel.v_cycle import Descent, local_order
from inoculate.solvers.search.graph import UNAFFORDABLE, Candidate, NodeGraph, merge_nodes
from inoculate.solvers.search.shrink import Shrunk


class NodeNets(NamedTuple):
    """Each link is given to one of its ends, which is inoculated if their labels differ."""

    hypergraph: Hypergraph
    terms: Terms
    first_pin: Int32s
    pins: Int32s

    def plan_of(self, label: Int32s) -> Bools:
        return cut_nets(self.first_pin, self.pins, label)


def nets_of(graph: NodeGraph, claim: ArrayLike, rng: np.random.Generator) -> NodeNets:
    """A link goes to the end of higher `claim`, or else to the one with more links for its cost."""
    nodes, degree = graph.nodes, np.diff(graph.start).astype(np.int32)
    use = nodes["use"] / graph.typical_use if graph.limit < np.inf else 0.0
    cost = 1e-3 + use + nodes["fee"] / (graph.typical_fee or UNAFFORDABLE**0.5)
    merit = degree / cost * rng.uniform(1, 1.5, len(nodes))
    rank = np.empty(len(nodes), np.int32)
    rank[np.argsort(merit / (1 + merit.max()) + claim)] = np.arange(len(nodes))
    given = np.flatnonzero(rank[graph.neighbours] < np.repeat(rank, degree))
    first = np.searchsorted(given, graph.start)
    pins = np.insert(graph.neighbours[given].view(np.int32), first[:-1], np.arange(len(nodes)))
    first_pin = (first + np.arange(len(first))).astype(np.int32)
    nets = nets_like(**{field: nodes[field] for field in ("attack", "loss", "fee", "use")})
    terms = Terms(graph.limit, graph.cap, graph.typical_fee, graph.typical_use)
    hypergraph = hypergraph_of(np.zeros(len(nodes), CELL), nets, first_pin, pins)
    return NodeNets(hypergraph, terms, first_pin, pins)


def labels_of(graph: NodeGraph, plan: Candidate) -> Int32s:
    """Each node's component. An inoculated node takes a neighbour's, if it has one."""
    removed, label, count = plan.removed, plan.component - 1, plan.component.max()
    degree = np.diff(graph.start)
    owners = np.repeat(np.flatnonzero(removed), degree[removed])
    beside = label[graph.neighbours[np.repeat(removed, degree)]]
    label[removed] = count + np.arange(np.count_nonzero(removed))
    label[owners[beside >= 0]] = beside[beside >= 0]
    return label


def renumbered(small: Shrunk, run: Run) -> Shrunk:
    """The same graph, with the nodes of each cluster together in memory."""
    graph, rng = small.graph, np.random.default_rng(run.seed)
    nets = nets_of(graph, 0, rng)
    order = local_order(nets.hypergraph, nets.terms, Descent(0, 0, rng, run))
    number = np.full(len(order) + 1, -1)
    number[order] = np.arange(len(order))
    return Shrunk(merge_nodes(graph, number[:-1], graph.nodes[order]), number[small.stand_in])
