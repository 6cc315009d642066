"""The genomes of all parts of a graph, and the chance of each segment in each of them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from assemble_post import Graph, UsageError, parallel_map
from assemble_post_strategies._types import Array
from assemble_post_strategies.strains._copy_numbers import CopyNumbers
from assemble_post_strategies.strains._forks import fork_branches
from assemble_post_strategies.strains._genomes import Obstacle, Part
from assemble_post_strategies.strains._network import Network
from assemble_post_strategies.strains._noise import Noise
from assemble_post_strategies.strains._parameters import FORKS, GENOMES
from assemble_post_strategies.strains._sequence_content import gc_contents
from assemble_post_strategies.strains._species import species_parts


class Outcome(NamedTuple):
    rows: Array
    """Those of a part's segments."""
    found: CopyNumbers | Obstacle
    is_strain: Sequence[bool] = ()

    @classmethod
    def of(cls, rows: Array, part: Part, found: CopyNumbers | Obstacle) -> "Outcome":
        if isinstance(found, Obstacle):
            return cls(rows, found)
        return cls(rows, found, part.are_strains(found).tolist())


class Assignment(NamedTuple):
    """The genomes of each part are numbered from 0, and that number is a genome's *slot*."""

    depths: Array
    """A row for each genome of any part, and a column for each sample."""
    is_strain: Array
    """Marks the genomes that are traced through what they share. The others only label flowtigs."""
    obstacles: Counter[Obstacle]
    """The bases of the parts whose genomes cannot be told apart."""
    segments: Array
    """For each arc, its row in the next six arrays. Their last row is for the arcs in no part."""
    parts: Array
    strangers: Array
    is_proved: Array
    """These two are as in ``CopyNumbers``."""
    genomes: Array
    """For each segment and slot, the row in ``depths``, or -1 if its part has no such genome."""
    present: Array
    repeated: Array
    """For each segment and slot, the chances of a copy, and of several."""
    stops: Array
    """For each arc, its tail and its head, and each slot: the chance that a copy ends there."""

    @property
    def strain_counts(self) -> Array:
        """The number of genomes in each segment's part."""
        return (self.genomes >= 0).sum(1)


def assign_genomes(graph: Graph, is_exact: bool, given: Sequence[float] | None) -> Assignment:
    """``given`` has the depths of the genomes, if the user knows them."""
    network = Network.of(graph)
    parts = np.zeros(len(network.sizes), np.int64)
    if graph.is_flow_graph or network.is_blind.all():
        return _gathered(graph, network, parts, [])
    whole = Part(network, Noise.of(graph, network), gc_contents(graph, network), is_exact)
    if given is None:
        parts = species_parts(graph, network)
        return _gathered(graph, network, parts, list(_outcomes(whole, parts)))
    if len(given) > FORKS.max_genomes or len(graph.sample_depths) > 1:
        raise UsageError(
            f"--genome-depths takes at most {FORKS.max_genomes} depths, of one sample.\n"
            "Leave it out to have them found."
        )
    found = whole.with_genomes(np.sort(given)[::-1, None])
    return _gathered(graph, network, parts, [Outcome.of(np.arange(len(parts)), whole, found)])


def _outcomes(whole: Part, parts: Array) -> Iterator[Outcome]:
    """Solve the parts that may be a genome, or have strains. The largest start first."""
    network = whole.network
    sizes = np.bincount(parts, network.sizes)
    forks = np.bincount(parts[fork_branches(network, whole.noise)[:, 0]], minlength=len(sizes))
    is_large = sizes >= min(GENOMES.min_bases, GENOMES.min_graph_share * sizes.sum())
    is_wanted = (is_large | (forks >= FORKS.min_count)) & (sizes >= GENOMES.min_virus_bases)
    wanted = np.flatnonzero(is_wanted)[np.argsort(-sizes[is_wanted], kind="stable")]

    def solve(task: tuple[Array, Network]) -> Outcome:
        rows, own = task
        part = whole._replace(network=own, gc=whole.gc[rows])
        return Outcome.of(rows, part, part.find_genomes())

    for outcome in parallel_map(solve, network.split(parts, wanted)):
        # A small part without strains is more likely a piece of a genome than a whole one.
        if is_large[parts[outcome.rows[0]]] or any(outcome.is_strain):
            yield outcome


def _gathered(graph: Graph, network: Network, parts: Array, outcomes: list[Outcome]) -> Assignment:
    solved = [(rows, found) for rows, found, _ in outcomes if isinstance(found, CopyNumbers)]
    obstacles = Counter[Obstacle]()
    for rows, found, _ in outcomes:
        if isinstance(found, Obstacle):
            obstacles[found] += int(network.sizes[rows].sum())

    count, slots = len(parts) + 1, max((len(found.depths) for _, found in solved), default=1)
    strangers, is_proved = np.zeros(count, np.float32), np.zeros(count, np.bool_)
    genomes, depths = np.full((count, slots), -1, np.int32), list[Array]()
    present, repeated = np.zeros((2, count, slots), np.float32)
    leaves = np.zeros((count, 2, slots), np.float32)
    for rows, found in solved:
        own = slice(len(found.depths))
        strangers[rows], is_proved[rows] = found.strangers, found.is_proved
        genomes[rows, own] = len(depths) + np.arange(own.stop)
        present[rows, own], repeated[rows, own] = found.present, found.repeated
        leaves[rows, :, own] = found.leaves
        depths += list(found.depths)
    segments = network.rows_of_arcs(graph)
    stops = leaves[segments]
    is_turned = np.append(network.arcs, np.int64(-1))[segments] != np.arange(graph.arc_count)
    stops[is_turned] = stops[is_turned, ::-1]
    return Assignment(
        depths=np.array(depths).reshape(-1, network.depths.shape[1]),
        is_strain=np.array([mark for one in outcomes for mark in one.is_strain], np.bool_),
        obstacles=obstacles,
        segments=segments,
        parts=np.append(parts, np.int64(-1)),
        strangers=strangers,
        is_proved=is_proved,
        genomes=genomes,
        present=present,
        repeated=repeated,
        stops=stops,
    )
