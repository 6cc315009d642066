"""Velvet's LastGraph. Each strand of a node lists the last base of each of its k-mers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from assemble_post import Graph, InputError, Links, Reader, Sequences, Source, Texts, hookimpl
from assemble_post_adapters._bases import reverse_complement
from assemble_post_adapters.readers._depths import DEPTH_OPTIONS, read_depths
from assemble_post_adapters.readers._records import CUT_SHORT, INEXACT, Records

_START = re.compile(rb"\s*+\d+\t\d+\t\d+(?:\t\d+)?\s++NODE\t")
_HEADER = re.compile(r"(\d{1,15})\t\d+\t(\d{1,3})(?:\t\d+)?")
_NODE = re.compile(r"NODE\t([1-9]\d*)\t(\d{1,15})((?:\t\d{1,15}\t\d{1,15})+)")
_ARC = re.compile(r"ARC\t(-?)(\d+)\t(-?)(\d+)(?:\t\d+)?")
_BASES = re.compile(r"[ACGTN]+")
_LONG_READ_STEP = re.compile(r"-?(\d+)\t-?\d+\t(\d{1,15})\t(\d{1,15})\t-?\d+")
# Velvet gives a scaffold's gap at least ten k-mers, all A on one strand and T on the other.
_PADDING = re.compile(r"A{10,}|T{10,}")


class _Node(NamedTuple):
    name: str
    line: int
    kmer_count: int
    """Summed over all kinds of short reads."""
    strands: list[str]


class _Arc(NamedTuple):
    line: int
    names: tuple[str, str]
    is_reversed: tuple[bool, bool]


def read(source: Source) -> Graph:
    k, nodes, arcs, long_kmers = _parse(source)
    if source.k not in (None, k):
        raise InputError(f"it has k = {k}, not {source.k}.", "Leave out -k.", source.name)
    records = Records.of(
        source.name, Texts.from_strings(node.name for node in nodes), [node.line for node in nodes]
    )
    records.ends = [Texts.from_strings(name for arc in arcs for name in arc.names)]
    records.end_reversed = np.array([arc.is_reversed for arc in arcs], np.uint8).ravel()
    sources, targets = records.oriented_ends(lambda end: arcs[end // 2].line).reshape(-1, 2).T
    whole = _whole_sequences(nodes, list(zip(sources.tolist(), targets.tolist(), strict=True)), k)
    records.sequences = sequences = Sequences.from_texts(Texts.from_strings(whole))
    inexact = ~sequences.overlaps_match(sources, targets, k - 1)
    records.warn_of_links(np.array([arc.line for arc in arcs])[inexact], INEXACT)

    # Long reads are often earlier contigs, so they count only where short ones leave a node bare.
    if all(node.kmer_count for node in nodes):
        long_kmers.clear()
    counts = [node.kmer_count + long_kmers[node.name] for node in nodes]
    records.tags["KC"] = np.array(counts, np.float64)
    columns = "COV_SHORT and -long reads" if long_kmers else "COV_SHORT"
    depths = read_depths(records, sequences.lengths, k - 1, source.options)
    return Graph.from_links(
        records.segments(sequences.lengths, *depths.columns),
        Links(sources, targets, k - 1),
        notes={"k": k, "depth_tag": depths.tag.replace("KC", columns)},
    )


def _parse(source: Source) -> tuple[int, list[_Node], list[_Arc], Counter[str]]:
    def error(wanted: str, line: int, text: str) -> InputError:
        return InputError(f"expected {wanted}, found {text[:40]!r}.", CUT_SHORT, source.name, line)

    lines = _lines(source)
    line, text = next(lines, (1, ""))
    if not (header := _HEADER.fullmatch(text)) or not int(header[2]):
        raise error("the numbers of nodes and reads, and k", line, text)
    nodes, arcs, long_kmers = [], [], Counter[str]()
    for line, text in lines:
        if text.startswith(("NR\t", "SEQ\t")):  # the rest tracks reads
            long_kmers = _kmers_of_long_reads(text, lines)
            break
        if arc := _ARC.fullmatch(text):
            arcs.append(_Arc(line, (arc[2], arc[4]), (bool(arc[1]), bool(arc[3]))))
        elif node := _NODE.fullmatch(text):
            strands = [next(lines, (line, "")) for _ in range(2)]
            for number, bases in strands:
                if len(bases) != int(node[2]) or not _BASES.fullmatch(bases):
                    raise error(f"{node[2]} bases", number, bases)
            count = sum(map(int, node[3].split()[::2]))
            nodes.append(_Node(node[1], line, count, [bases for _, bases in strands]))
        else:
            raise error("a NODE or an ARC of a LastGraph", line, text)
    if not nodes or len(nodes) != int(header[1]):
        cause = f"it has {len(nodes):,} nodes, and its first line says {header[1]}."
        raise InputError(cause, CUT_SHORT, source.name, line)
    return int(header[2]), nodes, arcs, long_kmers


def _kmers_of_long_reads(title: str, lines: Iterator[tuple[int, str]]) -> Counter[str]:
    """Count them for each node, from the SEQ blocks. A NODE line counts only short reads."""
    kmers = Counter[str]()
    for _, text in lines:
        if text.startswith(("NR\t", "SEQ\t")):
            title = text
        elif title.startswith("SEQ") and (step := _LONG_READ_STEP.fullmatch(text)):
            kmers[step[1]] += abs(int(step[3]) - int(step[2]))
    return kmers


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(source.stream, 1):
        if text := line.strip():
            yield number, text.decode(errors="replace")


def _with_gaps_as_n(firsts: str, lasts: str, k: int) -> str:
    """Mask the gaps of scaffolds in ``lasts``. The two have each k-mer's first and last base.

    The file does not say where the gaps are. But a true run of A has k - 1 more bases than k-mers,
    and the padding has not. So beside a gap, the two strands disagree.
    """

    def masked(run: re.Match[str]) -> str:
        padding = _PADDING.search(firsts, *run.span())
        if not padding or padding[0][0] != run[0][0]:
            return run[0]
        start, stop = padding.span()
        near = range(max(start, k - 1), min(stop + k - 1, len(firsts)))
        if all(firsts[place] == lasts[place - k + 1] for place in near):
            return run[0]
        return lasts[run.start() : start] + "N" * (stop - start) + lasts[stop : run.end()]

    return _PADDING.sub(masked, lasts)


def _whole_sequences(nodes: list[_Node], links: list[tuple[int, int]], k: int) -> list[str]:
    """Put back each node's first k - 1 bases, from its other strand and then from its neighbours.

    In a short node between dead ends, some bases are in neither place, and stay N.
    """
    whole = []
    for own, other in (node.strands for node in nodes):
        firsts = reverse_complement(other)
        whole.append(firsts[: k - 1].ljust(k - 1, "N") + _with_gaps_as_n(firsts, own, k))
    successors = defaultdict(list)
    for source, target in links:
        successors[source].append(target)
        successors[target ^ 1].append(source ^ 1)

    def strand(oriented: int) -> str:
        return reverse_complement(whole[oriented >> 1]) if oriented & 1 else whole[oriented >> 1]

    waiting = list(successors) if k > 1 else []
    while waiting:
        source = waiting.pop()
        for target in (one for one in successors[source] if "N" in whole[one >> 1]):
            bases = strand(target)
            pairs = zip(bases, strand(source)[1 - k :], strict=False)
            filled = "".join(other if own == "N" else own for own, other in pairs) + bases[k - 1 :]
            if filled != bases:
                whole[target >> 1] = reverse_complement(filled) if target & 1 else filled
                waiting += target, target ^ 1
    return whole


@hookimpl
def register_readers() -> list[Reader]:
    return [
        Reader(
            name="velvet",
            recognises=lambda head: bool(_START.match(head)),
            read=read,
            options=DEPTH_OPTIONS,
        )
    ]
