"""A target for each parser: any bytes must give a sound result or one of our own errors."""

import bz2
import gzip
import lzma
import random
import shutil
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import lz4.frame

import assemble_post as ap
import folders
from assemble_post.algorithms.resolve_paths import trace
from assemble_post.evaluation.path_scores import score_paths
from assemble_post.evaluation.true_paths import is_truth_file, read_truth_file
from assemble_post.evidence.gaf_output import gaf_blocks
from assemble_post.evidence.sample_reads import read_sample_sheets
from assemble_post.execution.cohort.samples import samples_from
from assemble_post.io.walk_tables import PartsByName, is_walk_table, read_walk_table
from assemble_post.plugin_api import registry
from genomes import as_velvet, random_community
from helpers import CASES, CLEAN, ROOT, gfa, reverse_complement

SUFFIXES = ".fa", ".tsv", ".gfa", ".agp", ".gtf"
REPEATS = ROOT / "examples" / "repeats.unitigs.fa"


class Target(NamedTuple):
    use: Callable[[Path], None]
    seeds: Callable[[], list[bytes]]

    def run(self, data, folder):
        file = folder / "input"
        file.write_bytes(data)
        with warnings.catch_warnings(), suppress(ap.InputError, ap.UsageError, ap.OutputError):
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", ap.InputWarning)
            self.use(file)


def cases(*patterns):
    return [file.read_bytes() for pattern in patterns for file in sorted(CASES.glob(pattern))]


def texts(*seeds):
    return lambda: [seed.encode() for seed in seeds]


def solve(graph, file):
    """The input's size picks the strategy and the output, so that a finding can be repeated."""
    size, names = file.stat().st_size, list(ap.strategies())
    if graph.paths and size % 3 == 0:
        trace(graph, graph.paths, None)
    walks = ap.safe_walks(graph, names[size % len(names)], threads=1)
    if graph.has_sequence:
        assert walks.spell().sizes.tolist() == walks.lengths.tolist()
    ap.write(walks, file.with_name("output" + SUFFIXES[size % len(SUFFIXES)]), threads=1)


def graph_in(format):
    def use(file):
        k = 31 if file.stat().st_size % 11 == 0 else None
        solve(ap.read_graph(file, format=format, k=k, threads=1, with_paths=True), file)

    return use


def depth_table(file):
    graph = ap.read_graph(CLEAN, depths=file, threads=1)
    assert (graph.depth >= 0).all()


def side_sequences(file):
    assert ap.read_graph(CASES / "noseq.gfa", sequences=file, threads=1).segments.sequences


def walk_table(file):
    graph = ap.read_graph(CLEAN, threads=1)
    with ap.Source.open(file) as source:
        if is_walk_table(source.head):
            paths = read_walk_table(source, PartsByName.of(graph, source.name))
            ap.verify(trace(graph, paths, None).walks, threads=1)


def evidence(kind):
    def use(file):
        graph = ap.read_graph(REPEATS, threads=1)
        paths = ap.place_reads(graph, threads=1, **{kind: file})
        assert ap.safe_walks(graph, read_paths=paths, threads=1).spell()

    return use


@cache
def evidence_seeds():
    """Seeds from the example's flowtigs: files of reads, and files of GAF."""
    graph = ap.read_graph(REPEATS)
    walks = ap.safe_walks(graph).take([0, 1, 2])
    fasta = folders.fasta({f"r{i}": bases[-2000:] for i, bases in enumerate(walks.spell())})
    fastq = "".join(f"@r\n{bases[:600]}\n+\n{'I' * 600}\n" for bases in walks.spell())
    rows = b"".join(gaf_blocks(ap.ReadPaths(walks)))
    return [fasta.encode(), fastq.encode(), gzip.compress(fastq.encode())], [rows, 2 * rows]


def short_read_seeds():
    bases = ap.safe_walks(ap.read_graph(REPEATS)).spell()[0]
    pairs = [
        (bases[at : at + 60], reverse_complement(bases[at + 100 : at + 160]))
        for at in range(0, 3000, 40)
    ]
    reads = {f"p{n}/{m + 1}": pair[m] for n, pair in enumerate(pairs) for m in (0, 1)}
    fastq = "".join(f"@{name}\n{read}\n+\n{'I' * 60}\n" for name, read in reads.items())
    return [folders.fasta(reads).encode(), fastq.encode()]


def truth_file(file):
    with ap.Source.open(file) as source:
        if is_truth_file(source.head):
            truths = read_truth_file(source)
            score_paths(truths, {0: truths[0].paths})


def sample_sheet(file):
    sheet = str(file.rename(file.with_suffix(".csv")))
    for sample in samples_from([sheet], ["k", "depths"], ["long_reads", "gaf"]):
        assert (file.parent / sample.name).resolve().parent == file.parent.resolve()


def sheet_of_reads(file):
    (file.parent / "a.fq").touch()
    for files in read_sample_sheets([file], ["reads_1", "reads_2", "single"]).values():
        assert all(Path(path).exists() for paths in files.values() for path in paths)


@cache
def runs():
    """A small output folder of each assembler, which lasts as long as the process."""
    scratch = TemporaryDirectory()
    root = Path(scratch.name)
    r, a = folders.EDGES["r"], folders.EDGES["a"]
    folders.flye(root / "flye")
    folders.spades(root / "spades", [(r + a + r[:21], "1+,2+"), (r, "1+")])
    folders.megahit(root / "megahit")
    folders.Wtdbg2Run(root / "wtdbg2")
    return scratch, root


