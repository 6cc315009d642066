"""The main job, verify, compare, batch, inject and Python all judge one graph alike."""

import json
import random
from functools import cache
from pathlib import Path

import pytest

import assemble_post as ap
from folders import fasta
from genomes import random_dna
from helpers import canonical, contigs, table

TANGLES, SIZE, READ = 30, 600, 150
READS = {"none": {}, "short": {"single": "short.fa"}, "long": {"long_reads": "long.fa"}}


@cache
def tangles():
    """Each has the genomes a r c at depth 60 and b r d at depth 6. No short read spans r."""
    draw = random.Random(1)
    return [{name: random_dna(draw, SIZE) for name in "abrcd"} for _ in range(TANGLES)]


def write_graph(measured):
    draw, lines = random.Random(2), []
    for number, bases in enumerate(tangles()):
        for name, depth in zip("abrcd", (60, 6, 66, 60, 6), strict=True):
            # With measured depths, the repeat of every third tangle seems to have lost a genome.
            seen = depth * draw.gauss(0.5 if name == "r" and number % 3 == 0 else 1, 0.03)
            tag = f"DP:f:{seen if measured else depth:.1f}"
            lines.append(f"S\t{name}{number}\t{bases[name]}\t{tag}\n")
        lines += [f"L\t{a}{number}\t+\t{b}{number}\t+\t0M\n" for a, b in ("ar", "br", "rc", "rd")]
    Path("g.gfa").write_text("".join(lines))


def write_reads(kind):
    reads = []
    for number, bases in enumerate(tangles()):
        for path, depth in ("arc", 60), ("brd", 6):
            genome = "".join(bases[name] for name in path)
            if kind == "short":
                starts = range(0, len(genome) - READ + 1, 4 * READ // depth)
                reads += [genome[start : start + READ] for start in starts]
            elif number % 2:
                reads += [genome] * 4
    Path(f"{kind}.fa").write_text(fasta({f"r{i}": read for i, read in enumerate(reads)}))


def sequences(path):
    return sorted(canonical(bases) for _, bases in ap.read_sequences(path))


@pytest.mark.filterwarnings("ignore::assemble_post.InputWarning")
@pytest.mark.parametrize("trust_graph", [False, True], ids=["judged", "trusted"])
@pytest.mark.parametrize("kind", READS)
@pytest.mark.parametrize("measured", [False, True], ids=["exact", "measured"])
def test_every_command_finds_the_same_walks(measured, kind, trust_graph, run):
    write_graph(measured)
    files = READS[kind]
    if files:
        write_reads(kind)
    rules = ["-s", "y-to-v", *["--trust-graph"] * trust_graph]
    flags = rules + [f"--{name.replace('_', '-')}={file}" for name, file in files.items()]
    assert run("g.gfa", *flags, "-o", "c.fa", "-o", "c.tsv").code == 0
    expected = sequences("c.fa")

    graph = ap.read_graph("g.gfa")
    reads = ap.place_reads(graph, **files) if files else None
    walks = ap.safe_walks(graph, "y-to-v", read_paths=reads, trust_graph=trust_graph)
    assert contigs(walks) == expected

    assert {row["safe"] for row in table(run("verify", "g.gfa", "c.tsv", *flags).out)} == {"true"}

    assert run("compare", "g.gfa", *flags, "--json", "c.json").code == 0
    results = {one["name"]: one for one in json.loads(Path("c.json").read_text())["results"]}
    result = results["y-to-v"]
    assert (result["contigs"], result["bases"]) == (len(expected), sum(map(len, expected)))

    rows = ["sample", "graph", *files], ["x", "g.gfa", *files.values()]
    Path("s.csv").write_text("".join(",".join(row) + "\n" for row in rows))
    assert run("batch", "s.csv", *rules, "-o", "out").code == 0
    assert sequences("out/x/contigs.fa") == expected

    ends = {f"{name}{i}": one[name] for i, one in enumerate(tangles()) for name in "abcd"}
    Path("old.fa").write_text(fasta(ends))
    files_given = "--graph-file", "g.gfa", "--contigs-file", "old.fa"
    assert run("inject", *files_given, *flags, "-o", "new").code == 0
    injected = sequences(next(Path("new").glob("*.fa*")))
    assert set(injected) <= set(expected)
    assert max(map(len, injected)) == max(map(len, expected))


def test_own_reads_withhold_no_join_of_a_graph_with_exact_depths(run):
    write_graph(measured=False)
    write_reads("short")
    with_reads = run("g.gfa", "-s", "y-to-v", "--single", "short.fa", "-o", "with.fa")
    run("g.gfa", "-s", "y-to-v", "-o", "without.fa")
    assert sequences("with.fa") == sequences("without.fa")
    assert "warning" not in with_reads.err


def test_compare_measures_the_gain_from_reads_against_plain_unitigs(run):
    write_graph(measured=True)
    write_reads("long")
    assert run("compare", "g.gfa", "--long-reads", "long.fa", "--json", "c.json").code == 0
    report = json.loads(Path("c.json").read_text())
    counts = {one["name"]: one.get("contigs") for one in report["results"]}
    assert counts["unitigs with reads"] < counts["unitigs"] == 5 * TANGLES
    assert "nothing gains" not in str(report)
