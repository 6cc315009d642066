"""From genomes to a graph file and back to contigs."""

import pytest
from hypothesis import given

import assemble_post as ap
from genomes import as_bcalm2, as_gfa, random_community
from helpers import canonical, contigs, read_text
from random_graphs import randoms


@pytest.mark.parametrize("strategy", ["unitigs", "y-to-v", "structural", "flowtigs"])
@given(random=randoms)
def test_every_contig_is_in_a_genome_and_every_kmer_in_a_contig(strategy, random):
    community = random_community(random)
    k, counts = community.k, community.counts()
    walks = ap.safe_walks(read_text(as_bcalm2(counts, k), k=k), strategy)
    laps = [1 + k * circular for circular in walks.circular]
    unrolled = [contig * count for contig, count in zip(walks.spell(), laps, strict=True)]
    assert all(map(community.holds, unrolled))
    kmers = {canonical(c[i : i + k]) for c in unrolled for i in range(len(c) - k + 1)}
    assert kmers == set(counts)
    assert contigs(walks) == contigs(ap.safe_walks(read_text(as_gfa(counts, k)), strategy))


@given(random=randoms)
def test_omnitigs_are_in_a_single_genome(random):
    community = random_community(random)
    del community.genomes[1:]
    graph = read_text(as_bcalm2(community.counts(), community.k), k=community.k)
    assert all(map(community.holds, ap.safe_walks(graph, "omnitigs").spell()))


@given(random=randoms)
def test_k_is_inferred_rightly_or_asked_for(random):
    community = random_community(random)
    try:
        outcome = read_text(as_bcalm2(community.counts(), community.k)).notes["k"]
    except ap.InputError as error:
        outcome = error.cause.partition(":")[0]
    assert outcome in (community.k, "cannot tell k")
