"""The graphs of the paper's extreme cases."""

import numpy as np

from inoculate.model.network import Network, build_network


def star(size: int) -> Network:
    """A hub and its leaves, `size` nodes in all."""
    labels = ["hub", *(f"leaf-{leaf}" for leaf in range(1, size))]
    return build_network(labels, np.zeros(size - 1), np.arange(1, size))


def path(size: int) -> Network:
    """Nodes 1 to `size` in a line."""
    labels = [str(node) for node in range(1, size + 1)]
    return build_network(labels, np.arange(size - 1), np.arange(1, size))
