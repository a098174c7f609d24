"""The best plan and the best bound so far, checked by the one scorer."""

from fractions import Fraction

from inoculate.model.arrays import Int64s
from inoculate.model.problem import Problem
from inoculate.model.run import Run
from inoculate.model.score import score
from inoculate.model.solution import Solution


class Incumbent:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.bound = Fraction(0)
        self.chosen: Int64s | None = None
        self.value: Fraction | None = None  # None until a plan keeps to the limits.
        self.notes: tuple[str, ...] = ()

    @property
    def proven(self) -> bool:
        return self.value is not None and self.bound >= self.value

    def offer(self, solution: Solution | None, bound: Fraction | None = None) -> None:
        self.bound = max(self.bound, bound or 0)
        if solution is None:
            return
        self.bound = max(self.bound, solution.lower_bound or 0)
        figures = score(self.problem, solution.chosen)
        value = figures.objective(self.problem) if figures.within_limits(self.problem) else None
        if self.value is None or (value is not None and value < self.value):
            self.chosen, self.value, self.notes = solution.chosen, value, solution.notes

    def search(self, run: Run, effort: float = 1.0) -> None:
        """Run the default search from the plan so far, until it meets the bound."""
        if self.problem.remove == "edges":
            from inoculate.solvers.edge_search import search_edges as search
        else:
            from inoculate.solvers.search import search
        starts = () if self.chosen is None else (self.chosen,)
        self.offer(search(self.problem, run, starts=starts, effort=effort, bound=self.bound))

    def solution(self, *notes: str) -> Solution:
        assert self.chosen is not None
        return Solution(self.chosen, self.bound, self.notes + notes)
