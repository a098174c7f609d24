"""What one node is worth: the pairs that are within the hop limit only by way of it.

Such a pair has its start close behind the node or its end close ahead of it. So it is enough to
search from two small balls around the node, and see what they miss without it. The breadth-first
searches run 64 at a time, each in one bit of a word: its lane.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inoculate.kernels.arrays import Bools, Floats, Int32s, Int64s
from inoculate.kernels.bits import count_bits
from inoculate.kernels.compiled import hot_kernel, step

DONE, MOST = range(2)  # The entries of `Balls.work`.
AHEAD, BEHIND = range(2)  # Along the links, and against them.
NONE, ALL, _ONE = np.uint64(0), np.uint64(2**64 - 1), np.uint64(1)
Words = NDArray[np.uint64]


class HopGraph(NamedTuple):
    """Each array has a row for `AHEAD` and one for `BEHIND`."""

    indptr: Int64s
    nodes: Int32s
    weight: Floats  # Of a node as the start of a search that way: its attack, and its loss.
    hops: int
    zero_one: bool  # Whether all weights are 0 or 1.
    symmetric: bool  # Whether the two rows are the same.


class Balls(NamedTuple):
    """A plan, and the memory in which nodes are evaluated under it."""

    reached: Words  # Between searches, `ALL` for an immune node and `NONE` for any other.
    newest: Words  # The lanes that came to each node in the last hop.
    arriving: Words  # The lanes that come to each node in this hop.
    fronts: Int32s  # The nodes of the last hop, and of this one.
    visited: Int32s  # The nodes whose `reached` is to be cleared.
    ball: Int32s  # For each way, the nodes within the limit in order of distance.
    level_end: Int64s  # Where each distance ends in `ball`.
    weighted: Int64s  # How many nodes within each distance have a weight.
    lane_weight: Floats
    lanes_within: Words  # For each distance, the lanes that start no further from the node.
    work: Int64s  # The visits so far, and the count at which an evaluation gives up.


def balls_of(graph: HopGraph, immune: Bools) -> Balls:
    n, levels = len(immune), graph.hops + 1
    return Balls(
        reached=np.where(immune, ALL, NONE),
        newest=np.zeros(n, np.uint64),
        arriving=np.zeros(n, np.uint64),
        fronts=np.empty((2, n + 1), np.int32),
        visited=np.empty(n + 1, np.int32),
        ball=np.empty((2, n + 1), np.int32),
        level_end=np.empty((2, levels), np.int64),
        weighted=np.empty((2, levels), np.int64),
        lane_weight=np.empty(64),
        lanes_within=np.empty(levels, np.uint64),
        work=np.array([0, np.iinfo(np.int64).max]),
    )


@hot_kernel
def worth_of(graph: HopGraph, balls: Balls, node: int) -> float:
    """The loss with the node open, less the loss with it immune, whichever it is now.

    It is too low if the work done reaches `MOST`.
    """
    before = balls.reached[node]
    # A symmetric graph is searched one way only, and counts for both.
    ways, copies = (1, 2) if graph.symmetric else (2, 1)
    worth = -graph.weight[AHEAD, node] * graph.weight[BEHIND, node]  # Both balls hold the node.
    for way in range(ways):
        worth += copies * graph.weight[way, node] * _grow_ball(graph, balls, node, way)
    radius = _cheapest_radius(graph, balls)
    for way in range(ways):
        starts = AHEAD if graph.symmetric else 1 - way  # The ball that this way's searches leave.
        entry, end = 1, balls.level_end[starts, radius if way == AHEAD else graph.hops - 1 - radius]
        while entry < end and balls.work[DONE] < balls.work[MOST]:
            entry, lanes = _load_lanes(graph, balls, way, starts, entry, end)
            worth += _missed(graph, balls, way, lanes, radius)
    balls.reached[node] = before
    return worth


@step
def _cheapest_radius(graph: HopGraph, balls: Balls) -> int:
    """Pairs that start this near behind the node are searched forwards, and the rest backwards."""
    hops, weighted, best = graph.hops, balls.weighted, graph.hops // 2
    if not graph.symmetric:
        for radius in range(hops):
            searches = weighted[BEHIND, radius] + weighted[AHEAD, hops - 1 - radius]
            if searches < weighted[BEHIND, best] + weighted[AHEAD, hops - 1 - best]:
                best = radius
    return best


@step
def _load_lanes(
    graph: HopGraph, balls: Balls, way: int, starts: int, entry: int, end: int
) -> tuple[int, int]:
    """Give a lane each to a ball's next 64 weighted nodes. Returns the next entry and the lanes."""
    lanes, level = 0, 1
    balls.lanes_within[:] = NONE
    while entry < end and lanes < 64:
        start = balls.ball[starts, entry]
        while entry >= balls.level_end[starts, level]:
            level += 1
        if graph.weight[way, start] > 0:
            balls.fronts[0, lanes] = start
            balls.lane_weight[lanes] = graph.weight[way, start]
            balls.lanes_within[level] |= _ONE << np.uint64(lanes)
            lanes += 1
        entry += 1
    return entry, lanes


