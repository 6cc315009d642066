"""Safe paths in flows without cycles, against every decomposition of small ones."""

from collections import Counter
from functools import cache
from itertools import pairwise

import pytest
from hypothesis import given

import assemble_post as ap
from helpers import gfa, read_text, table
from random_graphs import randoms

FORK = "#fork\n6\na m 5\nb m 2\nm n 7\nn c 4\nn d 3\n"


def random_flow(random):
    """Add up a few paths. Only the first two nodes are sources, and the last two sinks."""
    flow = Counter()
    for _ in range(random.randint(1, 4)):
        inner = sorted(random.sample(range(2, 8), random.randint(1, 5)))
        nodes = [random.choice((0, 1)), *inner, random.choice((8, 9))]
        flow.update(dict.fromkeys(pairwise(nodes), random.randint(1, 3)))
    return dict(random.sample(list(flow.items()), len(flow)))


def text_of(flow, scale=1):
    edges = "".join(f"{u} {v} {weight * scale}\n" for (u, v), weight in flow.items())
    return f"#g\n{len(flow)}\n{edges}"


def inside(part, whole):
    return any(whole[i : i + len(part)] == part for i in range(len(whole)))


def naive_safe_paths(flow, least):
    """Map each maximal path to the least weight that any decomposition sends along it."""
    edges = sorted(flow)

    def onwards(path):
        yield path
        for u, v in edges:
            if u == path[-1]:
                yield from onwards((*path, v))

    paths = [path for edge in edges for path in onwards(edge)]
    whole = [(p, set(pairwise(p))) for p in paths if p[0] < 2 and p[-1] >= 8]

    @cache
    def decompositions(left):
        """For each path, its least weight over all ways to use up ``left``, one unit at a time."""
        used = [edge for edge, weight in zip(edges, left, strict=True) if weight]
        choices = []
        for path, steps in whole:
            if used and used[0] in steps and steps <= set(used):
                rest = decompositions(
                    tuple(w - (e in steps) for e, w in zip(edges, left, strict=True))
                )
                choices.append([w + inside(p, path) for p, w in zip(paths, rest, strict=True)])
        return [min(column) for column in zip(*choices, strict=True)] or [0] * len(paths)

    weights = decompositions(tuple(flow[edge] for edge in edges))
    safe = {p: w for p, w in zip(paths, weights, strict=True) if w >= max(least, 1)}
    return {p: w for p, w in safe.items() if not any(p != q and inside(p, q) for q in safe)}


def node_paths(walks):
    names, graph = walks.graph.node_names, walks.graph
    return [tuple(int(names[n]) for n in (graph.tail[w[0]], *graph.head[w])) for w in walks]


def found(text, **options):
    walks = ap.safe_walks(read_text(text), "dag-safe-paths", **options)
    paths = dict(zip(node_paths(walks), walks.numbers["excess"].tolist(), strict=True))
    assert len(paths) == len(walks)
    return paths


@given(random=randoms)
def test_paths_and_weights_agree_with_every_decomposition(random):
    flow, least = random_flow(random), random.choice((0, 0, 1, 2, 3, 5))
    assert found(text_of(flow), min_excess=least) == naive_safe_paths(flow, least)


@given(random=randoms)
def test_real_weights_give_the_paths_of_whole_ones(random):
    flow, least = random_flow(random), random.choice((0, 2))
    scale = random.choice((0.1, 1e-7 / 3, 1e12 / 7))
    expected = {path: w * scale for path, w in found(text_of(flow), min_excess=least).items()}
    assert found(text_of(flow, scale), min_excess=least * scale) == pytest.approx(expected, 1e-6)


def test_a_rounded_flow_is_exact_and_its_rounding_joins_nothing():
    text = "#g\n6\n0 2 0.666667\n1 2 0.666667\n2 3 1.33333\n3 4 0.666667\n3 5 0.666667\n"
    assert sorted(found(text, depth_model="exact")) == [(0, 2, 3), (1, 2, 3), (2, 3, 4), (2, 3, 5)]


