"""Plans that break the network apart, from the searches for certain, two-way spread.

No choice of a separator is worth much until the others are taken, so annealing on worth seldom
finds one. Those searches do, and their plans win wherever the limits can just pay for one.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from inoculate.kernels.arrays import Bools, Int32s, Int64s
from inoculate.model.choices import Links
from inoculate.model.network import build_network
from inoculate.model.problem import Problem
from inoculate.runtime.run import Run
from inoculate.solvers.common.allowance import Allowance
from inoculate.solvers.common.signatures import Improve
from inoculate.solvers.multilevel.clusters import has_clusters
from inoculate.solvers.sampled.population import Contenders
from inoculate.solvers.sampled.tuning import TUNING
from inoculate.spread.components import Components

_GLANCE, _PROBE = 0.02, 0.1  # The efforts of a first plan, and of a quick one.
_LEAST_TO_GLANCE = 0.2  # In a search of less effort, a quick plan costs no more than a first.
# Under a time limit, a quick plan's share of the time left, and the seconds for which it gets more.
_PROBE_SHARE, _SHORT_LIMIT = 0.15, 2.0
_SHORT_SHARES = (1.15, 1.5), (0.85, _PROBE_SHARE)  # The first plan's ratio, and the share for that.
_JUDGING = 0.02  # The share of the pool's work that compares a plan with the best other plan.
# Its value over that plan's: to be kept in mind, and to end other annealing, after the pilot;
_PROMISING, _FAR_AHEAD = 1.1, 0.6
_WELL_AHEAD = 0.85  # after the pilot, to get a full search unless annealing outgrows it;
_STILL_PROMISING, _OUTGROWN = 1.06, 1.3  # after annealing, to get a full search, and to get none;
_BEHIND, _FAR_BEHIND = 1.2, 2.0  # if it leaves a giant, to give up its thinning, and all thicker.
_STEADY = 1.02  # The first plan's value over the quick one's, if effort gains next to nothing.
_GIANT = 0.3  # A plan leaves a giant if it leaves this share of the loss under certain spread.
_UNCUT = 0.8  # It cuts nothing off if it leaves this share of what the best other plan would.
_MANY_LINKS = 300_000  # With more, even the shortest search takes as long as a quick one should.
# Links for each node. A random graph with more is far from falling apart;
_DENSE, _SAMPLED = 2.0, 5.0  # and a large one with twice as many is first searched on a sample.
_LOCAL = 0.02  # Outbreaks are local if the expected loss is under this share of all loss.
_WEAK_SHARES = 0.05, 0.3  # Of all transmission, carried by the links that a thinning leaves out.
_LEAST_THINNING = 0.1  # The share of the links that it must leave out, to be worth a search.


class _Certain(NamedTuple):
    """A problem in which only some links transmit, surely and both ways."""

    problem: Problem
    merged: Int32s | None = None  # If links are cut, the one here that stands for each true link.

    def true_choices(self, chosen: Int64s) -> Int64s:
        return chosen if self.merged is None else np.flatnonzero(np.isin(self.merged, chosen))

    def loss(self, chosen: Int64s) -> float:
        return float(self.problem.measure(chosen, Run()).expected_loss)

    def own_choices(self, plan: Bools) -> Int64s:
        return np.flatnonzero(plan) if self.merged is None else np.setdiff1d(self.merged[plan], -1)


class Separators:
    """Admits such plans to a pool: quick ones first, and a longer search if those have promise."""

    def __init__(self, pool: Contenders, effort: float, improve: Improve | None) -> None:
        self.pool, self.effort, self.improve = pool, effort, improve
        self.ratio = math.inf  # The best quick plan's value over that of the best plan before.
        self._plan, self._certain = pool.plans[0], _Certain(pool.problem)
        self._gaining = True  # Unless five times the effort made next to no better a plan.

    @property
    def promising(self) -> bool:
        return self.ratio < _PROMISING

    @property
    def far_ahead(self) -> bool:
        """Whether annealing from nothing has no hope of catching up."""
        return self.ratio < _FAR_AHEAD

    def probe(self, smooth: bool = False) -> None:
        """Try a quick plan for each thinning. It is `smooth` if the pilot's chains agreed."""
        pool, rival = self.pool, self.pool.plans[0]
        if self.improve is None or pool.problem.spread.fills_components or pool.run.over:
            return
        networks, large = _thinnings(pool.problem), pool.problem.network.edge_count > _MANY_LINKS
        if large and networks:
            kept = _SAMPLED * pool.problem.network.node_count / np.count_nonzero(networks[-1])
            if kept < 0.5 and not pool.problem.choices.cuts_links:
                networks.append(networks[-1] & (pool.rng.random(len(networks[-1])) < kept))
        count = len(networks)
        while networks and not pool.run.over:  # Thinnest first: if that holds, so do the rest.
            links = networks.pop()
            if large and not _may_fall_apart(pool.problem, links, rival):
                break
            if not self._try(_certain_on(pool.problem, links), rival, 1 / count, large):
                break
        # Where outbreaks die out by themselves, a tie does not hint at a better separator. On a
        # large network it is too weak a hint to double the work for, if the models differ much.
        local = smooth and pool.best_value < _LOCAL * pool.problem.loss_at_stake.sum()
        dear = large and pool.rounds.allowance.is_fixed
        weak = dear and (smooth or not pool.problem.spread.percolates)
        if (local or weak) and self.ratio > 1 / _STILL_PROMISING:
            self.ratio = math.inf

    def _try(self, certain: _Certain, rival: Bools, share: float, large: bool) -> bool:
        """Admit a quick plan, unless it has no hope. Returns whether one on more links has any.

        A first plan that leaves no giant says little, since a better one may leave a tenth as much.
        """
        pool, giant = self.pool, _GIANT * certain.loss(np.zeros(0, np.int64))
        # A time limit may leave a first plan too little time to show what it can do.
        best, behind = math.inf, _BEHIND if pool.rounds.allowance.is_fixed else _FAR_BEHIND
        ratio, earlier, kept = 1.0, math.inf, np.zeros(0, np.int64)
        for work in [_PROBE] if large or self.effort < _LEAST_TO_GLANCE else [_GLANCE, _PROBE]:
            part = _time_for(work, ratio, pool.run) * share
            found = self._search(certain.problem, pool.run.share(part), work)
            chosen, left = certain.true_choices(found), certain.loss(found)
            judging = pool.rounds.take(_JUDGING * work / _PROBE)
            if (ratio := pool.ratio(pool.limits.fill(chosen), rival, judging)) <= best:
                best, kept = ratio, chosen
            if pool.run.over:
                pool.admit(map(pool.limits.fill, (chosen, kept)), judging)
                return False
            gain, earlier = earlier / ratio, ratio
            if left >= giant and ratio > behind:
                break
        if best < _FAR_AHEAD:  # It will get a long chain.
            pool.admit([pool.limits.fill(kept)], judging)
        elif best < _OUTGROWN:
            pool.adopt(kept, self._allowance(pool.run.share(0.04 * share), 0.04))
        if best < self.ratio:
            self.ratio, self._plan, self._certain = best, pool.limits.fill(kept), certain
            self._gaining = gain > _STEADY
        cuts = left < _UNCUT * certain.loss(certain.own_choices(rival))
        return left < giant or (cuts and ratio < _FAR_BEHIND)

    def pursue(self, allowance: Allowance) -> None:
        """Search that thinning for longer: in full, unless annealing has left its plan behind."""
        pool, run = self.pool, allowance.start(self.pool.run).bounded_run()
        behind = pool.ratio(self._plan, pool.plans[0], pool.rounds.take(2 * _JUDGING))
        hopeful = self._gaining and self.ratio < _WELL_AHEAD
        if self.far_ahead and behind > _OUTGROWN:
            pool.settle(TUNING.cold, self._allowance(run, 0.35))
        elif self.far_ahead:  # The more that annealing has changed its value, the more it gets.
            share = float(np.interp(max(behind, 1 / behind), (1, _STILL_PROMISING), (0.04, 1.0)))
            self._adopt(run.share(0.9), 1.0, share)
            pool.admit((), self._allowance(run, 0.15))  # A short chain leaves too few samples.
        elif behind < (_OUTGROWN if hopeful else _STILL_PROMISING):
            if pool.problem.goal.limited and behind < _STILL_PROMISING:
                # More pieces, with gaps between them, may do better.
                self._adopt(run.share(0.3), _PROBE, 0.08, excess=30)
            self._adopt(run, 1.0, 0.15)

    def _adopt(self, run: Run, work: float, share: float, excess: int = 0) -> None:
        """Search with this effort. The pool anneals the plan, with a share of its work.

        With an `excess`, the search is for limits that are higher by so many per cent.
        """
        if run.over:
            return
        goal = self._certain.problem.goal
        budget = None if goal.budget is None else goal.budget * (100 + excess) // 100
        spend = None if goal.spend is None else goal.spend * Fraction(100 + excess, 100)
        problem = self._certain.problem.limited_to(budget=budget, spend=spend)
        # Fixed work is enough to start afresh, but a short time limit may not be.
        starts = (
            [] if self.pool.rounds.allowance.is_fixed else [self._certain.own_choices(self._plan)]
        )
        found = self._search(problem, run.share(work / (work + share)), work, *starts)
        self.pool.adopt(self._certain.true_choices(found), self._allowance(run, share))

    def _search(self, problem: Problem, run: Run, work: float, *starts: Int64s) -> Int64s:
        assert self.improve is not None
        return self.improve(problem, replace(run, progress=None), starts, work * self.effort).chosen

    def _allowance(self, run: Run, share: float) -> Allowance:
        steps = TUNING.visit_steps * self.pool.workload.size
        return Allowance.of(run, share * self.pool.rounds.allowance.work, steps)


