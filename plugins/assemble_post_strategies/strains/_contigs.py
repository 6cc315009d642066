"""From the chances of segments in genomes to each genome's contigs."""

import numpy as np

from assemble_post import Graph, Walks
from assemble_post_strategies._types import Array
from assemble_post_strategies.strains._assignment import Assignment
from assemble_post_strategies.strains._parameters import CONTIGS
from assemble_post_strategies.strains._subgraph_walks import safe_in_subgraph


def contigs(graph: Graph, found: Assignment, flowtigs: Walks, max_risk: float) -> Walks:
    """Return walks with the number ``genome``: a row of ``found.depths``, or -1.

    A strain gets the walks of its own subgraph, and any genome the flowtigs that must be its.
    """
    segments = found.segments
    if graph.restates is not None:
        segments = np.where(graph.restates < 0, segments, segments[graph.restates])
    homes = segments[_longest_arcs(flowtigs)]
    slots = _slots_of_flowtigs(flowtigs, segments, homes, found, max_risk)
    flowtigs = _with_genomes(flowtigs, np.where(slots < 0, -1, found.genomes[homes, slots]))

    # The second version of a component helps a lone genome past minor branches. Strains do that
    # by themselves, and would be written twice. A bridge of long reads can lead a walk from one
    # version into the other, and strains then keep its part in the first.
    has_strains = np.append(found.is_strain, False)[found.genomes[homes]].any(1)
    is_restated = np.logical_or.reduceat(found.segments[flowtigs.arcs] < 0, flowtigs.offsets[:-1])
    is_named = (found.strain_counts[homes] > 0) & ~is_restated
    overlaps = _overlaps_by_part(flowtigs.take(is_named), found)[found.parts[homes]]
    has_reads = graph.segments.inferred is not None
    most = CONTIGS.kept_overlap_share if has_reads else CONTIGS.kept_overlap_share_without_reads
    is_trimmed = has_strains | (is_named & (overlaps > most))
    own = [safe_in_subgraph(graph, found, slot, max_risk) for slot in range(found.genomes.shape[1])]
    trimmed = _written_once(Walks.concatenate([*own, flowtigs.take(is_trimmed)]), found)
    return Walks.concatenate([flowtigs.take(~is_trimmed), trimmed])


def _overlaps_by_part(walks: Walks, found: Assignment) -> Array:
    """Return the share of each part's bases, outside repeats, that these walks write again."""
    steps = found.segments[walks.arcs]
    sizes = np.zeros(len(found.parts))
    sizes[steps] = walks.graph.net_length[walks.arcs]
    sizes *= found.repeated.max(1) <= CONTIGS.repeat_chance
    again = sizes * (np.bincount(steps, minlength=len(sizes)) - 1)
    parts, count = found.parts.clip(0), found.parts.max() + 2
    return np.bincount(parts, again, count) / np.bincount(parts, sizes, count).clip(1)


def _with_genomes(walks: Walks, genomes: Array) -> Walks:
    numbers = {**walks.numbers, "genome": genomes}
    return Walks(walks.graph, walks.arcs, walks.offsets, circular=walks.circular, numbers=numbers)


def _longest_arcs(walks: Walks) -> Array:
    lengths, starts = walks.graph.length[walks.arcs], walks.offsets[:-1]
    return (np.maximum.reduceat(lengths << 32 | walks.arcs, starts) & 0xFFFFFFFF).astype(np.int32)


def _slots_of_flowtigs(
    walks: Walks, segments: Array, homes: Array, found: Assignment, max_risk: float
) -> Array:
    """A flowtig is in some genome, so it is in the one that alone has one of its segments."""
    steps, starts = segments[walks.arcs], walks.offsets[:-1]
    is_home = found.parts[steps] == found.parts[homes].repeat(walks.sizes)
    present = found.present[steps]
    others = (present.sum(1) + found.strangers[steps])[:, None] - present
    is_own = np.maximum(1 - present, others) <= max_risk * ~found.is_proved[steps, None]
    has_own = np.logical_or.reduceat(is_own & is_home[:, None], starts)
    # A lone genome shares its repeats with strangers, so most of the walk must look like its own.
    has_own &= (found.strain_counts[homes][:, None] > 1) | (found.present[homes] == 1)
    fits = has_own & ~np.logical_or.reduceat((present < 0.5) & is_home[:, None], starts)
    return np.where(fits.sum(1) == 1, fits.argmax(1), -1)


def _written_once(walks: Walks, found: Assignment) -> Walks:
    """Leave each stretch of a genome to its longest walk, and cut it out of the others.

    Repeats stay, so that a contig ends with the repeat that stops it. A walk of no known genome
    keeps only what no genome has. Steps in a component's second version are cut out.
    """
    genomes = walks.numbers["genome"].astype(np.int64)
    order = np.lexsort((-walks.lengths, genomes < 0))
    walks, genomes = walks.take(order), genomes[order]
    rows, steps = np.arange(len(walks)).repeat(walks.sizes), found.segments[walks.arcs]
    genome = genomes[rows]
    is_slot = found.genomes[steps] == genome[:, None]
    is_slot[genome < 0] = True
    is_repeat = (found.repeated[steps] * is_slot).max(1) > CONTIGS.repeat_chance
    is_repeat |= ~is_slot.any(1)

    def is_first(keys: Array) -> Array:
        marks = np.zeros(len(keys), np.bool_)
        marks[np.unique(keys, return_index=True)[1]] = True
        return marks

    is_new = np.where(genome < 0, is_first(steps), is_first(genome << 32 | steps))
    is_new &= steps >= 0
    is_kept = is_new | (is_repeat & (steps >= 0))
    begins = is_kept & ~np.roll(is_kept, 1)
    begins[walks.offsets[:-1]] = is_kept[walks.offsets[:-1]]
    piece = np.cumsum(begins)
    is_kept &= (np.bincount(piece, is_new) > 0)[piece]
    starts = np.flatnonzero(begins[is_kept])
    offsets, parents = np.append(starts, is_kept.sum()), rows[is_kept][starts]
    return Walks(
        walks.graph,
        walks.arcs[is_kept],
        offsets,
        circular=walks.circular[parents] & (np.diff(offsets) == walks.sizes[parents]),
        numbers={key: column[parents] for key, column in walks.numbers.items()},
    )
