"""Sparse cuts and edge removal through the command, rescored with NetworkX."""

import networkx as nx
import pytest

from terminal import inoculate

GRAPH = nx.relabel_nodes(nx.ring_of_cliques(3, 4), lambda node: f"{node:03}")


@pytest.mark.parametrize(
    ("goal", "file"),
    [
        ("--cost 1 --loss 2", "plan.csv"),
        ("--budget 3", "plan.json"),
        ("--max-outbreak 4", "plan.graphml"),
    ],
)
@pytest.mark.parametrize(
    ("remove", "method"), [("nodes", "sparse-cut"), ("edges", "sparse-cut"), ("edges", "search")]
)
def test_a_plan_is_written_and_read_back(remove, method, goal, file, folder):
    nx.write_edgelist(GRAPH, "ring.txt", data=False)
    shared = f"ring.txt --remove {remove} --json"
    plan = inoculate(f"plan {shared} {goal} --method {method} -o {file}").json
    left = GRAPH.copy()
    left.remove_nodes_from(plan["inoculated"])
    left.remove_edges_from(plan.get("removed_edges") or ())
    sizes = [len(part) for part in nx.connected_components(left)]
    assert sizes == [4, 4, 4] if remove == "edges" else max(sizes) <= 4
    count = len(GRAPH) - len(left) if remove == "nodes" else GRAPH.size() - left.size()
    assert count == 3 or "--budget" not in goal
    assert plan["sum_of_squares"] == sum(size**2 for size in sizes)
    again = inoculate(f"evaluate {shared} --plan {file} --cost 1 --loss 2").json
    assert again["social_cost"] == pytest.approx(count + 2 * plan["sum_of_squares"] / 12)
