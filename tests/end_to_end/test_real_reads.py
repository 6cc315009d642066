"""Real Illumina and nanopore reads give whole genomes. It skips without the real data or BCALM2."""

import shutil
from pathlib import Path

import pytest

import guarantee
import samples
from scoring import by_alignment

pytestmark = pytest.mark.skipif(not shutil.which("bcalm"), reason="needs bcalm")


def assembled(name, shared, run, long_reads=None, *more, least_count=3):
    folder = shared / "data" / "real-reads" / name
    first, second = folder / "reads_1.fq.gz", folder / "reads_2.fq.gz"
    graph = samples.unitigs([first, second], Path("g.fa").resolve(), least_count)
    flags = ["--long-reads", folder / long_reads] if long_reads else []
    result = run(graph, "-1", first, "-2", second, *flags, *more, "-o", "c.fa")
    assert result.code == 0
    score = by_alignment(folder / "genome.fa.gz", Path("c.fa"))
    assert (score["breaks"], score["false_circles"]) == (0, 0)
    return score, result.err


@pytest.mark.parametrize(
    ("name", "length"), [("ebola", 18_800), ("region", 50_000), ("amplicons", 3500)]
)
def test_contigs_are_long(name, length, shared, run):
    score, messages = assembled(name, shared, run)
    assert score["ea50max"] >= length
    assert "too broken" not in messages
    assert name != "ebola" or score["contigs"] <= 3


def test_plasmid_at_great_depth_is_one_circle(shared, run):
    score, _ = assembled("plasmid", shared, run)
    assert [len(one.bases) for _, one in guarantee.contigs_in(Path("c.fa")) if one.is_circular] == [
        2473
    ]
    assert score["bases_over_genome"] < 1.5


def test_own_nanopore_reads_close_the_circle_and_get_no_warning(shared, run):
    score, messages = assembled("region", shared, run, "long.fa.gz", "--close-gaps")
    assert score["closed"] == 1
    assert "warning" not in messages


def test_pairs_bridge_gaps_in_coverage(shared, run):
    score, _ = assembled("thin-virus", shared, run, None, "--close-gaps", least_count=2)
    assert score["ea50max"] >= 4000
