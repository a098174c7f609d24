"""The one scorer behind every reported figure. It works in exact rationals."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inoculate.model.arrays import Floats, Int32s, Int64s
from inoculate.model.connectivity import components
from inoculate.model.network import adjacency
from inoculate.model.problem import Problem


@dataclass(frozen=True)
class Score:
    """A plan's figures when spread is certain. Without a given cost or loss, each counts 1."""

    count: int
    spent: Fraction
    components: int
    largest_component: int
    sum_of_squares: int
    connected_pairs: int
    expected_infections: Fraction
    expected_loss: Fraction

    @property
    def social_cost(self) -> Fraction:
        return self.spent + self.expected_loss

    def objective(self, problem: Problem) -> Fraction:
        return Fraction(getattr(self, problem.objective))

    def within_limits(self, problem: Problem) -> bool:
        return (
            (problem.budget is None or self.count <= problem.budget)
            and (problem.spend is None or self.spent <= problem.spend)
            and (problem.max_outbreak is None or self.largest_component <= problem.max_outbreak)
        )


def score(problem: Problem, chosen: ArrayLike = ()) -> Score:
    """Score the removal of these distinct nodes (or edges), in time linear in the network."""
    chosen = np.asarray(chosen, np.int64)
    component, count = attack_components(problem, chosen)
    sizes = np.bincount(component + 1, minlength=count + 1)[1:].astype(np.int64)
    squares = int(sizes @ sizes)
    attack = problem.attack.numerators_by_group(component, count)
    loss = problem.loss.numerators_by_group(component, count)
    all_attack = int(problem.attack.numerators.sum()) or 1
    return Score(
        count=len(chosen),
        spent=problem.cost.total(chosen),
        components=count,
        largest_component=int(sizes.max(initial=0)),
        sum_of_squares=squares,
        connected_pairs=(squares - int(sizes.sum())) // 2,
        expected_infections=Fraction(_exact_dot(attack, sizes), all_attack),
        expected_loss=Fraction(_exact_dot(attack, loss), all_attack * problem.loss.denominator),
    )


def attack_components(problem: Problem, chosen: ArrayLike = ()) -> tuple[Int32s, int]:
    """Each node's component in the attack graph (-1 if it is immune), and their number."""
    network, removed = problem.network, np.asarray(chosen, np.int64)
    absent = problem.protected.copy()
    if problem.remove == "edges":
        kept = np.delete(network.ends, removed, axis=0)
        return components(*adjacency(network.node_count, kept), absent)
    absent[removed] = True
    return components(network.indptr, network.indices, absent)


def omission_harm(problem: Problem, chosen: ArrayLike) -> tuple[Floats, Floats]:
    """The rise in expected infections, and in expected loss, if each alone were left out."""
    chosen = np.asarray(chosen, np.int64)
    component, count = attack_components(problem, chosen)
    owner, touched = _joined_components(problem, chosen, component, count)
    attack = problem.attack.floats / (problem.attack.floats.sum() or 1.0)

    def by_component(values: Floats) -> Floats:
        return np.asarray(np.bincount(component + 1, values, count + 1)[1:][touched], np.float64)

    def joined(values: Floats) -> Floats:
        own = values[chosen] if problem.remove == "nodes" else 0.0
        return np.asarray(own + np.bincount(owner, by_component(values), len(chosen)), np.float64)

    def rise(stake: Floats) -> Floats:
        apart = np.bincount(owner, by_component(attack) * by_component(stake), len(chosen))
        return np.maximum(joined(attack) * joined(stake) - apart, 0.0)

    return rise(np.ones(len(attack))), rise(problem.loss.floats)


def _joined_components(
    problem: Problem, chosen: Int64s, component: Int32s, count: int
) -> tuple[Int64s, Int64s]:
    """Distinct pairs of a position in `chosen` and a component that it touches."""
    network = problem.network
    if problem.remove == "edges":
        owner, touched = np.repeat(np.arange(len(chosen)), 2), network.ends[chosen].ravel()
    else:
        position = np.full(network.node_count, -1, np.int32)
        position[chosen] = np.arange(len(chosen))
        owners = np.repeat(position, network.degrees)
        wanted = (owners >= 0) & (component >= 0)[network.indices]
        owner, touched = owners[wanted].astype(np.int64), network.indices[wanted]
    keys = np.sort((owner * count + component[touched])[component[touched] >= 0])
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return keys // max(count, 1), keys % max(count, 1)


def _exact_dot(left: NDArray[Any], right: NDArray[Any]) -> int:
    if int(left.sum()) * int(right.sum()) >= 2**63:
        left, right = left.astype(object), right.astype(object)
    return int(left @ right)
