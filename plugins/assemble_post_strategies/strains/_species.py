"""Divides a graph into parts that each hold the strains of one species.

Shared genes tie the species of a sample into one component. Strains have the same frequencies of
four-base words and species do not, so stretches of the graph grow by joining the neighbour whose
words are most like their own.
"""

import numpy as np

from assemble_post import Graph, weak_components
from assemble_post_strategies._types import Array
from assemble_post_strategies.strains._network import Network
from assemble_post_strategies.strains._parameters import SPECIES
from assemble_post_strategies.strains._sequence_content import word_counts

PAIRS_AT_ONCE = 1 << 14


def species_parts(graph: Graph, network: Network) -> Array:
    """Number the part of each segment. Without sequences, each component is a part."""
    pairs = _neighbours(graph, network)
    if not graph.has_sequence:
        return weak_components(len(network.sizes), *pairs)
    blocks = _blocks(network, pairs)
    sizes = np.bincount(blocks, network.sizes)
    # A shorter block is a whole component, and too short to be told by its words.
    is_long = sizes >= SPECIES.block_bases
    number = np.where(is_long, np.cumsum(is_long), is_long.sum() + np.cumsum(~is_long)) - 1
    blocks, count = number[blocks], int(is_long.sum())
    if not count:
        return blocks
    words = word_counts(graph, network, blocks, count)
    pairs, levels = _between(pairs, blocks), _log_depths(network, blocks)[:count]
    groups = _with_interwoven_joined(_species_of_blocks(words, levels, pairs), words, pairs)
    return np.append(groups, np.arange(count, len(sizes)))[blocks]


def _neighbours(graph: Graph, network: Network) -> Array:
    """Pair each end with the deepest segment across its junction. The result has two rows."""
    rows = network.rows_of_arcs(graph)
    arcs = np.flatnonzero(rows >= 0)
    arcs = arcs[np.lexsort((network.sizes[rows[arcs]], network.totals[rows[arcs]]))]
    deepest_out, deepest_in = np.full((2, graph.node_count), -1)
    deepest_out[graph.tail[arcs]] = deepest_in[graph.head[arcs]] = rows[arcs]
    across = deepest_out[graph.head[network.arcs]], deepest_in[graph.tail[network.arcs]]
    pairs = np.stack((np.tile(np.arange(len(network.arcs)), 2), np.concatenate(across)))
    return pairs[:, (pairs[1] >= 0) & (pairs[0] != pairs[1])]


def _between(pairs: Array, groups: Array) -> Array:
    """Turn pairs of members into pairs of different groups."""
    pairs = groups[pairs]
    return pairs[:, pairs[0] != pairs[1]]


def _merged(count: int, pairs: Array, costs: Array, may_choose: Array, most: Array) -> Array:
    """Join each group that may choose to its cheapest neighbour, and number the new groups."""
    choosers, chosen = np.append(pairs, pairs[::-1], 1)
    costs = np.tile(costs, 2)
    rows = np.flatnonzero(may_choose[choosers] & (costs <= most[choosers]))
    least, choice = np.full(count, np.inf), np.arange(count)
    np.minimum.at(least, choosers[rows], costs[rows])
    rows = rows[costs[rows] == least[choosers[rows]]]
    choice[choosers[rows]] = chosen[rows]
    return weak_components(count, np.arange(count), choice)


def _blocks(network: Network, pairs: Array) -> Array:
    """Grow blocks that are long enough to have typical words, by joins between like depths."""
    blocks = np.arange(len(network.sizes))
    while True:
        sizes = np.bincount(blocks, network.sizes)
        is_short = sizes < SPECIES.block_bases
        if not is_short[pairs].any():
            return blocks
        levels = _log_depths(network, blocks)
        costs = np.abs(levels[pairs[0]] - levels[pairs[1]])
        merged = _merged(len(sizes), pairs, costs, is_short, np.full(len(sizes), np.inf))
        blocks, pairs = merged[blocks], _between(pairs, merged)


def _log_depths(network: Network, blocks: Array) -> Array:
    weights = network.sizes * ~network.is_blind + 1e-9
    return np.bincount(blocks, weights * np.log(network.totals + 1e-9)) / np.bincount(
        blocks, weights
    )