def assembler(name, *files):
    """The first byte picks the file of the folder that the rest replaces."""

    def seeds():
        stored = [(runs()[1] / name / file).read_bytes() for file in files]
        plain = (gzip.decompress(data) if data[:1] == b"\x1f" else data for data in stored)
        return [bytes([place]) + data[:30_000] for place, data in enumerate(plain)]

    def use(file):
        data, folder = file.read_bytes() or b"\0", file.with_name("run")
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(runs()[1] / name, folder)
        (folder / files[data[0] % len(files)]).write_bytes(data[1:])
        if name == "wtdbg2":
            assembly = registry.injectors()[name].open(ap.Folder(folder))
            assert assembly.contigs().graph is assembly.graph
            return
        shutil.rmtree(file.with_name("longer"), ignore_errors=True)
        done = ap.inject(folder, file.with_name("longer"), "y-to-v", assembler=name, threads=1)
        assert all(row.new_length > 0 or not row.old_length for row in done.contigs)

    return Target(use, seeds)


def resaved():
    text = CLEAN.read_text()
    compressors = gzip.compress, lzma.compress, bz2.compress, lz4.frame.compress
    encodings = "utf-16", "utf-8-sig", "utf-16-be", "utf-32"
    forms = [text.encode(encoding) for encoding in encodings]
    forms += [compress(form) for compress, form in zip(cycle(compressors), forms)]
    return [*forms, text.replace("\n", "\r").encode(), *cases("*.zst", "clean.*", "*.fastg")]


def sam():
    lines = ["@HD VN:1.6 SO:coordinate", "@SQ SN:chr LN:9000"]
    for start, cigar in [(10, "50M200N50M300N40M"), (20, "2S40M590N9M1D30M"), (30, "30M200N9M")]:
        lines += [f"r{i} 0 chr {start} 60 {cigar} * 0 0 * * XS:A:+" for i in range(3)]
    return [gfa(" / ".join(lines)).encode()]


def known_junctions(file):
    reads = file.with_name("reads.sam")
    reads.write_bytes(sam()[0])
    assert len(ap.safe_walks(ap.read_graph(reads, junctions=file, threads=1), "dag-safe-paths"))


def gtf():
    exons = [("a", 10, 50), ("a", 100, 150), ("a", 300, 350), ("b", 10, 60), ("b", 300, 400)]
    line = 'chr\tx\texon\t{1}\t{2}\t.\t+\t.\tgene_id "g"; transcript_id "{0}"; cov "2.5";\n'
    return ["".join(line.format(*exon) for exon in exons).encode()]


def velvet():
    communities = (random_community(random.Random(seed)) for seed in range(4))
    return [as_velvet(community.counts(), community.k).encode() for community in communities]


def segment_fasta():
    rows = [line.split("\t") for line in CLEAN.read_text().splitlines() if line[0] == "S"]
    return [folders.fasta({row[1]: row[2] for row in rows}).encode()]


def table(row, header=""):
    return header + "".join(row.format(i, 5 * i + 5) for i in range(9))


TARGETS = {
    "gfa": Target(graph_in("gfa"), lambda: cases("*.gfa")),
    "bcalm2": Target(graph_in("bcalm2"), lambda: cases("*.fa")),
    "fastg": Target(graph_in("fastg"), lambda: cases("*.fastg")),
    "edge-list": Target(
        graph_in("edge-list"), lambda: [*cases("*.edgelist"), b"2\n0 1 3 a\n1 0 2 b\n1 0 1 c\n"]
    ),
    "flow-graph": Target(graph_in("flow-graph"), lambda: cases("*.graph")),
    "velvet": Target(graph_in("velvet"), velvet),
    "gtf": Target(graph_in("gtf"), gtf),
    "bam": Target(graph_in("bam"), sam),
    "junctions": Target(
        known_junctions,
        lambda: [b"chr\t59\t259\tj\t1\t+\t0\t0\t0\t2\t9,9\t0,99\nchr 60 259 1 1 0\n", *gtf()],
    ),
    "detection": Target(graph_in(None), resaved),
    "depth-table": Target(
        depth_table,
        texts(
            table("{}\t{}\n"),
            table('"{}";7;{},5\r\n', "Title;;\r\nname;length;depth\r\n"),
            table("{0},{1},1{1}\n", "name,may,june\n"),
        ),
    ),
    "side-sequences": Target(side_sequences, segment_fasta),
    "walk-table": Target(walk_table, texts("name\twalk\nx\t0+,1+,3-\ny%20\t4+;6-,0+\n")),
    "long-reads": Target(evidence("long_reads"), lambda: evidence_seeds()[0]),
    "short-reads": Target(evidence("interleaved"), short_read_seeds),
    "gaf": Target(evidence("gaf"), lambda: evidence_seeds()[1]),
    "truth": Target(truth_file, texts("# graph name = g\n7 (0,0) (1,9) (-1,-1)\n#h\n2 s a a t\n")),
    "sample-sheet": Target(sample_sheet, texts('T\nsample,graph,k\na,"x y.gfa",31\n,b.fa.gz,\n')),
    "sheet-of-reads": Target(sheet_of_reads, texts("sample,fastq_1,R2,x\ns,a.fq,NA,7\n")),
    "flye": assembler("flye", "assembly_info.txt", "assembly_graph.gv", "assembly_graph.gfa"),
    "megahit": assembler(
        "megahit",
        "final.contigs.fa",
        "intermediate_contigs/k21.contigs.fa",
        "intermediate_contigs/k21.contigs.fa.info",
    ),
    "spades": assembler("spades", "contigs.paths", "contigs.fasta"),
    "wtdbg2": assembler("wtdbg2", "asm.frg.nodes", "asm.frg.dot.gz", "asm.events", "asm.1.nodes"),
}
