"""The linear algebra and the noise estimate behind fitted flows."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import assemble_post as ap
from assemble_post.depth.balance_equations import Balance, Projection
from assemble_post.depth.laplacian_solver import Laplacian, Sparse
from helpers import read_text
from random_graphs import random_sketch, randoms, two_strains


@given(seed=st.integers(0, 2**32), signed=st.booleans(), grounded=st.booleans())
def test_solver_agrees_with_dense_algebra(seed, signed, grounded):
    random = np.random.default_rng(seed)
    size = random.integers(2, 40)
    left = random.integers(size, size=random.integers(8 * size))
    right = (left + random.integers(1, size, len(left))) % size
    weights = 10 ** random.uniform(-2, 2, len(left)) * random.choice([1, 1 - 2 * signed], len(left))
    ground = grounded * random.random(size) * (random.random(size) < 0.1)
    incidence = np.eye(size)[left] - np.sign(weights)[:, None] * np.eye(size)[right]
    matrix = incidence.T * abs(weights) @ incidence + np.diag(ground)
    wanted = matrix @ random.normal(size=(size, 3))
    solution = Laplacian(Sparse.of(left, right, weights), ground).solve(wanted.copy(), 1e-10)
    assert matrix @ solution == pytest.approx(wanted, abs=1e-5)


@given(random=randoms, doubled=st.booleans())
def test_projection_is_the_weighted_least_squares_flow(random, doubled):
    graph = random_sketch(random, doubled).with_noise(random, 0.2).build()
    depths = graph.segments.depths
    variances = np.array([random.uniform(0.1, 10) for _ in depths])
    equations = np.zeros((graph.node_count, len(depths)))
    np.add.at(equations, (graph.head, graph.oriented_segment // 2), 1)
    np.add.at(equations, (graph.tail, graph.oriented_segment // 2), -1)
    scaled = equations[~graph.is_dead_end] * np.sqrt(variances)
    shift = np.linalg.pinv(scaled, 1e-10) @ scaled @ (depths / np.sqrt(variances))

    projection = Projection(Balance.of(graph), variances)
    fitted = projection.apply(depths[:, None].copy(), 1e-10)[:, 0]
    assert fitted == pytest.approx(depths - shift * np.sqrt(variances), abs=1e-6)


def test_fitted_flow_balances_and_is_closer_to_the_truth_than_the_depths():
    graph, truth = two_strains(500, 60, 20, spread=0.1)
    flow = ap.estimate_flow(graph)
    entering = np.bincount(graph.head, flow.on_arcs, graph.node_count)
    leaving = np.bincount(graph.tail, flow.on_arcs, graph.node_count)
    assert entering == pytest.approx(leaving)
    assert np.std(flow.on_arcs[::2] - truth) < 0.5 * np.std(graph.segments.depths - truth)


@pytest.mark.parametrize("spread", [0.1, 0.2])
def test_deviation_matches_the_real_scatter_of_an_excess_of_zero(spread):
    graph, _ = two_strains(2000, 40, 40, spread)
    flow = ap.estimate_flow(graph)
    # From the first strain's arm, across the shared segment, into the second strain's arm.
    crossings = [[6 * bubble + 2, 6 * bubble + 6, 6 * bubble + 10] for bubble in range(1999)]
    scores = [excess / deviation for excess, deviation in map(flow.excess, crossings)]
    assert 0.6 < np.std(scores) < 1.05


@given(random=randoms, doubled=st.booleans())
def test_noise_is_balanced_as_depths_are(random, doubled):
    graph = random_sketch(random, doubled).build()
    deviations = np.array([random.uniform(0.1, 3) for _ in graph.segments.depths])
    bits = np.array([random.randrange(256) for _ in deviations], np.uint8)
    projection = Projection(Balance.of(graph), deviations**2)
    noise = deviations[:, None] * np.where(np.unpackbits(bits[:, None], 1), 1, -1)
    found = projection.noise(bits, deviations, 1e-10, len(bits))
    assert found == pytest.approx(projection.apply(noise, 1e-10), abs=1e-5)


def test_fit_that_does_not_converge_gets_a_warning(monkeypatch):
    generator = np.random.default_rng(1)
    edges = "".join(f"{u} {v} {generator.integers(1, 99)}\n" for u in range(20) for v in range(20))
    graph = read_text(f"#g\n400\n{edges}")
    assert ap.estimate_flow(graph).model == "fitted"
    monkeypatch.setattr("assemble_post.depth.laplacian_solver.MOST_ITERATIONS", 2)
    with pytest.warns(ap.InputWarning, match="did not converge"):
        ap.estimate_flow(graph)
