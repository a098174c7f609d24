"""Heat-bath annealing of one level: each cell in turn draws a label by its exact energy.

A cell that is far from moving sleeps until a neighbour moves, so the work goes to the cut.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from inoculate.kernels.arrays import Bools, Int32s
from inoculate.kernels.compiled import hot_kernel, step
from inoculate.kernels.randomness import Stream, random_below
from inoculate.runtime.run import Run
from inoculate.solvers.multilevel.hypergraph import Hypergraph, Records, Terms, label_sums
from inoculate.solvers.multilevel.tuning import TUNING

_GUMBEL = np.log(-np.log((np.arange(4096) + 0.5) / 4096)).astype(np.float32)
# The sum of a net's labels and of their squares tell whether all but one cell agree, and on what.
_LABEL_SUMS = np.dtype([("sum", "i8"), ("squares", "i8")])
# A label's sums, and those of the nets that would be whole if the cell at hand had it.
_PART = np.dtype(
    [(name, "f8") for name in ("attack", "loss", "net_attack", "net_loss", "fee", "use")]
    + [("listed", "i8")]
)
_CONTROL = np.dtype(
    [(name, "f8") for name in ("used", "penalty", "temperature", "slack", "fine", "progress")]
    + [("sweeps", "i8")]
)


class Labelled(NamedTuple):
    label: Int32s
    penalty: float  # What cutting a typical net costs, in harm. Under a limit, it drifts.


class Cooling(NamedTuple):
    """Each pair is a first and a last value, as a share of the penalty."""

    heats: tuple[float, float]
    work: float
    leeway: float = 1.0  # A factor on how far the use may pass the limit before prices double.
    fines: tuple[float, float] = (0.0, 0.0)  # A further charge for each typical net over it.


class _LabelState(NamedTuple):
    label: Int32s
    sums: Records
    parts: Records  # The last are spare labels, one for each cell.
    awake: Bools
    options: Int32s
    control: Records
    stream: Stream


def relabel(
    graph: Hypergraph, terms: Terms, start: Labelled, cooling: Cooling, stream: Stream, run: Run
) -> Labelled:
    """Anneal, while the price of a net rises and falls with the cut's use over the limit."""
    state = _labels_of(graph, start.label, stream)
    control = state.control[0]
    slack = max(TUNING.slack * terms.limit, TUNING.least_slack * terms.typical_use)
    control["slack"], control["penalty"] = cooling.leeway * slack, start.penalty
    heats, fines = (tuple(map(float, ends)) for ends in (cooling.heats, cooling.fines))
    while control["progress"] < 1 and not run.over:
        _cool(graph, terms, state, heats, fines, float(cooling.work))
    return Labelled(state.label, float(control["penalty"]))


def _labels_of(graph: Hypergraph, label: Int32s, stream: Stream) -> _LabelState:
    label = (np.cumsum(np.bincount(label) > 0, dtype=np.int32) - np.int32(1))[label]
    control, sums = np.zeros(1, _CONTROL), np.zeros(len(graph.nets), _LABEL_SUMS)
    own, _, control["used"] = label_sums(graph, label)
    parts = np.zeros(len(own) + len(label), _PART)
    for field in ("attack", "loss"):
        parts[field][: len(own)] = own[field]
    options = np.empty(len(parts), np.int32)
    return _LabelState(label, sums, parts, np.ones(len(label), np.bool_), options, control, stream)


@hot_kernel
def _cool(
    graph: Hypergraph,
    terms: Terms,
    state: _LabelState,
    heats: tuple[float, ...],
    fines: tuple[float, ...],
    work: float,
) -> None:
    """Sweep until the cooling ends, or for a batch of its `work`."""
    control, done = state.control[0], 0
    if control.sweeps == 0:
        for net in range(len(graph.nets)):
            for pin in range(graph.first_pin[net], graph.first_pin[net + 1]):
                label = np.int64(state.label[graph.pins[pin]])
                state.sums[net].sum += label
                state.sums[net].squares += label * label
    while control.progress < 1 and done < TUNING.batch:
        control.temperature = control.penalty * _between(heats, control.progress)
        control.fine = control.penalty * _between(fines, control.progress)
        swept = _sweep(graph, terms, state, control.sweeps % TUNING.waking_sweeps == 0)
        share = max((swept + TUNING.sweep_work) / work, 1 / TUNING.most_sweeps)
        control.progress += share
        control.sweeps += 1
        done += swept
        if terms.limit < np.inf:
            over = min(max((control.used - terms.limit) / control.slack, -1.0), 1.0)
            drift = math.exp(over * min(TUNING.drift * share, 0.2))
            control.penalty = max(control.penalty * drift, terms.typical_fee)


@step
def _between(ends: tuple[float, ...], progress: float) -> float:
    return ends[0] ** (1 - progress) * ends[1] ** progress


