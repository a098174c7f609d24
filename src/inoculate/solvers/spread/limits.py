"""What a plan may contain, and what it pays."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from inoculate.model.arrays import Bools, Floats, Int64s
from inoculate.model.problem import Problem

TINY = 1e-280  # Keeps ratios defined, far below any amount that a user can give.


class Cap(NamedTuple):
    """The plan's nodes may use `most` in all. Whole numbers, so that the test is exact."""

    use: NDArray[Any]
    most: int


class Limits(NamedTuple):
    """A plan is a mask over the nodes. `price` is what each adds to the objective."""

    candidates: Bools
    protected: Bools
    price: Floats
    caps: tuple[Cap, ...]

    def allow(self, plan: Bools) -> bool:
        return all(cap.use[plan].sum() <= cap.most for cap in self.caps)

    def additions(self, plan: Bools) -> Bools:
        """The nodes of which any one could join the plan."""
        fits = self.candidates & ~plan
        for cap in self.caps:
            fits &= cap.use <= cap.most - cap.use[plan].sum()
        return fits

    def shares(self) -> list[Floats]:
        """For each cap, the part of it that each candidate uses."""
        return [np.asarray(cap.use / cap.most, np.float64) for cap in self.caps]

    def burden(self) -> Floats:
        """A rough weight of each node against the limits, to divide its worth by."""
        return np.asarray(sum(self.shares()) if self.caps else self.price) + TINY

    def fill(self, wanted: Int64s) -> Bools:
        """A plan of these nodes, taken in order and passing over those that do not fit."""
        plan = np.zeros(len(self.price), np.bool_)
        while len(wanted := wanted[self.additions(plan)[wanted]]):
            fits = np.ones(len(wanted), np.bool_)
            for cap in self.caps:
                fits &= np.cumsum(cap.use[wanted]) <= cap.most - cap.use[plan].sum()
            plan[wanted[fits]] = True
        return plan


def limits_of(problem: Problem) -> Limits:
    n = problem.network.node_count
    caps = []
    if problem.budget is not None:
        caps.append(Cap(np.ones(n, np.int64), problem.budget))
    if problem.spend is not None:
        most = math.floor(problem.spend * problem.cost.denominator)
        caps.append(Cap(problem.cost.numerators, most))
    candidates = problem.free.copy()
    for cap in caps:
        candidates &= cap.use <= cap.most
    binding = [
        Cap(cap.use * candidates, cap.most) for cap in caps if cap.use[candidates].sum() > cap.most
    ]
    price = problem.cost.floats * problem.priced
    return Limits(candidates, problem.protected, price, tuple(binding))
