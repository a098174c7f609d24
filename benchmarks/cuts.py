"""PartitionGraph on the critical-node graphs, and the edge search against other partitioners.

    python benchmarks/cuts.py FOLDER [--only powergrid Bovine] [--time-limit 60] [--edges]

FOLDER holds best_known.csv and graphs/. `--edges` uses METIS too if pymetis is installed.
"""

import argparse
import csv
import importlib.util
import time
from pathlib import Path

import networkx as nx
import numpy as np

from inoculate import io
from inoculate.model.problem import make_problem
from inoculate.model.run import Run
from inoculate.model.score import score
from inoculate.solvers.edge_search import search_edges
from inoculate.solvers.sparse_cut import solve_sparse_cut

QUICK_SIZE = 3_000_000  # Nodes times edges. Larger graphs run only if named, or with --all.
ALSO_QUICK = ("powergrid", "BarabasiAlbert_n2500m1", "ForestFire_n2000", "yeast1")
EDGE_GRAPHS = ("powergrid", "grqc", "Hamilton1000", "WattsStrogatz_n1000", "facebook", "condmat")


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*cells):
    print_row(*cells)
    print_row(*["---"] * len(cells))


def timed(solver, problem, run):
    started = time.process_time()
    solution = solver(problem, run)
    return solution, f"{run.elapsed:.1f}", f"{time.process_time() - started:.1f}"


def sparse_cut_table(folder, rows, time_limit):
    print_header(
        "Graph", "Budget", "Used", "Connected pairs", "Over best known", "Seconds", "CPU seconds",
        "Guarantee on the cuts",
    )  # fmt: skip
    for row in rows:
        problem = make_problem(io.read(folder / "graphs" / row["file"]), budget=int(row["budget"]))
        solution, *seconds = timed(solve_sparse_cut, problem, Run(time_limit=time_limit))
        pairs = score(problem, solution.chosen).connected_pairs
        _, failed, reason = solution.notes[0].partition("does not apply: ")
        print_row(
            Path(row["file"]).stem,
            problem.budget,
            len(solution.chosen),
            f"{pairs:,}",
            f"{pairs / int(row['best_known_pairs']):.2f}",
            *seconds,
            f"no: {reason.rstrip('.')}" if failed else "held",
        )


def rival_labels(network):
    graph = nx.empty_graph(network.node_count)
    graph.add_edges_from(network.ends.tolist())
    label = np.empty(network.node_count, int)
    for number, community in enumerate(nx.community.louvain_communities(graph, seed=0)):
        label[list(community)] = number
    yield "Louvain", label
    if importlib.util.find_spec("pymetis"):
        import pymetis

        adjacency = pymetis.CSRAdjacency(network.indptr, network.indices.astype(np.int64))
        yield "METIS, 32 parts", np.array(pymetis.part_graph(32, adjacency)[1])


def edge_table(folder, names):
    """The search gets as many edges as the rival cut, and does its default fixed work."""
    print_header(
        "Graph", "Rival", "Edges cut", "Rival's sum of squares", "Ours over the rival's",
        "Seconds", "CPU seconds",
    )  # fmt: skip
    for name in names:
        network = io.read(folder / "graphs" / f"{name}.txt")
        for rival, label in rival_labels(network):
            cut = np.flatnonzero(label[network.ends[:, 0]] != label[network.ends[:, 1]])
            problem = make_problem(network, budget=len(cut), remove="edges")
            solution, *seconds = timed(search_edges, problem, Run())
            theirs, ours = (score(problem, each).sum_of_squares for each in (cut, solution.chosen))
            print_row(name, rival, f"{len(cut):,}", f"{theirs:,}", f"{ours / theirs:.3f}", *seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", metavar="GRAPH")
    parser.add_argument("--all", action="store_true", help="every graph: about 15 minutes")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each graph")
    parser.add_argument("--edges", action="store_true", help="the edge search instead")
    options = parser.parse_args()
    if options.edges:
        edge_table(options.folder, options.only or EDGE_GRAPHS)
        return
    with open(options.folder / "best_known.csv", newline="") as file:
        rows = {Path(row["file"]).stem: row for row in csv.DictReader(file)}
    if unknown := set(options.only or ()) - set(rows):
        parser.error(f"not in best_known.csv: {', '.join(sorted(unknown))}")
    names = options.only or [
        name
        for name, row in rows.items()
        if options.all or name in ALSO_QUICK or int(row["nodes"]) * int(row["edges"]) <= QUICK_SIZE
    ]
    sparse_cut_table(options.folder, [rows[name] for name in names], options.time_limit)


if __name__ == "__main__":
    main()
