"""Joins are withheld where a branch may be lost, and nowhere else."""

import json
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import assemble_post as ap
import folders
import naive
from assemble_post.evidence.lost_branches.dead_ends import cut_tip_depths
from genomes import random_dna
from helpers import CLEAN, gfa, read_text, reverse_complement, steps, table
from named_graphs import graph_of, named
from random_graphs import random_sketch, randoms, two_strains

STRATEGIES = [name for name in ap.strategies() if name != "unitigs"]
A, B, C = (random_dna(random.Random(size), size) for size in (900, 800, 700))
LOST_EXIT = gfa(
    f"S a {A} DP:f:30.2 / S b {B} DP:f:29.1 / S c {C} DP:f:31 / "
    "L a + c + 0M / L b + c + 0M / P wrong b+,c+ *"
)


def necklace(count, lost=(), stubs=0, scale=1, stub_depth=30):
    """A circle that passes each repeat twice. The repeats in ``lost`` have lost their second copy.

    ``stubs`` lone segments add dead ends.
    """
    noise = random.Random(count)
    depths, links = {}, []
    for i in range(count):
        depths |= {f"a{i}": 30, f"b{i}": 30, f"r{i}": 30 if i in lost else 60}
        links += [f"{u}{i}>r{i} r{i}>{u}{(i + 1) % count}" for u in "ab"]
    depths |= {f"s{i}": stub_depth for i in range(stubs)}
    noisy = {name: scale * depth * noise.gauss(1, 0.06) for name, depth in depths.items()}
    return graph_of(noisy, " ".join(links))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_no_strategy_sends_two_copies_into_the_room_for_one(strategy):
    graph = read_text(LOST_EXIT)
    assert named(graph, strategy=strategy) == {"a", "b", "c"}
    if not ap.strategies()[strategy].needs_depth:  # the fit sees a junction as broken as this
        assert named(graph, strategy=strategy, trust_graph=True) == {"ac", "bc"}


@pytest.mark.filterwarnings("ignore:.*strains that cannot be told apart")
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", [name for name in STRATEGIES if name != "dag-safe-paths"])
def test_outside_strategy_sees_open_ends_and_built_in_one_needs_none(name, threads):
    graph, built_in, seen = necklace(60, lost={7, 31}), ap.strategies()[name], []

    def find(judged, **options):
        seen.append(judged.open_ends.sum())
        return built_in.find(judged, **options)

    outside = ap.safe_walks(graph, replace(built_in, find=find), threads=threads)
    found = ap.safe_walks(graph, name, threads=threads)
    assert (steps(found), found.notes) == (steps(outside), outside.notes)
    assert seen == [found.notes["joins_withheld"]]


@pytest.mark.parametrize("scale", [1, 1 / 30, 1e4])
def test_only_the_joins_into_thin_repeats_are_withheld(scale):
    walks = named(necklace(60, lost={7, 31}, scale=scale), strategy="y-to-v")
    assert {walk for walk in walks if walk.count("r") < 2} == {
        *("r6a7", "r6b7", "a8r8", "b8r8", "r7"),
        *("r30a31", "r30b31", "a32r32", "b32r32", "r31"),
    }


def test_dead_ends_cast_doubt_only_on_joins_of_their_own_depth():
    assert ap.safe_walks(necklace(400)).notes["joins_withheld"] == 0
    assert ap.safe_walks(necklace(400, stubs=300, stub_depth=2)).notes["joins_withheld"] < 20
    with pytest.warns(ap.InputWarning, match="too broken to trust: it has 600 dead ends"):
        notes = ap.safe_walks(necklace(400, stubs=300)).notes
    assert notes["joins_withheld"] > 500
    assert "dead ends" in notes["withheld"]


def test_broken_graph_with_long_reads_is_not_told_to_expect_little_gain():
    graph = necklace(400, stubs=300)
    with pytest.warns(ap.InputWarning, match="Expect little gain"):
        walks = ap.safe_walks(graph)
    with pytest.warns(ap.InputWarning, match="long reads restore") as caught:
        ap.safe_walks(graph, read_paths=ap.ReadPaths(walks[:5]))
    assert not any("little gain" in str(one.message) for one in caught)


