"""Injection into a wtdbg2 run whose genome is known."""

import gzip
import lzma
import os
import shutil
from pathlib import Path

import pytest

import assemble_post as ap
from folders import BIN, NODE_STEP, PART_NODES, Wtdbg2Run, edit, fasta, read_fasta, stitched
from helpers import reverse_complement, table

INJECT = "inject", "in", "-s", "y-to-v", "-o", "out"
WITH_READS = *INJECT, "--reads", "reads.fa"
WTPOA = shutil.which("wtpoa-cns")


def bases_in(parts):
    """From the second node of the first part to the end of the last node."""
    return BIN * (NODE_STEP * (sum(map(PART_NODES.get, parts)) - 1) - 1)


@pytest.fixture
def made(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))

    def made(**options):
        run = Wtdbg2Run(tmp_path / "in", **options)
        (tmp_path / "reads.fa").write_text(fasta(run.reads))
        return run

    return made


def true_lengths(contigs, run):
    for contig in contigs.values():
        assert contig in run.genome * 2 or reverse_complement(contig) in run.genome * 2
    return list(map(len, contigs.values()))


def new_lengths(run):
    return true_lengths(stitched(Path("out/asm.ctg.lay.gz")), run)


@pytest.mark.parametrize(
    ("contigs", "parts"),
    [
        (["F1-", "F2+", "F3+", "F0-"], ["rar", "rbr", "rcr"]),
        (["F1-", "F2+", "F3+"], ["rar", "rbr", "rcr"]),
        (["F2- F0- F1-", "F3+"], ["rarbr", "rcr"]),
    ],
)
def test_joins_are_bridged_from_the_reads(contigs, parts, run, made):
    stock = made(contigs=contigs)
    assert "wtpoa-cns is not on PATH" in run(*WITH_READS).err
    assert new_lengths(stock) == list(map(bases_in, parts))
    old, new = read_fasta(Path("in/asm.ctg.fa")), stitched(Path("out/asm.ctg.lay.gz"))
    for row in table(Path("out/contig_map.tsv").read_text()):
        bases = old.pop(row["old_name"])
        assert (bases if row["strand"] == "+" else reverse_complement(bases)) in new[
            row["new_name"]
        ]
        assert int(row["new_length"]) == len(new[row["new_name"]])
    assert not old


def test_contigs_that_gain_nothing_keep_their_layout(run, made):
    made()
    run(*WITH_READS, "-s", "unitigs")
    old, new = (gzip.decompress(Path(s, "asm.ctg.lay.gz").read_bytes()) for s in ("in", "out"))
    assert old == new


@pytest.mark.skipif(not WTPOA, reason="wtpoa-cns is not installed")
def test_stock_wtpoa_cns_makes_the_consensus(run, made, monkeypatch):
    stock = made()
    monkeypatch.setenv("PATH", str(Path(WTPOA).parent))
    for file in list(stock.folder.iterdir()):
        file.rename(file.with_name(file.name.replace("asm", "my run; $(x)")))
    assert run(*WITH_READS).code == 0
    lengths = true_lengths(read_fasta(Path("out/my run; $(x).ctg.fa")), stock)
    assert lengths == pytest.approx([bases_in(p) for p in ("rar", "rbr", "rcr")], abs=50)


@pytest.mark.parametrize(
    ("script", "message"),
    [("echo oops >&2; exit 3", "code 3: 'oops'"), (":", "did not write ctg1")],
)
def test_failing_consensus_leaves_no_folder(script, message, run, made):
    made()
    Path("bin").mkdir()
    Path("bin/wtpoa-cns").write_text(f"#!/bin/sh\n{script}\n")
    Path("bin/wtpoa-cns").chmod(0o755)
    assert message in run(*WITH_READS).err
    assert sorted(os.listdir()) == ["bin", "in", "reads.fa"]  # noqa: PTH208


