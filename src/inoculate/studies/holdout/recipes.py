"""The ways of making a plan that held-out periods choose among: simple rules, and searches."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from inoculate.kernels.arrays import Int64s
from inoculate.model.problem import Problem
from inoculate.model.remainder import remainder
from inoculate.model.solution import Solution
from inoculate.runtime.run import Run
from inoculate.solvers.baselines import BASELINES, baseline_plan, usual_baselines
from inoculate.solvers.baselines.traffic import busiest_first, closeness
from inoculate.solvers.common.idle import without_idle
from inoculate.solvers.table import improve, solve
from inoculate.solvers.timeline.parts import record_of
from inoculate.studies.fewest import fewest, leaving_time_to_thin, seeks_fewest
from inoculate.studies.holdout.forecast import Forecasting, forecast, recurring
from inoculate.studies.side_by_side import side_by_side

SEARCH, _RECURRING = "search", "search-recurring"
_RECENCIES = {"search-blurred": 0.0, "search-recent": Forecasting.recency}  # Of their forecasts.
_ROUNDING = 1e-9  # Of a loss.


def searches_for(problem: Problem, periods: Int64s | None) -> list[str]:
    """In the order of preference among equals. Stays have no contacts to shuffle."""
    if not problem.network.timed:
        # Weighing groups by samples takes several times as long as weighing them exactly.
        too_slow = problem.exact and not problem.choices.single
        return [SEARCH] if periods is None or too_slow else [SEARCH, _RECURRING]
    return [*_RECENCIES, SEARCH] if record_of(problem)[2].places is None else [SEARCH]


def is_search(recipe: str) -> bool:
    return recipe not in BASELINES


def solve_by(problem: Problem, run: Run, method: str) -> Solution:
    """The plan of a `--method`. Only the default gives up any saving for the sake of fewer cuts."""
    if method != SEARCH:
        return solve(problem, run, method)
    return fewest(problem, solve(problem, leaving_time_to_thin(problem, run)), run)


def fit(
    problem: Problem,
    run: Run,
    recipe: str,
    effort: float = 1.0,
    starts: Sequence[Int64s] = (),
    periods: Int64s | None = None,
) -> Int64s:
    """The plan that a recipe makes from a record. A search also tries the `starts`.

    `periods` gives each row's, if the record has several.
    """
    found = _fit(problem, leaving_time_to_thin(problem, run), recipe, effort, starts, periods)
    return fewest(problem, found, run, search=False).chosen


def _fit(
    problem: Problem,
    run: Run,
    recipe: str,
    effort: float,
    starts: Sequence[Int64s],
    periods: Int64s | None = None,
) -> Solution:
    if not is_search(recipe):
        return Solution(needed_of(problem, baseline_plan(problem, run, recipe), run))
    searched = problem
    if recipe == _RECURRING and periods is not None:
        searched = recurring(problem, periods)
    rest = remainder(searched)
    if not problem.attack.floats.any():  # No outbreak starts in this record, so all plans tie.
        return _fit(problem, run, usual_baselines(problem)[0], effort, ())
    shown, own = rest.problem, [rest.reduced(start) for start in starts]
    if recipe in _RECENCIES and not run.over:
        shown = forecast(shown, run.seed, _RECENCIES[recipe])
    if shown.network.timed:
        own.append(busiest_first(shown, closeness(shown, 0.0))[: shown.goal.budget])
    found = improve(shown, run, own, effort)
    return replace(found, chosen=needed_of(problem, rest.completed(found.chosen), run))


def fit_finally(
    problem: Problem, run: Run, recipe: str, start: Int64s, periods: Int64s | None
) -> Int64s:
    """With a whole plan's work, and not yet thinned to the fewest cuts.

    Among few choices, that is enough to search several forecasts. One draw can lose a real bridge,
    so the record itself picks among their plans.
    """
    if recipe not in _RECENCIES or problem.choices.count >= Forecasting.few_choices:
        return _fit(problem, run, recipe, 1.0, [start], periods).chosen
    # The reported figures have their own samples.
    unseen = replace(run, seed=(run.seed + 1) << 32, progress=None)
    draws = Forecasting.draws

    def drawn(number: int, share: Run) -> tuple[float, Int64s]:
        if number and run.over:
            return math.inf, start
        searching = replace(share.share(0.8), seed=run.seed * draws + number)
        plan = _fit(problem, searching, recipe, 1 / draws, [start]).chosen
        return float(problem.value(plan, problem.measure(plan, unseen, effort=1 / draws))), plan

    found = side_by_side(problem, drawn, range(draws), run, "Making the plan from all the rows")
    return min(found, key=lambda each: each[0])[1]


def needed_of(problem: Problem, plan: Int64s, run: Run) -> Int64s:
    """The plan, sorted, without the choices that save nothing. Included ones stay.

    Samples cannot show that a choice saves nothing, so under them only routes are looked at.
    """
    plan, included = np.sort(plan), np.array(problem.goal.included, np.int64)
    if seeks_fewest(problem):  # Far more will go.
        return plan
    if problem.choices.single_nodes and (problem.attack.floats * problem.loss.floats)[plan].all():
        return plan  # Each saves itself, at the least.
    if run.over or not problem.exact:
        taken = np.isin(np.arange(problem.choices.count), plan)
        return np.union1d(without_idle(problem, taken), included)
    figures = problem.measure(plan, run, harm=True)
    slack = _ROUNDING * float(figures.expected_loss)
    batches = [np.setdiff1d(plan[figures.extra_loss <= slack], included)]
    # Two choices on one route each seem idle beside the other, so they leave only by a new score.
    while batches and len(batch := batches.pop()) and not run.over:
        fewer = np.setdiff1d(plan, batch)
        if problem.measure(fewer, run).expected_loss <= figures.expected_loss + slack:
            plan = fewer
        elif len(batch) > 1:
            batches += np.array_split(batch, 2)
    return plan
