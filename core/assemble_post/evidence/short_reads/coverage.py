"""How many reads each segment has, against how many its depth calls for."""

from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.findings import Findings
from assemble_post.evidence.parameters import ERRORS, SHORT_READ_SAMPLE
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths

SPANS = [2**power for power in range(14)]


class Coverage(NamedTuple):
    """Arrays have one entry per segment."""

    reads: Array
    expected: Array
    depth: Array
    """The graph's, or where it has none, one from the reads."""
    reads_per_depth: float
    """The reads that one unit of depth stands for."""

    @classmethod
    def of(cls, graph: Graph, reads: Array) -> "Coverage":
        forward = graph.is_forward
        depth = np.zeros(len(reads)) if graph.depth is None else np.nan_to_num(graph.depth[forward])
        known = depth > 0
        lengths = graph.net_length[forward]
        span = _read_span(reads[known], depth[known], lengths[known])
        room = lengths + span
        rate = reads[known].sum() / (depth * room).sum() if reads[known].any() else 1.0
        # Without a depth, only a long segment without any read is a sign of another sample.
        unknown = np.where(
            (reads > 0) | (lengths < ERRORS.min_genome_kmers),
            reads,
            room * reads.sum() / room.sum(),
        )
        expected = np.where(known, rate * room * depth, unknown)
        # Some read made each segment, although a very short tip may get none placed on it.
        depth = np.where(known, depth, reads.clip(1) / room / rate)
        on_a_base = reads * np.minimum(SHORT_READ_SAMPLE.default_span_bases / lengths, 1)
        return cls(reads, expected, depth, _reads_per_depth(on_a_base, depth))

    def share_far_off(self, graph: Graph) -> float:
        low, high = np.sort((self.reads, self.expected), axis=0)
        lengths = graph.net_length[graph.is_forward]
        is_far_off = high > SHORT_READ_SAMPLE.far_off_ratio * low
        return lengths[is_far_off & (high >= SHORT_READ_SAMPLE.telling_reads)].sum() / lengths.sum()


def _reads_per_depth(reads: Array, depths: Array) -> float:
    """Return 1 if depths count reads, as most do. Some assemblers scale them to about 1 instead.

    The shallowest segments decide, since pairs also pass the deep ones between their mates.
    """
    if not (has_reads := reads > 0).any():
        return 1
    is_shallow = has_reads & (depths <= np.quantile(depths[has_reads], 0.25))
    ratio = float(reads[is_shallow].sum() / depths[is_shallow].sum())
    return ratio if ratio > SHORT_READ_SAMPLE.max_reads_per_depth else 1


def _read_span(reads: Array, depths: Array, lengths: Array) -> float:
    """Estimate how far before a segment a read or pair can start, and still touch it.

    A segment's reads are Poisson, with a mean in proportion to ``depth * (length + span)``.
    """
    if not reads.any():
        return SHORT_READ_SAMPLE.default_span_bases

    def log_likelihood(span: int) -> float:
        means = depths * (lengths + span)
        return float((reads * np.log(means / means.sum())).sum())

    return max(SPANS, key=log_likelihood)


def check_short_reads(graph: Graph, paths: ReadPaths, coverage: Coverage) -> Findings:
    """Report a problem if the short reads cannot be those that built the graph."""
    placed, reads = paths.short_reads_placed, paths.short_reads_given
    far_off = coverage.share_far_off(graph)
    rules = SHORT_READ_SAMPLE
    if placed >= rules.min_placed_share * reads and far_off <= rules.max_far_off_share:
        return Findings()
    share = f"{placed / reads:.1%} of them fit the graph, and " if reads else ""
    problem = (
        f"the short reads seem to come from another sample, so they are not used: {share}"
        f"{far_off:.1%} of the graph's bases have far fewer or more reads than their depth calls "
        "for. Give all the reads that built this graph, and no others."
    )
    return Findings(problems=(problem,))
