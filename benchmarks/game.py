"""The game's speed: one equilibrium at scale, best responses, and proofs on 40 nodes.

    python benchmarks/game.py GRAPHS [--only scale dynamics proofs] [--kinds grid tree] [--step 2]

GRAPHS is a folder that holds condmat.txt. Times leave out loading and compilation.
"""

import argparse
import time
from fractions import Fraction
from pathlib import Path

import networkx as nx
import numpy as np

import inoculate
from inoculate.model.network import build_network

SPARSE = {
    "tree": lambda: nx.random_labeled_tree(40, seed=1),
    "cycle": lambda: nx.cycle_graph(40),
    "grid": lambda: nx.grid_2d_graph(5, 8),
    "geometric": lambda: nx.random_geometric_graph(40, 0.21, seed=1),
    "preferential": lambda: nx.barabasi_albert_graph(40, 2, seed=1),
    "small-world": lambda: nx.connected_watts_strogatz_graph(40, 4, 0.2, seed=1),
    "random-60": lambda: nx.gnm_random_graph(40, 60, seed=1),
    "random-80": lambda: nx.gnm_random_graph(40, 80, seed=1),
    "3-regular": lambda: nx.random_regular_graph(3, 40, seed=1),
    "4-regular": lambda: nx.random_regular_graph(4, 40, seed=1),
}


def timed(graph, t, n, **task):
    """The result at threshold t, and the wall and CPU seconds that it took."""
    wall, cpu = time.perf_counter(), time.process_time()
    result = inoculate.equilibrium(graph, cost=t, loss=n, **task)
    if not result.is_equilibrium:
        raise SystemExit(f"not an equilibrium: {graph}, t = {t}, {task}")
    return result, np.array([time.perf_counter() - wall, time.process_time() - cpu])


def row(task, outcome, seconds):
    print(f"| {task} | {outcome} | {seconds[0]:.2f} | {seconds[1]:.2f} |", flush=True)


def scale(_):
    n = 1_000_000
    network = build_network(range(n), *np.random.default_rng(1).integers(n, size=(2, 5 * n)))
    for t in (10, 1_000, 500_000):
        result, seconds = timed(network, t, n)
        task = f"One equilibrium, {n:,} nodes, {network.edge_count:,} edges, t = {t:,}"
        row(task, f"{len(result.inoculated):,} inoculated", seconds)


def dynamics(arguments):
    network = inoculate.read(arguments.graphs / "condmat.txt")
    for t in (10, 1_000):
        for order in ("random", "round-robin"):
            result, seconds = timed(network, t, network.node_count, order=order)
            task = f"Best responses on condmat, {order} order, t = {t:,}"
            row(task, f"{len(result.steps):,} steps", seconds)


def proofs(arguments):
    """Thresholds run from 1.5 to 40. A step that ends in .5 lands on and between integers."""
    step = arguments.step
    thresholds = [Fraction(3, 2) + step * k for k in range(int(Fraction(77, 2) / step) + 1)]
    for kind in arguments.kinds:
        graph, proven, times = SPARSE[kind](), 0, {}
        for t in thresholds:
            ends = [timed(graph, t, 40, which=which) for which in ("best", "worst")]
            proven += all(result.proven for result, _ in ends)
            times[t] = sum(seconds for _, seconds in ends)
        slowest = max(times, key=lambda t: times[t][1])
        task = f"Best and worst, {kind}, 40 nodes, {graph.number_of_edges()} edges"
        outcome = f"proven at {proven} of {len(times)} thresholds; slowest t = {float(slowest):g}"
        row(task, outcome, times[slowest])


def main():
    parts = {each.__name__: each for each in (scale, dynamics, proofs)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--kinds", nargs="+", choices=SPARSE, default=list(SPARSE))
    parser.add_argument("--step", type=Fraction, default=Fraction(9, 2))
    arguments = parser.parse_args()
    for task in ({}, {"order": "random"}, {"which": "best"}):  # Compile before timing.
        timed(SPARSE["4-regular"](), 6.5, 40, **task)
    print("| Task | Outcome | Seconds | CPU seconds |\n|---|---|---:|---:|")
    for name in arguments.only:
        parts[name](arguments)


if __name__ == "__main__":
    main()
