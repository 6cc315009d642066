"""Writes the paths of reads as GAF, which ``--gaf`` reads back."""

import os
import re
from collections.abc import Iterator

import numpy as np

from assemble_post.base.arrays import Array, blocks
from assemble_post.files.atomic_output import Staging
from assemble_post.io.writing import files_among, write_blocks
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.string_array import Texts

STEPS_PER_BLOCK = 1 << 16

_BREAKS_PATH = re.compile(r"[\x00-\x20\x7f<>%]")
_BREAKS_NAME = re.compile(r"[\x00-\x1f\x7f%]|^[#@]")


def write_gaf(read_paths: ReadPaths, path: str | os.PathLike[str]) -> None:
    """Save the paths of reads as ``--save-gaf`` does, for the ``gaf`` of ``place_reads``."""
    graph_file = read_paths.walks.graph.segments.file
    with Staging(files_among(path), [graph_file] if graph_file else []) as staging:
        write_blocks(gaf_blocks(read_paths), os.fspath(path), staging)


def gaf_blocks(reads: ReadPaths) -> Iterator[bytes]:
    """Yield the lines. Columns 10 and 11 are the shorter and the longer span, not matches."""
    graph = reads.walks.graph
    segments = graph.segments.names.percent_encoded(_BREAKS_PATH)
    names = reads.names.percent_encoded(_BREAKS_NAME)
    if reads.fork_bases is not None:
        yield from _fork_lines(reads.fork_bases, graph, segments)
    for rows in blocks(reads.walks.offsets, STEPS_PER_BLOCK):
        walks = reads.walks.take(rows)
        oriented = graph.oriented_segment[walks.arcs]
        steps = Texts.paste(
            Texts.from_strings("><").take(oriented & 1), segments.take(oriented >> 1)
        )
        unsure = reads.unsure[reads.walks.offsets[rows.start] : reads.walks.offsets[rows.stop]]
        size, read_start, read_stop, start, stop = reads.spans[rows].T
        spans = np.sort([read_stop - read_start, stop - start], axis=0)
        cells: list[Texts | str] = [
            names.take(np.arange(rows.start, rows.stop)),
            *map(Texts.from_numbers, (size, read_start, read_stop)),
            "+",
            steps.merge(walks.offsets),
            *map(Texts.from_numbers, (walks.lengths, start, stop, *spans)),
            "255",
        ]
        marks = Texts.from_numbers(unsure).merge(walks.offsets)
        counts = reads.short_reads[rows]
        tallies = Texts.paste("\tsr:i:", Texts.from_numbers(counts))
        tallies = Texts.concatenate([Texts.from_strings([""]), tallies])
        tags = marks, tallies.take((counts > 0) * (np.arange(len(counts)) + 1))
        yield bytes(
            Texts.paste(*(part for cell in cells for part in (cell, "\t")), "us:Z:", *tags, "\n")
        )


def _fork_lines(fork_bases: Array, graph: Graph, segments: Texts) -> Iterator[bytes]:
    """Yield a header line for each arc that reads chose at a fork. Other programs skip these."""
    chosen = np.flatnonzero(fork_bases.any((1, 2)))
    for start in range(0, len(chosen), STEPS_PER_BLOCK):
        arcs = chosen[start : start + STEPS_PER_BLOCK]
        oriented, counts = graph.oriented_segment[arcs], fork_bases[arcs].reshape(len(arcs), -1)
        step = Texts.from_strings("><").take(oriented & 1), segments.take(oriented >> 1)
        cells = (part for column in counts.T for part in (",", Texts.from_numbers(column)))
        yield bytes(Texts.paste("@FB\tSG:Z:", *step, "\tCT:B:I", *cells, "\n"))
