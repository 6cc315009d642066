"""GTF: each walk through a splice graph as a transcript and its exons."""

import re
from collections.abc import Iterator

import numpy as np

from assemble_post import GAP, Texts, UsageError, Walks, Writer, hookimpl
from assemble_post_adapters._types import Array
from assemble_post_adapters.writers._text import in_blocks, one_of
from assemble_post_adapters.writers._walk_columns import BYTES_PER_ROW, WalkColumns, as_text

_BREAKS_COLUMN = re.compile(r"[\x00-\x1f\x7f]|^#")
_BREAKS_ATTRIBUTE = re.compile(r'[\x00-\x20\x7f;%"\\]')

# Only these labels are written. Another may change what a row means, unseen by a GTF parser.
_LABELS = "status", "safe", "genome"


def render(walks: Walks, earlier: int = 0) -> Iterator[bytes]:
    graph, exons = walks.graph, walks.graph.require_exons()
    if (walks.arcs == GAP).any():
        raise UsageError("GTF would show a gap as an intron.\nWrite .tsv instead.")
    if unknown := [key for key in walks.labels if key not in _LABELS]:
        raise UsageError(f"gtf has no place for {' and '.join(unknown)}.\nWrite .tsv instead.")
    fields = WalkColumns(walks, earlier)
    references = exons.references.percent_encoded(_BREAKS_COLUMN)
    genes = (graph.part_names or references).percent_encoded(_BREAKS_ATTRIBUTE)
    parts = graph.node_parts()
    is_terminal = exons.starts == exons.stops

    def lines(rows: slice) -> Texts:
        block = walks.take(rows)
        owner, starts, stops = _exons_of(block)
        firsts = np.flatnonzero(np.diff(owner, prepend=-1))
        lasts = np.append(firsts[1:], len(owner)) - 1
        ends = graph.tail[block.first_arcs], graph.head[block.last_arcs]
        part = parts[ends[0]]
        before = Texts.paste(references.take(part), "\tassemble-post\t")
        after = Texts.paste(
            "\t.\t",
            exons.strands.take(part),
            '\t.\tgene_id "',
            genes.take(part),
            '"; transcript_id "',
            fields.names(rows),
            '";',
        )
        cover = block.numbers.get("weight", block.numbers.get("excess", walks.depths[rows]))
        values = {key: as_text(key, v) for key, v in {"cov": cover, **block.numbers}.items()}
        values |= {key: v.percent_encoded(_BREAKS_ATTRIBUTE) for key, v in block.labels.items()}
        for key, node in zip(("has_start", "has_end"), ends, strict=True):
            values[key] = one_of(["false", "true"], is_terminal[node])
        transcripts = Texts.paste(
            before,
            _place("transcript", starts[firsts], stops[lasts]),
            after,
            *(text for key, value in values.items() for text in (f' {key} "', value, '";')),
            "\n",
        )
        pieces = Texts.paste(
            before.take(owner), _place("exon", starts, stops), after.take(owner), "\n"
        )
        order = np.insert(len(block) + np.arange(len(owner)), firsts, np.arange(len(block)))
        return Texts.concatenate([transcripts, pieces]).take(order)

    return in_blocks(lines, BYTES_PER_ROW * (3 + walks.sizes))


def _exons_of(walks: Walks) -> tuple[Array, Array, Array]:
    """Return the walk, start and stop of each exon, in genome order. Adjacent nodes are joined."""
    graph, exons = walks.graph, walks.graph.require_exons()
    nodes = np.append(graph.tail[walks.first_arcs], graph.head[walks.arcs])
    rows = np.arange(len(walks))
    owner = np.append(rows, np.repeat(rows, walks.sizes))
    order = np.lexsort((exons.starts[nodes], owner))
    order = order[(exons.stops > exons.starts)[nodes[order]]]
    owner, starts, stops = owner[order], exons.starts[nodes[order]], exons.stops[nodes[order]]
    opens = np.append(True, (owner[1:] != owner[:-1]) | (starts[1:] != stops[:-1]))
    return owner[opens], starts[opens], stops[np.roll(opens, -1)]


def _place(kind: str, starts: Array, stops: Array) -> Texts:
    return Texts.paste(f"{kind}\t", Texts.from_numbers(starts + 1), "\t", Texts.from_numbers(stops))


@hookimpl
def register_writers() -> list[Writer]:
    return [
        Writer(
            name="gtf",
            suffixes=(".gtf",),
            render=render,
            resume=render,
            needs_exons=True,
            shows_labels=True,
        )
    ]
