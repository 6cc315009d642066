"""Error-free reads of small genomes, each of which once gave a wrong contig."""

from pathlib import Path

import pytest

import guarantee
from helpers import ROOT, table

CASES = ROOT / "tests" / "data" / "stress"
PAIRS = "-1", "1.fa.gz", "-2", "2.fa.gz"


def run_case(run, name, *arguments):
    given = (word if word.startswith("-") else CASES / name / word for word in arguments)
    return run(*given, "-o", "c.fa", "-o", "c.tsv")


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("mate-pair-size", PAIRS),
        ("tandem-copy-lost", PAIRS),
        ("distorted-fit", ("--gaf", "reads.gaf")),
    ],
)
def test_contigs_and_circles_are_true(name, flags, run):
    assert run_case(run, name, "graph.fa", *flags).code == 0
    molecules = [one for _, one in guarantee.contigs_in(CASES / name / "truth.fa")]
    strands = [
        (strand, one)
        for one in molecules
        for strand in (one.unrolled(10**5), guarantee.mirrored(one.unrolled(10**5)))
    ]
    contigs = [one for _, one in guarantee.contigs_in(Path("c.fa"))]
    assert contigs
    for contig in contigs:
        holders = [one for strand, one in strands if contig.bases in strand]
        assert holders
        assert not contig.is_circular or len(contig.bases) in {len(one.bases) for one in holders}


def test_false_short_cuts_do_not_pass_for_the_length_of_fragments(run):
    assert "each mate is used by itself" in run_case(run, "mate-pair-size", "graph.fa", *PAIRS).err


@pytest.mark.parametrize(
    ("name", "genomes"),
    [
        ("direct-link", ["s+i+a+i+c+", "s+y+a+c+", "p+i+p+i+"]),
        ("thin-strain", ["s+r+a+r-m+q+b+q-t+p+u+p+e+", "s+r+a-r-m+q+b-q-t+p+e+"]),
    ],
)
def test_exact_depths_allow_for_a_genome_that_no_read_shows(name, genomes, run):
    run_case(run, name, "graph.gfa", "--gaf", "reads.gaf")
    walks = [row["walk"].split(",") for row in table(Path("c.tsv").read_text())]
    assert walks
    for walk in walks:
        mirrored = (step.translate(str.maketrans("+-", "-+")) for step in walk[::-1])
        strands = "".join(walk), "".join(mirrored)
        assert any(strand in genome for strand in strands for genome in genomes)