@step
def _grow_ball(graph: HopGraph, balls: Balls, node: int, way: int) -> float:
    """List the nodes within the limit, and return their weight. It leaves the node immune."""
    indptr, nodes = graph.indptr[way], graph.nodes[way]
    ball, reached = balls.ball[way], balls.reached
    ball[0], reached[node], head, tail = node, ALL, 0, 1
    total, weighted, work = graph.weight[1 - way, node], 0, 40
    balls.level_end[way, 0], balls.weighted[way, 0] = 1, 0
    for level in range(1, graph.hops + 1):
        end = tail
        for entry in range(head, end):
            first, last = indptr[ball[entry]], indptr[ball[entry] + 1]
            work += 4 + last - first
            for slot in range(np.uint64(first), np.uint64(last)):
                other = np.uint32(nodes[slot])
                ball[np.uint64(tail)] = other
                tail += reached[other] == NONE
                reached[other] = ALL
        for entry in range(end, tail):
            total += graph.weight[1 - way, ball[entry]]
            weighted += graph.weight[1 - way, ball[entry]] > 0
        head, balls.level_end[way, level], balls.weighted[way, level] = end, tail, weighted
    for entry in range(1, tail):
        reached[ball[entry]] = NONE
    balls.work[DONE] += work + 2 * tail
    return float(total)


@step
def _missed(graph: HopGraph, balls: Balls, way: int, lanes: int, radius: int) -> float:
    """The weight of the pairs that these lanes would reach only through the node."""
    hops, reached, newest, within = graph.hops, balls.reached, balls.newest, balls.lanes_within
    visited, width = _search_lanes(graph, balls, way, lanes)
    indptr, nodes, total, work = graph.indptr[1 - way], graph.nodes[1 - way], 0.0, 0
    for level in range(1, hops):
        within[level] |= within[level - 1]
    for level in range(1 if way == AHEAD else 1 + radius, hops):
        wanted, level_total = within[hops - level], 0.0
        if wanted == NONE:
            break
        for entry in range(balls.level_end[way, level - 1], balls.level_end[way, level]):
            target = np.uint32(balls.ball[way, entry])
            missing, slot, last = wanted & ~reached[target], indptr[target], indptr[target + 1]
            work += 3 - slot
            while missing and slot < last:  # The last hop is taken only where it is needed.
                missing &= ~newest[np.uint32(nodes[np.uint64(slot)])]
                slot += 1
            work += slot
            if missing:
                level_total += graph.weight[1 - way, target] * _lane_weights(graph, balls, missing)
        # On a symmetric graph, these pairs also stand for those of the backward search.
        total += 2 * level_total if graph.symmetric and level > radius else level_total
    for entry in range(width):
        newest[balls.fronts[0, entry]] = NONE
    for entry in range(visited):
        reached[np.uint32(balls.visited[entry])] = NONE
    balls.work[DONE] += work + visited
    return total


@step
def _search_lanes(graph: HopGraph, balls: Balls, way: int, lanes: int) -> tuple[int, int]:
    """Search for all hops but the last. Returns the lengths of `visited` and of the last front."""
    indptr, nodes = graph.indptr[way], graph.nodes[way]
    front, touched = balls.fronts[0], balls.fronts[1]
    reached, newest, arriving = balls.reached, balls.newest, balls.arriving
    for lane in range(lanes):
        balls.visited[lane] = front[lane]
        reached[front[lane]] = newest[front[lane]] = _ONE << np.uint64(lane)
    visited, width, work = lanes, lanes, 0
    for _ in range(graph.hops - 1):
        count = 0
        for entry in range(width):
            node = np.uint32(front[entry])
            word, newest[node] = newest[node], NONE
            work += 6 + indptr[node + 1] - indptr[node]
            for slot in range(np.uint64(indptr[node]), np.uint64(indptr[node + 1])):
                other = np.uint32(nodes[slot])
                touched[np.uint64(count)] = other
                count += arriving[other] == NONE
                arriving[other] |= word
        width = 0
        for entry in range(count):
            node = np.uint32(touched[entry])
            new, arriving[node] = arriving[node] & ~reached[node], NONE
            front[np.uint64(width)] = balls.visited[np.uint64(visited)] = node
            width += new != NONE
            visited += reached[node] == NONE
            newest[node] = new
            reached[node] |= new
        work += 2 * count
    balls.work[DONE] += work
    return visited, width


@step
def _lane_weights(graph: HopGraph, balls: Balls, word: np.uint64) -> float:
    if graph.zero_one:
        return float(count_bits(word))
    total = 0.0
    while word:
        total += balls.lane_weight[count_bits(~word & (word - _ONE))]
        word &= word - _ONE
    return total
