"""Count the molecules that long reads close, with and without --close-gaps.

DATA needs isolates/, communities/ and real-reads/, and it needs --tools. The table of the peer
needs unicycler, and that of real reads needs bcalm and Debian's wtdbg2-examples.
"""

import argparse
import json
import re
import shutil
import sys
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median
from typing import Any

import mappy
import numpy as np

import assemble_post as ap
from long_reads import pacbio
from measure import ASSEMBLE_POST, costs, print_table
from real_graphs import contigs, isolates
from samples import genomes_of, long_reads, mixture, unitigs
from tools import arguments, by_alignment, call, parser_for

READS = "10x", "20x", "40x", "20x, even", "20x, 5 % chimeras", "10x of another isolate"
WITH_PEER = "SAMN11056450", "SAMD00491671"
FLANK_BASES = 2000
MATCH, DELETION, MATCHES_APART = 7, 2, 0x4000000


def wrong_in_patches(genome: Path, assembly: Path) -> int:
    """Align each run of lower case, with its flanks, and count the edits inside it."""
    circles = (bases + bases[:20_000] for _, bases, _ in mappy.fastx_read(str(genome)))
    aligner = mappy.Aligner(seq="N".join(circles), preset="map-ont", extra_flags=MATCHES_APART)
    wrong = 0
    for _, bases, _ in mappy.fastx_read(str(assembly)):
        for patch in re.finditer("[acgt]+", bases):
            start = max(patch.start() - FLANK_BASES, 0)
            query = bases[start : patch.end() + FLANK_BASES].upper()
            edits = np.ones(len(query) + 1, int)
            if hit := max(aligner.map(query), key=lambda hit: hit.mlen, default=None):
                edits[(at := hit.q_st) : hit.q_en] = 0
                for size, kind in hit.cigar[:: hit.strand]:
                    if kind == DELETION:
                        edits[at] += size
                    else:
                        edits[at : (at := at + size)] += kind != MATCH
            wrong += int(edits[patch.start() - start : patch.end() - start].sum())
    return wrong


def with_chimeras(reads: Path) -> Path:
    """Glue two more reads in every 25 together, so that 5 % are chimeras."""
    lines = reads.read_text().splitlines()
    for header in range(2, len(lines), 50):
        lines[header - 1 : header + 2] = lines[header - 1] + lines[header + 1], "", ""
    reads.write_text("".join(f"{line}\n" for line in lines if line))
    return reads


def reads_for(args: argparse.Namespace, name: str, kind: str) -> Path:
    known, depth = isolates(args.data), kind.partition("x")[0]
    if "another" in kind:
        species = [other for other in known if other.startswith("E")]
        name = species[species.index(name) - 1]
    reads, genome = args.work / f"{name}.{depth}.fa", known[name][1]
    if "even" in kind:
        reads = args.work / f"{name}.changed.fa"
        call(args.tools, "make-reads", genome, reads, "--long", "--depth", depth)
        return reads
    long_reads(args, genome, float(depth), reads)
    if "chimeras" in kind:
        return with_chimeras(Path(shutil.copy(reads, args.work / f"{name}.changed.fa")))
    return reads


def isolate_scores(args: argparse.Namespace, kind: str, name: str) -> list[dict[str, Any]]:
    """Return the scores without --close-gaps, and with it."""
    file, genome = isolates(args.data)[name]
    before = contigs(file, args.work / f"{name}.before.fa", "-s", "unitigs")
    graph, output, scores = ap.read_graph(file), args.work / f"{name}.contigs.fa", []
    reads = ap.place_reads(graph, long_reads=reads_for(args, name, kind), threads=1)
    for close_gaps in False, True:
        with warnings.catch_warnings(action="ignore"):
            walks = ap.safe_walks(graph, read_paths=reads, close_gaps=close_gaps, threads=1)
        ap.write(walks, output)
        score = by_alignment(args.tools, genome, output, before)
        score["patched"] = walks.notes.get("patched_bases", 0)
        score["wrong"] = wrong_in_patches(genome, output) if score["patched"] else 0
        score["warned"] = "another sample" in str(walks.notes.get("verdict"))
        print(kind, name, close_gaps, json.dumps(score), sep="\t", file=sys.stderr)
        scores.append(score)
    return scores


def isolates_table(args: argparse.Namespace) -> None:
    keys = "largest_closed", "closed", "false_circles", "new_breaks", "breaks", "patched", "warned"
    rows = []
    for kind in filter(re.compile(args.reads).search, READS):
        names = [one for one in isolates(args.data) if "another" not in kind or one[0] == "E"]
        with ProcessPoolExecutor() as pool:
            both = list(pool.map(partial(isolate_scores, args, kind), names))
        for run, scores in zip(("default", "`--close-gaps`"), zip(*both, strict=True), strict=True):
            total = Counter({key: sum(one[key] for one in scores) for key in (*keys, "wrong")})
            identity = f"{1 - total['wrong'] / total['patched']:.2%}" if total["patched"] else ""
            length = f"{median(one['ea50max'] for one in scores):,.0f}"
            rows.append([kind, run, length, *(f"{total[key]:,}" for key in keys), identity])
    print_table(["Reads", "Run", "Median EA50max", *keys, "Identity of patches"], rows)


