"""A company's computers, linked where one can log in to another or shares files with it."""

from inoculate.examples.sketch import Sketch
from inoculate.model.network import Network

_TEAMS = {"eng": 5, "sales": 4, "support": 3, "finance": 2, "hr": 1, "lab": 2, "depot": 2}
_SERVICES = {
    "build": ("eng", "lab"),
    "crm": ("sales", "support"),
    "payroll": ("finance", "hr"),
    "orders": ("sales", "depot", "finance"),
}


def company() -> Network:
    sketch = Sketch(seed=4)
    directory, backup, vpn = (
        sketch.node(name, department="it", role="server")
        for name in ("directory", "backup", "vpn-gateway")
    )
    sketch.link(directory, backup)
    sketch.link(directory, vpn)
    desks = {
        name: _department(sketch, name, teams, directory, backup) for name, teams in _TEAMS.items()
    }
    for service, departments in _SERVICES.items():
        app = sketch.node(f"{service}-app", department="it", role="server")
        database = sketch.node(f"{service}-db", department="it", role="database")
        for u, v in ((app, database), (app, directory), (database, backup)):
            sketch.link(u, v)
        for department in departments * 3:
            sketch.link(app, sketch.pick(desks[department]))
    everyone = [desk for department in desks.values() for desk in department]
    # Laptops have few links but join distant teams, so ranking by links misses them.
    for number in range(1, 7):
        laptop = sketch.node(f"laptop-{number}", department="roaming", role="laptop")
        for other in (vpn, *(sketch.pick(everyone) for _ in range(3))):
            sketch.link(laptop, other)
    return sketch.network()


def _department(sketch: Sketch, name: str, teams: int, directory: int, backup: int) -> list[int]:
    files = sketch.node(f"{name}-files", department=name, role="server")
    sketch.link(files, directory)
    sketch.link(files, backup)
    desks: list[int] = []
    for number in range(1, teams + 1):
        printer = sketch.node(f"{name}-printer-{number}", department=name, role="printer")
        team = [
            sketch.node(f"{name}-pc-{len(desks) + seat:02}", department=name, role="workstation")
            for seat in range(1, sketch.pick(range(6, 13)))
        ]
        for desk in team:
            sketch.link(desk, printer)
            sketch.link(desk, sketch.pick(team))
            if desk == team[0] or sketch.draw() < 0.4:
                sketch.link(desk, files)
        if desks and sketch.draw() < 0.6:
            sketch.link(team[0], sketch.pick(desks))
        desks += team
    return desks
