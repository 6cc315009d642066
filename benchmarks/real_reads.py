"""Score runs on real reads, beside MEGAHIT and SPAdes. It runs bcalm, megahit and spades.py."""

import gzip
import tarfile
from collections.abc import Iterator

import samples
from assembling import assembler_score, our_score
from measure import print_table
from samples import Sample
from scoring import Score, kb
from workspace import Workspace, parser_for, run_tool, workspace_of

HEADER = "Sample", "Run", "EA50max, kb", "Misassemblies", "Contigs", "Bases over genome", "Closed"


def row(name: str, run: str, score: Score) -> list[object]:
    figures = score["misassemblies"], score["contigs"], f"{score['bases_over_genome']:.1f}"
    return [name, run, kb(score["ea50max"]), *figures, score["closed"]]


def with_pairs(space: Workspace) -> Iterator[list[object]]:
    for name in samples.with_known_genome(space, samples.REAL_SAMPLES):
        sample = samples.real_sample(space, name, least_count=2)
        yield row(f"`{name}`", "assemble-post", our_score(space, sample))
        yield row("", "with `--close-gaps`", our_score(space, sample, "--close-gaps"))
        for assembler in "MEGAHIT", "SPAdes":
            yield row("", assembler, assembler_score(space, sample, assembler))


def pacbio(space: Workspace) -> Sample:
    """Return the error-free graph of E. coli K-12, with real reads at 30x."""
    folder = space.folder("pacbio")
    genome, reads, graph = (folder / name for name in ("genome.fa.gz", "reads.fq", "unitigs.fa"))
    if not graph.exists():
        with tarfile.open(space.input("pacbio/selfSampleData.tar.gz")) as archive:
            bases = archive.extractfile("selfSampleData/reference.fasta").read()
            genome.write_bytes(gzip.compress(bases))
            reads.write_bytes(archive.extractfile("selfSampleData/pacbio_filtered.fastq").read())
        (folder / "table.tsv").write_text(f"{genome.name}\t1\n")
        run_tool("make_community", folder / "table.tsv", folder)
    return Sample("pacbio", graph, [genome]).with_long_reads(reads)


def with_long_reads(space: Workspace) -> Iterator[list[object]]:
    chosen = {"*E. coli* K-12, PacBio reads": pacbio(space)}
    for name in samples.with_known_genome(space, ["region"]):
        sample = samples.real_sample(space, name, least_count=2)
        reads = space.input(f"real-reads/{name}/long.fa.gz")
        chosen[f"`{name}`, pairs and nanopore reads"] = sample.with_long_reads(reads)
    for name, sample in chosen.items():
        yield row(name, "assemble-post", our_score(space, sample))
        yield row("", "with `--close-gaps`", our_score(space, sample, "--close-gaps"))


if __name__ == "__main__":
    workspace = workspace_of(parser_for(__doc__).parse_args())
    for table in with_pairs, with_long_reads:
        print_table(HEADER, table(workspace))
