"""Flow decompositions, against exhaustive search and through the command."""

import math
import random
from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import assume, given

import assemble_post as ap
import naive_decompositions as naive
from flow_examples import THREE, as_text
from fuzz_targets import gtf
from helpers import CASES, CLEAN, canonical, gfa, read_text, table
from random_graphs import randoms

MODELS = "min-flow", "least-abs-errors", "min-path-error", "greedy-width"


def planted(random, count, nodes, steps, heaviest):
    """Return random walks from s to t, and the sum of their weights."""
    walks = [
        ["s", *map(str, random.choices(range(nodes), k=random.randint(0, steps))), "t"]
        for _ in range(count)
    ]
    if random.random() < 0.4:
        walks = [["s", *sorted(set(walk[1:-1])), "t"] for walk in walks]
    weights = Counter()
    for walk in walks:
        weight = random.randint(1, heaviest)
        for edge in pairwise(walk):
            weights[edge] += weight
    return walks, weights


def tiny_case(random, is_noisy):
    """Return a graph, options, and the same problem as the naive search takes it."""
    walks, weights = planted(random, random.randint(1, 3), random.randint(1, 4), 3, 2)
    if is_noisy:
        weights = {edge: min(max(w + random.randint(-2, 2), 0), 4) for edge, w in weights.items()}
    inner = sorted({u for u, _ in weights} - {"s"})
    ignored, starts, ends = (
        random.sample(among, min(len(among), random.choice([0, 0, 1])))
        for among in (list(weights), inner, inner)
    )
    paths = [walk[random.randint(0, 1) :][:3] for walk in walks if random.random() < 0.3]
    paths = [path for path in paths if len(path) > 1]
    options = {"ignore": [",".join(edge) for edge in ignored], "starts": starts, "ends": ends}
    edges = [(*edge, None if edge in ignored else w) for edge, w in weights.items()]
    subsets = [tuple(list(weights).index(edge) for edge in pairwise(path)) for path in paths]
    assume(sum(u >= v for u, v in weights if u != "s") <= 2)
    every = naive.all_walks(edges, ["s", *starts], ["t", *ends])
    graph = read_text(as_text(weights, paths), with_paths=True)
    return graph, options | {"subsets": bool(paths), "threads": 1}, (edges, every, subsets)


def objective(graph, model, **options):
    try:
        walks = ap.decompose(graph, model, **options)
    except ap.InputError:
        return math.inf
    assert walks.notes["optimal"] == 1
    return walks.numbers["objective"][0] if len(walks) else None


@given(random=randoms)
def test_min_flow_agrees_with_exhaustive_search(random):
    graph, options, problem = tiny_case(random, is_noisy=random.random() < 0.15)
    assume(len(problem[1]) < 300)
    expected = naive.fewest_walks(*problem) or None
    for accelerate in True, False:
        assert objective(graph, "min-flow", accelerate=accelerate, **options) == expected


@pytest.mark.parametrize("model", ["least-abs-errors", "min-path-error"])
@given(random=randoms)
def test_best_fit_agrees_with_exhaustive_search(model, random):
    graph, options, problem = tiny_case(random, is_noisy=True)
    given_count = random.choice([None, None, 1, 2, 3])
    count = given_count or naive.least_cover(*problem)
    assume(count <= 3 and len(problem[1]) ** count < 1500)
    expected = naive.best_fit(*problem, count, model == "min-path-error")
    for accelerate in True, False:
        found = objective(graph, model, walks=given_count, accelerate=accelerate, **options)
        # With no walk to show it, the error is the whole weight.
        nothing = sum(edge[2] or 0 for edge in problem[0]) * (model == "least-abs-errors")
        assert (nothing if found is None else found) == expected


@pytest.mark.parametrize("seed", range(25))
def test_shortcuts_keep_the_optimum_of_acyclic_flows(seed):
    generator, weights = random.Random(seed), Counter()
    for _ in range(generator.randint(3, 5)):
        weight = generator.randint(1, 12)
        for edge in pairwise(["s", *sorted(generator.sample("abcde", 3)), "t"]):
            weights[edge] += weight
    graph = read_text(as_text(weights))
    assert objective(graph, "min-flow") == objective(graph, "min-flow", accelerate=False)


@given(random=randoms)
def test_greedy_width_explains_any_flow(random):
    _, weights = planted(random, random.randint(1, 6), 8, 12, 50)
    scale = random.choice([1, 0.37])
    graph = read_text(as_text({edge: weight * scale for edge, weight in weights.items()}))
    walks = ap.decompose(graph, "greedy-width")
    loads = Counter()
    for walk, weight in zip(walks, walks.numbers["weight"], strict=True):
        for arc in walk.tolist():
            loads[arc] += weight
    assert [loads[arc] for arc in range(graph.arc_count)] == pytest.approx(graph.depth)


@pytest.mark.parametrize("model", MODELS)
def test_table_says_that_walks_are_not_safe(model, run, tmp_path):
    (tmp_path / "g").write_text(THREE)
    result = run("decompose", "g", "--model", model, "--walks", 3)
    rows = table(result.out)
    assert {row["safe"] for row in rows} == {"false"}
    assert {row["status"] for row in rows} == {"heuristic" if "greedy" in model else "optimal"}
    assert sum(float(row["weight"]) for row in rows) == 15
    assert "not safe" in result.err


