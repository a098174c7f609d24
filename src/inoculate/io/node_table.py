"""Tables with a row for each node."""

import csv
from dataclasses import dataclass
from pathlib import Path

from inoculate.io.atomic import FilePath


@dataclass(frozen=True)
class NodeTable:
    """Cells are text, and "" when empty. Every row is as long as the header.

    The first column is `node`, and no node repeats. The names `cost`, `loss`, `attack` and
    `status` are in lower case, and amounts are spelled as `exact_amount` takes them.
    """

    source: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    lines: tuple[int, ...]
    notes: tuple[str, ...] = ()


def read_node_table(path: FilePath) -> NodeTable:
    header, *rows = map(tuple, csv.reader(Path(path).read_text().splitlines()))
    return NodeTable(str(path), header, tuple(rows), tuple(range(2, len(rows) + 2)))
