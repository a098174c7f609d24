"""A day of face-to-face contacts in a primary school, weighted by minutes."""

from itertools import combinations

from inoculate.examples.sketch import Sketch
from inoculate.model.network import Network

_YEARS = 4
_PUPILS = 22
_AT_A_TABLE = 4


def school() -> Network:
    sketch = Sketch(seed=1)
    staff = [
        sketch.node(name, group="staff", role="staff") for name in ("head", "nurse", "librarian")
    ]
    years = [
        [pupil for stream in "AB" for pupil in _class(sketch, f"{year}{stream}", staff)]
        for year in range(1, _YEARS + 1)
    ]
    pupils = [pupil for year in years for pupil in year]
    for year in years:
        for pupil in year:
            # A few sociable pupils carry most of the contact between classes.
            for _ in range(6 if sketch.draw() < 0.15 else 1):
                friend = sketch.pick(pupils if sketch.draw() < 0.4 else year)
                _meet(sketch, pupil, friend, 10, 60)
    for u, v in combinations(staff, 2):
        if sketch.draw() < 0.5:
            _meet(sketch, u, v, 10, 60)
    for adult in staff[:3] * 10:
        _meet(sketch, adult, sketch.pick(pupils), 5, 30)
    return sketch.network("minutes")


def _class(sketch: Sketch, name: str, staff: list[int]) -> list[int]:
    teacher = sketch.node(f"teacher-{name}", group=name, role="teacher")
    staff.append(teacher)
    pupils = [
        sketch.node(f"pupil-{name}-{number:02}", group=name, role="pupil")
        for number in range(1, _PUPILS + 1)
    ]
    for pupil in pupils:
        _meet(sketch, teacher, pupil, 10, 50)
    for first, second in combinations(range(_PUPILS), 2):
        if first // _AT_A_TABLE == second // _AT_A_TABLE:
            _meet(sketch, pupils[first], pupils[second], 60, 180)
        elif sketch.draw() < 0.5:
            _meet(sketch, pupils[first], pupils[second], 2, 30)
    return pupils


def _meet(sketch: Sketch, u: int, v: int, shortest: int, longest: int) -> None:
    sketch.link(u, v, sketch.pick(range(shortest, longest + 1)))
