"""Compare with CNDetector on generated graphs of kinds that the standard set lacks.

python benchmarks/families.py [--seconds 5]
"""

import argparse

import networkx as nx
import numpy as np

import inoculate
from markdown_table import print_header, print_row
from peer import cndetector_plan
from rescore import connected_pairs

FAMILIES = {
    "Grid": lambda: nx.grid_2d_graph(60, 60),
    "Geometric": lambda: nx.random_geometric_graph(4000, 0.027, seed=1),
    "Regular": lambda: nx.random_regular_graph(3, 2000, seed=1),
    "Clustered": lambda: nx.powerlaw_cluster_graph(5000, 3, 0.6, seed=1),
    "Internet": lambda: nx.random_internet_as_graph(5000, seed=1),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--percents", type=float, nargs="+", default=[2, 15])
    options = parser.parse_args()
    print_header("Graph", "Nodes", "Budget", "inoculate", "CNDetector", "Ratio")
    for name, generate in FAMILIES.items():
        graph = nx.convert_node_labels_to_integers(generate())
        n, edges = len(graph), np.array(graph.edges)
        for budget in (int(n * percent / 100) for percent in options.percents):
            plan = inoculate.plan(
                graph, budget=budget, time_limit=options.seconds, threads=options.threads, seed=1
            )
            theirs = cndetector_plan(n, edges, budget, options.seconds, options.threads, 1)
            ours, peers = (connected_pairs(n, edges, list(x)) for x in (plan.inoculated, theirs))
            print_row(name, n, budget, ours, peers, f"{ours / peers:.3f}" if peers else "")


if __name__ == "__main__":
    main()