@pytest.mark.parametrize(
    ("flags", "is_left_out"),
    [("", True), ("-s y-to-v", True), ("--keep-errors", False), ("-s unitigs", False)],
)
def test_contig_of_one_base_is_left_out_and_counted(flags, is_left_out, run):
    lines = f"S long {A}{B} DP:f:1.02 / S one A DP:f:0.4 / S twelve {C[:12]} DP:f:1.1 / "
    Path("g.gfa").write_text(gfa(lines) + LOST_EXIT)
    run("g.gfa", *flags.split(), "-o", "c.tsv", "--summary", "s.json")
    lengths = [int(row["length"]) for row in table(Path("c.tsv").read_text())]
    notes = json.loads(Path("s.json").read_text())["notes"]
    assert min(lengths) == (12 if is_left_out else 1)
    assert notes.get("tiny_contigs_left_out", 0) == is_left_out


@pytest.mark.parametrize("bridge", [3, 9.4, 14])
def test_thin_bridge_joins_no_haplotypes_and_cuts_none(bridge):
    depths = {"h": 61.5, "m": 30.4, "p": 30.9, "n": 29.1, "q": 29.8, "x": bridge, "k": 59.4}
    graph = graph_of(depths, "h>m h>p m>n p>q p>x x>n n>k q>k", 5_000_000, x=24_000)
    assert named(graph, strategy="y-to-v") >= {"x"}
    assert not any("x" in walk for walk in named(graph) - {"x"})
    if bridge < 10:
        assert named(graph) == {"hmnk", "hpqk", "x"}


def test_thin_arm_of_a_bubble_is_no_bridge():
    graph = graph_of({"s": 61, "a": 49, "b": 11, "e": 59}, "s>a s>b a>e b>e", a=60, b=60)
    assert named(graph) == {"sae", "sbe"}


@pytest.mark.parametrize("strand", [str, reverse_complement])
@pytest.mark.parametrize(("stump_depth", "withheld"), [(30, True), (2, False)])
def test_dead_end_that_continues_into_a_repeat_is_a_lost_branch(stump_depth, withheld, strand):
    """Eight copies hide the loss of one, but its stump starts with bases of the repeat."""
    dna = random.Random(1)
    repeat = random_dna(dna, 1500)
    lines = [
        f"S r {repeat} DP:f:231",
        f"S d {strand(repeat[600:660] + random_dna(dna, 900))} DP:f:{stump_depth}",
    ]
    for i in range(8):
        lines += [f"S u{i} {random_dna(dna, 900)} DP:f:30", f"L u{i} + r + 0M"]
    walks = ap.safe_walks(read_text(gfa(" / ".join(lines))), "y-to-v")
    assert walks.sizes.max() == (1 if withheld else 2)
    assert ("a nearby dead end" in walks.notes.get("withheld", "")) == withheld


