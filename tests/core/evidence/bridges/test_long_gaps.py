"""Long reads bridge the ends of a graph, against the genomes that both were made from."""

import json
import os
import random
from collections import Counter
from itertools import pairwise
from pathlib import Path

import gfapy
import pytest

import assemble_post as ap
from gapped import dna, edits, noisy, pieces, records, spelled, tiling, write_graph, write_reads
from helpers import canonical, contigs, reverse_complement, rewritten, table
from sequencer import with_variants

PARTS = pieces(a=6000, b=5000, c=7000, d=5500, r=1200, x=300, y=900)
DEEP_REPEAT = {"r": 60}

# In 20 the graph forces a wrong join, and in 45 a false circle.
SEEDS = range(100) if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else [1, 5, 20, 45]


def only(names):
    return {name: PARTS[name] for name in names}


def closed(run, *arguments):
    result = run(*arguments, "--close-gaps", "--summary", "s.json")
    assert result.code == 0, result.err
    return records(result.out)


def notes():
    return json.loads(Path("s.json").read_text())["notes"]


def test_two_gaps_close_a_circle_with_patches_in_lower_case(run):
    genome = spelled(PARTS, "axBy")
    (circle,) = closed(run, write_graph(only("ab")), *write_reads(tiling(genome)))
    lower = sum(map(str.islower, circle["bases"]))
    assert (circle["circular"], int(circle["patched"])) == ("true", lower)
    assert lower == pytest.approx(1200, abs=10)
    assert edits(circle["bases"], genome) <= 0.005 * lower
    assert (notes()["gaps_closed"], notes()["patched_bases"]) == (2, lower)


def test_without_the_flag_contigs_have_only_the_graphs_bases(run):
    result = run(write_graph(only("ab")), *write_reads(tiling(spelled(PARTS, "axBy"))))
    assert [one["bases"] for one in records(result.out)] == [PARTS["a"], PARTS["b"]]
    assert "Ends that --close-gaps would join: 4" in result.err
    assert "patched" not in result.out


def test_repeat_in_a_gap_comes_from_the_graph(run):
    """The graph has lost x, so r leads from a to nowhere, and the reads leave it there."""
    genome, graph = (
        spelled(PARTS, "arxbrc"),
        write_graph(only("abcr"), "a>r b>r r>c c>a", DEEP_REPEAT),
    )
    (circle,) = closed(run, graph, *write_reads(tiling(genome)))
    assert circle["walk"].count("r") == 2
    assert int(circle["patched"]) == pytest.approx(300, abs=5)
    assert edits(circle["bases"], genome) <= 2


@pytest.mark.parametrize(
    ("segment", "walk"),
    [
        (PARTS["a"] + PARTS["a"][:700], "a+"),
        (PARTS["a"][:-200] + dna("junk", 150), "a:1-"),
        (PARTS["a"] + with_variants(PARTS["a"][:700], [350]), "a:"),
    ],
    ids=["ends overlap", "faulty tip", "ends overlap inexactly"],
)
def test_ends_are_trimmed_to_what_the_reads_have(segment, walk, run):
    (circle,) = closed(run, write_graph({"a": segment}), *write_reads(tiling(PARTS["a"])))
    assert walk in circle["walk"]
    assert int(circle["length"]) == pytest.approx(6000, abs=2)
    assert edits(circle["bases"], PARTS["a"]) <= 2


def test_misassembled_circles_are_opened_and_with_the_flag_mended(run):
    """Both segments switch from one copy of r to the other, so each is a false circle."""
    genome = spelled(PARTS, "arbcrd")
    graph = write_graph({"e": spelled(PARTS, "ard"), "f": spelled(PARTS, "crb")}, "e>e f>f")
    reads = write_reads(tiling(genome))
    plain = records(run(graph, *reads).out)
    assert sorted((one["walk"], one["circular"]) for one in plain) == [
        ("e+", "false"),
        ("f+", "false"),
    ]
    (circle,) = closed(run, graph, *reads)
    assert (circle["circular"], int(circle["length"])) == (
        "true",
        pytest.approx(len(genome), abs=5),
    )
    assert edits(circle["bases"], genome) <= 8


