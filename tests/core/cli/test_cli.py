import gzip
import json
import os
import pty
import resource
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest

import assemble_post as ap
from assemble_post.cli.commands import COMMANDS
from helpers import CASES, CLEAN, COMMAND, table


def test_contigs_go_to_stdout_and_the_summary_to_stderr(run):
    result = run("--strategy", "flowtigs", CLEAN)
    assert result.code == 0
    assert result.out.count(">") == 6
    assert "gain" in result.err
    assert run(CLEAN, "--quiet") == type(result)(0, result.out, "")


def test_every_output_and_the_summary_are_written(run):
    result = run(CLEAN, "-o", "a.fa", "-o", "a.TSV.gz", "--summary", "a.json", "-t", 3)
    assert (result.code, result.out) == (0, "")
    assert Path("a.fa").read_text() == run(CLEAN).out
    assert len(table(gzip.decompress(Path("a.TSV.gz").read_bytes()).decode())) == 6
    summary = json.loads(Path("a.json").read_text())
    assert (summary["strategy"], summary["threads"]) == ("flowtigs", 3)
    assert summary["input"] == {
        "file": str(CLEAN),
        "format": "gfa",
        "overlap": 30,
        "depth_tag": "DP",
    }
    assert summary["unitigs"] == {
        "contigs": 9,
        "bases": 718,
        "longest": 120,
        "span50": 77,
        "span75": 64,
        "circular": 1,
    }
    assert summary["walks"] == {
        "contigs": 6,
        "bases": 1087,
        "longest": 263,
        "span50": 250,
        "span75": 211,
        "circular": 1,
    }


def test_min_length_applies_after_unitigs_are_added(run):
    run(CLEAN, "--with-unitigs", "--min-length", 115, "-o", "a.tsv")
    lengths = [int(row["length"]) for row in table(Path("a.tsv").read_text())]
    assert lengths == [263, 250, 238, 211, 120, 115]
    assert run(CLEAN, "--with-unitigs").out.count(">") == 6 + 7  # two flowtigs are unitigs


def test_min_length_may_remove_everything(run):
    result = run(CLEAN, "--min-length", 1000)
    assert (result.code, result.out) == (0, "")


def test_version_help_and_strategies(run):
    assert run("--version").out == f"assemble-post {ap.__version__}\n"
    assert [name for name in COMMANDS if name not in run("--help").out] == []
    rows = [line.split()[:2] for line in run("strategies").out.splitlines()]
    assert all(row in rows for row in (["flowtigs", "depth"], ["unitigs", "-"], ["y-to-v", "-"]))


def test_info_describes_the_graph(run):
    facts = json.loads(run("info", CASES / "clean.unitigs.fa", "--json").out)
    expected = {
        "k": 31,
        "segments": 9,
        "links": 13,
        "components": 2,
        "dead_ends": 0,
        "junctions": 6,
    }
    assert facts.items() >= expected.items()
    assert facts["unbalanced_junctions"] == 0
    assert run("info", CASES / "zero_depth.gfa").out.split()[-3:] == [
        "unbalanced",
        "junctions",
        "2",
    ]


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ([], 2, "GRAPH"),
        (
            [CLEAN, "-s", "flowtig"],
            2,
            "Choose from: dag-safe-paths, dominator-sequences, flowtigs,",
        ),
        (
            [CLEAN, "--format", "dot"],
            2,
            "Choose from: bam, bcalm2, edge-list, fastg, flow-graph, gfa",
        ),
        ([CLEAN, "-t", "0"], 2, "threads"),
        ([CLEAN, "-k", "0"], 2, "k must be"),
        ([CLEAN, "-o", "a.txt"], 2, "cannot tell the format"),
        ([CLEAN, "-o", "./first.fa"], 2, "twice"),
        (["absent.gfa"], 1, "absent.gfa: cannot open it"),
        ([CASES], 1, "this is a folder"),
        ([CASES / "missing_segment.gfa"], 1, "line 13"),
        ([CLEAN, "-o", "absent/a.fa"], 1, "absent/a.fa: cannot write it"),
        ([CLEAN, "--summary", "."], 1, "cannot write it"),
    ],
)
def test_failure_gives_a_message_and_leaves_files_alone(arguments, code, message, run, tmp_path):
    Path("first.fa").write_text("earlier result")
    result = run("-o", "first.fa", *arguments)
    assert (result.code, result.out) == (code, "")
    assert message in result.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier result"]


@pytest.mark.parametrize("option", ["-o", "--summary"])
@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_input_is_never_overwritten(option, link, run):
    Path("graph.gfa").write_text(CLEAN.read_text())
    link("graph.gfa", "alias.gfa")
    assert run("graph.gfa", option, "alias.gfa").code == 2
    assert Path("graph.gfa").read_text() == CLEAN.read_text()


def test_control_characters_in_names_do_not_reach_the_terminal(run):
    assert "\\x1b[2J.gfa" in run("\x1b[2J.gfa").err


def test_compressed_standard_input_is_read(run):
    data = gzip.compress(CLEAN.read_bytes())
    piped = subprocess.run([COMMAND, "-"], input=data, capture_output=True, check=True)
    assert piped.stdout.decode() == run(CLEAN).out


def test_closed_pipe_is_silent():
    reading, writing = os.pipe()
    os.close(reading)
    result = subprocess.run([COMMAND, CLEAN], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (result.returncode, result.stderr) == (141, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_full_standard_output_gives_one_error():
    with Path("/dev/full").open("wb") as full:
        result = subprocess.run([COMMAND, CLEAN], stdout=full, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 1
    assert result.stderr.startswith("error: standard output: cannot write it")
    assert len(result.stderr.splitlines()) == 2


def test_write_that_fails_midway_leaves_no_file(tmp_path):
    result = subprocess.run(
        [COMMAND, CLEAN, "-o", "small.tsv", "-o", "large.fa"],
        cwd=tmp_path,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert result.returncode == 1
    assert result.stderr.startswith(b"error: large.fa: cannot write it")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_stopped_run_leaves_no_file(stop, tmp_path):
    with subprocess.Popen(
        [COMMAND, "-", "-o", tmp_path / "a.fa"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(stop, signal.SIG_DFL),
    ) as process:
        while not list(tmp_path.iterdir()) and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(stop)
        assert process.wait(60) == 128 + stop
        assert b"Traceback" not in process.stderr.read()
    assert not list(tmp_path.iterdir())


def test_named_pipe_is_written_and_not_replaced(run):
    os.mkfifo("pipe.fa")
    reading = os.open("pipe.fa", os.O_RDONLY | os.O_NONBLOCK)
    assert run(CLEAN, "-o", "pipe.fa").code == 0
    assert os.read(reading, 1 << 16).decode() == run(CLEAN).out
    os.close(reading)


def test_progress_shows_on_a_terminal_only(run):
    screen, terminal = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    shown = b""
    with subprocess.Popen([COMMAND, CLEAN, "-o", "a.fa"], stderr=terminal, env=environment):
        os.close(terminal)
        with suppress(OSError):
            while data := os.read(screen, 1 << 16):
                shown += data
    os.close(screen)
    assert b"Finding flowtigs" in shown
    assert "Finding" not in run(CLEAN).err
