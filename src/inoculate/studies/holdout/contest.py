"""Recipes are fitted to the earlier part of a record, and compete on the later part."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from inoculate.kernels.arrays import Int64s
from inoculate.model.carrying import ChoiceNames, carried, names_of
from inoculate.model.goal import Goal
from inoculate.model.problem import Problem, out_of_time
from inoculate.results.estimates import figure_of
from inoculate.results.holdout import NOTHING
from inoculate.results.outcome import Outcome, as_outcome
from inoculate.runtime.run import Run
from inoculate.solvers.baselines import usual_baselines
from inoculate.solvers.common.scores import plan_key
from inoculate.studies.fewest import seeks_fewest
from inoculate.studies.holdout.recipes import SEARCH, fit, is_search, searches_for, solve_by
from inoculate.studies.side_by_side import side_by_side

_FITTING = "Making plans from the earlier rows"
_ROUNDING = 1e-9


class Competing:
    """Efforts are parts of one plan's work or of one estimate's. Shares are of the time left."""

    search_effort = 0.4  # For a search that only competes.
    heat_effort = 0.12  # For each of several searches, before those that are behind drop out.
    heat_scoring = 0.1  # For the estimates that say which are behind.
    least_scoring = 0.05  # For an estimate when time is short.
    within_reach = 1.03  # A search that leaves up to this many times the least stays in.
    rule_time = 0.1  # Beside a search's.
    fitting_share, heat_scoring_share = 0.5, 0.4


class Entry(NamedTuple):
    """A plan as it goes to other networks: its choices by name, and its whole price."""

    names: tuple[Any, ...] = ()
    price: float = 0.0


class Fitting(NamedTuple):
    """A part of a record to fit plans to. Its limits leave room for what is `reserved`."""

    problem: Problem
    periods: Int64s | None  # The number of each row's period, if it spans several.
    reserved: Entry  # The included choices that the part lacks.

    def entry(self, plan: Int64s) -> Entry:
        names, price = names_of(self.problem.choices, plan), self.problem.cost.total(plan)
        return Entry(ChoiceNames(names + self.reserved.names), float(price) + self.reserved.price)


class Judge:
    """Scores plans on a problem. All plans meet the same samples, and none is scored twice."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._known: dict[bytes, tuple[float, Outcome]] = {}

    def outcomes(
        self, entries: Mapping[str, Entry], run: Run, effort: float = 1.0, needed: int = 0
    ) -> tuple[Outcome, dict[str, Outcome]] | None:
        """The outcome of no plan at all, and each entry's.

        When time runs out, only the first `needed` entries are still scored. With none, it is None.
        """
        seconds = (len(entries) + 1) * self.problem.spread.seconds(self.problem, run)
        if run.remaining < effort * seconds:
            effort = min(effort, max(run.remaining / (seconds or 1), Competing.least_scoring))
        run.report("Scoring on the held-out rows")
        found: dict[str, Outcome] = {}
        for name, entry in entries.items():
            if out_of_time(run) and len(found) >= needed:
                break
            outcome = self._outcome(carried(entry.names, self.problem), run, effort)
            found[name] = _costing(outcome, entry.price)
        return (self._outcome(np.zeros(0, np.int64), run, effort), found) if found else None

    def _outcome(self, plan: Int64s, run: Run, effort: float) -> Outcome:
        key = plan_key(plan)
        if self._known.get(key, (0.0,))[0] < effort:
            figures = self.problem.measure(plan, run, effort=effort)
            enough = math.inf if figures.exact else effort
            self._known[key] = enough, as_outcome(self.problem, plan, figures)
        return self._known[key][1]


def _costing(outcome: Outcome, price: float) -> Outcome:
    """A choice is paid for even where the network lacks it."""
    loss, ends = outcome.expected_loss, outcome.expected_loss_interval
    if outcome.social_cost is not None and loss is not None:
        interval = ends and (price + ends[0], price + ends[1])
        outcome = replace(outcome, social_cost=price + loss, social_cost_interval=interval)
    return outcome if outcome.spent is None else replace(outcome, spent=price)


def is_behind(outcome: Outcome, other: Outcome, figure: str) -> bool:
    """Whether a plan leaves more than another, by more than the 95% margin of their samples."""
    (value, ends), (least, others) = figure_of(outcome, figure), figure_of(other, figure)
    margins = ((each[1] - each[0]) / 2 for each in (ends, others) if each)
    return value - least > math.hypot(*margins) + _ROUNDING * least


