"""Errors are told from the variants of rare strains, and neither stops a dominant genome."""

import math
import random
import re
from pathlib import Path

import numpy as np
import pytest

import assemble_post as ap
import guarantee
from assemble_post.evidence.sequencing_errors.artefact_signs import log_gamma
from assemble_post.evidence.sequencing_errors.error_model import chance_below
from genomes import Community, random_dna
from helpers import canonical, reverse_complement
from sequencer import Hotspot, sequenced, with_variants, write_sample

GENOME = random_dna(random.Random(5), 3000)
SITES = range(60, 3000, 110)
STRAIN = with_variants(GENOME, SITES)


def contigs_of(run, *arguments):
    result = run(*arguments, "-o", "c.fa")
    assert result.code == 0
    return [one for _, one in guarantee.contigs_in(Path("c.fa"))], result.err


def is_the_genome(contig, genome=GENOME):
    return contig.is_circular and canonical(contig.bases, True) == canonical(genome, True)


def variants_in(contigs):
    text = " ".join(
        one.unrolled(30) + " " + reverse_complement(one.unrolled(30)) for one in contigs
    )
    return sum(STRAIN[site - 15 : site + 16] in text for site in SITES)


@pytest.mark.parametrize(
    "spot",
    [{"rate": 0.2, "one_strand": True}, {"rate": 0.1, "quality": "+"}],
    ids=["one strand", "low quality"],
)
def test_errors_that_recur_in_a_tenth_of_the_reads_are_left_out(spot, run):
    hotspots = [Hotspot(site, **spot) for site in range(60, 3000, 400)]
    contigs, messages = contigs_of(run, *write_sample(sequenced([(GENOME, 250)], hotspots)))
    assert [is_the_genome(one) for one in contigs] == [True]
    assert "warning" not in messages


@pytest.mark.parametrize("qualities", [True, False], ids=["FASTQ", "FASTA"])
def test_rarer_strain_than_those_errors_is_kept_and_does_not_stop_the_genome(qualities, run):
    genomes = [(GENOME, 400), (STRAIN, 30)]
    contigs, _ = contigs_of(run, *write_sample(sequenced(genomes), qualities))
    assert sum(map(is_the_genome, contigs)) == 1
    assert variants_in(contigs) >= 0.9 * len(SITES)
    assert all(Community(31, genomes).holds(one.bases) for one in contigs)


def test_strain_near_the_cut_off_gets_a_warning(run):
    genome = random_dna(random.Random(6), 12_000)
    genomes = [(genome, 150), (with_variants(genome, range(50, 12_000, 70)), 6)]
    contigs, messages = contigs_of(run, *write_sample(sequenced(genomes)))
    assert "a rare strain may have been dropped" in messages
    assert is_the_genome(contigs[0], genome)


def test_slips_in_a_homopolymer_are_errors_even_on_both_strands(run):
    genome, slipped = (GENOME[:900] + "C" + "A" * size + "G" + GENOME[900:] for size in (11, 10))
    contigs, _ = contigs_of(run, *write_sample(sequenced([(genome, 280), (slipped, 8)])))
    assert is_the_genome(contigs[0], genome)
    assert sum(len(one.bases) for one in contigs) < 1.1 * len(genome)


