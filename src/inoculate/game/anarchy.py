"""The prices of anarchy and of stability as exact intervals, and the subsidies that end them."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from inoculate.game.extremes import Extreme, extreme_equilibrium, least_possible
from inoculate.game.proof.branching import BEST, WORST
from inoculate.game.rules import Game, discontent, exposures, game_of, secure_nodes
from inoculate.kernels.arrays import Int64s
from inoculate.model.amounts import Amounts
from inoculate.model.problem import Problem
from inoculate.model.solution import Solution
from inoculate.runtime.run import Run
from inoculate.solvers.table import solve
from inoculate.spread.components import score
from inoculate.studies.side_by_side import side_by_side

Ratio = Fraction | float  # A float only when it is infinite.


@dataclass(frozen=True)
class Price:
    """The ratio of the costs that were found, and the limits on the true one."""

    found: Ratio
    low: Ratio
    high: Ratio

    @property
    def proven(self) -> bool:
        return self.low == self.high


@dataclass(frozen=True, eq=False)
class Comparison:
    plan: Solution
    best: Extreme
    worst: Extreme
    anarchy: Price
    stability: Price


def compare(problem: Problem, game: Game, run: Run) -> Comparison:
    plan = solve(problem, run.share(0.4))
    extreme = partial(extreme_equilibrium, problem, game, plan=plan)
    best, worst = side_by_side(problem, extreme, (BEST, WORST), run, "Searching among equilibria")
    if best.social_cost > worst.social_cost:  # Only when a search was cut short.
        best, worst = replace(worst, bound=best.bound), replace(best, bound=worst.bound)
    planned = score(problem, plan.chosen).social_cost
    if best.social_cost < planned:
        plan, planned = replace(plan, chosen=best.chosen), best.social_cost
    bound = max(plan.lower_bound or Fraction(0), least_possible(problem, game, ~problem.protected))
    most = problem.network.node_count if problem.equal_nodes else math.inf  # Lemma 9.

    def price(found: Fraction, low: Fraction, high: Fraction) -> Price:
        at_least = max(_ratio(low, planned), Fraction(1))
        return Price(_ratio(found, planned), at_least, min(_ratio(high, bound), most))

    return Comparison(
        replace(plan, lower_bound=bound),
        best,
        worst,
        anarchy=price(worst.social_cost, worst.social_cost, worst.bound),
        stability=price(best.social_cost, best.bound, best.social_cost),
    )


def _ratio(selfish: Fraction, central: Fraction) -> Ratio:
    if central == 0:
        return math.inf if selfish else Fraction(1)
    return selfish / central


class Subsidies(NamedTuple):
    amounts: list[Fraction]  # For each node of the plan.
    switching: Int64s  # The nodes that would leave or join it even so.


def least_subsidies(problem: Problem, game: Game, chosen: Int64s) -> Subsidies:
    """Pay each node of the plan what its inoculation costs beyond its own expected loss.

    No payment keeps a node out of a plan, so the game is checked afresh with the lower costs.
    """
    secure, cost, loss = secure_nodes(problem, chosen), problem.cost, problem.loss
    exposure, scale = exposures(game, secure), loss.denominator * game.total_attack
    denominator = cost.denominator * scale
    costs = cost.numerators.astype(object) * scale
    at_stake = exposure[chosen].astype(object) * loss.numerators[chosen] * cost.denominator
    paid = np.maximum(costs[chosen] - at_stake, 0)
    costs[chosen] -= paid
    subsidised = replace(
        problem, choices=replace(problem.choices, cost=Amounts(costs, denominator))
    )
    switching = np.flatnonzero(discontent(game_of(subsidised), secure, exposure))
    return Subsidies([Fraction(each, denominator) for each in paid], switching)
