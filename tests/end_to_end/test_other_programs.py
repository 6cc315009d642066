"""Small made-up files in the forms that other programs write, each read as its program means it."""

import re
import shutil
from pathlib import Path

import pysam
import pytest

import assemble_post as ap
from folders import read_fasta
from gapped import records
from helpers import ROOT, canonical, reverse_complement, table

DATA = ROOT / "tests" / "data"
RNA = "-s dag-safe-paths"
REPEAT = "gaf/repeat.gfa"


@pytest.fixture
def run_in(run, monkeypatch):
    def run_in(folder, arguments):
        monkeypatch.chdir(DATA / folder)
        return run(*arguments.split())

    return run_in


@pytest.mark.parametrize(
    ("arguments", "plain"),
    [
        (f"rna/dorado-TS.sam {RNA}", f"rna/dorado-no-TS.sam {RNA}"),
        (f"rna/dorado-TS.sam {RNA} --genome rna/dorado.genome.fa", None),
        (f"rna/mates.cram {RNA}", f"rna/mates.sam {RNA}"),
        (f"rna/plain-gzip.bam {RNA}", f"rna/mates.sam {RNA}"),
        (f"rna/long-cigar.bam {RNA}", f"rna/long-cigar.sam.gz {RNA}"),
        (f"{REPEAT} --long-reads reads/subreads.bam", f"{REPEAT} --long-reads reads/one-read.bam"),
        (f"{REPEAT} --long-reads reads/duplex.bam", f"{REPEAT} --long-reads reads/one-read.bam"),
        (f"{REPEAT} --gaf gaf/vg-clips.gaf", f"{REPEAT} --gaf gaf/stated-clips.gaf"),
        (f"{REPEAT} --gaf gaf/vg-header.gaf", f"{REPEAT} --gaf gaf/no-header.gaf"),
        (
            f"{REPEAT} --single reads/mates_2.fa.gz --single reads/empty.fq.gz",
            f"{REPEAT} --single reads/mates_2.fa.gz",
        ),
    ],
)
def test_same_walks_as_from_the_plain_form(arguments, plain, run_in):
    found = run_in("formats", arguments)
    assert found.code == 0
    assert found.out == run_in("formats", plain or arguments.replace("-TS", "-no-TS")).out


@pytest.mark.parametrize("name", ["sjdbList.out.tab", "hisat2.ss"])
def test_junctions_of_four_columns_are_counted_as_the_reads_show(name, run_in):
    command = f"junctions/reads.sam {RNA} --genome junctions/genome.fa --junctions junctions/"
    found, plain = (run_in("formats", command + one) for one in (name, "introns.bed"))
    assert (found.code, found.out) == (0, plain.out)
    assert "warning" not in found.err


@pytest.mark.parametrize("name", ["tie.gaf", "vg-clips.gaf"])
def test_ties_and_clipped_reads_make_no_join(name, run_in):
    walks = [one["walk"] for one in records(run_in("formats", f"{REPEAT} --gaf gaf/{name}").out)]
    assert walks
    assert not any(walk.count(",") > 1 for walk in walks)


def test_mates_may_be_the_second_and_third_read(run_in):
    result = run_in("formats", f"{REPEAT} -1 reads/mates_2.fa.gz -2 reads/mates_3.fa.gz")
    assert result.code == 0
    assert "facing inward" in result.err


def test_hash_in_a_gtf_value_starts_no_comment(run_in):
    assert "125" in run_in("formats", f"gtf/hash.gtf {RNA}").out.split()


def test_velvets_gap_is_n_as_in_its_own_contigs():
    folder = DATA / "formats" / "velvet"
    (ours,) = ap.safe_walks(ap.read_graph(folder / "scaffold.LastGraph")).spell()
    (truth,) = read_fasta(folder / "truth.fa").values()
    pieces = re.split("N+", ours)
    assert len(pieces) == 2
    for piece in pieces:
        assert piece in truth or reverse_complement(piece) in truth


def test_velvets_long_reads_give_depth():
    graph = ap.read_graph(DATA / "formats" / "velvet" / "long.LastGraph")
    assert graph.segments.depths == pytest.approx(25, abs=0.5)


def sequences(path):
    return sorted(map(canonical, read_fasta(path).values()))


def test_contigs_that_megahit_finished_early_are_kept(run):
    folder = DATA / "formats" / "megahit-no-local"
    assert run("inject", folder, "-o", "out").code == run(folder, "-o", "c.fa").code == 0
    for file in "out/final.contigs.fa", "c.fa":
        written = "|".join(read_fasta(Path(file)).values())
        for name, bases in read_fasta(folder / "final.contigs.fa").items():
            if name.startswith("k21"):
                assert bases in written or reverse_complement(bases) in written


def test_megahits_prefix_may_be_named(run):
    folder = DATA / "formats" / "megahit-prefix"
    assert (
        run("inject", folder / "s1", "-o", "a").code == run("inject", folder, "-o", "b").code == 0
    )
    assert sequences(Path("a/s1.contigs.fa")) == sequences(Path("b/s1.contigs.fa"))


def test_jump_over_a_forced_segment_is_safe(run_in):
    assert [row["safe"] for row in table(run_in("formats", "verify verify/jump.gfa").out)] == [
        "true"
    ]


