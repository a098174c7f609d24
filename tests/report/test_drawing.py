import io
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import inoculate
from inoculate.report import plot_costs, plot_curve, plot_network
from inoculate.report.layout import ASPECT, node_positions
from inoculate.report.treemap import treemap
from oracle import network_of


@pytest.fixture
def ax():
    return Figure().subplots()


def positions(graph):
    return node_positions(network_of(graph), np.zeros(graph.number_of_edges(), bool))


def test_a_path_is_drawn_in_order():
    steps = np.sign(np.diff(positions(nx.path_graph(30)).real))
    assert abs(steps.sum()) == 29


def test_components_and_lone_nodes_are_drawn_apart_and_in_the_frame():
    pieces = [nx.cycle_graph(9), nx.path_graph(2), nx.empty_graph(3), nx.complete_graph(5)]
    points = positions(nx.disjoint_union_all(pieces))
    assert min(abs(a - b) for a, b in combinations(points, 2)) > 0.03
    assert (abs(points.real - ASPECT / 2) <= ASPECT / 2 + 1e-9).all()
    assert (abs(points.imag - 0.5) <= 0.5 + 1e-9).all()


def test_tiles_fill_the_box_in_proportion_without_overlap():
    sizes = [50, 900, 40, 12, 12, 3, 1]
    tiles = treemap(sizes, (0, 0, 2, 1))
    assert [w * h for _, _, w, h in tiles] == pytest.approx([2 * s / sum(sizes) for s in sizes])
    assert all(x + w < 2 + 1e-9 and y + h < 1 + 1e-9 for x, y, w, h in tiles)
    for (x, y, w, h), (a, b, c, d) in combinations(tiles, 2):
        assert min(x + w - a, a + c - x, y + h - b, b + d - y) < 1e-9


def test_the_curve_plot_shows_the_points_on_the_given_axis(ax):
    curve = inoculate.curve(nx.path_graph(9), budget=2, baselines=["degree"])
    assert plot_curve(curve, ax=ax) is ax
    assert ax.lines[0].get_xydata().tolist() == [[0, 9], [1, 32 / 9], [2, 17 / 9]]
    assert ax.lines[1].get_label() == "Most links first"
    with pytest.raises(inoculate.InputError, match="prices"):
        plot_costs(curve, ax=ax)


def test_the_cost_bars_of_the_papers_star(ax):
    assert plot_costs(inoculate.anarchy(nx.star_graph(9), cost=0.9, loss=1), ax=ax) is ax
    ends = [bar.get_x() + bar.get_width() for bar in ax.containers[1]]
    assert ends == pytest.approx([10, 9, 1.8, 1.8])


def test_a_dollar_in_a_label_is_not_mathematics(ax):
    hub = r"$\frac{unbalanced$"
    result = inoculate.evaluate([(hub, leaf) for leaf in "abc"], plan=[hub])
    assert plot_network(result, labels=1, ax=ax) is ax
    ax.figure.savefig(io.BytesIO(), format="png")
    assert [text.get_text() for text in ax.texts] == [hub]
    assert [len(marks.get_offsets()) for marks in ax.collections[2:]] == [3, 1]


def test_a_large_network_is_drawn_as_a_tile_for_each_component(ax):
    plot_network(inoculate.evaluate(nx.path_graph(4001), plan=[1000]), ax=ax)
    areas = [4001 * tile.get_width() * tile.get_height() / ASPECT for tile in ax.patches]
    assert sorted(areas) == pytest.approx([1, 1000, 3000])
