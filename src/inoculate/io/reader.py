"""From a file to a `Network`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from inoculate.io.atomic import FilePath
from inoculate.io.collector import Collector
from inoculate.io.draft import ColumnName, Combine, Options, finish
from inoculate.model.network import Network

FORMATS = ("edges", "adjacency")


def read(
    source: FilePath,
    *,
    format: str | None = None,
    columns: str | Sequence[ColumnName] | None = None,
    weight: ColumnName | None = None,
    min_weight: float | None = None,
    max_weight: float | None = None,
    combine: Combine = "sum",
    header: bool | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Network:
    """Read a network from a file."""
    options = Options(columns, weight, min_weight, max_weight, combine, header, encoding, sheet)
    rows = [re.split(r"[,\s]+", line.strip()) for line in Path(source).read_text().splitlines()]
    found = Collector()
    for row in rows:
        if row[0].endswith(":"):
            found.node(row[0][:-1])
            for other in row[1:]:
                found.edge(row[0][:-1], other)
        elif len(row) > 1 and row[0].lower() not in ("#", "source"):
            found.edge(row[0], row[1], dict(zip(["weight"], row[2:], strict=False)))
    network = finish(found.draft(options), options)
    return replace(network, reading=replace(network.reading, source=str(source), format="edges"))