def test_segment_that_holds_a_repeat_stays_whole(run):
    """Reads of r's other copy break off inside e, but e's own reads go through."""
    genome = spelled(PARTS, "arbcrd")
    graph = write_graph({"e": spelled(PARTS, "arb"), "f": PARTS["c"], "g": PARTS["d"]})
    (circle,) = closed(run, graph, *write_reads(tiling(genome)))
    assert {"e+", "e-"} & set(circle["walk"].split(","))
    assert int(circle["patched"]) < 100
    assert edits(circle["bases"], genome) <= 3


def test_tandem_repeat_in_a_gap_keeps_its_copies(run):
    """y is also a small plasmid, whose reads are too short to speak against a bridge from it."""
    genome, graph = spelled(PARTS, "axyyrb"), write_graph(only("aby"), "y>y b>a")
    turns = [(PARTS["y"] * 2)[start : start + 900] for start in range(300, 600, 30)]
    reads = tiling(genome, size=6000, rate=0) + turns
    circle, *_ = closed(run, graph, *write_reads(reads))
    assert canonical(circle["bases"].upper(), True) == canonical(genome, True)


def test_bubble_of_one_base_takes_the_branch_of_most_reads(run):
    parts = {"a": spelled(PARTS, "ac"), "p": "A", "q": "C"}
    graph = write_graph(parts, "a>p a>q p>a q>a", {"p": 17, "q": 13})
    reads = tiling(parts["a"] + "A", 12) + tiling(parts["a"] + "C", 8, seed=1)
    (circle,) = closed(run, graph, *write_reads(reads))
    assert canonical(circle["bases"].upper(), True) == canonical(parts["a"] + "A", True)
    assert notes()["variants_left_out"] == 1


@pytest.mark.parametrize("strays", [0, 2])
def test_a_few_stray_reads_block_no_join_in_the_graph(strays, run):
    """With more reads come more chimeras, which must not make contigs shorter."""
    graph = write_graph(only("abcdr"), "a>r c>r r>b r>d", DEEP_REPEAT)
    reads = [spelled(PARTS, names) for names in ["arb"] * 12 + ["crd"] * 12 + ["ard"] * strays]
    walks = [one["walk"] for one in records(run(graph, *write_reads(reads)).out)]
    assert sorted(walk.count(",") for walk in walks) == [2, 2]


@pytest.mark.parametrize(
    ("names", "joins"),
    [
        (["one"], 0),
        (["one", "one"], 0),
        (["m1/7/0_9000", "m1/7/9050_18050", "m1/7/ccs"], 0),
        (["A", "B", "A;B"], 0),
        (["m1/7/ccs", "m1/8/ccs"], 1),
        (["m1/7/ccs/0_10", "m1/7/ccs/20_30"], 1),
        (["run;1", "run;2"], 1),
    ],
    ids=str,
)
def test_one_molecule_makes_no_bridge(names, joins, run):
    reads = write_reads([spelled(PARTS, "axb")] * len(names), names)
    assert len(closed(run, write_graph(only("ab")), *reads)) == 2 - joins


def test_end_whose_reads_go_two_ways_is_not_joined(run):
    reads = [spelled(PARTS, names) for names in ["axb"] * 8 + ["ayc"] * 5]
    found = closed(run, write_graph(only("abc")), *write_reads(reads), "--ends", "e.tsv")
    assert [one["patched"] for one in found] == ["0"] * 3
    (row,) = (row for row in table(Path("e.tsv").read_text()) if "," in row["neighbours"])
    assert (row["neighbours"], row["reads"]) == ("walk_3:start,walk_1:start", "8,5")


def test_reads_of_a_deep_strain_do_not_patch_a_rare_one(run):
    """Both have y, with variants. The graph has the deep strain's, and a gap in the rare one."""
    rare_y = with_variants(PARTS["y"], range(15, 900, 30))
    deep, rare = spelled(PARTS, "cyd"), PARTS["a"] + rare_y + PARTS["b"]
    graph = write_graph({"e": deep, **only("ab")}, "e>e b>a", {"e": 150})
    reads = tiling(deep, 50) + tiling(rare, 12)
    patched = next(one for one in closed(run, graph, *write_reads(reads)) if "a" in one["walk"])
    assert patched["circular"] == "true"
    assert edits(patched["bases"], rare) <= 3


