"""Graphs that are already in memory."""

from typing import Any

from inoculate.io.collector import Collector
from inoculate.io.draft import Options, finish
from inoculate.io.reader import read
from inoculate.model.network import Network


def as_network(graph: Any, **settings: Any) -> Network:
    """The graph as a `Network`, with the caller's own labels. Takes the options of `read`."""
    if isinstance(graph, Network):
        return graph
    if isinstance(graph, str) or hasattr(graph, "__fspath__"):
        return read(graph, **settings)
    options, found = Options(**settings), Collector()
    if hasattr(graph, "adj"):
        for label, data in graph.nodes(data=True):
            found.node(label, data)
        for source, target, data in graph.edges(data=True):
            found.edge(source, target, data, graph.is_directed())
    else:
        for source, target in graph:
            found.edge(source, target)
    return finish(found.draft(options), options)
