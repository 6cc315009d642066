"""Splits each segment's depth among the samples of a co-assembly, by their reads."""

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence._kernels import read_counts
from assemble_post.evidence.parameters import SAMPLES, SHORT_READ_SAMPLE
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths


def read_coverage(reads: ReadPaths) -> Array:
    """Return about how many of the reads, or pairs, lie over one base of each arc."""
    graph, span = reads.walks.graph, SHORT_READ_SAMPLE.default_span_bases
    one_strand = read_counts.short_reads_on_arcs(*reads._columns, graph.arc_count)
    one_strand *= span / (span + graph.net_length)
    if len(long := reads._take(reads.short_reads == 0)):
        spans = (long.spans[:, 2] - long.spans[:, 1]).clip(1).repeat(long.walks.sizes)
        weights = ~long.unsure * spans / (spans + graph.net_length[long.walks.arcs])
        one_strand += np.bincount(long.walks.arcs, weights, graph.arc_count)
    return one_strand + one_strand[graph.mirror]


def split_depths(graph: Graph, coverages: dict[str, Array]) -> dict[str, Array]:
    """Turn each sample's ``read_coverage`` into its part of the graph's depths.

    Libraries differ in read length, so a read is worth more depth in one than in another, and by
    another factor on short segments than on long ones. A regression finds these worths.
    """
    reads = np.stack(list(coverages.values()), 1)[graph.is_forward]
    if graph.segments.depths is None:
        return {}
    depths = np.where(np.isnan(graph.segments.depths), reads.sum(1), graph.segments.depths)
    classes = np.digitize(graph.net_length[graph.is_forward], SAMPLES.length_class_bases)
    for number in np.unique(classes):
        rows = np.flatnonzero(classes == number)
        reads[rows] *= _worths(reads[rows], depths[rows])
    # A segment without any read is divided as the whole graph is.
    reads[reads.sum(1) == 0] = reads.sum(0) + 1e-30
    columns = reads * (depths / reads.sum(1))[:, None]
    return dict(zip(coverages, columns.T, strict=True))


def _worths(reads: Array, depths: Array) -> Array:
    """Fit ``depths`` as a weighted sum of the columns, with weights drawn towards each other."""
    totals = reads.sum(1)
    if not (is_used := (totals > 0) & (depths > 0)).any():
        return np.ones(reads.shape[1])
    shares, ratios = reads[is_used] / totals[is_used, None], depths[is_used] / totals[is_used]
    ratios = (ratios / np.median(ratios)).clip(1 / SAMPLES.max_worth_ratio, SAMPLES.max_worth_ratio)
    prior = SAMPLES.prior_segments * np.eye(reads.shape[1])
    offsets = np.linalg.solve(shares.T @ shares + prior, shares.T @ (ratios - 1))
    return (1 + offsets).clip(1 / SAMPLES.max_worth_ratio)
