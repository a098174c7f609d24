"""Cells that take labels, and nets that must be paid for when their cells' labels differ.

A link is a net of its two ends. A node is a net of itself and of the neighbours that count on it to
be inoculated. Cells can be merged without changing the value of any labelling that is left.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from inoculate.kernels.arrays import Bools, Floats, Int32s
from inoculate.kernels.compiled import hot_kernel, step

Records = NDArray[Any]
CELL = np.dtype([("attack", "f8"), ("loss", "f8")])
# A net's attack and loss belong to its cells' label, unless it is cut. It stands for `count` nets.
NET = np.dtype([(name, "f4") for name in ("attack", "loss", "fee", "use", "count")])
_NEVER = 1e25  # A fee that nothing is worth, and that single precision can add up.
_ENTRY = np.dtype([("key", "u8"), ("net", "i8")])


class Hypergraph(NamedTuple):
    """The cells of net `e` are `pins[first_pin[e]:first_pin[e + 1]]`, and likewise the reverse."""

    cells: Records
    nets: Records
    first_pin: Int32s
    pins: Int32s
    first_net: Int32s
    nets_at: Int32s


class Terms(NamedTuple):
    """A labelling's value is the fees of the cut nets, plus attack times loss for each label.

    The cut nets' use may total `limit`, and no label's attack may pass `cap`.
    """

    limit: float
    cap: float
    typical_fee: float
    typical_use: float


def nets_like(**fields: Floats) -> Records:
    """Nets with these fields, and 0 in the others."""
    nets = np.zeros(len(fields["fee"]), NET)
    for field, amounts in fields.items():
        nets[field] = np.minimum(amounts, _NEVER)
    return nets


def hypergraph_of(cells: Records, nets: Records, first_pin: Int32s, pins: Int32s) -> Hypergraph:
    nets["count"] = 1
    raw = Hypergraph(cells, nets, first_pin, pins, first_pin[:0], pins[:0])
    return merge_cells(raw, np.arange(len(cells), dtype=np.int32), len(cells))


def merge_cells(fine: Hypergraph, group: Int32s, count: int) -> Hypergraph:
    """A cell for each group. It absorbs the nets within it, and nets of the same cells are one."""
    cells = np.zeros(count, CELL)
    for field in ("attack", "loss"):
        cells[field] = np.bincount(group, fine.cells[field], count)
    coarse = Hypergraph(
        cells,
        np.zeros_like(fine.nets),
        np.zeros_like(fine.first_pin),
        np.empty_like(fine.pins),
        np.zeros(count + 2, np.int32),
        np.empty_like(fine.pins),
    )
    table = np.zeros(2 << len(fine.nets).bit_length(), _ENTRY)
    nets = _merge(fine, group, coarse, np.full(count, -1, np.int32), table)
    pins = coarse.first_pin[nets]
    return Hypergraph(
        cells,
        coarse.nets[:nets],
        coarse.first_pin[: nets + 1],
        coarse.pins[:pins],
        coarse.first_net[:-1],
        coarse.nets_at[:pins],
    )


def cut_nets(first_pin: Int32s, pins: Int32s, label: Int32s) -> Bools:
    if len(first_pin) < 2:
        return np.zeros(0, np.bool_)
    labels, firsts = label[pins], first_pin[:-1]
    return np.asarray(np.minimum.reduceat(labels, firsts) < np.maximum.reduceat(labels, firsts))


def evaluate(graph: Hypergraph, label: Int32s) -> tuple[float, float, float]:
    """A labelling's harm, fees and use."""
    sums, fees, use = label_sums(graph, label)
    return float((sums["attack"] * sums["loss"]).sum()), fees, use


def label_sums(graph: Hypergraph, label: Int32s) -> tuple[Records, float, float]:
    """Each label's attack and loss, and the fees and use of the cut nets."""
    sums = np.zeros(int(label.max()) + 1, CELL)
    return sums, *_add_up(graph, label.astype(np.int32, copy=False), sums)


@hot_kernel
def _add_up(graph: Hypergraph, label: Int32s, sums: Records) -> tuple[float, float]:
    for cell in range(len(label)):
        sums[label[cell]].attack += graph.cells[cell].attack
        sums[label[cell]].loss += graph.cells[cell].loss
    fees = use = 0.0
    for net in range(len(graph.nets)):
        own, pin, end = graph.nets[net], graph.first_pin[net], graph.first_pin[net + 1]
        first = label[graph.pins[pin]]
        while pin < end and label[graph.pins[pin]] == first:
            pin += 1
        if pin < end:
            fees, use = fees + own.fee, use + own.use
        else:
            sums[first].attack += own.attack
            sums[first].loss += own.loss
    return fees, use


@hot_kernel
def _merge(
    fine: Hypergraph, group: Int32s, coarse: Hypergraph, last_net: Int32s, table: Records
) -> int:
    count = 0
    for net in range(len(fine.nets)):
        own, begin = fine.nets[net], coarse.first_pin[count]
        end, key = begin, np.uint64(1)
        for pin in range(fine.first_pin[net], fine.first_pin[net + 1]):
            cell = group[fine.pins[pin]]
            if last_net[cell] != net:
                last_net[cell], coarse.pins[end] = net, cell
                end += 1
                key += _scrambled(cell)
        if end == begin + 1:
            coarse.cells[coarse.pins[begin]].attack += own.attack
            coarse.cells[coarse.pins[begin]].loss += own.loss
            continue
        place = np.int64(key >> np.uint64(32)) & (len(table) - 1)
        while table[place].key != 0 and table[place].key != key:
            place = (place + 1) & (len(table) - 1)
        if table[place].key == 0:
            table[place].key, table[place].net = key, count
            count += 1
            coarse.first_pin[count] = end
        merged = coarse.nets[table[place].net]
        merged.attack += own.attack
        merged.loss += own.loss
        merged.fee += own.fee
        merged.use += own.use
        merged.count += own.count
    _list_nets(coarse, count)
    return count


@step
def _scrambled(cell: int) -> np.uint64:
    """Sums of these tell sets of cells apart."""
    bits = np.uint64(cell + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return bits ^ (bits >> np.uint64(27))


@step
def _list_nets(graph: Hypergraph, count: int) -> None:
    """A counting sort, whose cursors end as the starts, one place early."""
    cursor = graph.first_net
    for pin in range(graph.first_pin[count]):
        cursor[graph.pins[pin] + 2] += 1
    for cell in range(2, len(cursor)):
        cursor[cell] += cursor[cell - 1]
    for net in range(count):
        for pin in range(graph.first_pin[net], graph.first_pin[net + 1]):
            graph.nets_at[cursor[graph.pins[pin] + 1]] = net
            cursor[graph.pins[pin] + 1] += 1
