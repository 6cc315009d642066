"""The table of contig ends, the resolved graph, and each contig's molecule depth."""

from pathlib import Path

import gfapy
import numpy as np
import pytest
from hypothesis import given

import assemble_post as ap
from assemble_post.algorithms.hairpins import unfolded
from assemble_post.evidence.bridges.subdivision import Subdivision
from assemble_post.execution.ends.causes import end_counts
from assemble_post.execution.ends.resolved_graph import resolved_graph
from assemble_post.execution.ends.table import ends_table
from gapped import pieces, records, spelled, tiling, write_graph, write_reads
from genomes import as_gfa, random_community
from helpers import read_text, reverse_complement, steps, table
from random_graphs import random_sketch, randoms

PARTS = pieces(a=6000, b=5000, c=7000, d=5500, r=1200, x=300)
CROSS = "a>r c>r r>b r>d"


def only(names):
    return {name: PARTS[name] for name in names}


def ends(run, *arguments):
    """Return the rows by the segment that is unique to their contig, and their cause."""
    found = records(run(*arguments, "--ends", "e.tsv").out)
    own = {one["name"]: one["walk"].strip("r+-,")[:1] for one in found}
    rows = table(Path("e.tsv").read_text())
    assert len(rows) == 2 * sum(one["circular"] == "false" for one in found)
    for row in rows:
        named = (one.partition(":")[0] for one in row["neighbours"].split(","))
        row["neighbours"] = "".join(own.get(name, "") for name in named)
    return {(own[row["contig"]], row["cause"]): row for row in rows}


def test_repeat_has_its_length_its_neighbours_and_their_reads(run):
    graph = write_graph(only("abcdr"), CROSS, {"r": 60})
    rows = ends(run, graph)
    assert set(rows) == {(name, cause) for name in "abcd" for cause in ("repeat", "dead end")}
    row = rows["a", "repeat"]
    assert (row["repeat_bases"], sorted(row["neighbours"]), row["reads"]) == (
        "1200",
        ["b", "d"],
        "NA",
    )
    assert row["remedy"] == "two or more reads of over 1,700 bases"
    row = ends(run, graph, *write_reads([spelled(PARTS, "ard")]))["a", "repeat"]
    assert (row["neighbours"], row["reads"], row["gaps"]) == ("db", "1,0", "1200,NA")


def test_reads_that_go_two_ways_are_a_conflict(run):
    reads = write_reads([spelled(PARTS, names) for names in ["arb"] * 4 + ["ard"] * 3])
    row = ends(run, write_graph(only("abcdr"), CROSS, {"r": 60}), *reads)["a", "conflicting reads"]
    assert (row["neighbours"], row["reads"]) == ("bd", "4,3")


def test_end_that_the_flag_would_join_says_so(run):
    reads = write_reads(tiling(spelled(PARTS, "ax"), 8, rate=0))
    row = ends(run, write_graph(only("a")), *reads)["a", "dead end"]
    assert (row["neighbours"], row["gaps"], row["remedy"]) == (
        "a",
        "300",
        "run again with --close-gaps",
    )


def test_join_that_reads_contradict_is_withheld(run):
    reads = write_reads([spelled(PARTS, "ax") + PARTS["d"]] * 4)
    assert ("a", "withheld join") in ends(run, write_graph(only("ab"), "a>b"), *reads)


def test_resolved_graph_has_the_contigs_and_only_the_open_links(run):
    graph = write_graph(only("abcdrx"), f"{CROSS} x>x", {"r": 60})
    found = records(run(graph, "--resolved-graph", "r.gfa", "--short-headers").out)
    assert not any("walk" in one for one in found)
    resolved = gfapy.Gfa.from_file("r.gfa")
    assert {s.name: s.sequence for s in resolved.segments} == {c["name"]: c["bases"] for c in found}
    assert sorted(str(link.overlap) for link in resolved.dovetails) == ["0M", *["1200M"] * 4]
    assert [round(s.DP) for s in resolved.segments] == [
        round(float(c["molecule_depth"])) for c in found
    ]


@pytest.mark.parametrize("flag", ["--ends", "--resolved-graph"])
def test_files_are_protected_and_need_two_strands(flag, run):
    Path("f.graph").write_text("#g\n2\n0 1 5\n")
    assert "two strands" in run("f.graph", flag, "out").err
    graph = write_graph(only("a"))
    assert [run(graph, flag, name).code for name in (graph, "-")] == [2, 2]
    assert (Path("out").exists(), PARTS["a"] in Path(graph).read_text()) == (False, True)


