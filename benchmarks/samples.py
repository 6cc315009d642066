"""The samples: graphs, reads and true genomes. What is simulated or built is kept in WORK."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from workspace import Workspace, run_tool

# All E are Enterococcus faecium.
ISOLATES = (
    *("DRR065947", "E0656", "E1334", "E2079", "E4227", "E6975", "E7025", "E7171", "E7199"),
    *("E7237", "E8014", "E8377", "SAMD00491671", "SAMN11056450", "SRR3682071"),
    "spse-SAMN10880482",
)
REAL_SAMPLES = "ebola", "amplicons", "thin-virus", "plasmid", "region"
REFSEQ = {"E. coli": "GCF_000005845.2_ASM584v2", "Shigella": "GCF_000006925.2_ASM692v2"}

# The coverage of each genome.
MIXTURES = {
    "three-isolates": {"E2079": 40, "E0656": 15, "SAMD00491671": 25},
    "coli-and-shigella": {"E. coli": 60, "Shigella": 20},
    "three-strains": {"E1334": 90, "E4227": 16, "E7171": 40},
    "two-equal-strains": {"E7025": 25, "E8014": 25},
    # These were made last. Only two constants of `strains` are due to them, and both add caution.
    "later-100-30": {"E7171": 100, "E8377": 30, "spse-SAMN10880482": 20},
    "later-45-18": {"E1334": 45, "E2079": 18},
    "later-30-12": {"E4227": 30, "E6975": 12},
    "later-45-25": {"E8014": 45, "E7199": 25},
    "later-36-24": {"E7237": 36, "E0656": 24},
}


class Sample(NamedTuple):
    name: str
    graph: Path
    genomes: list[Path]
    reads: Sequence[str | Path] = ()
    """The flags that give the reads."""

    def with_long_reads(self, file: Path) -> "Sample":
        return self._replace(reads=[*self.reads, "--long-reads", file])


def unitigs(reads: Sequence[Path], graph: Path, least_count: int = 3) -> Path:
    """Build BCALM2's graph of these files, at k = 31."""
    if not graph.exists():
        with tempfile.TemporaryDirectory(dir=graph.parent) as scratch:
            options = "-kmer-size", "31", "-abundance-min", str(least_count), "-out", "k31"
            # With its default of 5 GB, BCALM2 counts the k-mers of a large community very slowly.
            command = "bcalm", "-in", ",".join(map(str, reads)), *options, "-max-memory", "16000"
            subprocess.run(command, cwd=scratch, check=True, capture_output=True)
            shutil.move(Path(scratch) / "k31.unitigs.fa", graph)
    return graph


def simulated_long_reads(genome: Path, depth: float, reads: Path) -> Path:
    if not reads.exists():
        draft = reads.with_suffix(".draft")
        run_tool("make_reads", genome, draft, "--long", "--uneven", "--depth", str(depth))
        draft.rename(reads)
    return reads


def simulated_pairs(genome: Path, depth: float, prefix: Path, seed: int = 1) -> list[Path]:
    files = [Path(f"{prefix}_{mate}.fq") for mate in (1, 2)]
    if not files[1].exists():
        flags = "--pairs", "--uneven", f"--depth={depth}", f"--seed={seed}"
        run_tool("make_reads", genome, f"{prefix}-draft", *flags)
        for mate, file in enumerate(files, 1):
            Path(f"{prefix}-draft_{mate}.fq").rename(file)
    return files


def paired_sample(
    name: str, folder: Path, pairs: Sequence[Path], genomes: list[Path], least_count: int
) -> Sample:
    graph = unitigs(pairs, folder / f"min{least_count}.unitigs.fa", least_count)
    return Sample(name, graph, genomes, ["-1", pairs[0], "-2", pairs[1]])


def genome_of(space: Workspace, name: str) -> Path:
    if name in REFSEQ:
        return space.input(f"communities/genomes/{REFSEQ[name]}_genomic.fna.gz")
    return space.input(f"isolates/{name}.genome.fa.gz")


def isolate(space: Workspace, name: str, long_read_depth: int = 0) -> Sample:
    """The graph is of real Illumina reads. Long reads are simulated from the finished genome."""
    sample = Sample(name, space.input(f"isolates/{name}.gfa.xz"), [genome_of(space, name)])
    if not long_read_depth:
        return sample
    reads = space.folder(name) / f"long{long_read_depth}.fa"
    return sample.with_long_reads(simulated_long_reads(sample.genomes[0], long_read_depth, reads))


def real_pairs(space: Workspace, name: str) -> list[Path]:
    return [space.input(f"real-reads/{name}/reads_{mate}.fq.gz") for mate in (1, 2)]


def real_sample(space: Workspace, name: str, least_count: int = 3) -> Sample:
    genome = space.input(f"real-reads/{name}/genome.fa.gz")
    return paired_sample(name, space.folder(name), real_pairs(space, name), [genome], least_count)


def with_known_genome(space: Workspace, names: Sequence[str]) -> Iterator[str]:
    """Leave out the real samples whose genome only a local copy of the inputs can supply."""
    for name in names:
        if space.has(f"real-reads/{name}/genome.fa.gz"):
            yield name
        else:
            print(f"{name} is left out, since its genome is not in {space.data}", file=sys.stderr)


def truth_of(space: Workspace, name: str, depths: dict[str, int]) -> Path:
    """Return one file of all molecules, whose headers state their coverage."""
    folder = space.folder(name)
    rows = (f"{genome_of(space, genome)}\t{depth}\n" for genome, depth in depths.items())
    (folder / "table.tsv").write_text("".join(rows))
    run_tool("make_community", folder / "table.tsv", folder, "--truth-only")
    return folder / "truth.fa"


def mixture(space: Workspace, name: str, least_count: int = 2) -> Sample:
    """Genomes are in the order of MIXTURES."""
    truth, genomes = truth_of(space, name, MIXTURES[name]), MIXTURES[name]
    pairs = simulated_pairs(truth, 1, truth.with_name("r"))
    files = [genome_of(space, genome) for genome in genomes]
    return paired_sample(name, truth.parent, pairs, files, least_count)


def long_reads_of_mixture(space: Workspace, name: str) -> Path:
    """Each genome has a third of its coverage in pairs."""
    truth = truth_of(space, name, MIXTURES[name])
    return simulated_long_reads(truth, 1 / 3, truth.with_name("long.fa"))
