"""Each way to make one new plan: annealing nodes, a separator, or a V-cycle of coarser graphs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from inoculate.kernels.arrays import Bools
from inoculate.runtime.run import Run
from inoculate.solvers.common.draws import log_uniform, stream_from
from inoculate.solvers.multilevel.partition import partition
from inoculate.solvers.multilevel.relabel import Labelled
from inoculate.solvers.multilevel.v_cycle import Descent, v_cycle
from inoculate.solvers.search.anneal import Annealed, AnnealSchedule, anneal
from inoculate.solvers.search.crossover import giant_of
from inoculate.solvers.search.graph import (
    UNAFFORDABLE,
    Candidate,
    NodeGraph,
    components_without,
    size_of,
)
from inoculate.solvers.search.nets import NodeNets, labels_of, nets_of
from inoculate.solvers.search.population import Member
from inoculate.solvers.search.reinsert import reinsert
from inoculate.solvers.search.separator import anneal_separator
from inoculate.solvers.search.tuning import TUNING


class AnnealJob(NamedTuple):
    """What the making of one new plan may use."""

    graph: NodeGraph
    passes: float  # Its length, in passes over the graph.
    rng: np.random.Generator
    run: Run

    def anneal(self, removed: Bools, schedule: AnnealSchedule) -> Annealed:
        work = self.passes * size_of(self.graph)
        return anneal(self.graph, removed, schedule, work, stream_from(self.rng), self.run)

    def anneal_warm(
        self, removed: Bools, penalty: float, heat: float, most_penalty: float = np.inf
    ) -> Annealed:
        """Cool from about this heat, at a penalty that is already near the right one."""
        hot = heat * log_uniform(self.rng, 0.8, 1.25)
        mild, cold = min(0.07, hot / 2), min(0.025, hot / 4)
        schedule = AnnealSchedule(penalty, hot=hot, mild=mild, cold=cold, most_penalty=most_penalty)
        return self.anneal(removed, schedule)


# An operator makes a plan from a member and a mate, which it may ignore. Each comes with its heat.
Operators = tuple[tuple[Callable[[AnnealJob, Member, Member, float], Annealed], float], ...]


def start_afresh(job: AnnealJob, penalty: float) -> Annealed:
    """Inoculate every node, and raise the price, so that small components grow into large ones."""
    graph, rng = job.graph, job.rng
    penalty = graph.typical_fee if graph.limit == np.inf else penalty * log_uniform(rng, 0.6, 1.4)
    schedule = AnnealSchedule(
        penalty,
        ramp=max(2.0, penalty / 3),
        ramp_share=rng.uniform(0.15, 0.4),
        ramp_heat=log_uniform(rng, 0.08, 0.25),
        hot=log_uniform(rng, 0.15, 0.35),
        mild=log_uniform(rng, 0.05, 0.09),
        spring_heat=np.inf if rng.random() < 0.75 else 0.12,
    )
    return job.anneal(graph.nodes["fee"] < UNAFFORDABLE, schedule)


def reheat(job: AnnealJob, member: Member, _: Member, heat: float) -> Annealed:
    return job.anneal_warm(member.plan.removed, member.penalty, heat)


def suits_separator(graph: NodeGraph, plan: Candidate, passes: float) -> bool:
    """Whether the plan leaves a giant, and so little else that its divisions hardly matter.

    Only a limit holds the separator's size steady. Under a price, it would vanish or run away.
    """
    if graph.limit == np.inf or graph.cap < np.inf or passes < TUNING.least_separator_passes:
        return False
    if len(graph.nodes) < TUNING.least_separator_nodes:
        return False
    giant = giant_of(graph, plan)
    in_giant, in_rest = (
        graph.nodes["attack"][side].sum() * graph.nodes["loss"][side].sum()
        for side in (giant, ~giant & ~plan.removed)
    )
    return bool(in_rest < TUNING.slight_rest * in_giant)


def separate_afresh(job: AnnealJob, penalty: float) -> Annealed:
    """Anneal only the separator around a giant, from nodes that are scattered at random."""
    nodes = job.graph.nodes
    scattered = job.rng.random(len(nodes)) * nodes["use"].sum() < job.graph.limit
    scattered &= nodes["fee"] < UNAFFORDABLE
    return _separate(job, scattered, ~scattered, penalty, TUNING.fresh_separator_heat)


def separate_again(job: AnnealJob, member: Member, _: Member, heat: float) -> Annealed:
    giant = giant_of(job.graph, member.plan)
    return _separate(job, member.plan.removed, giant, member.penalty, heat)


def _separate(
    job: AnnealJob, removed: Bools, giant: Bools, penalty: float, heat: float
) -> Annealed:
    """Move the separator, and then refine the plan under the true harm."""
    graph, rng = job.graph, job.rng
    hot, spring = heat * log_uniform(rng, 0.8, 1.25), log_uniform(rng, *TUNING.separator_spring)
    schedule = AnnealSchedule(penalty, hot=hot, mild=TUNING.last_separator_heat, spring=spring)
    work = (1 - TUNING.settling_share) * job.passes * size_of(graph)
    removed, penalty = anneal_separator(
        graph, removed, giant, schedule, work, stream_from(rng), job.run
    )
    settling = job._replace(passes=max(TUNING.settling_share * job.passes, TUNING.least_passes))
    result = settling.anneal_warm(removed, penalty, TUNING.settling_heat)
    return result._replace(work=result.work + int(work))


def start_from_partition(job: AnnealJob, heat: float) -> Annealed | None:
    """Anneal a partition of a coarsened graph, in which one move carries a whole cluster."""
    nets = nets_of(job.graph, 0, job.rng)
    found = partition(nets.hypergraph, nets.terms, _descent(job))
    return None if found is None else _refine(job, nets, found, heat)


def anneal_v_cycle(job: AnnealJob, member: Member, mate: Member, heat: float) -> Annealed:
    """Anneal from coarse to fine, in clusters that keep to the components of both parents."""
    job = job._replace(passes=max(job.passes, TUNING.least_v_cycle_passes))
    graph, own, other = job.graph, member.plan, mate.plan
    nets, start = nets_of(graph, 2 * own.removed + other.removed, job.rng), labels_of(graph, own)
    mate_labels = None if other is own else labels_of(graph, other)
    eased = Labelled(start, max(TUNING.easing * member.penalty, graph.typical_fee))
    found = v_cycle(nets.hypergraph, nets.terms, eased, mate_labels, _descent(job))
    return _refine(job, nets, found, heat)


def _descent(job: AnnealJob) -> Descent:
    work = TUNING.level_share * job.passes * size_of(job.graph)
    return Descent(work, TUNING.finest_level, job.rng, job.run)


def _refine(job: AnnealJob, nets: NodeNets, found: Labelled, heat: float) -> Annealed:
    """Anneal single nodes, which also brings the plan to its limit."""
    graph = job.graph
    removed = nets.plan_of(found.label) & (graph.nodes["fee"] < UNAFFORDABLE)
    if graph.cap < np.inf:
        removed = _within_cap(graph, removed, job.run)
    refining = job._replace(passes=job.passes * TUNING.refining_share)
    # A cut that is over the limit would drive the price up until whole parts merge, for good.
    result = refining.anneal_warm(removed, found.penalty, heat, TUNING.most_rise * found.penalty)
    return result._replace(work=int(job.passes * size_of(graph)))


def _within_cap(graph: NodeGraph, removed: Bools, run: Run) -> Bools:
    """Each component over the cap is built again from its single nodes."""
    component = components_without(graph, removed)[0] + 1
    over = np.bincount(component, graph.nodes["attack"]) > graph.cap
    return reinsert(graph, removed | over[component], run)[0] if over[1:].any() else removed


REHEATS: Operators = ((reheat, 0.05), (reheat, 0.1), (reheat, 0.18), (reheat, 0.26))
SEPARATOR_OPERATORS: Operators = ((separate_again, 0.09), (separate_again, 0.13))
MULTILEVEL_OPERATORS: Operators = tuple((anneal_v_cycle, heat) for heat in (0.1, 0.18, 0.25))