class Contest:
    """The fits see `earlier` alone. The judge decides only which of them go on, and which wins."""

    before: Outcome  # Of no plan at all.

    def __init__(self, earlier: Fitting, judge: Judge, figure: str) -> None:
        self.earlier, self.judge, self.figure = earlier, judge, figure
        self.rules = usual_baselines(earlier.problem)
        self.recipes: list[str] = []  # All that were entered.
        self.plans: dict[str, Int64s] = {}  # Of those that there was time for, simplest first.
        self.outcomes: dict[str, Outcome] = {}  # Of those very plans.

    def play(self, run: Run) -> list[str]:
        """The recipes that tie for the lead, simplest first. However short the time, there is one.

        Doing nothing leads unless some recipe does better.
        """
        problem = self.earlier.problem
        searches = searches_for(problem, self.earlier.periods)
        self.recipes = [*self.rules, *searches]
        effort = Competing.heat_effort if len(searches) > 1 else Competing.search_effort
        plans = {NOTHING: np.array(problem.goal.included, np.int64)}
        plans |= self._fit(self.recipes, run.share(Competing.fitting_share), effort)
        self._score(plans, run.share(Competing.heat_scoring_share), Competing.heat_scoring)
        fitted = [name for name in self.outcomes if name != NOTHING]
        finalists = self._within_noise(fitted, Competing.within_reach)
        if not run.over:
            plans = {x: plans[x] for x in plans if x in (NOTHING, *finalists, self.best_rule())}
            if more := Competing.search_effort - effort:
                going_on = list(filter(is_search, finalists))
                plans |= self._fit(going_on, run.share(Competing.fitting_share), more)
            self._score(plans, run)
        to_beat = (1 - _ROUNDING) * self.value(NOTHING)
        return [x for x in self._within_noise(finalists) if self.value(x) < to_beat] or [NOTHING]

    def test(self, method: str, run: Run) -> list[str]:
        """As `play`, where the winner is settled beforehand, and rules are only for comparison.

        No rule is known to meet a cap or make a full cut, so there they get the method's outlay.
        Where the fewest cuts are sought, they get as many.
        """
        problem, fitting = self.earlier.problem, run.share(Competing.fitting_share)
        run.report(_FITTING)
        self.rules = [name for name in self.rules if name != method]
        self.recipes = [method, *self.rules]
        if method == SEARCH and seeks_fewest(problem):
            plans = {method: fit(problem, fitting, method, Competing.search_effort)}
            problem = problem.limited_to(budget=len(plans[method]))
        else:
            plans = {method: np.sort(solve_by(problem, fitting, method).chosen)}
        if problem.goal.seeks_cheapest:
            outlay = Goal(spend=problem.cost.total(plans[method]), included=problem.goal.included)
            problem = replace(problem, goal=outlay)
        plans |= {x: fit(problem, fitting, x) for x in self.rules if not out_of_time(fitting)}
        self._score(plans, run)
        return [method]

    def ranking(self) -> list[str]:
        return sorted((name for name in self.outcomes if name != NOTHING), key=self.value)

    def best_rule(self) -> str | None:
        return next((name for name in self.ranking() if name in self.rules), None)

    def entry(self, recipe: str) -> Entry:
        return self.earlier.entry(self.plans[recipe])

    def value(self, recipe: str) -> float:
        return figure_of(self.outcomes[recipe], self.figure)[0]

    def _within_noise(self, recipes: list[str], reach: float = 1.0) -> list[str]:
        """Those that are not behind the best of them, and searches within `reach` times it."""
        best = min(recipes, key=self.value)
        return [
            name
            for name in recipes
            if (is_search(name) and self.value(name) <= reach * self.value(best))
            or not is_behind(self.outcomes[name], self.outcomes[best], self.figure)
        ]

    def _fit(self, recipes: list[str], run: Run, effort: float) -> dict[str, Int64s]:
        """At least the first. A search goes on from its own plan, if it has one."""
        problem, periods, _ = self.earlier
        searches = list(filter(is_search, recipes))
        rules = [name for name in recipes if name not in searches]
        plans: dict[str, Int64s] = {}

        def fitted(name: str, share: Run) -> dict[str, Int64s]:
            late = out_of_time(run) or (is_search(name) and run.stop.is_set())
            if late and name != recipes[0]:
                return {}
            starts = [self.plans[name]] if name in self.plans else []
            if not problem.choices.single:  # Other searches try the rules by themselves.
                starts += plans.values()
            return {name: fit(problem, share, name, effort, starts, periods)}

        run.report(_FITTING, 0.0)
        for done, name in enumerate(rules):
            turns = len(rules) - done + len(searches) / Competing.rule_time
            plans |= fitted(name, run.share(1 / turns))
        for plan in side_by_side(problem, fitted, searches, run, _FITTING):
            plans |= plan
        return plans

    def _score(self, plans: dict[str, Int64s], run: Run, effort: float = 1.0) -> None:
        """Enter these plans with their outcomes. Earlier ones stand if there is no time for all."""
        if self.outcomes and run.stop.is_set():
            return
        entries = {name: self.earlier.entry(plan) for name, plan in plans.items()}
        scored = self.judge.outcomes(entries, run, effort, needed=0 if self.outcomes else 2)
        if scored is None or (self.outcomes and len(scored[1]) < len(entries)):
            return
        self.before, outcomes = scored
        self.plans |= {name: plans[name] for name in outcomes}
        self.outcomes |= outcomes
