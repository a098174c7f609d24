"""The paper's section 4 as properties, through the public functions."""

from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest

import inoculate
from oracle import random_graph


def extreme(graph, t, which):
    found = inoculate.equilibrium(graph, cost=t, loss=len(graph), which=which)
    assert found.proven
    assert found.is_equilibrium
    return found


@pytest.mark.parametrize("seed", range(15))
def test_theorem_3_vertex_covers_and_independent_dominating_sets(seed):
    graph = random_graph(seed, 22)
    maximal_independent = {frozenset(each) for each in nx.find_cliques(nx.complement(graph))}
    listed = inoculate.equilibria(graph, cost=1.5, loss=len(graph))
    assert {frozenset(graph) - each for each in listed} == maximal_independent
    for which, pick in (("best", max), ("worst", min)):
        exposed = frozenset(graph) - set(extreme(graph, 1.5, which).inoculated)
        assert exposed in maximal_independent
        assert len(exposed) == pick(map(len, maximal_independent))


@pytest.mark.parametrize("seed", range(8))
def test_theorem_7_the_worst_cost_never_falls_as_inoculation_gets_dearer(seed):
    graph = nx.gnm_random_graph(8, 7 + seed, seed=seed)
    costs = [extreme(graph, Fraction(k, 4), "worst").social_cost for k in range(8, 32)]
    assert all(cheaper <= dearer for cheaper, dearer in pairwise(costs))


@pytest.mark.parametrize(("n", "cost"), [(100, 0.99), (100, "99/100"), (7, "6/7"), (2000, 0.9995)])
def test_lemma_8_the_star(n, cost):
    found = inoculate.anarchy(nx.star_graph(n - 1), cost=cost, loss=1)
    assert (found.price_of_anarchy, found.price_of_stability, found.proven) == (n / 2, 1, True)
    assert found.plan.inoculated == found.best.inoculated == (0,)


def test_lemma_9_the_price_of_anarchy_is_at_most_n():
    for seed in range(30):
        graph = random_graph(seed, 9)
        n = len(graph)
        found = inoculate.anarchy(graph, cost=Fraction(seed * 7 % (4 * n + 4), 4), loss=n)
        assert found.worst.proven
        assert found.plan.optimal
        assert found.plan.social_cost <= found.best.social_cost <= found.worst.social_cost
        assert found.worst.social_cost <= n * found.plan.social_cost