def test_two_genomes_that_part_between_shared_ends_get_no_consensus(run):
    parts = {
        **only("cd"),
        "a": dna(1, 11_000),
        "b": dna(2, 11_000),
        "p": PARTS["x"],
        "q": dna(3, 300),
    }
    graph = write_graph(parts, "c>a d>a a>p a>q p>b q>b", {"a": 60, "b": 60})
    reads = [spelled(parts, names)[8000:-8000] for names in ["apb"] * 9 + ["aqb"] * 7]
    walks = [one["walk"] for one in closed(run, graph, *write_reads(reads))]
    assert notes()["gaps_closed"] == 0
    assert all(any(name in walk and "b" in walk for walk in walks) for name in "pq")


def test_reads_of_another_isolate_get_a_warning_and_make_no_patch(run):
    cut = [PARTS["a"][at : at + 1200] + dna(at, 600) for at in range(0, 6000, 1200)]
    genome = "".join(cut)[:-600] + PARTS["x"] + PARTS["b"]
    result = run(write_graph(only("ab")), *write_reads(tiling(genome)), "--close-gaps")
    assert "may come from another sample" in result.err
    assert [one["bases"] for one in records(result.out)] == [PARTS["a"], PARTS["b"]]


def test_patches_are_in_every_output(run):
    segments = {"a": PARTS["a"] + dna("junk", 150), "patch_1": PARTS["b"]}
    arguments = write_graph(segments), *write_reads(tiling(spelled(PARTS, "axBy"))), "--close-gaps"
    outputs = (flag for name in ("c.fa", "c.tsv", "c.gfa", "c.agp") for flag in ("-o", name))
    assert run(*arguments, *outputs, "--resolved-graph", "r.gfa").code == 0
    (circle,) = records(Path("c.fa").read_text())
    assert table(Path("c.tsv").read_text())[0]["patched"] == circle["patched"] != "0"
    written = {line.name: str(line.sequence) for line in gfapy.Gfa.from_file("c.gfa").segments}
    assert (written["patch_1"], written["patch_1_"].islower()) == (PARTS["b"], True)
    turn = str.maketrans("ACGTacgt", "TGCAtgca")
    rows = [line.split("\t") for line in Path("c.agp").read_text().splitlines()[1:]]
    parts = ((written[row[5]][int(row[6]) - 1 : int(row[7])], row[8]) for row in rows)
    assert "".join(b if s == "+" else b.translate(turn)[::-1] for b, s in parts) == circle["bases"]
    assert circle["bases"] in Path("r.gfa").read_text()
    assert len(ap.read_walks(ap.read_graph("c.gfa"), "c.tsv")) == 1


@pytest.mark.parametrize(
    "strategy", ["unitigs", "y-to-v", "omnitigs", "dominator-sequences", "strains"]
)
def test_every_strategy_gets_the_circle(strategy, run):
    reads = write_reads(tiling(spelled(PARTS, "axBy"), 6, rate=0))
    bins = ["--bins", "bins"] * (strategy == "strains")
    (circle,) = closed(run, write_graph(only("ab")), *reads, "-s", strategy, *bins)
    assert canonical(circle["bases"].upper(), True) == canonical(spelled(PARTS, "axBy"), True)


def test_batch_closes_the_gaps_of_samples_that_have_reads(run):
    write_graph(only("a"))
    write_reads(tiling(spelled(PARTS, "ax"), 6, rate=0))
    Path("s.csv").write_text("sample,graph,long_reads\nwith,g.gfa,long.fa\nwithout,g.gfa,\n")
    assert run("batch", "s.csv", "-o", "out", "--close-gaps", "--short-headers").code == 0
    found = [
        records(Path("out", name, "contigs.fa").read_text())[0] for name in ("with", "without")
    ]
    assert [(one["length"], "walk" in one) for one in found] == [("6300", False), ("6000", False)]


