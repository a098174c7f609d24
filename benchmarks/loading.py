"""Time and peak memory to read a large CSV, with integer labels and with text labels.

    python benchmarks/loading.py [--rows 10000000] [--nodes 1000000]

Each file is read by a process of its own, so the figures include Python's start and imports.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from child import RSS_UNIT

READ = "import sys, inoculate; n = inoculate.read(sys.argv[1]); print(n.node_count, n.edge_count)"
SPELLINGS = {"integer": "{}", "text": "host-{}.example.org"}


def write_edges(path, spelling, rows, nodes):
    """Write random pairs, and return the numbers of nodes and edges among them."""
    import numpy as np
    import polars as pl

    ends = np.random.default_rng(1).integers(nodes, size=(2, rows))
    frame = pl.LazyFrame({"source": ends[0], "target": ends[1]})
    frame.select(pl.format(spelling, name).alias(name) for name in ("source", "target")).sink_csv(
        path
    )
    keys = np.sort((ends.min(axis=0) * nodes + ends.max(axis=0))[ends[0] != ends[1]])
    return int(np.count_nonzero(np.bincount(ends.ravel()))), int(
        np.count_nonzero(np.diff(keys))
    ) + 1


def read_in_child(path):
    """The counts that a new process reads, its seconds by the clock, and what it used."""
    started = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", READ, path], stdout=subprocess.PIPE) as child:
        counts = tuple(map(int, child.stdout.read().split()))
        usage = os.wait4(child.pid, 0)[2]
    return counts, time.perf_counter() - started, usage


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--nodes", type=int, default=1_000_000)
    arguments = parser.parse_args()
    print("| Labels | File (MB) | Nodes | Edges | Seconds | CPU seconds | Peak memory (MB) |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "edges.csv"
        path.write_text("source,target\na,b\n")
        read_in_child(path)  # Compile the kernels.
        for name, spelling in SPELLINGS.items():
            # A child inherits its parent's peak memory, so the parent must stay small.
            with multiprocessing.Pool(1) as pool:
                expected = pool.apply(
                    write_edges, (path, spelling, arguments.rows, arguments.nodes)
                )
            counts, seconds, usage = read_in_child(path)
            if counts != expected:
                sys.exit(f"Read {counts} nodes and edges from a file with {expected}.")
            print(
                f"| {name} | {path.stat().st_size / 1e6:,.0f} | {counts[0]:,} | {counts[1]:,}"
                f" | {seconds:.1f} | {usage.ru_utime + usage.ru_stime:.1f}"
                f" | {usage.ru_maxrss * RSS_UNIT / 1e6:,.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