def _time_for(work: float, ratio: float, run: Run) -> float:
    """A search's share of the time left, if the last plan had this ratio.

    A limit too short for a second search goes mostly to this one, if it has promise.
    """
    if work < _PROBE:
        return _PROBE_SHARE * work / _PROBE
    most = float(np.interp(ratio, *_SHORT_SHARES))
    return min(max(_SHORT_LIMIT / max(run.remaining, _SHORT_LIMIT), _PROBE_SHARE), most)


def _may_fall_apart(problem: Problem, links: Bools, plan: Bools) -> bool:
    """False for nodes if there are no clusters to part, and this plan leaves many of the links."""
    network, choices = problem.network, problem.choices
    if choices.cuts_links:
        return True
    exposed = ~problem.protected & (choices.cover(np.flatnonzero(plan)) == 0)
    left = np.count_nonzero(links & exposed[network.ends[:, 0]] & exposed[network.ends[:, 1]])
    return bool(left <= _DENSE * exposed.sum()) or has_clusters(network.indptr, network.indices)


def _thinnings(problem: Problem) -> list[Bools]:
    """The links of the whole network, and of the same without its least likely links.

    There is none for groups of one-way or timed links, which two-way links cannot stand for.
    """
    network, choices = problem.network, problem.choices
    if choices.cuts_links and not choices.single:
        return [] if network.directed or network.timed else [np.ones(network.edge_count, np.bool_)]
    chance = problem.spread.link_chances(problem)
    if choices.cuts_links:
        chance = chance * (choices.cover(np.zeros(0, np.int64)) < 1)  # Some are cut already.
    if not chance.any():
        return []
    rising, found = np.sort(chance), [chance > 0]
    for share in _WEAK_SHARES:
        kept = chance >= rising[np.searchsorted(np.cumsum(rising), share * rising.sum())]
        if kept.sum() < (1 - _LEAST_THINNING) * found[-1].sum():
            found.append(kept)
    return found