def test_molecule_depth_leaves_out_repeats(run):
    graph = write_graph(only("abr"), "a>r r>b b>r r>a", {"r": 600})
    (circle,) = records(run(graph, *write_reads(tiling(spelled(PARTS, "arbr"), rate=0))).out)
    assert float(circle["depth"]) > 100
    assert float(circle["molecule_depth"]) == pytest.approx(30.2, abs=0.1)


def test_molecule_depth_of_a_rare_strain_is_not_that_of_what_it_shares(run):
    graph = write_graph(only("abcx"), "a>x a>c x>b c>b", {"a": 100, "b": 100, "c": 80, "x": 20})
    (rare,) = (one for one in records(run(graph, "--trust-graph").out) if "x" in one["walk"])
    assert float(rare["molecule_depth"]) == pytest.approx(20.9, abs=0.1)


def k_mer_graph(random):
    community = random_community(random)
    return read_text(as_gfa(community.counts(), community.k))


@given(random=randoms)
def test_resolved_links_are_the_longest_overlaps_of_each_end(random):
    walks = ap.safe_walks(k_mer_graph(random), random.choice(["unitigs", "y-to-v"]))
    graph, resolved = walks.graph, resolved_graph(walks)
    strands = {
        2 * row + sign: tuple((graph.mirror[walk[::-1]] if sign else walk).tolist())
        for row, walk in enumerate(walks)
        for sign in (0, 1)
        if not walks.circular[row]
    }

    def shared(one, other):
        sizes = [n for n in range(1, min(len(one), len(other))) if one[-n:] == other[:n]]
        return max(sizes, default=0 if graph.head[one[-1]] == graph.tail[other[0]] else -1)

    links, spelled = resolved.links(), list(walks.spell())
    pairs = list(zip(links.sources.tolist(), links.targets.tolist(), links.overlaps, strict=True))
    for source, target, overlap in pairs:
        one, other = (
            reverse_complement(spelled[s >> 1]) if s & 1 else spelled[s >> 1]
            for s in (source, target)
        )
        assert one.endswith(other[:overlap])
    found = {pair for a, b, _ in pairs for pair in ((a, b), (b ^ 1, a ^ 1))}
    for source, one in strands.items():
        steps_shared = {target: shared(one, other) for target, other in strands.items()}
        most = max(steps_shared.values())
        assert {(source, t) for t, n in steps_shared.items() if n == most >= 0} <= found
        assert all(steps_shared[target] >= 0 for own, target in found if own == source)


@pytest.mark.filterwarnings("ignore::assemble_post.InputWarning")
@given(random=randoms)
def test_table_has_a_row_for_each_counted_end_and_finds_the_dead_ones(random):
    sketch = random_sketch(random, doubled=True, complete=random.random() < 0.5)
    graph = sketch.with_noise(random, 0.1).build()
    walks = ap.safe_walks(graph, random.choice(["unitigs", "flowtigs", "dominator-sequences"]))
    rows = table(b"".join(ends_table(walks)).decode())
    assert len(rows) == sum(end_counts(walks).values()) - walks.circular.sum()
    for row in rows:
        walk = walks[int(row["contig"].removeprefix("walk_")) - 1]
        last = walk[-1] if row["end"] == "end" else graph.mirror[walk[0]]
        assert (row["cause"] == "dead end") == (graph.out_degree[graph.head[last]] == 0)


@given(random=randoms)
def test_walks_through_divided_segments_spell_the_same(random):
    walks = ap.safe_walks(graph := k_mer_graph(random), "y-to-v")
    is_plain = graph.mirror[graph.is_forward] != np.flatnonzero(graph.is_forward)
    cuts = [
        (row, random.randint(1, size - graph.overlap - 1))
        for row, size in enumerate(graph.segments.lengths)
        for _ in range(random.randint(0, 2) if is_plain[row] and size > graph.overlap + 1 else 0)
    ]
    parts = Subdivision.of(graph, *np.reshape(cuts, (-1, 2)).astype(np.int64).T)
    lines = ap.Walks(graph, walks.arcs, walks.offsets)
    divided, old_steps = parts.divided(lines)
    assert list(divided.spell()) == list(lines.spell())
    assert (parts.whole_arcs(divided.arcs) == lines.arcs[old_steps]).all()
    assert len(parts.graph.segments) == len(graph.segments) + len(set(cuts))


@given(random=randoms)
def test_no_circle_is_its_own_reverse_complement_and_no_segment_is_lost(random):
    graph = random_sketch(random, doubled=True, complete=True).build()
    folded = ap.withhold_joins(ap.unitigs(graph, through_turns=True))
    walks = unfolded(folded)
    for circle in walks.take(walks.circular):
        assert not np.isin(graph.mirror[circle], circle).all() or len(circle) == 1
    segments = ({step >> 1 for walk in steps(some) for step in walk} for some in (folded, walks))
    assert next(segments) == next(segments)
