"""What a solver is asked: a network, what each node is worth, and the limits on a plan."""

from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal

import numpy as np

from inoculate.model.amounts import Amounts
from inoculate.model.arrays import Bools, Floats, Int8s
from inoculate.model.network import Network

Objective = Literal[
    "social_cost", "sum_of_squares", "expected_infections", "expected_loss", "count", "spent"
]


class Status(IntEnum):
    FREE = 0
    PROTECTED = 1  # Already immune: costs nothing, uses no budget, and is never in a plan.
    UNPROTECTABLE = 2


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose nodes (or edges) to minimise `objective` within the limits that are not None.

    `cost` has an entry for each node, or for each edge when edges are removed. `attack` is
    relative: divide by its total for the chance that an outbreak starts at a node. Where the
    user gave no cost or no loss, each entry is 1 and `has_cost` or `has_loss` is false.
    """

    network: Network
    cost: Amounts
    loss: Amounts
    attack: Amounts
    status: Int8s
    has_cost: bool = False
    has_loss: bool = False
    budget: int | None = None
    spend: Fraction | None = None
    max_outbreak: int | None = None
    transmission: Floats | None = None  # For each edge; None when spread is certain.
    remove: Literal["nodes", "edges"] = "nodes"

    @property
    def priced(self) -> bool:
        return self.has_cost and self.has_loss

    @cached_property
    def protected(self) -> Bools:
        return np.equal(self.status, Status.PROTECTED)

    @cached_property
    def free(self) -> Bools:
        return np.equal(self.status, Status.FREE)

    @cached_property
    def equal_nodes(self) -> bool:
        """Whether the paper's assumptions about nodes hold, and so its theorems."""
        amounts = (self.cost, self.loss, self.attack)
        return all(each.common is not None for each in amounts) and bool(self.free.all())

    @cached_property
    def objective(self) -> Objective:
        """The figure of a `Score` that is minimised, and that a lower bound is about."""
        if self.max_outbreak is not None:
            return "count" if self.cost.common is not None else "spent"
        if self.priced:
            return "social_cost"
        if self.loss.common is None:
            return "expected_loss"
        if self.attack.common is None or self.transmission is not None:
            return "expected_infections"
        return "sum_of_squares"


def make_problem(
    network: Network,
    *,
    cost: Amounts | Fraction | int | None = None,
    loss: Amounts | Fraction | int | None = None,
    attack: Amounts | None = None,
    status: Int8s | None = None,
    **goal: Any,
) -> Problem:
    """A problem from validated values, with the paper's defaults for the rest."""
    n = network.node_count
    removable = network.edge_count if goal.get("remove") == "edges" else n
    return Problem(
        network,
        cost=_for_each(cost, removable),
        loss=_for_each(loss, n),
        attack=_for_each(attack, n),
        status=np.zeros(n, np.int8) if status is None else np.asarray(status, np.int8),
        has_cost=cost is not None,
        has_loss=loss is not None,
        **goal,
    )


def _for_each(value: Amounts | Fraction | int | None, count: int) -> Amounts:
    if isinstance(value, Amounts):
        return value
    return Amounts.repeated(1 if value is None else value, count)