def test_a_heavy_or_unbalanced_graph_does_not_blur_its_neighbour():
    light = FORK.replace("\n", "e-6\n").replace("forke-6\n6e-6", "fork\n6")
    for other in "#heavy\n2\ns t 123456789.5\n", "#noisy\n3\ns m 30\nm t 25\n":
        walks = ap.safe_walks(read_text(light + other), "dag-safe-paths")
        assert (walks.sizes[0], walks.numbers["support"][0]) == (3, float("inf"))
        assert walks.numbers["excess"][0] == pytest.approx(2e-6)


def test_unbalanced_weights_join_only_with_support():
    def longest(heavy, light):
        text = (
            f"#g\n6\na m {heavy}\nb m {light}\nm n {heavy + light + 3}\nn c {heavy}\nn d {light}\n"
        )
        walks = ap.safe_walks(read_text(text), "dag-safe-paths")
        assert walks.notes["depth_model"] == "fitted"
        return walks.sizes.max()

    assert (longest(52, 48), longest(300, 20)) == (2, 3)


@given(random=randoms)
def test_concise_rows_expand_to_the_paths(random):
    text, least = text_of(random_flow(random)), random.choice((0, 0, 2, 99))
    rows = ap.safe_walks(read_text(text), "dag-safe-paths", concise=True, min_excess=least)
    expanded = []
    for nodes, ranges, weights in zip(node_paths(rows), *rows.labels.values(), strict=True):
        bounds = [tuple(map(int, pair.split("-"))) for pair in ranges.split(",")]
        assert (bounds[0][0], bounds[-1][1]) == (0, len(nodes) - 1)
        expanded += zip(
            (nodes[a : b + 1] for a, b in bounds), map(float, weights.split(",")), strict=True
        )
    assert sorted(expanded) == sorted(found(text, min_excess=least).items())


def test_concise_form_of_a_leaky_chain_is_far_smaller(run, tmp_path):
    edges = [f"{i} {i + 1} 100\nin{i} {i + 1} 1\n{i + 1} out{i} 1\n" for i in range(400)]
    (tmp_path / "g").write_text(f"#g\n1201\n{''.join(edges)}400 401 100\n")
    full, concise = (table(run("g", "-s", "dag-safe-paths", *f).out) for f in ([], ["--concise"]))
    assert sum(int(row["length"]) for row in full) > 10 * sum(int(r["length"]) for r in concise)
    assert sum(len(row["safe_ranges"].split(",")) for row in concise) == len(full)


@pytest.mark.parametrize("more", [["--disjoint"], ["-o", "x.gfa"], ["-o", "x.agp"]])
def test_concise_rows_never_pass_for_safe_paths(more, run, tmp_path):
    (tmp_path / "g").write_text(FORK)
    result = run("g", "-s", "dag-safe-paths", "--concise", *more)
    assert (result.code, result.out, "safe_ranges" in result.err) == (2, "", True)
    assert [file.name for file in tmp_path.iterdir()] == ["g"]


def test_verify_takes_the_least_weight_as_reached():
    walks = ap.Walks.from_lists(read_text(FORK), [[0, 2, 3]])
    steps = [ap.verify(walks, "dag-safe-paths", min_excess=w).safe_steps[0] for w in (2, 2.5, 6)]
    assert steps == [3, 2, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            FORK + "#x\n4\ns a 1\na b 2\nb a 1\nb t 1\n",
            "line 11: graph 'x' has a cycle: a -> b -> a.",
        ),
        ("#x\n1\na a 1\n", "line 3: graph 'x' has a cycle: a -> a."),
        ("#x\n50\n" + "".join(f"{i} {(i + 1) % 50} 1\n" for i in range(50)), "(50 steps) -> 0."),
        (gfa("S a AC DP:f:1 / S b GA DP:f:1 / L a + b - 0M / L b - a + 0M"), "a+ -> b- -> a+."),
    ],
    ids=["second graph", "loop", "long", "two strands"],
)
def test_a_cycle_is_named(text, message, run, tmp_path):
    (tmp_path / "g").write_text(text)
    result = run("g", "-s", "dag-safe-paths")
    assert (result.code, result.out) == (1, "")
    assert message in result.err
    assert "--strategy flowtigs" in result.err
