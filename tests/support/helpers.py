"""Plain-Python tools that several test modules use."""

import csv
import io
import sys
import tempfile
from pathlib import Path

import numpy as np
import pysam

import assemble_post as ap

ROOT = Path(__file__).parents[2]
EXAMPLE_PLUGIN = ROOT / "examples" / "flanked" / "flanked.py"
CASES = ROOT / "tests" / "data" / "reader-cases"
CLEAN = CASES / "clean.gfa"
COMMAND = str(Path(sys.executable).with_name("assemble-post"))

_COMPLEMENT = str.maketrans("ACGTRYKMBVDHSWN", "TGCAYRMKVBHDSWN")


def reverse_complement(sequence):
    return sequence.translate(_COMPLEMENT)[::-1]


def canonical(sequence, circular=False):
    strands = sequence, reverse_complement(sequence)
    starts = range(len(sequence) if circular else 1)
    return min(strand[start:] + strand[:start] for strand in strands for start in starts)


def contigs(walks):
    """The walks' DNA, apart from order, strand and the start of a circle."""
    return sorted(map(canonical, walks.spell(), walks.circular))


def steps(walks):
    """Each walk as a tuple of oriented segments and gaps."""
    oriented = [*walks.graph.oriented_segment.tolist(), ap.GAP]
    return [tuple(oriented[arc] for arc in walk) for walk in walks]


def gfa(text):
    """Turn GFA written with spaces, and ' / ' between lines, into the real thing."""
    return "".join("\t".join(line.split()) + "\n" for line in text.split(" / "))


def read_text(text, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return ap.read_graph(path, **options)


def table(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def write_bam(path, lengths, reads):
    header = {"SQ": [{"SN": name, "LN": length} for name, length in lengths.items()]}
    with pysam.AlignmentFile(path, "wb", header=header) as file:
        for name, flag, cigar in reads:
            line = f"r\t{flag}\t{name}\t1\t0\t{cigar}\t*\t0\t0\t*\t*"
            file.write(pysam.AlignedSegment.fromstring(line, file.header))
    return path


def rewritten(graph, seed):
    """The graph with its segments renamed, in another order, and half on the other strand."""
    random, old, links = np.random.default_rng(seed), graph.segments, graph.links()
    rows, flips = random.permutation(len(old)), random.integers(2, size=len(old))
    new_row = np.argsort(rows)
    order = random.permutation(len(links))
    sources, targets = (
        (2 * new_row[ends >> 1] + (ends & 1 ^ flips[new_row[ends >> 1]]))[order]
        for ends in (links.sources, links.targets)
    )
    bases = old.sequences and old.sequences.prefixes(2 * rows + flips, old.lengths[rows])
    segments = ap.Segments(
        ap.Texts.from_numbers(np.arange(len(old))),
        sequences=bases and ap.Sequences.from_texts(bases),
        lengths=old.lengths[rows],
        depths=old.depths[rows],
        measured=old.measured,
    )
    links = ap.Links(sources, targets, links.overlaps[order], links.target_overlaps[order])
    once = graph.notes.get("format") == "bcalm2"
    return ap.Graph.from_links(segments, links, palindromes_counted_once=once)
