"""A plan's figures on a timed record, with the course of its outbreaks, from samples."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from inoculate.kernels.arrays import Floats, Int64s
from inoculate.model.figures import Figures
from inoculate.model.problem import Problem, seconds_for_rises
from inoculate.runtime.run import Run
from inoculate.spread.estimating import Drawing, estimate_from
from inoculate.spread.timeline.series import OutbreakSeries, bundle_of
from inoculate.spread.timeline.sweep import OUTBREAKS_AT_ONCE, Transmissions
from inoculate.spread.timeline.tally import Query
from inoculate.spread.timeline.trials import FollowedTrials, SweptTrials, TimedTrials
from inoculate.spread.timeline.tuning import TimelineTuning


@dataclass(frozen=True, eq=False, kw_only=True)
class TimedFigures(Figures):
    """`course` has the expected infections up to each of `times`, and `band` their interval."""

    times: Floats
    course: Floats
    band: Floats  # A row of low ends and one of high ends.


def estimate(
    problem: Problem,
    outbreaks: OutbreakSeries,
    transmissions: Callable[[], Transmissions],
    times: Floats,
    asked: Int64s,
    cover: Floats,
    run: Run,
    effort: float,
) -> TimedFigures:
    """Where outbreaks are large, the rises come from samples of their own, if there is time."""
    query = outbreaks.query(problem, cover, problem.loss.floats, 0.0)
    visits = outbreaks.visits_each(query, run.over)
    if visits < TimelineTuning.large_outbreak:
        query = query._replace(retried=float(len(asked) > 0))
        trials = _followed(outbreaks, query, times, asked, None if len(asked) else visits)
        return _figures(problem, trials, len(asked), run, effort)
    large = _swept(problem, outbreaks, query, times, visits, transmissions)
    large = large or _followed(outbreaks, query, times, asked[:0], visits)
    figures = _figures(problem, large, 0, run, effort)
    if not len(asked):
        return figures
    infections = loss = np.full(len(asked), np.nan)
    if (retries := _affordable_retries(visits, run)) >= 1:
        retrying = query._replace(retried=1.0, most_retries=min(query.most_retries, retries))
        trials = _followed(outbreaks, retrying, times, asked)
        rises = _figures(problem, trials, len(asked), run, effort * TimelineTuning.effort_for_rises)
        infections, loss = rises.extra_infections, rises.extra_loss
    return replace(figures, extra_infections=infections, extra_loss=loss)


def _affordable_retries(visits: float, run: Run) -> float:
    """For each outbreak, if a retry costs as much as it does. An estimate has at least a few."""
    outbreaks = 1 + math.ceil(Drawing.batches / run.threads)  # A pilot comes first.
    in_time = seconds_for_rises(run) / (outbreaks * visits * TimelineTuning.seconds_a_visit) - 1
    return min(in_time, max(TimelineTuning.retry_visits / visits, 1.0))


def _followed(
    outbreaks: OutbreakSeries,
    query: Query,
    times: Floats,
    asked: Int64s,
    visits: float | None = None,
) -> FollowedTrials:
    visits = visits or outbreaks.visits_each(query)
    bundle = bundle_of(visits)
    size = visits * bundle * TimelineTuning.visits_in_estimates
    return FollowedTrials(outbreaks, query, times, size, bundle, asked)


def _swept(
    problem: Problem,
    outbreaks: OutbreakSeries,
    query: Query,
    times: Floats,
    visits: float,
    transmissions: Callable[[], Transmissions],
) -> TimedTrials | None:
    """None if outbreaks that take these visits are better followed one at a time, or must be."""
    tuning, network, contacts = TimelineTuning, problem.network, outbreaks.contacts
    plain = contacts.in_order and not contacts.calendar.latent and not outbreaks.under_way
    if not plain or contacts.widest_instant > tuning.widest_sweep:
        return None
    record = transmissions()
    size = tuning.large_outbreak + network.node_count + record.highest * len(record.link)
    if size > tuning.outbreaks_a_sweep * visits:
        return None
    ways = 1 if network.directed else 2
    size *= tuning.visits_in_estimates
    return SweptTrials(outbreaks, query, times, size, OUTBREAKS_AT_ONCE, record, ways)


def _figures(
    problem: Problem, trials: TimedTrials, asked: int, run: Run, effort: float
) -> TimedFigures:
    times = trials.times
    found = estimate_from(problem, trials, run, effort=effort, asked=asked + len(times))
    assert found.samples and found.expected_infections_interval
    infections, course = np.split(found.extra_infections, [asked])
    loss, squares = np.split(found.extra_loss, [asked])
    mean = float(found.expected_infections)
    course = np.minimum(np.cumsum(course), mean)
    course[course == course[-1]] = mean  # They differ only by rounding.
    deviation = np.sqrt(np.maximum(np.cumsum(squares) - course**2, 0.0))
    width = deviation / deviation[-1] if deviation[-1] > 1e-6 * mean else course / (mean or 1.0)
    margins = np.array(found.expected_infections_interval) - mean
    samples = found.samples * trials.bundle
    own: dict[str, Any] = {"samples": samples, "extra_infections": infections, "extra_loss": loss}
    band = np.maximum(course + np.outer(margins, width), 0.0)
    return TimedFigures(**vars(found) | own, times=times, course=course, band=band)
