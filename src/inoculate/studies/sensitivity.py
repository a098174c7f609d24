"""How far a plan's advice depends on the guess at the chance of spread."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from inoculate.kernels.arrays import Int64s
from inoculate.model.problem import Problem
from inoculate.results.alternatives import Guess, Replanned, SimpleRule
from inoculate.results.outcome import Outcome, as_outcome
from inoculate.results.plan import Evaluation, Plan
from inoculate.runtime.run import Run
from inoculate.solvers.baselines import BASELINES
from inoculate.solvers.table import solve
from inoculate.spread.intervals import student_975
from inoculate.studies.holdout.recipes import fit
from inoculate.studies.side_by_side import side_by_side

_FACTORS = {"Half": 0.5, "Twice": 2.0}
_SCORING_EFFORT = 0.15  # Of a plan's own estimate, in a report.
_SEARCH_EFFORT = 0.3  # Of a plan's own search, which this one builds on.
_PAIRS, _PAIR_EFFORT = 8, 0.08  # Independent estimates of a gain, and the effort of each.
_FEWEST_PAIRS = 4  # If time runs out.
_SHARE_FOR_SCORING, _SHARE_FOR_SEARCH = 0.2, 0.4  # Each of the time that is then left for a guess.
_WORTH_A_CHANGE = 0.05  # Of what the new plan saves.


def guesses_at_other_chances(result: Evaluation, rule: SimpleRule | None, run: Run) -> list[Guess]:
    """The given guess, between the ends of its range or else half and twice its chance of spread.

    Spread must be uncertain. The rule's plan stays as it was made, at the given chance.
    """
    assert result.r0 is not None
    if result.r0_range:
        guesses = [Guess("Middle", result.r0, result.before, result), *result.r0_range]
    else:
        problems = {name: _scaled(result.problem, factor) for name, factor in _FACTORS.items()}
        given = Guess(
            "As given", result.r0, result.before, result, rule=rule.outcome if rule else None
        )
        guesses = [given, *guesses_in(problems, result, run, _SCORING_EFFORT, rule)]
    return sorted(guesses, key=lambda guess: (guess.r0, guess.name != "Half"))


def guesses_in(
    problems: Mapping[str, Problem],
    result: Evaluation,
    run: Run,
    effort: float = 1.0,
    rule: SimpleRule | None = None,
) -> list[Guess]:
    """A result's plan under each of these problems, which differ from its own only in spread."""
    chosen = np.sort(result.chosen)

    def guess(name: str, own: Run) -> Guess | None:
        if own.stop.is_set():
            return None
        problem, own = problems[name], replace(own, progress=None, solvers=[])
        scoring = own.share(_SHARE_FOR_SCORING)
        no_plan = _outcome(problem, chosen[:0], scoring, effort)
        plan = _outcome(problem, chosen, scoring, effort) if len(chosen) else no_plan
        by_rule = None if rule is None else plan
        if rule and (result.shares is not None or not np.array_equal(rule.chosen, chosen)):
            for_rule = replace(problem, choices=rule.problem.choices)
            by_rule = _outcome(for_rule, np.sort(rule.chosen), scoring, effort)
        again = _replanned(problem, result, own) if isinstance(result, Plan) else None
        return Guess(name, problem.spread.r0(problem), no_plan, plan, again, by_rule)

    guesses = side_by_side(result.problem, guess, [*problems], run, "testing other chances")
    return list(filter(None, guesses))


def _replanned(problem: Problem, result: Plan, run: Run) -> Replanned | None:
    """None if time runs out. The cheapest cut or cap is the same at any chance."""
    old = new = np.sort(result.chosen)
    if not problem.goal.seeks_cheapest:
        if run.over:
            return None
        searching = run.share(_SHARE_FOR_SEARCH)
        if result.method in BASELINES:
            new = solve(problem, searching, result.method).chosen
        else:
            new = fit(problem, searching, result.method, _SEARCH_EFFORT, [old])
    more = problem.choices.blocks.taken_from(new) - problem.choices.blocks.taken_from(old)
    changes = int(max(more[more > 0].sum(), -more[more < 0].sum()))
    if not changes:
        return Replanned(0, 0.0, None, holds=True)
    return compared(problem, old, np.sort(new), changes, run)


def compared(
    problem: Problem, old: Int64s, new: Int64s, changes: int, run: Run
) -> Replanned | None:
    """Both plans meet the same samples, which no search has seen, so that most noise cancels."""
    gains = []
    for pair in range(1 if problem.exact else _PAIRS):
        unseen = replace(run, seed=((run.seed + 1) << 36) + pair)
        values = [_value(problem, plan, unseen) for plan in (old, new)]
        gains.append(values[0] - values[1])
        if run.over:
            break
    if run.over and len(gains) < _FEWEST_PAIRS:
        return None
    gain, saving = float(np.mean(gains)), _value(problem, old[:0], unseen) - values[1]
    margin = 0.0
    if len(gains) > 1:
        margin = student_975(len(gains) - 1) * float(np.std(gains, ddof=1)) / len(gains) ** 0.5
    interval = None if problem.exact else (gain - margin, gain + margin)
    return Replanned(changes, gain, interval, gain <= max(margin, _WORTH_A_CHANGE * saving))


def _scaled(problem: Problem, factor: float) -> Problem:
    """Where groups part a link's rows, each part keeps its share of the link's chance."""
    return replace(problem, spread=problem.spread.scaled(factor), calibrated=None)


def _outcome(problem: Problem, chosen: Int64s, run: Run, effort: float) -> Outcome:
    return as_outcome(problem, chosen, problem.measure(chosen, run, effort=effort))


def _value(problem: Problem, chosen: Int64s, run: Run) -> float:
    return float(problem.value(chosen, problem.measure(chosen, run, effort=_PAIR_EFFORT)))
