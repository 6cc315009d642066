"""From a graph and its reads to a chain graph, and from that to a graph for strategies."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.chains import ChainGraph, ChainLinks, Chains
from assemble_post.evidence.projected_reads import Paths
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.segments import Links, Segments
from assemble_post.model.sequences import Sequences
from assemble_post.model.walks import Walks


def arcs_of(graph: Graph) -> Array:
    """Return the arc of each oriented segment."""
    assert graph.mirror is not None
    forward = np.flatnonzero(graph.is_forward)
    return np.stack((forward, graph.mirror[forward]), 1).ravel()


def chain_graph(graph: Graph, depth: Array) -> ChainGraph:
    """Make a chain of each segment. A palindrome gets two strands, with half its depth each."""
    arcs, count = arcs_of(graph), len(graph.segments)
    forward = arcs[::2]
    is_open = np.zeros(len(arcs), np.bool_) if graph.open_ends is None else graph.open_ends[arcs]
    chains = Chains(
        2 * np.arange(count),
        np.arange(count + 1),
        graph.net_length[forward].astype(np.float64),
        depth / (1 + (forward == arcs[1::2])),
        np.zeros(count) if graph.segments.variances is None else graph.segments.variances,
        np.full(count, np.inf),
        np.zeros(count, np.bool_),
        is_open.reshape(-1, 2),
    )
    old = graph.links()
    links = ChainLinks(
        np.append(old.sources, old.targets ^ 1),
        np.append(old.targets, old.sources ^ 1),
        np.append(old.overlaps, old.target_overlaps),
        np.zeros(2 * len(old)),
    )
    return ChainGraph.of(chains, links)


def paths_of(reads: ReadPaths, kinds: Array, rows: Array) -> Paths:
    walks, graph = reads.walks, reads.walks.graph
    return Paths(
        graph.oriented_segment[walks.arcs],
        kinds.astype(np.uint8),
        walks.offsets,
        np.repeat(reads.short_reads, walks.sizes),
        rows,
        graph.net_length[graph.is_forward],
    )


def strand_walks(chains: Chains, graph: Graph) -> Walks:
    """Return the walk of each oriented chain through the input."""
    both = chains.take(np.arange(2 * len(chains.size)))
    return Walks(graph, arcs_of(graph)[both.members], both.offsets)


def as_graph(chained: ChainGraph, graph: Graph) -> Graph:
    """Make a segment of each chain. Its name lists those of its members, with spaces between."""
    chains, old = chained.chains, graph.segments
    walks = Walks(graph, arcs_of(graph)[chains.members], chains.offsets)
    spaces = np.full(len(chains.members), ord(" "))
    spaces[chains.offsets[1:] - 1] = 0
    names = old.names.take(chains.members >> 1, spaces).merge(chains.offsets)
    segments = Segments(
        names,
        sequences=Sequences.from_texts(walks.spell()) if graph.has_sequence else None,
        lengths=walks.lengths,
        depths=None if old.depths is None else chains.depth.clip(_cut_off(old.depths)),
        variances=chains.variance,
        measured=True,
        file=old.file,
        lines=None if old.lines is None else old.lines[chains.members[chains.offsets[:-1]] >> 1],
    )
    sources, targets, overlaps, _ = chained.links
    links = Links(sources, targets, overlaps, overlaps[chained.twin])
    refined = Graph.from_links(segments, links, _palindromes=np.empty(0, np.int64))
    return refined.with_open_ends(np.pad(chains.is_open.ravel(), (0, refined.is_link.sum())))


def _cut_off(depths: Array) -> float:
    """Return the least depth that the assembler kept. A copy with less would hide that level."""
    return float(depths.min(where=depths > 0, initial=np.nanmax(depths, initial=0)))