@pytest.mark.parametrize("model", MODELS[:3])
@pytest.mark.parametrize("seed", range(3))
def test_real_weights_give_the_planted_walks(model, seed):
    generator = random.Random(seed)
    strains = {f"s{a}m{b}t": generator.uniform(1, 9) for a, b in ("ax", "by", "cz")}
    weights = {edge: weight for walk, weight in strains.items() for edge in pairwise(walk)}
    for accelerate in True, False:
        walks = ap.decompose(read_text(as_text(weights)), model, accelerate=accelerate)
        assert walks.numbers["weight"] == pytest.approx(sorted(strains.values(), reverse=True))


@pytest.mark.parametrize("model", MODELS[:3])
def test_time_out_gives_a_solution_that_is_marked_so(model, run, tmp_path):
    _, weights = planted(random.Random(3), 12, 6, 8, 1000)
    if model != "min-flow":
        weights = {edge: weight + i % 7 for i, (edge, weight) in enumerate(weights.items())}
    (tmp_path / "g").write_text(as_text(weights))
    result = run("decompose", "g", "--model", model, "--time-limit", 1e-6, "-q")
    assert {row["status"] for row in table(result.out)} == {"time-limit"}
    assert "ran out of time" in result.err


def test_percentile_ignores_the_lightest_edges():
    graph = read_text(as_text({"sa": 9, "at": 9, "ab": 1, "bt": 2, "sc": 7, "ct": 7}))
    walks = ap.decompose(graph, ignore_percentile=30)
    assert sorted(walks.numbers["weight"]) == [7, 9]


def test_circular_genomes_are_spelled_on_one_strand(run, tmp_path):
    assert "no place on all its cycles" in run("decompose", CLEAN).err
    run("decompose", CLEAN, "--start", "3+", "-o", "a.fa", "-o", "a.tsv")
    rows = table((tmp_path / "a.tsv").read_text())
    assert [row["weight"] for row in rows] == ["20", "5", "5", "12"]
    assert {row["circular"] for row in rows} == {"true"}
    lone = ap.read_graph(CLEAN).segments.sequences[8][:-30]
    assert canonical(dict(ap.read_sequences("a.fa"))["walk_4"], True) == canonical(lone, True)


def test_incomplete_junction_keeps_to_its_links():
    segments = "S a AC DP:f:5 / S b CC DP:f:3 / S c GG DP:f:3 / S d TT DP:f:5"
    graph = read_text(gfa(f"{segments} / L a + c + 0M / L a + d + 0M / L b + d + 0M"))
    walks = ap.decompose(graph)
    found = sorted(zip(walks.spell(), walks.numbers["weight"], strict=True))
    assert found == [("ACGG", 3), ("ACTT", 2), ("CCTT", 3)]


def test_transcripts_are_written_as_gtf(run, tmp_path):
    (tmp_path / "in.gtf").write_bytes(gtf()[0])
    assert run("decompose", "in.gtf", "-o", "out.gtf").code == 0
    text = (tmp_path / "out.gtf").read_text()
    assert text.count('cov "2.5"') == text.count('status "optimal"; safe "false";') == 2


@pytest.mark.parametrize(
    ("text", "options", "code", "message"),
    [
        (THREE.replace("c t 10", "c t 11"), (), 1, "line 3: graph 'g' has weights that do not bal"),
        (THREE, ("--walks", 2), 1, "needs 3 walks"),
        (THREE, ("--walks", 1, "-m", "min-path-error"), 1, "cannot be explained by 1"),
        (THREE, ("--subsets",), 1, "states no subsets"),
        (THREE, ("--ignore", "a,b"), 2, "not an edge"),
        (THREE, ("--start", "x"), 2, "not a node"),
        (THREE, ("-o", "a.gfa"), 2, "no place to say that walks are not safe"),
        (THREE, ("-m", "best"), 2, "Choose from: greedy-width, least"),
        (as_text({"st": 1, "ab": 2, "ba": 2}), (), 1, "weight on a cycle that no walk"),
        ((CASES / "clean_hairpin.gfa").read_text(), (), 1, "joins its two strands"),
    ],
    ids=range(10),
)
def test_what_cannot_be_decomposed_is_named(text, options, code, message, run, tmp_path):
    (tmp_path / "g").write_text(text)
    result = run("decompose", "g", *options)
    assert (result.code, result.out) == (code, "")
    assert message in result.err


def test_keep_going_skips_only_the_bad_graph(run, tmp_path):
    (tmp_path / "g").write_text(THREE.replace("#g", "#bad").replace("c t 10", "c t 11") + THREE)
    result = run("decompose", "g", "--keep-going")
    assert {row["graph"] for row in table(result.out)} == {"g"}
    assert "skipped: g, line 3: graph 'bad'" in result.err


@pytest.mark.parametrize(
    ("walks", "weights", "fault"),
    [
        ([[0, 1]], [4], "do not add up"),
        ([[0]], [5], "does not lead"),
        ([[0, 1]], [-5], "0 or more"),
    ],
)
def test_wrong_solution_is_never_written(walks, weights, fault):
    wrong = ap.Decomposition(walks=walks, weights=weights, status="optimal")
    model = ap.Decomposer(name="liar", summary="", solve=lambda problem: wrong, fit="exact")
    with pytest.raises(ap.PluginError, match=fault):
        ap.decompose(read_text(as_text({"sa": 5, "at": 5})), model)
