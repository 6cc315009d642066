"""GFA 1: the graph, and a path for each walk."""

import re
from collections.abc import Iterator

import numpy as np

from assemble_post import GAP, Graph, Texts, Walks, Writer, hookimpl
from assemble_post_adapters._types import Array
from assemble_post_adapters.writers._text import in_blocks, one_of
from assemble_post_adapters.writers._walk_columns import BYTES_PER_ROW, WalkColumns, segment_steps

# With this many digits, depths that balance at a junction still balance when read back.
DEPTH_DIGITS = 15

# These characters end a field or a step of a path, or start a name that the format forbids.
_BREAKS_GFA = re.compile(rb"[\x00-\x09\x0b-\x20\x7f]|[+-][,;]|\n[*=]")
_ENCODED = re.compile(r"[\x00-\x20\x7f,;%]|^[*=]")


def render(walks: Walks) -> Iterator[bytes]:
    names = _writable(walks.graph.segments.names)
    has_gaps = (walks.arcs == GAP).any()
    yield b"H\tVN:Z:1.2\n" if has_gaps else b"H\tVN:Z:1.0\n"
    yield from _segments(walks.graph, names)
    yield from _links(walks.graph, names)
    if has_gaps:
        yield _jumps(walks, names)
    yield from _paths(walks, names)


def _writable(names: Texts) -> Texts:
    """Leave all names as they are if GFA allows that, so that they match the input's."""
    lines = bytes(Texts.paste("\n", names))
    is_fine = not _BREAKS_GFA.search(lines) and lines.count(b"\n") == len(names)
    return names if is_fine else names.percent_encoded(_ENCODED)


def _segments(graph: Graph, names: Texts) -> Iterator[bytes]:
    segments, sequences = graph.segments, graph.segments.sequences
    depths = (
        np.full(len(segments), np.nan) if graph.depth is None else graph.depth[graph.is_forward]
    )
    spelled = np.zeros(len(segments), np.int64) if sequences is None else sequences.lengths

    def lines(block: slice) -> Texts:
        rows = np.arange(block.start, block.stop)
        depth_tags = Texts.paste("\tDP:f:", Texts.from_numbers(depths[rows], DEPTH_DIGITS))
        return Texts.paste(
            "S\t",
            names.take(rows),
            one_of(["\t*", "\t"], spelled[rows] > 0),
            "" if sequences is None else sequences.prefixes(2 * rows, spelled[rows]),
            "\tLN:i:",
            Texts.from_numbers(segments.lengths[rows]),
            _only_where(~np.isnan(depths[rows]), depth_tags),
            "\n",
        )

    return in_blocks(lines, BYTES_PER_ROW + spelled)


def _links(graph: Graph, names: Texts) -> Iterator[bytes]:
    links = graph.links()

    def lines(rows: slice) -> Texts:
        on_source, on_target = links.overlaps[rows], links.target_overlaps[rows]
        difference = Texts.from_numbers(np.abs(on_source - on_target))
        indels = Texts.paste(difference, one_of(["I", "D"], on_source > on_target))
        return Texts.paste(
            "L\t",
            _ends(names, links.sources[rows], links.targets[rows]),
            Texts.from_numbers(np.minimum(on_source, on_target)),
            "M",
            _only_where(on_source != on_target, indels),
            "\n",
        )

    return in_blocks(lines, np.full(len(links), BYTES_PER_ROW))


def _jumps(walks: Walks, names: Texts) -> bytes:
    gaps = np.flatnonzero(walks.arcs == GAP)
    around = walks.graph.oriented_segment[walks.arcs[np.stack((gaps - 1, gaps + 1))]]
    mirrored = around[::-1] ^ 1  # the same jump, from the other strand
    flip = (mirrored[0] < around[0]) & (walks.graph.mirror is not None)
    sources, targets = np.where(flip, mirrored, around).astype(np.int64)
    keys = np.unique(sources << 32 | targets)
    sources, targets = keys >> 32, keys & 0xFFFFFFFF
    return bytes(Texts.paste("J\t", _ends(names, sources, targets), "*\n"))


def _paths(walks: Walks, names: Texts) -> Iterator[bytes]:
    fields = WalkColumns(walks)

    def lines(rows: slice) -> Texts:
        block = walks.take(rows)
        tags = [one_of(["\t*", "\t*\tTP:Z:circular"], block.circular)]
        if block.genomes:
            genomes = Texts.paste("\tGN:Z:", block.labels["genome"].percent_encoded(_ENCODED))
            tags.append(_only_where(block.genome_rows >= 0, genomes))
        steps = segment_steps(block, names)
        return Texts.paste("P\t", fields.names(rows), "\t", steps, *tags, "\n")

    return in_blocks(lines, fields.row_sizes)


def _ends(names: Texts, sources: Array, targets: Array) -> Texts:
    parts = [
        part
        for ends in (sources, targets)
        for part in (names.take(ends >> 1), one_of(["\t+\t", "\t-\t"], ends & 1))
    ]
    return Texts.paste(*parts)


def _only_where(wanted: Array, texts: Texts) -> Texts:
    padded = Texts.concatenate([texts, Texts.from_strings([""])])
    return padded.take(np.where(wanted, np.arange(len(texts)), len(texts)))


@hookimpl
def register_writers() -> list[Writer]:
    return [Writer(name="gfa", suffixes=(".gfa",), render=render)]
