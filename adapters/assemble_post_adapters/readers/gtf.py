"""Splice graphs from the transcripts of a GTF file, with their abundances as weights."""

import re

import numpy as np

from assemble_post import Graph, Option, Reader, Source, StatedPath, hookimpl

_START = re.compile(
    rb"(?>(?:\s|(?:#|track |browser )[^\n]*)*)(?:[^\t\n]*\t){3}\d+\t\d+\t[^\t\n]*\t[-+.?]\t"
)

ABUNDANCE = Option(
    name="abundance",
    type=str,
    default=None,
    help="The attribute that gives each transcript's abundance. By default, the first of cov, "
    "TPM, FPKM, RPKM, abundance and expression that the file has.",
)


def read(source: Source) -> Graph:
    # Imported here, since every run of the command loads this module.
    from assemble_post_adapters.readers._splicing.pieces import Edges, Loci, Pieces
    from assemble_post_adapters.readers._splicing.transcripts import read_transcripts

    transcripts = read_transcripts(source, source.options["abundance"])
    blocks = transcripts.blocks
    pieces = Pieces(blocks, np.append(blocks.starts, blocks.stops))
    weights = transcripts.abundances[blocks.chain[pieces.block]]
    opening, closing = (
        np.where(pieces.tally(ends) > 0, pieces.tally(ends, weights), np.nan)
        for ends in (pieces.opens, pieces.closes)
    )
    loci = Loci(pieces, Edges.of(pieces.steps(weights), opening, closing), transcripts.references)
    paths = (
        StatedPath(
            name=transcripts.names[row],
            stretches=[nodes],
            part=locus,
            weight=float(transcripts.abundances[row]) if transcripts.attribute else None,
            line=transcripts.lines[row],
        )
        for row, (locus, nodes) in enumerate(loci.chains())
    )
    return loci.graph(
        source.name,
        {"transcripts": len(transcripts.names), "depth_tag": transcripts.attribute or "none"},
        has_weights=transcripts.attribute is not None,
        paths=paths if source.with_paths else (),
    )


@hookimpl
def register_readers() -> list[Reader]:
    return [
        Reader(
            name="gtf",
            recognises=lambda head: bool(_START.match(head)),
            read=read,
            options=(ABUNDANCE,),
        )
    ]
