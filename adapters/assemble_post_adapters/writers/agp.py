"""AGP 2.1: each walk as an object made of segments and gaps."""

import re
from collections.abc import Iterator

import numpy as np

from assemble_post import GAP, Texts, Walks, Writer, hookimpl
from assemble_post_adapters._types import Array
from assemble_post_adapters.writers._text import in_blocks, one_of
from assemble_post_adapters.writers._walk_columns import BYTES_PER_ROW, WalkColumns

# AGP fixes this size for a gap of unknown length. It has no term for linkage evidence from a graph,
# so the evidence is "unspecified".
GAP_BASES = 100
GAP_COLUMNS = f"U\t{GAP_BASES}\tscaffold\tyes\tunspecified"

# In AGP, this character starts a comment anywhere in a row.
_COMMENT = re.compile("#")


def render(walks: Walks, earlier: int | None = None) -> Iterator[bytes]:
    graph, fields = walks.graph, WalkColumns(walks, earlier or 0)
    names = graph.segments.names.percent_encoded().percent_encoded(_COMMENT)

    def lines(rows: slice) -> Texts:
        block = walks.take(rows)
        spans = np.where(block.arcs == GAP, GAP_BASES, block.spans())
        adds_bases = spans > 0  # the next segment may overlap all of this one
        arcs, spans = block.arcs[adds_bases], spans[adds_bases]
        owner = np.repeat(np.arange(len(block)), block.sizes)[adds_bases]
        first = np.searchsorted(owner, owner)
        ends = np.cumsum(spans)
        ends -= (ends - spans)[first]

        oriented = graph.oriented_segment[np.maximum(arcs, 0)]
        skipped = np.where(oriented & 1, graph.length[arcs] - spans, 0)
        components = Texts.paste(
            "W\t",
            names.take(oriented >> 1),
            *_numbers(skipped + 1, skipped + spans),
            one_of(["\t+", "\t-"], oriented & 1),
        )
        either = Texts.concatenate([components, Texts.from_strings([GAP_COLUMNS])])
        places = np.arange(len(arcs))
        return Texts.paste(
            fields.names(rows).take(owner),
            *_numbers(ends - spans + 1, ends, places - first + 1),
            "\t",
            either.take(np.where(arcs == GAP, len(arcs), places)),
            "\n",
        )

    if earlier is None:
        yield b"##agp-version\t2.1\n"
    yield from in_blocks(lines, BYTES_PER_ROW * walks.sizes)


def _numbers(*columns: Array) -> list[Texts | str]:
    return [part for column in columns for part in ("\t", Texts.from_numbers(column))]


@hookimpl
def register_writers() -> list[Writer]:
    return [Writer(name="agp", suffixes=(".agp",), render=render, resume=render)]
