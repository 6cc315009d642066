"""What a workflow engine relies on: strictness, logs, and a summary without prose."""

import json
from pathlib import Path

import pytest

import assemble_post as ap
from helpers import CLEAN, ROOT, table

FILES = ROOT / "tests" / "data" / "reports" / "read_files"
PAIRS = FILES / "graph.gfa", "-1", FILES / "plain_1.fq.gz", "-2", FILES / "plain_2.fq.gz"
EMPTY = "--single", FILES / "unpaired.fq.gz"


def test_strict_run_fails_at_a_warning_and_writes_nothing(run):
    result = run(*PAIRS, *EMPTY, "--strict", "-o", "c.fa", "--summary", "s.json")
    assert (result.code, list(Path().iterdir())) == (1, [])
    assert "error: " in result.err
    assert "unpaired.fq.gz: it is empty" in result.err
    assert run(*PAIRS, "--strict", "-o", "c.fa").code == 0


def test_strict_run_fails_at_a_plugin_that_does_not_load(run):
    Path("broken.py").write_text("1 / 0")
    assert run(CLEAN, "--plugin", "broken.py").code == 0
    assert run(CLEAN, "--plugin", "broken.py", "--strict").code == 1


def test_log_has_all_messages_of_a_quiet_run(run):
    for _ in range(2):
        result = run(*PAIRS, *EMPTY, "-q", "-o", "c.fa", "--log", "run.log")
        assert [line[:8] for line in result.err.splitlines()] == ["warning:"]
        log = Path("run.log").read_text()
        assert [log.count(text) for text in (result.err, "] Placing reads", "Wrote c.fa")] == [
            1
        ] * 3
    assert run("gone.gfa", "--log", "run.log").err in Path("run.log").read_text()


@pytest.mark.parametrize("flags", [("--log", "reads.fa"), ("--output=c.fa", "--log", "./c.fa")])
def test_log_overwrites_no_other_file(flags, run):
    Path("reads.fa").write_text(">r\nACGT\n")
    assert run(CLEAN, "--single", ".", *flags).code == 2
    assert {file.name: file.read_text() for file in Path().iterdir()} == {"reads.fa": ">r\nACGT\n"}


def test_strict_batch_fails_only_the_sample_with_a_warning_and_logs_each(run):
    graph, _, first, _, second = PAIRS
    rows = (
        f"{name},{graph},{first},{second},{lone}" for name, lone in (("a", ""), ("b", EMPTY[1]))
    )
    Path("s.csv").write_text("\n".join(["sample,graph,reads_1,reads_2,single", *rows]))
    assert run("batch", "s.csv", "-o", "out", "--strict", "--log", "all.log").code == 1
    rows = table(Path("out/summary.tsv").read_text())
    assert [(row["status"], row["circular"]) for row in rows] == [("done", "1"), ("failed", "NA")]
    assert "Circles: 1" in Path("out/a/log.txt").read_text()
    for log in "out/b/log.txt", "all.log":
        assert "it is empty" in Path(log).read_text()


def test_summary_has_warnings_circles_and_the_numbers_of_its_prose(run):
    run(*PAIRS, *EMPTY, "--long-reads", FILES / "fastq_pass/barcode01", "--summary", "s.json")
    facts = json.loads(Path("s.json").read_text())
    notes, (warning,) = facts["notes"], facts["warnings"]
    assert "it is empty" in warning
    assert facts["walks"]["circular"] == 1
    assert facts["read_files"]["single"] == [str(EMPTY[1])]
    length, deviation = notes["fragment_length"], notes["fragment_deviation"]
    assert notes["fragments"].startswith(f"{length:.0f}±{deviation:.0f} ")
    assert notes["read_bases_placed"] == f"{notes['read_bases_placed_share']:.1%}"


def test_twins_of_the_fit_agree_with_its_words(tmp_path):
    graph = ROOT / "examples" / "two-strains.unitigs.fa"
    (tmp_path / "g.fa").write_text(graph.read_text().replace("KC:i:1", "KC:i:2"))
    notes = ap.run(tmp_path / "g.fa", tmp_path / "c.fa")["notes"]
    assert f" {notes['unbalanced_junctions']} of {notes['junctions']} " in notes["reason"]
    assert notes["noise"].startswith(f"{notes['noise_share']:.0%} ")
    assert sum(n for key, n in notes.items() if "withheld_" in key) == notes["joins_withheld"]


@pytest.mark.parametrize("words", [PAIRS[1:], PAIRS[2:3]], ids=["no graph", "reads as the graph"])
def test_reads_without_a_graph_get_the_command_that_builds_it(words, run):
    result = run(*words)
    assert result.code
    assert (
        f"bcalm -in {','.join(str(word) for word in words if isinstance(word, Path))} "
        in result.err
    )
