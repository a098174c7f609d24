"""Partition crossover: cut the graph where two plans agree, and take the better in each piece.

Plans agree at the nodes that both inoculate. A large component would still join many pieces into
one, so where both plans have much the same one, its shared core is cut out too. Its harm is nearly
linear in the few nodes that come or go, so those count at their margin.
"""

import numpy as np

from inoculate.kernels.arrays import Bools, Floats, Int32s, Int64s
from inoculate.solvers.search.graph import Candidate, NodeGraph, candidate, components_without
from inoculate.solvers.search.tuning import TUNING


def crossover(graph: NodeGraph, first: Candidate, second: Candidate) -> Candidate:
    """A plan that is no worse than either."""
    if second.value < first.value:
        first, second = second, first
    differ = first.removed != second.removed
    if not differ.any():
        return first
    own, other, cores = _shares(graph, first, second)
    piece, count = components_without(graph, (first.removed & second.removed) | cores)
    if count < 2:
        return first
    extra_use = graph.nodes["use"] * (second.removed.astype(np.int8) - first.removed)
    gain, use = (np.bincount(piece + 1, x)[1:].astype(float) for x in (own - other, extra_use))
    if graph.limit == np.inf:
        switched = gain > 0
    else:
        switched = _knapsack(gain, use, graph.limit - graph.nodes["use"][first.removed].sum())
    if gain[switched].sum() <= 0:
        return first
    child = candidate(graph, first.removed ^ (differ & np.append(switched, False)[piece]))
    return child if child.value < first.value else first


def giant_of(graph: NodeGraph, plan: Candidate) -> Bools:
    """The nodes of the component that has most of the harm, if there is one."""
    attack, loss = _component_sums(graph, plan)
    harm = attack * loss
    return np.asarray(harm > TUNING.giant_share * harm.sum())[plan.component]


def _component_sums(graph: NodeGraph, plan: Candidate) -> tuple[Floats, Floats]:
    attack, loss = (np.bincount(plan.component, graph.nodes[field]) for field in ("attack", "loss"))
    attack[0] = loss[0] = 0
    return attack, loss  # type: ignore[return-value]


def _shares(graph: NodeGraph, first: Candidate, second: Candidate) -> tuple[Floats, Floats, Bools]:
    """What each node adds to the value of each plan, and the cores of the matching components."""
    nodes, fee = graph.nodes, graph.nodes["fee"]
    if graph.cap < np.inf:
        return fee * first.removed, fee * second.removed, np.zeros(len(nodes), np.bool_)
    own, other = first.component, second.component
    own_attack, own_loss = _component_sums(graph, first)
    other_attack, other_loss = _component_sums(graph, second)
    in_own, in_other, cores = _matching(own, other)
    # With these means, the margins add up to the true difference between the two plans.
    mean_attack = (own_attack[in_own] + other_attack[in_other]) / 2
    mean_loss = (own_loss[in_own] + other_loss[in_other]) / 2

    def shares(component: Int32s, attack: Floats, matched: Int64s) -> Floats:
        loss = np.zeros(len(attack))
        attack[matched], loss[matched] = mean_attack, mean_loss
        harm = attack[component] * nodes["loss"] + loss[component] * nodes["attack"]
        return np.where(component == 0, fee, harm)

    return shares(own, own_attack, in_own), shares(other, other_attack, in_other), cores


def _matching(own: Int32s, other: Int32s) -> tuple[Int64s, Int64s, Bools]:
    """Pairs of large components that share most of the nodes of each, and those nodes."""
    own_size, other_size = np.bincount(own), np.bincount(other)
    own_size[0] = other_size[0] = 0
    large = np.flatnonzero(np.minimum(own_size[own], other_size[other]) >= TUNING.least_core)
    keys = own[large].astype(np.int64) * len(other_size) + other[large]
    pairs, pair, overlap = np.unique(keys, return_inverse=True, return_counts=True)
    in_own, in_other = np.divmod(pairs, len(other_size))
    matched = overlap > TUNING.core_share * np.maximum(own_size[in_own], other_size[in_other])
    cores = np.zeros(len(own), np.bool_)
    cores[large] = matched[pair]
    return in_own[matched], in_other[matched], cores


def _knapsack(gain: Floats, use: Floats, room: float) -> Bools:
    """The items to take for the most gain within the room. Gain and use may be negative."""
    taken = (use < 0) | ((use == 0) & (gain > 0))
    room -= use[taken].sum()
    # What is left to decide is where to spend more: take an item, or give back one that saves.
    items = np.flatnonzero(gain * use > 0)
    items = items[np.argsort(-gain[items] / use[items], kind="stable")]
    worth, weight = np.abs(gain[items]), np.abs(use[items])
    cut_off = int(np.searchsorted(np.cumsum(weight), room, side="right"))
    low = max(0, cut_off - TUNING.knapsack_core) if cut_off < len(items) else cut_off
    core = slice(low, cut_off + TUNING.knapsack_core)
    taken[items[:low]] ^= True
    taken[items[core]] ^= _small_knapsack(worth[core], weight[core], room - weight[:low].sum())
    return taken


def _small_knapsack(worth: Floats, weight: Floats, room: float) -> Bools:
    taken = np.zeros(len(worth), np.bool_)
    if room <= 0 or not len(worth):
        return taken
    whole = room <= TUNING.knapsack_cells and bool((weight == np.round(weight)).all())
    cell = 1.0 if whole else room / TUNING.knapsack_cells
    cells = int(room / cell)
    sizes = np.ceil(np.minimum(weight / cell, cells + 1)).astype(np.int64).tolist()
    best = np.zeros((len(worth) + 1, cells + 1))
    for item, size in enumerate(sizes):
        best[item + 1] = best[item]
        if size <= cells:
            best[item + 1, size:] = np.maximum(best[item, size:], best[item, :-size] + worth[item])
    for item in reversed(range(len(sizes))):
        if best[item + 1, cells] > best[item, cells]:
            taken[item] = True
            cells -= sizes[item]
    return taken
