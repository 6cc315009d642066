"""The kernels that pass over all paths of short reads agree with their definitions."""

import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given

import assemble_post as ap
from assemble_post.algorithms.content_order import whole_piece
from assemble_post.evidence._kernels.projection import GAP_STEP
from assemble_post.evidence.chains import ChainGraph
from assemble_post.evidence.projected_reads import Paths, ProjectedReads
from assemble_post.evidence.short_reads import parts, rounds
from assemble_post.evidence.short_reads.ordered_reads import ChainPlaces, OrderedReads
from assemble_post.evidence.support import reads_on_links
from genomes import random_dna
from helpers import contigs, reverse_complement
from naive_placing import random_dna_sketch
from random_graphs import randoms
from sequencer import sequenced, with_variants, write_sample


@given(randoms)
def test_tally_counts_as_a_counter_does(random):
    tally, expected = ap.PathTally(), Counter()
    for _ in range(3):
        paths = [tuple(random.choices([-5, 0, 1], k=random.randrange(5))) for _ in range(30)]
        counts = random.choices(range(4), k=len(paths))
        tally.add(sum(paths, ()), np.cumsum([0, *map(len, paths)]), counts)
        for path, count in zip(paths, counts, strict=True):
            expected[path] += count
    steps, offsets, counts = tally.totals()
    paths = (tuple(steps[start:stop]) for start, stop in pairwise(offsets))
    assert list(zip(paths, counts, strict=True)) == list(expected.items())
    assert not len(tally.totals()[0])


def random_reads(random):
    dna = random_dna_sketch(random, range(25, 60))
    graph = dna.build()
    arc_of = np.argsort(np.where(graph.is_link, graph.arc_count, graph.oriented_segment))
    paths = [arc_of[list(dna.random_walk(random, 300))].tolist() for _ in range(12)]
    unsure = [at > 0 and random.random() < 0.3 for path in paths for at in range(len(path))]
    counts = random.choices(range(1, 4), k=len(paths))
    return ap.ReadPaths(ap.Walks.from_lists(graph, paths), unsure=unsure, short_reads=counts)


@given(randoms)
def test_reads_on_a_link_are_those_that_read_it_on_either_strand(random):
    reads, counts = random_reads(random), Counter()
    walks, mirror = reads.walks, reads.walks.graph.mirror
    for path, start, count in zip(walks, walks.offsets, reads.short_reads, strict=False):
        for at, (one, other) in enumerate(pairwise(path), start + 1):
            for link in (one, other), (mirror[other], mirror[one]):
                counts[link] += count * (not reads.unsure[at])
    expected = [n for path in walks for n in (*map(counts.get, pairwise(path)), np.nan)]
    assert reads_on_links(walks, reads) == pytest.approx(expected, nan_ok=True)


def steps_with_gaps(segments, unsure, sizes):
    """A run of unsure steps is a gap, as long as the segments inside it."""
    steps, bases = [], 0
    for segment, enters, leaves in zip(segments, unsure, [*unsure[1:], False], strict=True):
        if enters and leaves:
            bases += sizes[segment >> 1]
        else:
            steps += [GAP_STEP - bases, segment] if enters else [segment]
            bases = 0
    return steps


@given(randoms)
def test_paths_of_chains_cross_the_links_that_paths_of_segments_do(random):
    reads = random_reads(random)
    ordered = whole_piece(reads.walks.graph)
    whole, graph = ChainGraph.of(ordered.graph), ordered.graph
    cleaned = whole.without_chains(np.array([random.random() < 0.2 for _ in whole.fan[::2]]))
    if not len(cleaned := cleaned.compacted()):
        return
    lists, sizes = [], graph.net_length[graph.is_forward]
    for arcs, start in zip(ordered.lifted(reads.walks), reads.walks.offsets, strict=False):
        segments, unsure = graph.oriented_segment[arcs], list(reads.unsure[start:][: len(arcs)])
        if segments[-1] ^ 1 < segments[0]:
            segments, unsure = segments[::-1] ^ 1, [False, *unsure[:0:-1]]
        lists.append(steps_with_gaps(segments, unsure, sizes))
    offsets = np.cumsum([0, *map(len, lists)])
    plain = Paths.counted(np.concatenate(lists).astype(np.int32), offsets, reads.short_reads)

    never = np.zeros(2 * len(whole), np.bool_)
    merged = OrderedReads(reads, ordered).on_chains(ChainPlaces.of(cleaned), never)
    found = ProjectedReads(cleaned.abridged(np.arange(len(cleaned))), Paths.counted(*merged))
    assert found.link_reads.tolist() == ProjectedReads(cleaned, plain).link_reads.tolist()


@pytest.fixture
def species(tmp_path, monkeypatch):
    """Three species of two strains each: their graph, its reads, and the genomes."""
    monkeypatch.chdir(tmp_path)
    firsts = [random_dna(random.Random(seed), 1500) for seed in range(3)]
    seconds = [with_variants(genome, range(100, 1500, 150)) for genome in firsts]
    write_sample(sequenced([*((one, 45) for one in firsts), *((one, 20) for one in seconds)]))
    graph = ap.read_graph("g.fa")
    return graph, ap.place_reads(graph, reads_1="1.fq", reads_2="2.fq"), firsts + seconds


@pytest.mark.filterwarnings("ignore::assemble_post.InputWarning")
def test_parts_change_nothing_and_a_lack_of_work_makes_no_join(species, monkeypatch):
    graph, reads, genomes = species
    together = ap.safe_walks(graph, "y-to-v", read_paths=reads)
    assert together.circular.sum() == len(genomes)
    monkeypatch.setattr(parts, "CHAINS_PER_PART", 8)
    assert contigs(ap.safe_walks(graph, "y-to-v", read_paths=reads)) == contigs(together)

    monkeypatch.setattr(
        rounds, "PATH_TEST", replace(rounds.PATH_TEST, free_work=0, max_work_per_step=0)
    )
    cut_short = ap.safe_walks(graph, "y-to-v", read_paths=reads)
    assert not cut_short.circular.any()
    circles = "|".join(2 * genome for genome in genomes)
    assert all(one in circles or reverse_complement(one) in circles for one in cut_short.spell())
