"""A labelling from nothing, by agglomeration under a rising penalty.

Each cell of a coarse level starts as a part of its own. Each V-cycle then makes cutting a little
dearer, so the parts grow by their cheapest merges, and need not be of like size. This is community
detection under the constant Potts model, with its resolution lowered until the terms are met.
"""

import numpy as np

from inoculate.kernels.arrays import Int32s
from inoculate.solvers.multilevel.coarsen import Hierarchy
from inoculate.solvers.multilevel.hypergraph import Hypergraph, Terms, evaluate
from inoculate.solvers.multilevel.relabel import Labelled
from inoculate.solvers.multilevel.tuning import TUNING
from inoculate.solvers.multilevel.v_cycle import Descent, descend, hierarchy_of, v_cycle


def partition(graph: Hypergraph, terms: Terms, descent: Descent) -> Labelled | None:
    """The cut may be over the limit. None if the parts are too small for a coarse level to hold."""
    hierarchy = hierarchy_of(graph, terms, None, descent)
    top = _starting_level(hierarchy, terms)
    if top is None:
        return None
    level = hierarchy.levels[top]
    coarse = descent._replace(work=TUNING.step_work * descent.work, finest=0)
    label = _agglomerate(level, terms, coarse)
    if terms.limit < np.inf:
        label = _settle(level, terms, label, coarse)
    if descent.run.over:
        return None
    use, start = evaluate(level, label)[2], _fairly_priced(level, terms, label)
    terms = terms._replace(limit=max(terms.limit, use / TUNING.overspending**0.5))
    # The penalty drifts far where no move can reach the limit, so the first guess is the better.
    return descend(hierarchy, top, terms, start, descent)._replace(penalty=start.penalty)


def _starting_level(hierarchy: Hierarchy, terms: Terms) -> int | None:
    """The coarsest level that has many cells, all much smaller than the parts will be."""
    least = min(TUNING.coarse_cells, TUNING.coarse_share * len(hierarchy.levels[0].cells))
    for top, level in reversed(list(enumerate(hierarchy.levels))):
        if len(level.pins) > TUNING.most_pins:
            break
        if len(level.cells) < least or not len(level.nets):
            continue
        penalty, use = _penalty_and_use(level, terms, np.arange(len(level.cells), dtype=np.int32))
        too_dear = (
            use > TUNING.least_excess * terms.limit
            or terms.typical_fee > TUNING.least_excess * penalty
        )
        if too_dear and level.cells["attack"].max() <= terms.cap / TUNING.cells_a_part:
            return top
    return None


def _agglomerate(level: Hypergraph, terms: Terms, descent: Descent) -> Int32s:
    """Raise the fees to their true values, and lower the limit to near its own, step by step."""
    label = np.arange(len(level.cells), dtype=np.int32)
    penalty, use = _penalty_and_use(level, terms, label)
    for _ in range(TUNING.most_steps):
        fee = min(TUNING.fee_rise * penalty, terms.typical_fee) if penalty else terms.typical_fee
        nets = level.nets.copy()
        if fee < terms.typical_fee:
            nets["fee"] *= fee / terms.typical_fee
        limit = max(TUNING.limit_fall * use, TUNING.overspending * terms.limit)
        eased, start = (
            terms._replace(limit=limit, typical_fee=fee),
            Labelled(label, max(penalty, fee)),
        )
        label, penalty = v_cycle(level._replace(nets=nets), eased, start, None, descent)
        before, use = use, evaluate(level, label)[2]
        near_cap = np.bincount(label, level.cells["attack"]).max() > terms.cap / 2
        if near_cap and use > (1 - TUNING.least_saving) * before:
            break
        near_limit = use <= TUNING.overspending**1.5 * terms.limit
        if descent.run.over or (near_limit and fee == terms.typical_fee):
            break
    return label


def _settle(level: Hypergraph, terms: Terms, label: Int32s, descent: Descent) -> Int32s:
    """V-cycles at a fair penalty, which free the communities that a giant took in as it formed.

    Agglomeration ends at a far higher one, since parts merge only when it has overshot.
    """
    terms = terms._replace(limit=TUNING.overspending * terms.limit)
    for _ in range(TUNING.settling_steps):
        if descent.run.over:
            break
        label = v_cycle(level, terms, _fairly_priced(level, terms, label), None, descent).label
    return label


def _fairly_priced(level: Hypergraph, terms: Terms, label: Int32s) -> Labelled:
    guess = _penalty_and_use(level, terms, label)[0] if terms.limit < np.inf else 0.0
    return Labelled(label, max(guess, terms.typical_fee))


def _penalty_and_use(level: Hypergraph, terms: Terms, label: Int32s) -> tuple[float, float]:
    """A guess at the penalty under which this labelling would be the best, and its cut's use."""
    harm, _, use = evaluate(level, label)
    return TUNING.elasticity * harm * terms.typical_use / max(use, terms.typical_use), use