def _certain_on(problem: Problem, links: Bools) -> _Certain:
    """The problem on these links alone. Its plans may break the true limits."""
    budget, spend, choices = problem.goal.budget, problem.goal.spend, problem.choices
    certain = replace(problem, spread=Components(), choices=replace(choices, efficacy=None))
    if choices.cuts_links and not choices.single:
        return _Certain(certain)
    n, (first, second) = problem.network.node_count, problem.network.ends[links].T
    network = build_network(range(n), first, second)
    if not choices.cuts_links:
        nodes = replace(certain.choices, network=network)
        return _Certain(replace(certain, network=network, choices=nodes))
    # A link and its reverse become one, which costs as much as both.
    pairs = np.minimum(first, second).astype(np.int64) * n + np.maximum(first, second)
    merged = np.full(len(links), -1, np.int32)
    merged[links] = np.unique(pairs, return_inverse=True)[1]
    if budget is not None and network.edge_count < len(pairs) and choices.cost.common:
        worth_of_budget = budget * choices.cost.common
        budget, spend = None, worth_of_budget if spend is None else min(spend, worth_of_budget)
    barred = np.bincount(merged[links & ~problem.allowed], minlength=network.edge_count) > 0
    cost = choices.cost.by_group(merged, network.edge_count)
    two_way = replace(Links.of(network, cost, choices.has_cost), excluded=barred)
    certain = replace(certain, network=network, choices=two_way)
    return _Certain(certain.limited_to(budget=budget, spend=spend), merged)
