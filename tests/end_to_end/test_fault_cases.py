"""Output of real programs that was once misread or refused. It skips without the real data."""

from pathlib import Path

import pytest

from folders import read_fasta
from gapped import records
from helpers import reverse_complement, table

FOUR = [1921, 1771, 1620, 1420]


def lengths_in_truth(contigs, truth):
    circles = [bases * 2 for bases in read_fasta(truth).values()]
    found = read_fasta(contigs).values()
    assert all(any(b in c or reverse_complement(b) in c for c in circles) for b in found)
    return list(map(len, found))


@pytest.fixture
def cases(shared):
    return shared / "data" / "fault-cases"


@pytest.mark.parametrize(
    ("folder", "truth", "lengths"),
    [
        ("formats/spades-careful", "formats/spades-careful", [6124, 4884]),
        ("formats/flye-repeat", "formats/flye-repeat", [8000, 7000]),
        *(
            (f"reports/{name}", "reports/spades_whole", FOUR)
            for name in ("spades_filtered", "spades_renamed_paths", "spades_prefixed", "megahit")
        ),
    ],
)
def test_injected_contigs_are_in_the_genome(folder, truth, lengths, cases, run):
    assert run("inject", cases / folder, "-o", "out", "-q").err == ""
    (contigs,) = Path("out").glob("*.fa*")
    assert lengths_in_truth(contigs, cases / f"{truth}.truth.fa") == lengths


@pytest.mark.parametrize(
    ("graph", "truth", "lengths"),
    [
        ("velvet.LastGraph", "spades_whole.truth.fa", FOUR),
        ("megahit/k59.fastg", "spades_whole.truth.fa", FOUR),
        ("myloasm/annotated.gfa", "myloasm/truth.fa", [6900, 4000, 3800]),
        ("lost_exit", "lost_exit.truth.fa", [954, 681, 645, 465]),
    ],
)
def test_safe_walks_are_in_the_genome(graph, truth, lengths, cases, run):
    assert run(cases / "reports" / graph, "-o", "c.fa").code == 0
    assert lengths_in_truth(Path("c.fa"), cases / "reports" / truth) == lengths


@pytest.mark.parametrize(
    ("folder", "arguments", "expected"),
    [
        ("hairpin", "graph.gfa", "12000o 8000 5000"),
        ("terminal_repeat", "graph.gfa --long-reads long.fa.gz", "11200"),
        ("terminal_repeat", "graph.gfa -1 pairs_1.fq.gz -2 pairs_2.fq.gz", "11200"),
        ("balanced_by_chance", "tandem.gfa --long-reads tandem.fa.gz", "7200o"),
        ("balanced_by_chance", "cross.gfa --long-reads cross.fa.gz", "2600 2600"),
    ],
)
def test_only_true_circles_are_marked(folder, arguments, expected, cases, run, monkeypatch):
    monkeypatch.chdir(cases / "reports-2" / folder)
    found = records(run(*arguments.split()).out)
    assert [one["length"] + "o" * (one["circular"] == "true") for one in found] == expected.split()


def test_inject_marks_the_circle_in_flyes_table(cases, run):
    folder = cases / "reports-2" / "inject_circle"
    run("inject", folder / "flye", "--long-reads", folder / "long.fa.gz", "-o", "out")
    (row,) = table(Path("out/assembly_info.txt").read_text())
    assert (row["length"], row["circ."]) == ("14000", "Y")


@pytest.mark.parametrize("reads", ["duplex.bam", "subreads.fa.gz", "twice.fa.gz"])
def test_one_molecule_counts_once(reads, cases, run, monkeypatch):
    monkeypatch.chdir(cases / "reports-2" / "one_molecule")
    once, repeated = (run("graph.gfa", "--long-reads", name).out for name in ("once.fa.gz", reads))
    assert repeated == once
