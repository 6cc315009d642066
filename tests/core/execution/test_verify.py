"""Verdicts on given walks: against the definitions, and through the command."""

import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import assemble_post as ap
import naive
import naive_covers
import naive_sequences
from helpers import CASES, CLEAN, gfa, read_text, steps, table
from random_graphs import random_network, random_shape, random_sketch, randoms, two_strains

STRATEGIES = ["unitigs", "y-to-v", "omnitigs", "structural", "flowtigs", "dominator-sequences"]


def random_walks(random, sketch, count=8):
    walks = [(random.choice(sketch.arcs),) for _ in range(count)]
    for _ in range(5):
        ways = [sorted(sketch.successors(walk[-1])) for walk in walks]
        walks = [(*w, random.choice(way)) if way else w for w, way in zip(walks, ways, strict=True)]
    return walks


def as_walks(sketch, walks):
    scale = 1 if sketch.doubled else 2
    return ap.Walks.from_lists(sketch.build(), [[arc // scale for arc in walk] for walk in walks])


def safe_prefix(walk, is_safe):
    return next(
        (size - 1 for size in range(1, len(walk) + 1) if not is_safe(walk[:size])), len(walk)
    )


@given(random=randoms, doubled=st.booleans())
def test_flow_verdicts_follow_the_excess(random, doubled):
    complete = not doubled or random.random() < 0.5
    sketch = random_sketch(random, doubled, complete)
    walks = random_walks(random, sketch)
    verdicts = ap.verify(as_walks(sketch, walks), "flowtigs")
    for row, walk in enumerate(walks):
        safe = safe_prefix(walk, lambda w: naive.excess(sketch, w) > 0 and len(set(w)) == len(w))
        assert verdicts.safe_steps[row] == safe
        if not complete and safe < len(walk):
            continue  # a link carries no less than 0, so a negative excess is not the naive one
        assert verdicts.numbers["excess"][row] == naive.excess(sketch, walk)
        at_stop = verdicts.numbers["excess_at_stop"][row]
        expected = naive.excess(sketch, walk[: safe + 1]) if safe < len(walk) else math.nan
        assert at_stop == pytest.approx(expected, nan_ok=True)


@given(random=randoms)
def test_omnitig_verdicts_agree_with_the_definition(random):
    sketch = random_shape(random, doubled=False)
    assume(naive_covers.can_be_covered(sketch))
    assume(not ap.safe_walks(sketch.build(), "unitigs").circular.any())

    def is_safe(walk):
        return naive_covers.is_structural(sketch, walk) or naive_covers.is_omnitig(sketch, walk)

    walks = random_walks(random, sketch, 4)
    verdicts = ap.verify(as_walks(sketch, walks), "omnitigs", trust_graph=True)
    assert verdicts.safe_steps.tolist() == [safe_prefix(walk, is_safe) for walk in walks]


@given(random=randoms, doubled=st.booleans())
def test_sequence_verdicts_are_exact_for_order_and_sound_for_joins(random, doubled):
    sketch = random_network(random, doubled)

    def is_safe(pattern):
        return naive_sequences.is_safe(sketch, sketch.arcs, pattern)

    walks = random_walks(random, sketch, 4)
    joined = ap.verify(as_walks(sketch, walks), "dominator-sequences", trust_graph=True).safe_steps
    assert all(is_safe((walk[:size],)) for walk, size in zip(walks, joined, strict=True))

    picks = [walk[:: random.randint(1, 2)] for walk in walks]
    gapped = [[step for arc in pick for step in (ap.GAP, arc)][1:] for pick in picks]
    apart = ap.verify(as_walks(sketch, gapped), "dominator-sequences", trust_graph=True).safe_steps
    assert apart.tolist() == [safe_prefix(p, lambda s: is_safe(tuple(zip(s)))) for p in picks]


@pytest.mark.parametrize("strategy", STRATEGIES)
@given(random=randoms)
def test_a_strategy_passes_its_own_walks(strategy, random):
    sketch = random_sketch(random, doubled=True, complete=random.random() < 0.5)
    walks = ap.safe_walks(sketch.build(), strategy)
    assert (ap.verify(walks, strategy).safe_steps == walks.step_counts).all()


def test_fitted_flows_pass_their_own_walks_and_no_crossing_of_strains():
    graph, _ = two_strains(50, 40, 10, 0.05)
    walks = ap.safe_walks(graph)
    assert max(map(len, steps(walks))) > 3
    assert (ap.verify(walks).safe_steps == walks.sizes).all()
    assert ap.verify(ap.Walks.from_lists(graph, [[4, 6, 10]])).safe_steps.tolist() == [2]


def test_a_circle_may_be_entered_anywhere_but_not_lapped():
    ring = read_text("#ring\n3\n0 1 1\n1 2 1\n2 0 1\n")
    walks = ap.Walks.from_lists(ring, [[1, 2, 0], [2, 0, 1, 2]])
    assert ap.verify(walks, "y-to-v").safe_steps.tolist() == [3, 3]


def test_faulty_verdicts_name_the_strategy():
    walks = ap.safe_walks(ap.read_graph(CLEAN))
    odd = ap.Strategy(name="odd", guarantee="", find=ap.unitigs, verify=lambda walks: [])
    with pytest.raises(ap.PluginError, match="'odd' returned no Verdicts"):
        ap.verify(walks, odd)


def verdicts_of(result):
    keys = "name", "safe", "steps", "safe_steps", "stops_at", "reason"
    return [" ".join(row[key] for key in keys) for row in table(result.out)]


def test_command_says_where_each_walk_stops(run, tmp_path):
    (tmp_path / "w.tsv").write_text("name\twalk\na\t1+,3-,4+\nb\t2-,3-,7+\nc\t1+,4+\nd\t1+;4+\n")
    result = run("verify", CLEAN, "w.tsv")
    assert verdicts_of(result) == [
        "a true 3 3 NA NA",
        "b false 3 2 7+ not forced",
        "c false 2 1 4+ no link",
        "d true 2 2 NA NA",
    ]
    assert [row["excess"] for row in table(result.out)] == ["15", "-15", "NA", "NA"]
    assert "2 of 4 walks are safe under flowtigs" in result.err
    assert verdicts_of(run("verify", CLEAN, "w.tsv", "-s", "omnitigs"))[0].startswith("a false 3 2")


@pytest.mark.parametrize("output", ["w.tsv", "w.tsv.gz", "w.gfa"])
@pytest.mark.parametrize("graph", ["odd_names.gfa", "clean_palindrome.gfa"])
def test_command_reads_back_what_the_main_job_writes(run, graph, output):
    run(CASES / graph, "-o", output)
    rows = table(run("verify", CASES / graph, output).out)
    assert {row["safe"] for row in rows} == {"true"}


def test_command_takes_the_paths_of_a_gfa(run, tmp_path):
    text = "S a,1 A / S b C / S c G / L a,1 + b + 0M / L a,1 + c - 0M / P p a,1+,b+ *"
    (tmp_path / "g.gfa").write_text(gfa(f"{text} / W =x 1 chr * * >c<a,1"))
    assert verdicts_of(run("verify", "g.gfa", "-s", "unitigs")) == [
        "p false 2 1 b+ not forced",
        "%3Dx#1#chr false 2 1 a%2C1- not forced",
    ]


def test_command_takes_true_paths_and_constraints_of_many_graphs(run, tmp_path):
    text = (CASES / "count_is_edges.graph").read_text() + "#next\n#S 1 0\n#T 3 0 1\n2\n0 1 3\n"
    (tmp_path / "g.graph").write_text(text)
    result = run("verify", "g.graph")
    assert verdicts_of(result) == [
        "T1 true 4 4 NA NA",
        "T2 true 4 4 NA NA",
        "T3 false 4 2 3,5 not forced",
        "S1 false 1 0 1,0 no link",
        "T1 true 1 1 NA NA",
    ]
    assert [row["graph"] for row in table(result.out)] == 3 * ["two_forks"] + 2 * ["next"]
    run("g.graph", "-o", "w.tsv")
    assert {row["safe"] for row in table(run("verify", "g.graph", "w.tsv").out)} == {"true"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("walk\n1+\n\n99+\n", "w.tsv, line 4: '2' has '99+', which is not a segment"),
        ("walk\n1\n", "w.tsv, line 2: '1' has '1', which is not a segment with a strand"),
        ("walk\n1+;\n", "w.tsv, line 2: '1' has '', which is not"),
        ("name\twalk\na 1+\n", "w.tsv, line 2: this row has no walk"),
        ("name,walk\na,1+\n", "w.tsv, line 1: this is neither a table of walks nor a graph"),
        ("walk\n", "w.tsv: there are no walks in it"),
    ],
)
def test_bad_walks_are_refused(run, tmp_path, text, message):
    (tmp_path / "w.tsv").write_text(text)
    result = run("verify", CLEAN, "w.tsv", "-o", "out.tsv")
    assert result.code == 1
    assert message in result.err
    assert not (tmp_path / "out.tsv").exists()


def test_command_does_not_overwrite_its_walks(run, tmp_path):
    (tmp_path / "w.tsv").write_text("walk\n1+\n")
    assert run("verify", CLEAN, "w.tsv", "-o", "w.tsv").code == 2