def _species_of_blocks(words: Array, levels: Array, pairs: Array) -> Array:
    groups, size, weights = np.arange(len(words)), SPECIES.block_bases, words.sum(1) + 1
    while size < SPECIES.min_bases:
        size *= 2
        for _ in range(SPECIES.rounds_per_size):
            bases = words.sum(1) / 2
            merged = _merged(
                len(words), pairs, _distances(words, pairs), bases < size, _tolerance(bases)
            )
            groups, pairs, words = merged[groups], _between(pairs, merged), _pooled(words, merged)
    merged = _by_likeness(
        words, np.bincount(groups, weights * levels) / np.bincount(groups, weights)
    )
    groups, pairs, words = merged[groups], _between(pairs, merged), _pooled(words, merged)

    # Plasmids and islands have words of their own, so they go to the species that they touch.
    for _ in range(SPECIES.rounds_per_size):
        is_species = words.sum(1) / 2 >= SPECIES.min_bases
        to_species = pairs[:, is_species[pairs].any(0)]
        costs, most = _distances(words, to_species), np.full(len(words), np.inf)
        merged = _merged(len(words), to_species, costs, ~is_species, most)
        groups, pairs, words = merged[groups], _between(pairs, merged), _pooled(words, merged)
    is_small = words.sum(1) / 2 < SPECIES.min_bases
    return weak_components(len(words), *pairs[:, is_small[pairs].all(0)])[groups]


def _with_interwoven_joined(groups: Array, words: Array, pairs: Array) -> Array:
    """Join groups that touch in many places, as a core genome and its islands do."""
    blocks, others = np.append(pairs, pairs[::-1], 1)
    blocks, others = np.unique(np.stack((blocks, groups[others])), axis=1)
    touching, counts = np.unique(np.stack((groups[blocks], others)), axis=1, return_counts=True)
    # The list has each pair both ways. A shared gene is in few blocks of one of the two groups.
    counts = np.minimum(counts, counts[np.lexsort(touching)])
    sizes = np.bincount(groups)
    is_close = counts >= SPECIES.min_touching_share * sizes[touching].min(0)
    is_close &= _distances(_pooled(words, groups), touching) <= SPECIES.max_island_distance
    return weak_components(len(sizes), *touching[:, is_close])[groups]


def _by_likeness(words: Array, levels: Array) -> Array:
    """Join each group to the most like of the larger ones, wherever in the graph that lies."""
    bases, profiles = words.sum(1) / 2, _profiles(words)
    least = min(SPECIES.min_leader_bases, SPECIES.min_leader_share * bases.sum())
    targets, leaders = np.arange(len(words)), list[int]()
    for group in np.argsort(-bases, kind="stable").tolist():
        distances = ((profiles[leaders] - profiles[group]) ** 2).sum(1)
        distances[np.abs(levels[leaders] - levels[group]) > np.log(SPECIES.max_depth_ratio)] = (
            np.inf
        )
        if leaders and distances.min() <= _tolerance(bases[group]):
            targets[group] = leaders[distances.argmin()]
        elif bases[group] >= least:
            leaders.append(group)
    return np.unique(targets, return_inverse=True)[1]


def _pooled(words: Array, groups: Array) -> Array:
    order = np.argsort(groups, kind="stable")
    return np.add.reduceat(words[order], np.flatnonzero(np.diff(groups[order], prepend=-1)))


def _profiles(words: Array) -> Array:
    return np.sqrt(words / words.sum(1, keepdims=True).clip(1))


def _distances(words: Array, pairs: Array) -> Array:
    """Return the squared Hellinger distance, doubled, between the words of each pair."""
    profiles = _profiles(words)
    batches = np.array_split(pairs, pairs.shape[1] // PAIRS_AT_ONCE + 1, axis=1)
    return np.concatenate([((profiles[a] - profiles[b]) ** 2).sum(1) for a, b in batches])


def _tolerance(bases: Array) -> Array:
    """How far a stretch may be from the rest of its genome. A shorter one strays further."""
    return SPECIES.max_distance + SPECIES.stray_bases / bases.clip(1)
