"""Gives each crossing its own copy of the repeats that it passes, and its share of their depth."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assemble_post.base.arrays import Array, offsets_of
from assemble_post.evidence.chains import ChainGraph, ChainLinks, Chains
from assemble_post.evidence.long_reads.anchors import Anchors
from assemble_post.evidence.long_reads.crossings import Crossing
from assemble_post.evidence.parameters import CROSSINGS
from assemble_post.model.graph import Graph

ROUNDING = 1e-6


class Copies(NamedTuple):
    """Each chain is one segment. Arrays have one entry per oriented chain."""

    chained: ChainGraph
    reads: Array
    """Where a crossing goes on from the chain, the reads behind that crossing; else -1."""
    lost_a_link: Array
    """Marks the common copies of repeats that had another successor before."""
    is_copy: Array


def copied_apart(graph: Graph, crossings: Sequence[Crossing], anchors: Anchors) -> Copies:
    """Return a graph in which each crossing has no branch."""
    chained = ChainGraph.of(graph)
    arcs = np.array([arc for one in crossings for arc in one.arcs], np.int64)
    offsets = offsets_of([len(one.arcs) for one in crossings])
    firsts, lasts, sizes = offsets[:-1], offsets[1:] - 1, np.diff(offsets)
    is_inner = np.ones(len(arcs), np.bool_)
    is_inner[firsts] = is_inner[lasts] = False

    # Inner steps move to copies, which are numbered after the input's segments.
    old_steps = graph.oriented_segment[arcs].astype(np.int64)
    passed, steps = old_steps[is_inner] >> 1, old_steps.copy()
    steps[is_inner] = 2 * (len(chained) + np.arange(len(passed))) + (steps[is_inner] & 1)
    longer = np.where(graph.length[arcs[firsts]] > graph.length[arcs[lasts]], firsts, lasts)
    depths = np.repeat(chained.chains.depth[old_steps[longer] >> 1], sizes)[is_inner]
    chains = _with_depth_shared(chained.chains, passed, depths)
    least = ROUNDING if anchors.are_exact else CROSSINGS.used_up_genomes
    is_used_up = chains.depth[: len(chained)] < least * anchors.rarest[graph.is_forward]
    is_used_up &= np.bincount(passed, minlength=len(chained)) > 0

    sources, targets, *_ = chained.links
    is_closed = np.repeat(is_used_up, 2)
    is_closed[steps[firsts]] = is_closed[steps[lasts] ^ 1] = True
    stays = ~is_closed[sources] & ~is_closed[targets ^ 1]
    lost_a_link = np.zeros(2 * len(chains.size), np.bool_)
    lost_a_link[sources[~stays]] = ~is_closed[sources[~stays]]

    at = np.delete(np.arange(len(arcs)), lasts)
    rows = chained.find(old_steps[at], old_steps[at + 1])
    parts = (
        chained.links.take(np.flatnonzero(stays)),
        chained.links.take(rows).between(steps[at], steps[at + 1]),
        chained.links.take(chained.twin[rows]).between(steps[at + 1] ^ 1, steps[at] ^ 1),
    )
    links = ChainLinks.joined(parts)
    reads = np.full(len(lost_a_link), -1)
    reads[steps[at]] = reads[steps[at + 1] ^ 1] = np.repeat([c.reads for c in crossings], sizes - 1)
    is_kept = np.repeat(np.pad(~is_used_up, (0, len(passed)), constant_values=True), 2)
    separated = chained.separated(chains, links, is_used_up)
    is_copy = np.arange(len(is_kept)) >= 2 * len(chained)
    return Copies(separated, reads[is_kept], lost_a_link[is_kept], is_copy[is_kept])


def _with_depth_shared(old: Chains, passed: Array, depths: Array) -> Chains:
    """Add a copy of each ``passed`` chain with the given depth, and take that from the original."""
    # A palindrome's one arc carries both strands, so a copy takes its depth twice.
    taken = np.bincount(passed, (1 + old.is_palindrome[passed]) * depths, len(old.size))
    left = (old.depth - taken).clip(0)
    noise = np.nan_to_num(CROSSINGS.taken_depth_noise * (old.depth - left))
    return old.with_copies(passed)._replace(
        depth=np.append(left, depths),
        variance=np.pad(old.variance + noise**2, (0, len(passed))),
        is_palindrome=np.pad(old.is_palindrome, (0, len(passed))),
    )
