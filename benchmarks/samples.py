"""The samples of the quick benchmark. Each graph and set of reads is built once, and kept in WORK.

DATA needs isolates/, communities/ and real-reads/. It runs bcalm.
"""

import argparse
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from accuracy import make_community
from real_graphs import isolates
from tools import call

# The depth of each isolate's genome. All E are Enterococcus faecium.
MIXTURES = {
    "three-isolates": {"E2079": 40, "E0656": 15, "SAMD00491671": 25},
    "two-equal-strains": {"E7025": 25, "E8014": 25},
    "three-strains": {"E1334": 90, "E4227": 16, "E7171": 40},
}
REAL_SAMPLES = "ebola", "plasmid", "region", "amplicons", "thin-virus"


class Sample(NamedTuple):
    row: str
    """Samples of one row are summed up together."""
    name: str
    graph: Path
    genomes: list[Path]
    flags: list[str | Path]


def unitigs(reads: list[Path], graph: Path, least_count: int = 3) -> Path:
    """Build BCALM2's graph of these files, at k = 31."""
    if not graph.exists():
        with tempfile.TemporaryDirectory(dir=graph.parent) as scratch:
            options = "-kmer-size", "31", "-abundance-min", str(least_count), "-out", "k31"
            # With its default of 5 GB, BCALM2 counts the k-mers of a large community very slowly.
            command = "bcalm", "-in", ",".join(map(str, reads)), *options, "-max-memory", "16000"
            subprocess.run(command, cwd=scratch, check=True, capture_output=True)
            shutil.move(Path(scratch) / "k31.unitigs.fa", graph)
    return graph


def long_reads(args: argparse.Namespace, genome: Path, depth: float, reads: Path) -> Path:
    if not reads.exists():
        draft = reads.with_suffix(".draft")
        call(args.tools, "make-reads", genome, draft, "--long", "--uneven", "--depth", str(depth))
        draft.rename(reads)
    return reads


def real_samples(args: argparse.Namespace) -> Iterator[Sample]:
    for name in REAL_SAMPLES:
        folder = args.data / "real-reads" / name
        first, second = folder / "reads_1.fq.gz", folder / "reads_2.fq.gz"
        graph = unitigs([first, second], args.work / f"{name}.unitigs.fa")
        genomes, pairs = [folder / "genome.fa.gz"], ["-1", first, "-2", second]
        yield Sample(f"{name}, real pairs", name, graph, genomes, pairs)
        for reads in folder.glob("long.*"):
            flags = [*pairs, "--long-reads", reads]
            yield Sample(f"{name}, real pairs and nanopore reads", name, graph, genomes, flags)


def isolate_samples(args: argparse.Namespace) -> Iterator[Sample]:
    for name, (graph, genome) in isolates(args.data).items():
        yield Sample("isolates, no reads", name, graph, [genome], [])
        flags = ["--long-reads", long_reads(args, genome, 10, args.work / f"{name}.long.fa")]
        yield Sample("isolates, long reads at 10x", name, graph, [genome], flags)


def genomes_of(args: argparse.Namespace, name: str) -> list[Path]:
    return [args.data / "isolates" / f"{isolate}.genome.fa.gz" for isolate in MIXTURES[name]]


def mixture(args: argparse.Namespace, name: str) -> Path:
    """Return a folder with truth.fa, the pairs r_1.fq and r_2.fq, and k31.unitigs.fa."""
    folder = args.work / f"{name}-uneven"
    if not (folder / "k31.unitigs.fa").exists():
        folder.mkdir(exist_ok=True)
        rows = zip(genomes_of(args, name), MIXTURES[name].values(), strict=True)
        (folder / "table.tsv").write_text("".join(f"{file}\t{depth}\n" for file, depth in rows))
        make_community(args, folder / "table.tsv", folder, "--truth-only")
        flags = "--pairs", "--uneven", "--depth=1"
        call(args.tools, "make-reads", folder / "truth.fa", folder / "r", *flags)
        unitigs([folder / "r_1.fq", folder / "r_2.fq"], folder / "k31.unitigs.fa")
    return folder


def mixture_samples(args: argparse.Namespace) -> Iterator[Sample]:
    for name in MIXTURES:
        folder, genomes = mixture(args, name), genomes_of(args, name)
        graph, pairs = folder / "k31.unitigs.fa", ["-1", folder / "r_1.fq", "-2", folder / "r_2.fq"]
        yield Sample(f"{name}, pairs", name, graph, genomes, pairs)
        if name == "three-isolates":
            reads = long_reads(args, folder / "truth.fa", 1 / 3, folder / "long.fa")
            flags = ["--long-reads", reads]
            yield Sample(f"{name}, no reads", name, graph, genomes, [])
            yield Sample(f"{name}, long reads", name, graph, genomes, flags)
            yield Sample(f"{name}, pairs and long reads", name, graph, genomes, pairs + flags)
