"""Resolves repeats by short reads, and brings walks back to the input's segments."""

from dataclasses import dataclass

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.chains import ChainGraph, arcs_of
from assemble_post.evidence.findings import Findings
from assemble_post.evidence.parameters import DOMINANT
from assemble_post.evidence.projected_reads import project_long_reads
from assemble_post.evidence.short_reads.cleaning import Cleaned
from assemble_post.evidence.short_reads.depth_levels import components_of
from assemble_post.evidence.short_reads.ordered_reads import OrderedReads
from assemble_post.evidence.short_reads.parts import resolved_layers
from assemble_post.evidence.short_reads.rare_strains import (
    in_tangles,
    strain_findings,
    unresolved_share,
)
from assemble_post.evidence.short_reads.shared_chains import shared_chains
from assemble_post.evidence.support import without_contained
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths
from assemble_post.model.walks import GAP, Walks


@dataclass(frozen=True, kw_only=True)
class ShortReadResolution:
    graph: Graph
    """A segment for each chain. Its first arcs are the oriented chains."""
    layers: list[ChainGraph]
    """The graph of all genomes and, if it has minor branches, that of the dominant genomes."""
    chained: ChainGraph
    """The layers side by side. The next two arrays are as in ``Settled``."""
    rarest: Array
    reads_through_targets: Array
    reads: OrderedReads
    cleaned: Cleaned
    is_replaced: Array
    """Marks the first layer's chains in components that the second layer has too."""
    is_population: bool
    """Whether much of the graph is a population of many strains."""
    findings: Findings

    def open_arcs(self, marked: Graph) -> Array:
        """Return the input's arcs at which ``marked``, a copy of ``graph``, has open ends."""
        chains = np.flatnonzero([] if marked.open_ends is None else marked.open_ends)
        return arcs_of(self.chained.base)[self.chained.first_segments()[chains ^ 1] ^ 1]

    def project(self, long_reads: ReadPaths, graph: Graph) -> ReadPaths:
        """Return the paths of long reads on each layer of ``graph``."""
        firsts = np.cumsum([0, *(2 * len(layer) for layer in self.layers[:-1])])
        return ReadPaths.concatenate(
            project_long_reads(long_reads, layer, graph, first)
            for layer, first in zip(self.layers, firsts, strict=True)
        )

    def restore(self, walks: Walks, keep_errors: bool) -> Walks:
        """Return the walks on the input graph, with the reads behind their joins."""
        walks = walks.take(self._outweigh_lost_branches(walks))
        shared = shared_chains(walks.take(walks.genome_rows < 0), self.chained, self.rarest)
        both = self._with_support(Walks.concatenate([walks, shared]))
        found = without_contained(both.take(slice(len(walks))))
        errors = arcs_of(self.chained.base)[::2][self.cleaned.is_error & keep_errors]
        alone = Walks(self.chained.base, errors, np.arange(len(errors) + 1))
        return Walks.concatenate([found, both.take(slice(len(walks), None)), alone])

    def _outweigh_lost_branches(self, walks: Walks) -> Array:
        """Mark the first layer's walks, and those far deeper than any branch cut from them.

        The genome of a shallower walk may be the very one whose branch was cut.
        """
        chains, rows, starts = self.chained.chains, walks.arcs >> 1, walks.offsets[:-1]
        is_step = walks.arcs != GAP
        least = np.minimum.reduceat(np.where(is_step, chains.depth[rows], np.inf), starts)
        lost = np.maximum.reduceat(chains.lost_depth[rows] * is_step, starts)
        return (rows[starts] < len(self.layers[0])) | (least >= DOMINANT.min_walk_ratio * lost)

    def _with_support(self, walks: Walks) -> Walks:
        """Restore walks, and count the fewest reads on a link or through a copied repeat."""
        restored = self.chained.restore(walks)
        support = np.where(walks.arcs == GAP, np.inf, self.chained.chains.support[walks.arcs >> 1])
        through = np.minimum.reduceat(support, walks.offsets[:-1])
        through = np.fmin(through, walks.numbers.get("reads", np.inf))
        restored.numbers["reads"] = np.minimum(self.reads.fewest_on_links(restored), through)
        return restored


def resolve_by_short_reads(
    cleaned: Cleaned, reads: OrderedReads, is_whole: bool
) -> ShortReadResolution:
    """If the graph ``is_whole``, every branch is some genome's, and none is passed over."""
    layers, in_population = resolved_layers(cleaned, reads, is_whole)
    everything = layers[0]
    chained = ChainGraph.side_by_side([layer.graph for layer in layers])
    is_replaced = _are_replaced(chained, len(everything.graph))
    in_tangle = in_tangles(chained.without_chains(is_replaced), cleaned)
    unresolved = unresolved_share(cleaned, in_population | in_tangle)
    notes = {
        "error_segments": int(cleaned.is_error.sum()),
        "error_bases": int(cleaned.graph.base.segments.lengths[cleaned.is_error].sum()),
        "links_ruled_out": everything.links_ruled_out,
        "segment_copies": len(everything.graph.chains.members) - len(cleaned.graph.chains.members),
    }
    return ShortReadResolution(
        graph=_above_cut_off(chained).as_graph(inferred=np.isfinite(chained.chains.support)),
        layers=[layer.graph for layer in layers],
        chained=chained,
        rarest=np.concatenate([layer.rarest for layer in layers]),
        reads_through_targets=np.concatenate([layer.reads_through_targets for layer in layers]),
        reads=reads,
        cleaned=cleaned,
        is_replaced=is_replaced,
        is_population=unresolved > 0,
        findings=Findings(notes) + strain_findings(cleaned, unresolved),
    )


def _are_replaced(chained: ChainGraph, first_layer: int) -> Array:
    is_dominant, component = np.arange(len(chained)) >= first_layer, components_of(chained)
    has_dominant_copy = chained.per_chain(chained.per_segment(is_dominant))
    return ~is_dominant & np.isin(component, component[has_dominant_copy])


def _above_cut_off(chained: ChainGraph) -> ChainGraph:
    """Clamp copies to the input's lowest depth, which the fit reads as the abundance cut-off."""
    depths = chained.base.segments.depths
    if depths is None:
        return chained
    lowest = depths.min(where=depths > 0, initial=np.nanmax(depths, initial=0))
    return chained.with_columns(depth=chained.chains.depth.clip(lowest))