def test_without_reads_gaps_are_written_as_n(run, made):
    stock = made()
    (stock.folder / "asm.ctg.fa").rename(stock.folder / "draft.fasta")
    assert "holds scaffolds with gaps of N" in run(*INJECT).err
    assert sorted(file.name for file in Path("out").iterdir()) == ["contig_map.tsv", "draft.fasta"]
    scaffolds = read_fasta(Path("out/draft.fasta")).values()
    assert [len(s) for s in scaffolds] == [bases_in(parts) for parts in ("rar", "rbr", "rcr")]
    for scaffold in scaffolds:
        assert len(true_lengths(dict(enumerate(scaffold.split("N" * 6 * BIN))), stock)) == 3


def test_an_overlap_between_fragments_still_shows_as_a_gap(run, made):
    for file in made().folder.glob("*.dot.gz"):
        edit(file, ":5:6", ":5:-2")
    run(*INJECT)
    assert [s.count("N") for s in read_fasta(Path("out/asm.ctg.fa")).values()] == [200] * 3


def cut(file, source, target):
    edit(file, f'{source} -> {target} [label="++:5:6" color=blue style=solid]\n', "")
    edit(file, f'{target} -> {source} [label="--:5:6" color=gray style=solid]\n', "")


@pytest.mark.parametrize("suffixes", [[".ctg"], [".ctg", ".frg"]], ids=["rival", "depth"])
def test_a_repeat_that_lost_exits_joins_no_wrong_neighbour(suffixes, run, made, monkeypatch):
    stock = made()
    for suffix in suffixes:
        for target in "F1", "F3":
            cut(stock.folder / f"asm{suffix}.dot.gz", "F0", target)
    if len(suffixes) == 1:  # leave the rival links as the only sign
        monkeypatch.setattr("assemble_post_adapters.injectors.wtdbg2._graph.LEAST_DEPTH_RATIO", 0)
    run(*WITH_READS, *["--trust-graph"] * (len(suffixes) == 1))
    assert new_lengths(stock) == [bases_in(parts) for parts in ("ar", "rb", "cr")]


def test_a_link_far_deeper_than_the_fragment_after_it_is_a_hidden_fork(made):
    folder = made().folder
    assert ap.read_graph(folder).open_ends is None
    for file in folder.glob("*.dot.gz"):
        edit(file, 'F1 -> F0 [label="++:5:6"', 'F1 -> F0 [label="++:500:6"')
    assert ap.read_graph(folder).open_ends.sum() == 1


@pytest.mark.parametrize(("gap", "count"), [(6 + 24 + 6, 0), (90, 1)], ids=["transitive", "rival"])
def test_a_transitive_link_is_no_rival(gap, count, made):
    folder = made().folder
    edit(
        folder / "asm.frg.dot.gz",
        "]\n}",
        f']\nF1 -> F2 [label="++:1:{gap}" color=a style=dashed]\n}}',
    )
    open_ends = ap.read_graph(folder).open_ends
    assert (0 if open_ends is None else open_ends.sum()) == 2 * count


def test_a_link_that_no_read_spans_is_not_taken(run, made):
    stock = made()
    for file in stock.folder.glob("*.dot.gz"):
        cut(file, "F1", "F0")
        edit(file, "]\n}", ']\nF1 -> F3 [label="++:4:6" color=blue style=solid]\n}')
    run(*WITH_READS)
    assert bases_in("ra") in new_lengths(stock)


def test_reads_may_be_fastq_subreads_in_several_files(run, made):
    stock = made()
    records = [
        f"@{name}/{part} note\n{bases}\n+\n{'I' * len(bases)}\n"
        for name, read in stock.reads.items()
        for part, bases in (("0_9", read[:99]), ("9_99", read.lower()), ("99_999", read[9:]))
    ]
    Path("one.fq.gz").write_bytes(gzip.compress("".join(records[:60]).encode()))
    Path("two.fq").write_text("".join(records[60:]))
    assert run(*INJECT, "--reads", "one.fq.gz", "--reads", "two.fq").code == 0
    assert new_lengths(stock)[0] == bases_in("rar")