@given(random=randoms)
def test_stumps_are_those_of_the_definition(random):
    pool = random_dna(random, 150)
    starts = [random.randrange(110) for _ in range(random.randint(1, 6))]
    texts = [pool[start : start + random.randint(20, 80)] for start in starts]
    texts = [random.choice([str, reverse_complement])(text) for text in texts]
    depths = [random.randint(1, 9) for _ in texts]
    lines = (f"S {i} {text} DP:f:{depths[i]}" for i, text in enumerate(texts))
    graph = read_text(gfa(" / ".join([*lines, "L 0 + 0 + 0M"])))
    strands = [strand(text) for text in texts for strand in (str, reverse_complement)]
    stumps = [(text[:32], depths[arc // 2]) for arc, text in enumerate(strands) if arc > 1]
    assert cut_tip_depths(graph, graph.depth).tolist() == [
        max((depth for seed, depth in stumps if len(seed) == 32 and seed in text[1:]), default=0)
        for text in strands
    ]


@given(random=randoms)
def test_exact_depths_and_no_depths_give_the_plain_definition(random):
    graph = random_sketch(random, doubled=True, complete=random.random() < 0.5).build()
    bare = replace(
        graph, segments=ap.Segments(graph.segments.names, lengths=graph.segments.lengths)
    )
    for one, strategy in (graph, "flowtigs"), (bare, "y-to-v"):
        walks = ap.safe_walks(one, strategy)
        assert steps(walks) == steps(ap.safe_walks(one, strategy, trust_graph=True))
        assert "joins_withheld" not in walks.notes


@pytest.mark.filterwarnings("ignore::assemble_post.InputWarning")
@given(random=randoms)
def test_withholding_only_cuts_walks_and_verify_agrees(random):
    sketch = random_sketch(random, doubled=True, complete=random.random() < 0.5, most_steps=10)
    graph = sketch.with_noise(random, 0.4).build()
    walks, plain = (ap.safe_walks(graph, "y-to-v", trust_graph=trust) for trust in (False, True))
    assert walks.graph is graph
    assert (walks.steps_within(plain) == walks.sizes).all()
    assert {arc // 2 for walk in steps(walks) for arc in walk} == {arc // 2 for arc in sketch.arcs}
    assert (ap.verify(plain, "y-to-v").safe_steps == plain.steps_within(walks)).all()
    assert all(naive.in_a_genome(sketch, walk) for walk in steps(walks))


def test_every_command_makes_the_same_judgement(run):
    Path("g.gfa").write_text(LOST_EXIT)
    for flags, safe, longest in ([], "false", 900), (["--trust-graph"], "true", 1600):
        options = "g.gfa", "-s", "y-to-v", *flags
        job = run(*options, "--summary", "s.json")
        run("batch", *options, "-o", "cohort")
        compared = json.loads(run("compare", *options, "--json", "-", "--html", "r.html").out)
        assert Path("cohort/g/contigs.fa").read_text() == job.out
        assert table(run("verify", *options).out)[0]["safe"] == safe
        assert compared["results"][-1]["longest"] == len(job.out.splitlines()[1]) == longest
        reason = "2 where the next segment has too little coverage"
        for text in job.err, Path("s.json").read_text(), Path("r.html").read_text():
            assert (reason in text) == (not flags)


def test_inject_withholds_what_the_main_job_does(run):
    dna = random.Random(2)
    bases = {name: random_dna(dna, 700) for name in "123"}
    lines = [f"S {name} {text} DP:f:3{name}" for name, text in bases.items()]
    names = {name: f"NODE_{name}_length_700_cov_30" for name in bases}
    Path("run").mkdir()
    Path("run/assembly_graph_with_scaffolds.gfa").write_text(
        gfa(" / ".join([*lines, "L 1 + 3 + 0M", "L 2 + 3 + 0M"]))
    )
    Path("run/contigs.fasta").write_text(folders.fasta({names[n]: bases[n] for n in bases}))
    Path("run/contigs.paths").write_text("".join(f"{names[n]}\n{n}+\n" for n in bases))
    for trust, lengths in (False, {700}), (True, {1400}):
        done = ap.inject("run", f"out{trust}", "y-to-v", trust_graph=trust)
        assert {row.new_length for row in done.contigs} == lengths
    assert "inject" not in run("run", "-o", "a.fa").err

    # Once SPAdes has made a join of its own, the main job alone would lose it.
    del bases["2"]
    bases["3"] = bases.pop("1") + bases["3"]
    Path("run/contigs.fasta").write_text(folders.fasta({names["3"]: bases["3"]}))
    Path("run/contigs.paths").write_text(f"{names['3']}\n1+,3+\n")
    Path("run").rename("my run")
    for graph in "my run", "my run/assembly_graph_with_scaffolds.gfa":
        assert "assemble-post inject 'my run' -o NEW_DIR" in run(graph, "-o", "a.fa").err
    assert run("inject", "my run", "-o", "NEW_DIR").code == 0
    Path("my run/contigs.paths").write_text("damaged")
    assert run("my run", "-o", "a.fa").code == 0
    assert "inject" not in run(CLEAN, "-o", "a.fa").err


@pytest.mark.parametrize(("arms", "warns"), [((300, 900), True), ((61, 61), False)])
def test_consensus_of_strains_gets_a_warning(arms, warns, recwarn):
    shape, _ = two_strains(12, 40, 15, 0.05)
    dna = random.Random(3)
    texts = ap.Texts.from_strings(random_dna(dna, size) for size in np.tile([6000, *arms], 12))
    segments = ap.Segments(
        shape.segments.names, sequences=ap.Sequences.from_texts(texts), depths=shape.segments.depths
    )
    notes = ap.safe_walks(ap.Graph.from_links(segments, shape.links())).notes
    assert ("cannot keep strains apart" in notes.get("verdict", "")) == warns == bool(recwarn)
