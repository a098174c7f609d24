"""From whatever the caller has to a `Network`."""

import os
from typing import Any

from inoculate import examples, io
from inoculate.model.network import Network


def read(source: Any, **options: Any) -> Network:
    if isinstance(source, str) and source.startswith(examples.PREFIX):
        return examples.example(source)
    return io.read(source, **options)


def network_of(graph: Any, *, weight: str | None = None) -> Network:
    if isinstance(graph, Network):
        return graph
    if isinstance(graph, str | os.PathLike):
        return read(graph, weight=weight)
    return io.as_network(graph, weight=weight)
