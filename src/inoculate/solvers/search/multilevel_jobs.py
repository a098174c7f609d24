"""Jobs that anneal coarsened graphs, where one move carries a whole cluster of nodes."""

import numpy as np

from inoculate.kernels.arrays import Bools
from inoculate.runtime.run import Run
from inoculate.solvers.multilevel.partition import partition
from inoculate.solvers.multilevel.relabel import Labelled
from inoculate.solvers.multilevel.v_cycle import Descent, v_cycle
from inoculate.solvers.search.anneal import Annealed
from inoculate.solvers.search.graph import UNAFFORDABLE, NodeGraph, components_without, size_of
from inoculate.solvers.search.jobs import AnnealJob, Operators
from inoculate.solvers.search.nets import NodeNets, labels_of, nets_of
from inoculate.solvers.search.population import Member
from inoculate.solvers.search.reinsert import reinsert
from inoculate.solvers.search.tuning import TUNING


def start_from_partition(job: AnnealJob, heat: float) -> Annealed | None:
    nets = nets_of(job.graph, 0, job.rng)
    found = partition(nets.hypergraph, nets.terms, _descent(job))
    return None if found is None else _refine(job, nets, found, heat)


def anneal_v_cycle(job: AnnealJob, member: Member, mate: Member, heat: float) -> Annealed:
    """Anneal from coarse to fine, in clusters that keep to the components of both parents."""
    job = job._replace(passes=max(job.passes, TUNING.least_v_cycle_passes))
    graph, own, other = job.graph, member.plan.removed, mate.plan.removed
    nets, start = nets_of(graph, 2 * own + other, job.rng), labels_of(graph, own)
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
    result = refining.anneal_warm(removed, found.penalty, heat)
    return result._replace(work=int(job.passes * size_of(graph)))


def _within_cap(graph: NodeGraph, removed: Bools, run: Run) -> Bools:
    """Each component over the cap is built again from its single nodes."""
    component = components_without(graph, removed)[0] + 1
    over = np.bincount(component, graph.nodes["attack"]) > graph.cap
    return reinsert(graph, removed | over[component], run)[0] if over[1:].any() else removed


MULTILEVEL_OPERATORS: Operators = (
    (anneal_v_cycle, 0.1),
    (anneal_v_cycle, 0.18),
    (anneal_v_cycle, 0.25),
)
