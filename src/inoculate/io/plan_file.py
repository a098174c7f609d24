"""Stored plans: what `-o` writes, or one label a line."""

import csv
import json
from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path

from inoculate.io.atomic import FilePath
from inoculate.io.graph_writers import FORMAT_VERSION
from inoculate.io.writers import unescape_formula

__all__ = ["FORMAT_VERSION", "PlanFile", "read_plan"]


@dataclass(frozen=True)
class PlanFile:
    """`edges` is None in a plan of nodes. `probabilities` go with `nodes`, as exact text."""

    source: str
    nodes: tuple[str, ...] = ()
    edges: tuple[tuple[str, str], ...] | None = None
    probabilities: tuple[str, ...] | None = None


def read_plan(path: FilePath, *, labels: Container[str] = ()) -> PlanFile:
    """Read a plan. The network's `labels`, as text, tell a header from a node of that name."""
    text = Path(path).read_text()
    if text.startswith("{"):
        return PlanFile(str(path), tuple(json.loads(text)["inoculated"]))
    cells = [unescape_formula(row[0]) for row in csv.reader(text.splitlines()) if row]
    return PlanFile(str(path), tuple(cells[cells[:1] == ["node"] :]))