def test_compressed_run_is_expanded_from_the_original_reads(run, made):
    stock = made(compressed=True)
    assert "Give the original reads" in run(*INJECT).err
    assert run("compress", "reads.fa", "-o", "short.fa.gz").code == 0
    assert "these are the homopolymer-compressed" in run(*INJECT, "--reads", "short.fa.gz").err
    assert "Homopolymers: expanded" in run(*WITH_READS).err
    assert new_lengths(stock)[0] == pytest.approx(bases_in("rar") * 4 / 3, rel=0.02)


def test_compress_keeps_names_and_one_base_of_each_run(run):
    Path("reads.fq").write_text("@r1 note\nAAaCGGTN\n+\nIIIIIIII\n@r2\n\n+\n\n")
    assert run("compress", "reads.fq").out == ">r1\nACGTN\n>r2\n\n"
    assert "is the input" in run("compress", "reads.fq", "-o", "reads.fq").err


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text.replace(b">movie", b">other"), "reads are missing, such as 'movie/"),
        (lambda text: text[: len(text) // 2], "reads are missing"),
        (lambda text: text.replace(b"ACGTA", b"ACTTA"), "is not the one in asm.ctg.lay.gz"),
        (lambda text: gzip.compress(text)[:-9000], "cut short"),
        (lambda text: b"@r\nACGT\n+\nII\n", "line 1: this read is cut short"),
        (lambda text: b"@r\xff\nACGT\n+\nIIII\n", "not UTF-8"),
        (lambda text: lzma.compress(text)[:-900], "cut short"),
        (lambda text: b"reads.fa\n", "not FASTA or FASTQ"),
        (lambda text: b"", "it is empty"),
    ],
)
def test_wrong_reads_are_refused(spoil, message, run, made, tmp_path):
    made()
    Path("reads.fa").write_bytes(spoil(Path("reads.fa").read_bytes()))
    result = run(*WITH_READS)
    assert (result.code, "error: reads.fa" in result.err, message in result.err) == (
        1,
        True,
        True,
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "reads.fa"]


@pytest.mark.parametrize(
    ("suffix", "change", "message"),
    [
        *(
            (suffix, None, f"asm{suffix}: this file is missing")
            for suffix in (
                ".1.nodes",
                ".frg.nodes",
                ".frg.dot.gz",
                ".ctg.dot.gz",
                ".events",
                ".ctg.lay.gz",
                ".ctg.fa",
            )
        ),
        (".ctg.fa", (">ctg4", ">ctg5"), "is not the consensus of this run"),
        (".1.nodes", ("movie", "other"), "asm.1.nodes: it lacks the nodes of fragment F0"),
        (".1.nodes", ("N7\t", "N7\t1"), "expected a node"),
        (".frg.nodes", ("N7:", "N70:"), "its fragment F1 is not that of asm.frg.nodes"),
        (".ctg.dot.gz", ("]\n}", "]"), "asm.ctg.dot.gz: the file is cut short"),
        (".ctg.dot.gz", ("F3 ->", "F9 ->"), "this link names an unknown fragment"),
        (".events", ("nodes=8", "nodes=9"), "its contigs are not those of asm.ctg.lay.gz"),
        (".events", ("F2\t+", "F9\t+"), "'F9+' is not in the graph"),
        (".events", ("F2\t+\t0", "F2\t+\t0\nctg1\tF3\t+\t0"), "ctg2 uses a link that"),
        (".ctg.lay.gz", ("\t2304\t", "\t2305\t"), "line 3: this row has 2304 bases"),
    ],
)
def test_missing_or_mismatched_file_is_named(suffix, change, message, run, made):
    file = made().folder / f"asm{suffix}"
    if change:
        edit(file, *change)
    else:
        file.unlink()
    result = run(*INJECT)
    assert (result.code, message in result.err) == (1, True), result.err
    assert not Path("out").exists()


def test_one_of_several_runs_is_named_by_its_prefix(run, made):
    shutil.copy(made().folder / "asm.frg.nodes", "in/other.frg.nodes")
    assert "it holds the runs asm, other.\nName one of them, as in in/asm." in run("in").err
    walks = [row["walk"] for row in table(run("in/asm", "-s", "y-to-v").out)]
    assert walks == ["F0+,F1+,F0+", "F0+,F2+,F0+", "F0+,F3+,F0+"]