def test_inject_keeps_every_base_of_the_old_contigs(run):
    folder = DATA / "stress" / "inject-drops-bases"
    files = "--graph-file", folder / "graph.gfa", "--contigs-file", folder / "contigs.fa"
    run("inject", *files, "-o", "out")
    (new,) = read_fasta(Path("out/contigs.fasta")).values()
    assert len(new) == 1500
    for old in read_fasta(folder / "contigs.fa").values():
        assert old in new or reverse_complement(old) in new


@pytest.mark.parametrize(
    "reads",
    [
        "-1 sra_1.fq.gz -2 sra_2.fq.gz",
        "-1 plain_1.fq.gz -2 plain_2.fq.gz --single unpaired.fq.gz",
        "-1 lane1_1.fq.gz,lane2_1.fq.gz -2 lane1_2.fq.gz,lane2_2.fq.gz",
        "-1 lane1_1.fq.gz lane2_1.fq.gz -2 lane1_2.fq.gz lane2_2.fq.gz",
        "-1 lane*_1.fq.gz -2 lane*_2.fq.gz",
        "-1 dots_1.fq.gz -2 plain_2.fq.gz",
        "--interleaved mixed.fq.gz",
        "--interleaved sorted.bam",
        "--long-reads fastq_pass/barcode01",
        "--long-reads " + " ".join(f"fastq_pass/barcode01/reads_{n}.fastq.gz" for n in range(3)),
    ],
)
def test_reads_as_people_have_them_close_the_circle(reads, run_in):
    (circle,) = records(run_in("reports/read_files", f"{reads} graph.gfa").out)
    assert (circle["length"], circle["circular"]) == ("2300", "true")


def test_sorted_pairs_in_a_cram_close_the_circle(run):
    folder = DATA / "reports" / "read_files"
    options = "-O", "cram,no_ref", "-o", "s.cram"
    pysam.view(*options, str(folder / "sorted.bam"), catch_stdout=False)
    (circle,) = records(run(folder / "graph.gfa", "--interleaved", "s.cram").out)
    assert (circle["length"], circle["circular"]) == ("2300", "true")


@pytest.mark.parametrize("sheet", ["other_titles.csv", "na.csv", "runs.csv"])
def test_usual_sheets_close_the_circle(sheet, run):
    assert run("batch", DATA / "reports" / "read_files" / sheet, "-o", "out").code == 0
    assert list(map(len, sequences(Path("out/s1/contigs.fa")))) == [2300]


@pytest.mark.parametrize(
    ("folder", "arguments", "code", "words"),
    [
        ("reports/alignments", "graph.gfa --gaf minimap2.paf", 1, "--long-reads"),
        ("reports/alignments", "graph.gfa --gaf node_offsets.gaf", 0, "spans on the read"),
        ("reports/alignments", "graph.gfa --gaf spaligner.tsv", 1, "another format"),
        ("reports/read_files", "graph.gfa --long-reads fastq_pass", 1, "'barcode01'"),
        ("reports/read_files", "graph.gfa --single unpaired.fq.gz", 1, "it is empty"),
        ("reports/read_files", "graph.gfa -1 plain_1.fq.gz -2 unpaired.fq.gz", 1, "has reads"),
        ("stress/mates-identical", "graph.fa -1 1.fa.gz -2 2.fa.gz", 1, "a copy of 1.fa.gz"),
        ("stress/bam-past-the-end", f"reads.sam {RNA} --genome genome.fa", 1, "600"),
    ],
)
def test_message_names_the_true_cause(folder, arguments, code, words, run_in):
    result = run_in(folder, arguments)
    assert result.code == code
    assert words in result.err


@pytest.mark.parametrize(
    ("folder", "arguments", "words"),
    [
        ("reports/spades_circle", ".", "inject"),
        ("stress/very-short-reads", "graph.fa --single reads.fa.xz", "another sample"),
    ],
)
def test_no_false_advice(folder, arguments, words, run_in):
    result = run_in(folder, arguments)
    assert result.code == 0
    assert words not in result.err


def test_graph_of_one_palindrome_takes_reads(run_in):
    assert len(records(run_in("stress/one-palindrome", "graph.gfa --single reads.fa").out)) == 1


def test_hard_link_is_the_same_file(run):
    folder = DATA / "reports" / "read_files"
    Path("b.fq.gz").hardlink_to(shutil.copy(folder / "plain_1.fq.gz", "a.fq.gz"))
    assert "given twice" in run(folder / "graph.gfa", "-1", "a.fq.gz", "-2", "b.fq.gz").err


def test_megahits_count_of_contigs_may_be_damaged(run):
    folder = shutil.copytree(DATA / "formats" / "megahit-prefix", Path("run"))
    (folder / "intermediate_contigs" / "k41.contigs.fa.info").write_bytes(b" \n\x1c")
    assert "k41.contigs.fa.info says 'none'" in run(folder).err


def test_header_of_control_characters_is_no_fault_of_the_injector(run):
    folder = shutil.copytree(DATA / "formats" / "megahit-prefix", Path("run"))
    with (folder / "s1.contigs.fa").open("ab") as contigs:
        contigs.write(b">\x1c\x1c\n")
    assert "fault in the plugin" not in run("inject", folder, "-o", "out").err
