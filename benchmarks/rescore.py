"""Score node sets with SciPy alone, and compare them with the best known values.

    python benchmarks/rescore.py GRAPHS BEST_KNOWN.csv [PLANS]

PLANS, by default benchmarks/records, has one file a graph, named alike, with one node a line.
"""

import csv
import sys
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

RECORDS = Path(__file__).with_name("records")


def read_graph(path):
    """The node count and the edges of a file of `node: neighbour neighbour ...` lines."""
    count, *lines = Path(path).read_text().splitlines()
    rows = (line.split(":") for line in lines if line.strip())
    return int(count), np.array([(int(u), int(v)) for u, rest in rows for v in rest.split()])


def connected_pairs(count, edges, removed):
    kept = edges[~np.isin(edges, removed).any(axis=1)]
    matrix = coo_array((np.ones(len(kept)), kept.T), shape=(count, count))
    sizes = np.bincount(connected_components(matrix, directed=False)[1]).astype(np.int64)
    return int((sizes * (sizes - 1) // 2).sum())


def main(graphs, best_known, plans=RECORDS):
    with open(best_known, newline="") as table:
        rows = [row for row in csv.DictReader(table) if Path(plans, row["file"]).exists()]
    print("| Graph | Nodes used | Budget | Pairs | Best known |\n|---|---:|---:|---:|---:|")
    for row in rows:
        removed = np.unique(np.loadtxt(Path(plans, row["file"]), int))
        pairs = connected_pairs(*read_graph(Path(graphs, row["file"])), removed)
        figures = (len(removed), int(row["budget"]), pairs, int(row["best_known_pairs"]))
        print(f"| {Path(row['file']).stem} |", " | ".join(f"{x:,}" for x in figures), "|")
        if len(removed) > int(row["budget"]):
            sys.exit(f"{row['file']} is over its budget")


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) in (3, 4) else sys.exit(__doc__)
