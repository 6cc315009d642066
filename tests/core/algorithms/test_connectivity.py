"""Components and dominators, against NetworkX and against their definitions."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import assemble_post as ap
from random_graphs import randoms


def random_arcs(random):
    count = random.randint(1, 14)
    arcs = [random.choices(range(count), k=2) for _ in range(random.randint(0, 2 * count))]
    view = nx.MultiDiGraph()
    view.add_nodes_from(range(count))
    view.add_edges_from((tail, head, key) for key, (tail, head) in enumerate(arcs))
    return view, (count, [tail for tail, _ in arcs], [head for _, head in arcs])


def groups(labels):
    return {frozenset(np.flatnonzero(labels == label).tolist()) for label in labels}


@given(random=randoms)
def test_components_agree_with_networkx(random):
    view, arcs = random_arcs(random)
    strong, weak = ap.strong_components(*arcs), ap.weak_components(*arcs)
    assert groups(strong) == set(map(frozenset, nx.strongly_connected_components(view)))
    assert groups(weak) == set(map(frozenset, nx.weakly_connected_components(view)))
    assert all(strong[tail] <= strong[head] for tail, head in view.edges())
    assert set(strong) == set(range(strong.max() + 1))


@given(random=randoms)
def test_dominators_and_bridges_are_what_cuts_a_node_off(random):
    view, arcs = random_arcs(random)
    roots = random.choices(list(view), k=random.randint(1, 2))
    tree = ap.dominator_tree(*arcs, roots)

    def reached(nodes=(), edges=()):
        rest = nx.restricted_view(view, nodes, edges)
        return {n for root in roots if root in rest for n in [root, *nx.descendants(rest, root)]}

    below = {node: reached() - reached(nodes=[node]) for node in view}
    beyond = {edge[2]: reached() - reached(edges=[edge]) for edge in view.edges}
    for node in view:
        assert set(np.flatnonzero(tree.dominates(node, list(view)))) == below[node]
        above = [other for other in view if other != node and node in below[other]]
        assert tree.parent[node] == min(above, key=lambda other: len(below[other]), default=-1)
        bridges = [arc for arc in beyond if node in beyond[arc]]
        assert tree.bridge[node] == min(bridges, key=lambda arc: len(beyond[arc]), default=-1)


def test_depth_is_no_limit():
    nodes = np.arange(1_000_000)
    ring = len(nodes), nodes, np.roll(nodes, -1)
    assert not ap.strong_components(*ring).any()
    assert (ap.dominator_tree(*ring, [0]).parent == nodes - 1).all()


@pytest.mark.parametrize("arcs", [([0], [2]), ([-1], [0]), ([0, 1], [1]), ([0.5], [1])])
def test_bad_arcs_are_refused(arcs):
    with pytest.raises(ValueError, match=r"nodes must be|needs a tail"):
        ap.strong_components(2, *arcs)
    with pytest.raises(ValueError, match=r"nodes must be|needs a tail"):
        ap.dominator_tree(2, *arcs, [0])
