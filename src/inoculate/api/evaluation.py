"""From chosen nodes or edges to the figures that a user sees."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from inoculate.model.arrays import Floats, Int64s
from inoculate.model.plan import Evaluation, Outcome
from inoculate.model.problem import Problem
from inoculate.model.run import Run
from inoculate.model.score import omission_harm, score

_NEARLY_ALL = 0.9
_SMALLEST_WORTH_A_NOTE = 5


def evaluation_of(problem: Problem, chosen: ArrayLike, run: Run, **more: Any) -> Evaluation:
    """Score a plan and doing nothing. `more` may give `notes` and `settings`."""
    network, chosen = problem.network, np.sort(np.asarray(chosen, np.int64))
    after, infections, loss = _measure(problem, chosen, run)
    before = outcome_of(problem, (), run) if len(chosen) else after
    order = np.lexsort((-infections, -loss))
    chosen, labels = chosen[order], network.labels
    links = problem.remove == "edges"
    return Evaluation(
        **vars(after),
        nodes=network.node_count,
        edges=network.edge_count,
        inoculated=() if links else tuple(labels[node] for node in chosen.tolist()),
        removed_edges=tuple((labels[u], labels[v]) for u, v in network.ends[chosen].tolist())
        if links
        else None,
        before=before,
        seed=run.seed,
        threads=run.threads,
        problem=problem,
        chosen=chosen,
        extra_infections=infections[order],
        extra_loss=loss[order],
        **more,
    )


def outcome_of(problem: Problem, chosen: ArrayLike, run: Run, effort: float = 1.0) -> Outcome:
    """A plan's figures alone. `effort` scales the number of samples, if spread is uncertain."""
    return _measure(problem, np.asarray(chosen, np.int64), run, harm=False, effort=effort)[0]


def advice(result: Evaluation) -> tuple[str, ...]:
    """Say so when certain spread is too harsh a model for a plan to do any good."""
    problem = result.problem
    exposed = result.nodes - len(result.inoculated) - int(problem.protected.sum())
    connected = result.largest_component >= max(_NEARLY_ALL * exposed, _SMALLEST_WORTH_A_NOTE)
    tried = len(result.chosen) > 0 or problem.priced
    if not (connected and tried) or problem.transmission is not None or problem.max_outbreak:
        return ()
    return (
        f"Nearly all of the rest stays connected ({result.largest_component:,} of {exposed:,} "
        "nodes), so under certain spread an outbreak still reaches it. If a link passes "
        "infection only some of the time, plan with --transmission P.",
    )


def _measure(
    problem: Problem, chosen: Int64s, run: Run, *, harm: bool = True, effort: float = 1.0
) -> tuple[Outcome, Floats, Floats]:
    """The outcome, and the extra infections and loss if each choice alone were left out."""
    exact = score(problem, chosen)
    outcome = Outcome(
        expected_infections=float(exact.expected_infections),
        expected_loss=float(exact.expected_loss) if problem.has_loss else None,
        spent=float(exact.spent) if problem.has_cost else None,
        social_cost=float(exact.social_cost) if problem.priced else None,
        components=exact.components,
        largest_component=exact.largest_component,
        sum_of_squares=exact.sum_of_squares,
        connected_pairs=exact.connected_pairs,
    )
    if problem.transmission is not None:
        return _sampled(problem, chosen, run, outcome, harm, effort)
    if len(chosen) == 0 or not harm:
        return outcome, np.zeros(0), np.zeros(0)
    return outcome, *omission_harm(problem, chosen)


def _sampled(
    problem: Problem, chosen: Int64s, run: Run, worst_case: Outcome, harm: bool, effort: float
) -> tuple[Outcome, Floats, Floats]:
    from inoculate.model.spread import estimate

    sampled = estimate(problem, chosen, run, harm=harm, effort=effort)
    outcome = replace(
        worst_case,
        samples=sampled.samples,
        expected_infections=sampled.expected_infections,
        expected_infections_interval=sampled.expected_infections_interval,
        median_outbreak=sampled.median_outbreak,
        outbreak_95th_percentile=sampled.outbreak_95th_percentile,
    )
    loss, (low, high) = sampled.expected_loss, sampled.expected_loss_interval
    if problem.has_loss:
        outcome = replace(outcome, expected_loss=loss, expected_loss_interval=(low, high))
    if problem.has_loss and (spent := outcome.spent) is not None:
        interval = (spent + low, spent + high)
        outcome = replace(outcome, social_cost=spent + loss, social_cost_interval=interval)
    return outcome, sampled.extra_infections, sampled.extra_loss