def real_table(args: argparse.Namespace) -> None:
    region, virus = (args.data / "real-reads" / name for name in ("region", "thin-virus"))

    def pairs(folder: Path) -> list[Any]:
        return ["-1", folder / "reads_1.fq.gz", "-2", folder / "reads_2.fq.gz"]

    of_region = (
        unitigs(pairs(region)[1::2], args.work / "region.unitigs.fa"),
        region / "genome.fa.gz",
    )
    of_virus = unitigs(pairs(virus)[1::2], args.work / "thin-virus.2.fa", 2), virus / "genome.fa.gz"
    nanopore, (graph, truth, reads) = ["--long-reads", region / "long.fa.gz"], pacbio(args, 1)
    samples = {
        "`region`, pairs and nanopore": (*of_region, pairs(region) + nanopore),
        "`region`, nanopore": (*of_region, nanopore),
        "*E. coli* K-12, PacBio": (graph, truth, ["--long-reads", reads]),
        "`thin-virus`, pairs": (*of_virus, pairs(virus)),
    }
    keys, rows = ("ea50max", "closed", "false_circles", "breaks", "contigs"), []
    for (name, (graph, genome, flags)), flag in product(samples.items(), ([], ["--close-gaps"])):
        output = contigs(graph, args.work / f"real-{len(rows)}.fa", *flags, *flag)
        score = by_alignment(args.tools, genome, output)
        rows.append([name, *(flag or ["default"]), *(f"{score[key]:,}" for key in keys)])
    print_table(["Sample", "Run", *keys], rows)


def mixture_table(args: argparse.Namespace) -> None:
    folder, genomes = mixture(args, "three-isolates"), genomes_of(args, "three-isolates")
    reads = ["--long-reads", long_reads(args, folder / "truth.fa", 1 / 3, folder / "long.fa")]
    pairs = ["-1", folder / "r_1.fq", "-2", folder / "r_2.fq"]
    keys, rows = ("ea50max", "breaks", "wrong_per_mb", "duplication"), []
    for more, flag in product(([], pairs), ([], ["--close-gaps"])):
        output = contigs(folder / "k31.unitigs.fa", args.work / "walks.fa", *reads, *more, *flag)
        score = json.loads(call(args.tools, "judge-strains", output, *genomes))
        name = "long reads and pairs" if more else "long reads"
        rows.append([name, *(flag or ["default"]), *(f"{score[key]:,}" for key in keys)])
    print_table(["`three-isolates`", "Run", *keys], rows)


def peer_table(args: argparse.Namespace) -> None:
    """Unicycler finds our graph in its folder, so it only bridges it with the long reads."""
    rows = []
    for name in WITH_PEER:
        (graph, genome), reads = isolates(args.data)[name], reads_for(args, name, "20x")
        folder = args.work / f"{name}-unicycler"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        with ap.Source.open(graph) as source:
            (folder / "002_depth_filter.gfa").write_bytes(source.stream.read())
        for mate in "12":
            (folder / f"{mate}.fq").write_text("@r\nACGT\n+\nIIII\n")
        ours = folder / "ours.fa"
        commands = {
            "Unicycler": [
                "unicycler",
                "-1",
                "1.fq",
                "-2",
                "2.fq",
                "-l",
                reads,
                "-o",
                ".",
                "-t",
                "1",
            ],
            "assemble-post": [
                ASSEMBLE_POST,
                graph,
                "--long-reads",
                reads,
                "--close-gaps",
                "-t",
                "1",
                "-o",
                ours,
            ],
        }
        measured = costs(commands, 1, ours)
        for (run, cost), output in zip(
            measured.items(), (folder / "assembly.fasta", ours), strict=True
        ):
            score = by_alignment(args.tools, genome, output)
            ratio = measured["Unicycler"].cpu_seconds / cost.cpu_seconds
            figures = (
                score["closed"],
                score["molecules"],
                score["breaks"],
                cost.cpu_seconds,
                ratio,
                cost.mib,
            )
            rows.append([name, run, *(f"{figure:,.0f}" for figure in figures)])
    print_table(["Isolate", "Run", "Closed", "Of", "Breaks", "CPU s", "Times faster", "MiB"], rows)


if __name__ == "__main__":
    tables = {
        "isolates": isolates_table,
        "real": real_table,
        "mixture": mixture_table,
        "peer": peer_table,
    }
    parser = parser_for(__doc__)
    parser.add_argument("--table", action="append", choices=tables, help="all by default")
    parser.add_argument("--reads", default="", help="a regular expression that chooses rows")
    given = arguments(parser)
    if given.tools is None:
        parser.error("give the folder of the simulators and judges with --tools")
    for title in given.table or tables:
        tables[title](given)