@step
def _sweep(graph: Hypergraph, terms: Terms, state: _LabelState, waking: bool) -> int:
    """Returns the work done."""
    work = len(state.label) // 8  # For passing over the sleepers.
    for cell in range(len(state.label)):
        if waking or state.awake[cell]:
            work += 8 + graph.first_net[cell + 1] - graph.first_net[cell]
            count = _list_options(graph, state, cell)
            label = _draw_label(graph, terms, state, cell, count)
            if label != state.label[cell]:
                work += _move(graph, state, cell, label)
            for place in range(count):
                part = state.parts[state.options[place]]
                part.net_attack = part.net_loss = part.fee = part.use = 0.0
                part.listed = 0
    return work


@step
def _list_options(graph: Hypergraph, state: _LabelState, cell: int) -> int:
    """Its own label first, its spare, any that would make a net whole, and one more nearby."""
    own = np.int64(state.label[cell])
    count = _offer(state, 0, own)
    count = _offer(state, count, len(state.parts) - 1 - cell)
    mixed, mixed_net = 0, 0
    for slot in range(graph.first_net[cell], graph.first_net[cell + 1]):
        net = graph.nets_at[slot]
        others = graph.first_pin[net + 1] - graph.first_pin[net] - 1
        total = state.sums[net].sum - own
        if total * total == others * (state.sums[net].squares - own * own):
            label = own if total == own * others else np.int64(total / others)
            count = _offer(state, count, label)
            part, whole = state.parts[label], graph.nets[net]
            part.net_attack += whole.attack
            part.net_loss += whole.loss
            part.fee += whole.fee
            part.use += whole.use
        elif others < TUNING.small_net:
            mixed += 1
            if random_below(state.stream, mixed) == 0:
                mixed_net = net
    if mixed:
        first = graph.first_pin[mixed_net]
        pin = first + random_below(state.stream, graph.first_pin[mixed_net + 1] - first)
        count = _offer(state, count, np.int64(state.label[graph.pins[pin]]))
    return count


@step
def _offer(state: _LabelState, count: int, label: int | np.int64) -> int:
    if state.parts[label].listed:
        return count
    state.parts[label].listed, state.options[count] = 1, label
    return count + 1


@step
def _draw_label(graph: Hypergraph, terms: Terms, state: _LabelState, cell: int, count: int) -> int:
    """The least energy after Gumbel noise, which is a draw by Boltzmann weights."""
    control, own = state.control[0], graph.cells[cell]
    price = 0.0
    if terms.limit < np.inf:
        spring = min(max(1 + (control.used - terms.limit) / control.slack, 0.3), 4.0)
        price = max(control.penalty * spring - terms.typical_fee, 0.0) / terms.typical_use
    over = control.used + state.parts[state.options[0]].use - terms.limit  # With all its nets cut.
    best, least, staying, leaving = 0, np.inf, 0.0, np.inf
    for place in range(count):
        part = state.parts[state.options[place]]
        attack, loss = own.attack + part.net_attack, own.loss + part.net_loss
        rest_attack = part.attack - attack if place == 0 else part.attack
        rest_loss = part.loss - loss if place == 0 else part.loss
        energy = attack * (rest_loss + loss) + loss * rest_attack - part.fee - price * part.use
        excess = min(rest_attack + attack - terms.cap, attack)
        if excess > 0:
            energy += (2 + excess) * control.penalty + part.fee
        if place == 0:
            staying = energy
        else:
            leaving = min(leaving, energy)
        energy += control.fine * max(over - part.use, 0.0) / terms.typical_use
        energy += control.temperature * _GUMBEL[random_below(state.stream, len(_GUMBEL))]
        if energy < least:
            best, least = place, energy
    state.awake[cell] = leaving - staying < TUNING.sleep_gap * control.temperature
    return state.options[best]


@step
def _move(graph: Hypergraph, state: _LabelState, cell: int, label: int) -> int:
    old, new, own = np.int64(state.label[cell]), np.int64(label), graph.cells[cell]
    _add(state.parts[old], own, -1.0)
    _add(state.parts[new], own, 1.0)
    state.control[0].used += state.parts[old].use - state.parts[new].use
    state.label[cell], work = label, 0
    for slot in range(graph.first_net[cell], graph.first_net[cell + 1]):
        net = graph.nets_at[slot]
        state.sums[net].sum += new - old
        state.sums[net].squares += new * new - old * old
        first, last = graph.first_pin[net], graph.first_pin[net + 1]
        work += 1
        if last - first <= TUNING.small_net:
            work += 1
            for pin in range(first, last):
                state.awake[graph.pins[pin]] = True
    return work


@step
def _add(part: Any, cell: Any, sign: float) -> None:
    part.attack += sign * (cell.attack + part.net_attack)
    part.loss += sign * (cell.loss + part.net_loss)