def test_flag_needs_reads_that_can_be_read_twice(run):
    graph, reads = write_graph(only("a")), write_reads([PARTS["a"]])
    run(graph, *reads, "--save-gaf", "r.gaf")
    os.mkfifo("pipe")
    for arguments, message in [
        ((), "needs the bases of reads"),
        (("--gaf", "r.gaf"), "needs the bases of reads"),
        (("--long-reads", "pipe"), "which a pipe does not allow"),
    ]:
        result = run(graph, *arguments, "--close-gaps", "-o", "c.fa")
        assert (result.code, message in result.err, Path("c.fa").exists()) == (2, True, False)
    with pytest.raises(ap.UsageError, match="needs the bases"):
        ap.safe_walks(ap.read_graph(graph), close_gaps=True)


def broken_sample(seed, overlap):
    """Return circles with repeats on both strands, and a graph that has lost segments and links."""
    draw = random.Random(seed)
    repeats = [dna((seed, "r", n), draw.randint(200, 1500)) for n in range(3)]
    segments, counts, links, genomes = dict(enumerate(repeats)), Counter(), set(), []
    for size in 6, 2:
        steps = []
        for _ in range(size):
            for bases in draw.randint(2500, 6000), draw.randint(40, 700):
                segments[len(segments)] = dna((seed, len(segments)), bases)
            steps += [2 * len(segments) - 4, 2 * len(segments) - 2][:: draw.choice((1, -1))]
            steps += [draw.randrange(6)] * (draw.random() < 0.7)
        # All segments start and end with one palindrome, so that they overlap as in a k-mer graph.
        seam = dna("seam", overlap // 2) + reverse_complement(dna("seam", overlap // 2))
        strands = (segments[step >> 1] for step in steps)
        turned = (
            reverse_complement(b) if s & 1 else b for b, s in zip(strands, steps, strict=True)
        )
        genomes.append("".join(seam + bases for bases in turned))
        counts.update(step >> 1 for step in steps)
        links |= {pair for pair in pairwise([*steps, steps[0]]) if draw.random() < 0.85}
    kept = [n for n in counts if len(segments[n]) > 700 or draw.random() < 0.6]
    lines = [
        f"S\t{n}\t{seam}{segments[n]}{seam}\tDP:f:{30 * counts[n] * draw.uniform(0.9, 1.1)}"
        for n in kept
    ]
    lines += [
        f"L\t{a >> 1}\t{'+-'[a & 1]}\t{b >> 1}\t{'+-'[b & 1]}\t{overlap}M"
        for a, b in sorted(links)
        if a >> 1 in kept and b >> 1 in kept
    ]
    Path("g.gfa").write_text("\n".join(lines) + "\n")
    return genomes


@pytest.mark.filterwarnings("ignore::assemble_post.InputWarning")
@pytest.mark.parametrize("seed", SEEDS)
def test_random_broken_graphs_close_to_their_genomes(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    genomes, draw = broken_sample(seed, overlap=30 * (seed % 2)), random.Random(seed)
    reads = [read for genome in genomes for read in tiling(genome, 10, 6000, rate=0)]
    chimeras = [noisy(draw.choice(reads)[:2000] + draw.choice(reads), 0, draw) for _ in range(2)]
    _, file = write_reads(reads + chimeras)

    def found(graph, **options):
        return ap.safe_walks(graph, read_paths=ap.place_reads(graph, long_reads=file), **options)

    graph = ap.read_graph("g.gfa")
    walks, plain = found(graph, close_gaps=True), found(graph)
    circles = [canonical(bases.upper(), True) for bases in walks.take(walks.circular).spell()]
    assert sorted(circles) == sorted(canonical(genome, True) for genome in genomes)
    both = [strand * 2 for genome in genomes for strand in (genome, reverse_complement(genome))]
    assert all(any(one in strand for strand in both) for one in plain.spell())
    assert plain.graph is graph
    assert set(graph.oriented_segment[plain.arcs] >> 1) == set(range(len(graph.segments)))
    if seed < 2:
        assert contigs(found(rewritten(graph, seed), threads=1)) == contigs(plain)
        assert list(found(graph, close_gaps=True, threads=1).spell()) == list(walks.spell())
