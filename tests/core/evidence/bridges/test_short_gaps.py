"""Short reads bridge gaps in coverage, and correct the patches of long reads."""

import random
from types import SimpleNamespace

import pytest
from hypothesis import given

import assemble_post as ap
from assemble_post.evidence.patches.read_bases import recruited
from assemble_post.model.read_paths import ReadSource
from gapped import dna, edits, noisy, records, write_graph, write_reads
from helpers import canonical, reverse_complement
from random_graphs import randoms
from sequencer import with_variants, write_sample

GENOME = dna("genome", 3000)
READ, FRAGMENT = 100, 260


def pair(genome, start):
    mates = genome[start:][:READ], reverse_complement(genome[: start + FRAGMENT][-READ:])
    return [(bases, "I" * READ) for bases in mates]


def pairs(genome, step=10):
    return [pair(genome, start) for start in range(0, len(genome) - FRAGMENT + 1, step)]


def sample(across, genome=GENOME, gap=(1500, 1520)):
    """Pairs cover the genome well, but only those that start at ``across`` lie over the gap."""
    covered = pairs(genome[: gap[0]]) + pairs(genome[gap[1] :])
    edges = [pair(genome, gap[0] - FRAGMENT), pair(genome, gap[1])] * 3
    return *write_sample(covered + edges + [pair(genome, start) for start in across]), "-k31"


@pytest.mark.parametrize(
    ("across", "contigs"),
    [([1455, 1465], 1), ([1460, 1380], 1), ([1460], 2), ([1460, 1460], 2), ([1380, 1385], 2)],
    ids=["two reads", "a read and a pair", "one read", "PCR duplicates", "bases unknown"],
)
def test_gap_needs_its_bases_and_two_molecules(across, contigs, run):
    arguments = sample(across)
    assert len(records(run(*arguments).out)) == 2
    found = records(run(*arguments, "--close-gaps").out)
    assert len(found) == contigs
    assert all(one["bases"].upper() in GENOME + reverse_complement(GENOME) for one in found)
    assert (sum(int(one["patched"]) for one in found) > 0) == (contigs == 1)


def test_ends_that_overlap_by_less_than_k_join_without_a_patch(run):
    (contig,) = records(run(*sample([1450], gap=(1500, 1475)), "--close-gaps").out)
    assert (contig["patched"], contig["walk"].count(",")) == ("0", 1)
    assert contig["bases"] in GENOME + reverse_complement(GENOME)


def test_equal_ends_that_no_read_crosses_stay_apart(run):
    assert len(records(run(*sample([], gap=(1500, 1475)), "--close-gaps").out)) == 2


def test_short_terminal_repeats_close_no_circle(run):
    phage = GENOME + GENOME[:25]
    arguments = write_sample(pairs(phage, 5) + [pair(phage, 0), pair(phage, 2765)] * 3)
    (contig,) = records(run(*arguments, "-k31", "--close-gaps").out)
    assert (contig["length"], contig["circular"]) == ("3025", "false")


def test_end_that_two_others_meet_is_not_joined(run):
    other = GENOME[:1520] + dna("other", 1480)
    reads = pairs(GENOME[:1500]) + pairs(GENOME[1520:]) + pairs(other[1520:])
    reads += [pair(one, start) for one in (GENOME, other) for start in (1455, 1465, 1520, 1520)]
    _, *flags = write_sample(reads)
    graph = write_graph({"a": GENOME[:1500], "b": GENOME[1520:], "c": other[1520:]})
    assert [one["patched"] for one in records(run(graph, *flags, "--close-gaps").out)] == ["0"] * 3


@pytest.mark.parametrize("strain_depth", [0, 5])
def test_short_reads_correct_a_patch_unless_a_deeper_strain_shares_it(strain_depth, run):
    genome, draw = dna("long", 6400), random.Random(1)
    sites = range(3030, 3400, 70)
    strain = dna("left", 2000) + with_variants(genome, sites)[2990:3410] + dna("right", 2000)
    segments = {"a": genome[:3000], "b": genome[3400:]} | ({"s": strain} if strain_depth else {})
    _, *short = write_sample(pairs(genome) + pairs(strain) * strain_depth)
    graph = write_graph(segments, depths={"a": 14, "b": 14, "s": 14 * strain_depth})
    # All long reads share errors, as at homopolymers, so that their consensus has them too.
    biased = genome if strain_depth else with_variants(genome, sites)
    long = write_reads([noisy(biased, 0.03, draw) for _ in range(12)])
    contig = records(run(graph, *short, *long, "--close-gaps").out)[0]
    assert (int(contig["length"]), edits(contig["bases"], genome)) == (6400, 0)
    assert canonical(contig["bases"].upper()) == canonical(genome)


@given(random=randoms)
def test_recruited_reads_are_those_that_share_a_sampled_kmer(random):
    genome = dna(random.random(), 400)
    baits = [genome[start : start + random.randint(10, 150)] for start in (0, 200)]
    reads = [genome[random.randrange(400) :][: random.randint(0, 90)] for _ in range(12)]
    reads = [reverse_complement(read) if random.random() < 0.5 else read for read in reads]
    batch = ap.Texts.from_numbers(range(12)), ap.Texts.from_strings(reads)
    source = SimpleNamespace(_sources=[ReadSource([], True, lambda: [batch])])
    for bait, catches in zip(baits, recruited(source, baits), strict=True):
        expected = {
            number
            for number, read in enumerate(reads)
            for at in {*range(0, len(read) - 30, 8), len(read) - 31}
            if at >= 0 and read[at : at + 31] in f"{bait} {reverse_complement(bait)}"
        }
        assert {one.molecule for one in catches} == expected
        assert all(genome.index(one.bases) == genome.index(bait) + one.start for one in catches)
