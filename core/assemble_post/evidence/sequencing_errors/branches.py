"""The short, shallow branches that may be sequencing errors, and what reads show about each."""

from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array
from assemble_post.evidence.abundance import may_be_error
from assemble_post.evidence.chains import ChainGraph, arcs_of
from assemble_post.evidence.parameters import DOMINANT, ERRORS


class Branches(NamedTuple):
    """Tips, arms of bubbles and stray pieces. Arrays have one entry per branch."""

    chains: Array
    depth: Array
    rival_depth: Array
    """The depth of its deepest sibling or, without one at each end, of the genomes around it."""
    has_siblings: Array
    at_homopolymer: Array
    bases: Array
    rival_bases: Array
    """The bases that chose the branch at a fork, and those that chose its siblings there. Each is
    a table of two strands and four qualities, as in ``ReadPaths.fork_bases``."""

    @classmethod
    def of(cls, graph: ChainGraph, typical: Array, fork_bases: Array | None) -> "Branches":
        """``typical`` has, for each chain, the typical depth of the genomes around it."""
        depth, k = graph.chains.depth, max((graph.base.overlap or 0) + 1, ERRORS.min_k)
        sibling = _sibling_depths(graph)
        is_arm = np.isfinite(sibling) & (ERRORS.min_sibling_depth_ratio * depth < sibling)
        is_faint = may_be_error(depth, typical)
        is_stray = is_faint & ~_bridges_a_dip(graph, is_faint)
        is_short = graph.chains.size <= ERRORS.max_length_in_k * k
        chains = np.flatnonzero(is_short & (depth > 0) & (is_arm | is_stray))
        rival = np.where(is_arm, sibling, typical)[chains]
        return cls(
            chains,
            depth[chains],
            rival,
            is_arm[chains],
            _follows_homopolymer(graph, chains),
            *_bases_at_forks(graph, chains, fork_bases),
        )


def _sibling_depths(graph: ChainGraph) -> Array:
    """Return the depth of each chain's deepest sibling, at the link where that is least.

    It is infinite for a chain without links.
    """
    sources, targets, *_ = graph.links
    least = np.full(len(graph), np.inf)
    np.minimum.at(least, targets >> 1, graph.deepest_successors()[sources])
    return least


def _bridges_a_dip(graph: ChainGraph, is_faint: Array) -> Array:
    """Mark the chains that deep chains lead into from both sides, with no far better choice."""
    (sources, targets, *_), best = graph.links, graph.deepest_successors()
    is_choice = DOMINANT.min_depth_ratio * graph.chains.depth[targets >> 1] >= best[sources]
    is_reached = np.repeat(~is_faint, 2)
    for _ in range(ERRORS.max_dip_chains):
        is_reached[targets[is_choice & is_reached[sources]]] = True
    return is_reached[::2] & is_reached[1::2]


def _follows_homopolymer(graph: ChainGraph, chains: Array) -> Array:
    """Mark those of ``chains`` that branch off where a run of one base may have slipped."""
    overlap, size = graph.base.overlap or 0, ERRORS.homopolymer_bases
    if overlap < size or not graph.base.has_sequence:
        return np.zeros(len(chains), np.bool_)
    ends = np.append(2 * chains, 2 * chains + 1)
    shared = graph.base.require_sequence().prefixes(
        graph.first_segments()[ends], np.full(len(ends), overlap)
    )
    last = shared.data.reshape(-1, overlap)[:, -size:]
    is_run = (last == last[:, :1]).all(1) & (graph.fan[ends ^ 1] > 0)
    # A substitution makes k new k-mers, and a slip fewer, since some lie in the true run too.
    is_short = graph.chains.size[chains] <= overlap
    return (is_run[: len(chains)] | is_run[len(chains) :]) & is_short


def _bases_at_forks(
    graph: ChainGraph, chains: Array, fork_bases: Array | None
) -> tuple[Array, Array]:
    """Return ``bases`` and ``rival_bases``, at the end of each chain that has more reads.

    Both ends of a bubble show the same base of the same reads, so only one may count.
    """
    own, rivals = np.zeros((2, len(chains), 2, 4))
    if fork_bases is None:
        return own, rivals
    sources, targets, *_ = graph.links
    first_arcs = arcs_of(graph.base)[graph.first_segments()]
    reads = fork_bases.sum((1, 2))[first_arcs]
    ends = 2 * chains + (reads[2 * chains + 1] > reads[2 * chains])

    # The chains that can follow a predecessor of the branch are the branch and its siblings.
    rows = np.flatnonzero(graph.fan[ends ^ 1])
    forks = targets[np.searchsorted(sources, ends[rows] ^ 1)] ^ 1
    own[rows] = fork_bases[first_arcs[ends[rows]]]
    np.add.at(
        rivals,
        rows.repeat(graph.fan[forks]),
        fork_bases[first_arcs[targets[graph.links_from(forks)]]],
    )
    return own, rivals - own
