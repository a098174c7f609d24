"""Proofs that need no search: forests and tiny graphs."""

from fractions import Fraction

import numpy as np

from inoculate.model.connectivity import components
from inoculate.model.errors import InputError
from inoculate.model.problem import Problem
from inoculate.model.solution import Solution
from inoculate.solvers.bounds.forest import solve_forest
from inoculate.solvers.bounds.instance import Instance, instance_of, live_edges
from inoculate.solvers.bounds.outcome import Outcome, Work
from inoculate.solvers.exact.tiny import is_tiny, solve_tiny

_MOST_WIDE_NODES = 5000  # Amounts too long for int64 are handled by the interpreter.


def solve_directly(problem: Problem, work: Work) -> tuple[Solution | None, Fraction]:
    """The best plan found, if any, and a lower bound. Other graphs are turned down quickly."""
    network = problem.network
    alive, edges = int((~problem.protected).sum()), int(live_edges(problem).sum())
    if edges >= alive > 14:
        return None, Fraction(0)
    instance = instance_of(problem)
    if is_tiny(instance):
        outcome = solve_tiny(instance)
    elif edges == alive - components(network.indptr, network.indices, problem.protected)[1]:
        if instance.wide and instance.node_count > _MOST_WIDE_NODES:
            instance = instance.narrowed()
        outcome = solve_forest(instance, work)
    else:
        return None, Fraction(0)
    return solution_of(instance, outcome), outcome.bound * instance.unit


def solution_of(instance: Instance, outcome: Outcome) -> Solution | None:
    if outcome.removed is None:
        return None
    return Solution(np.sort(instance.item[outcome.removed]), outcome.bound * instance.unit)


def no_plan(problem: Problem) -> InputError:
    remedy = "raise the outbreak limit"
    if problem.budget is not None or problem.spend is not None:
        remedy += " or the budget"
    if problem.remove == "nodes" and not (problem.free | problem.protected).all():
        remedy += ", or mark fewer nodes unprotectable"
    return InputError(f"no plan keeps every outbreak to {problem.max_outbreak} nodes: {remedy}")