def test_adapters_and_poly_g_enter_no_contig_of_the_genome(run):
    pairs, draw = sequenced([(GENOME, 300)]), random.Random(2)
    adapter = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC" + "G" * 60
    for pair in draw.sample(pairs, len(pairs) // 10):
        size, (bases, qualities) = draw.randrange(35, 60), pair[0]
        inserts = bases[:size], reverse_complement(bases[:size])
        pair[:] = [((insert + adapter)[: len(bases)], qualities) for insert in inserts]
    contigs, _ = contigs_of(run, *write_sample(pairs))
    assert is_the_genome(contigs[0])
    assert all(len(one.bases) < 200 for one in contigs[1:])


def test_commonest_bases_of_equal_strains_are_not_taken_for_a_genome(run):
    sites = list(range(20, 3000, 45))
    random.Random(3).shuffle(sites)
    genomes = [(with_variants(GENOME, sites[number::7]), 45) for number in range(7)]
    contigs, messages = contigs_of(run, *write_sample(sequenced(genomes)))
    assert "a population of strains" in messages
    assert not any(map(is_the_genome, contigs))


def test_reads_stand_in_for_the_depths_that_a_graph_lacks(run):
    sample = write_sample(sequenced([(GENOME, 500)]))
    Path("g.fa").write_text(re.sub(r" KC:\S+ km:\S+", "", Path("g.fa").read_text()))
    contigs, messages = contigs_of(run, *sample, "--strategy", "y-to-v")
    assert "Segments that are sequencing errors: 0" not in messages
    assert any(map(is_the_genome, contigs))


def test_trusted_graph_passes_over_no_branch(run):
    sample = write_sample(
        sequenced([(GENOME, 300), (with_variants(GENOME, range(0, 3000, 500)), 60)])
    )
    assert any(map(is_the_genome, contigs_of(run, *sample)[0]))
    assert not any(map(is_the_genome, contigs_of(run, *sample, "--trust-graph")[0]))


def test_saved_paths_keep_strands_and_qualities_and_older_files_still_open(run):
    sample = write_sample(sequenced([(GENOME, 250)], [Hotspot(700, 0.3, one_strand=True)]))
    expected = run(*sample, "--save-gaf", "p.gaf").out
    assert run("g.fa", "--gaf", "p.gaf").out == expected
    lines = Path("p.gaf").read_text().splitlines(keepends=True)
    Path("old.gaf").write_text("".join(line for line in lines if not line.startswith("@")))
    graph = ap.read_graph("g.fa")
    new, old = (ap.place_reads(graph, gaf=file) for file in ("p.gaf", "old.gaf"))
    direct = ap.place_reads(graph, reads_1="1.fq", reads_2="2.fq")
    np.testing.assert_array_equal(new.fork_bases, direct.fork_bases)
    np.testing.assert_array_equal(old.short_reads, direct.short_reads)
    assert old.fork_bases is None
    assert any(map(is_the_genome, contigs_of(run, "g.fa", "--gaf", "old.gaf")[0]))


def test_fork_bases_are_those_of_a_naive_count(run):
    write_sample(pairs := sequenced([(GENOME, 60)], [Hotspot(700, 0.5, quality="+")]))
    graph = ap.read_graph("g.fa")
    counted = ap.place_reads(graph, single=["1.fq", "2.fq"]).fork_bases
    spelled = list(ap.Walks.from_lists(graph, [[arc] for arc in range(graph.arc_count)]).spell())
    wrong = with_variants(GENOME, [700])
    for genome, quality_class in (GENOME, 3), (wrong, 0):
        arc = spelled.index(genome[670:731])
        # A read counts for sure if it has the fork's k-mer and 3 more bases on each side.
        least, most = (
            [
                sum(
                    strand(genome[670 - margin : 701 + margin]) in bases
                    for pair in pairs
                    for bases, _ in pair
                )
                for strand in (str, reverse_complement)
            ]
            for margin in (3, 0)
        )
        assert (np.multiply(least, 0.9) <= counted[arc, :, quality_class]).all()
        assert (counted[arc].sum(1) <= np.multiply(most, 1.2)).all()


def test_distributions_agree_with_their_definitions():
    values = np.array([1e-9, 0.02, 0.5, 1, 2, 7.3, 5000])
    np.testing.assert_allclose(log_gamma(values), list(map(math.lgamma, values)), atol=1e-5)
    draws = np.random.default_rng(1)
    counts = draws.poisson(draws.gamma(1 / 0.3**2, 8 * 0.3**2, 200_000))
    assert chance_below(4, np.array([8.0]), 0.3)[0] == pytest.approx((counts < 4).mean(), abs=0.004)
