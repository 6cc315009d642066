"""Sizes past the stated limits, and runs that are stopped or cannot write."""

import random
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import pytest

import assemble_post as ap
from assemble_post.depth import excess_walks
from assemble_post.files import long_lines
from assemble_post.io import output_size
from assemble_post_adapters.readers import _scanning
from genomes import random_dna
from helpers import CLEAN, COMMAND, contigs, gfa, read_text
from inputs import comb

GFA = CLEAN.read_text()


def fork(bases, branches):
    lines = [f"S\tstem\t{'ACGGT' * (bases // 5)}\n"]
    lines += [gfa(f"S {i} CA / L stem + {i} + 0M") for i in range(branches)]
    return "".join(lines)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (GFA.replace("DP:f:10.0", "DP:f:1e31"), 4, "over the limit of 1e.30"),
        (GFA + gfa(f"S 9 * LN:i:{2**40}"), 24, "the limit is 1,099,511,627,775"),
        (gfa(" / ".join(f"S {i} * LN:i:{10**12}" for i in range(1001))), None, "add up to more"),
        ("#g\n99999999999\n0 1 5\n", 2, "count is over the limit"),
    ],
    ids=["depth", "length", "lengths", "count"],
)
@pytest.mark.filterwarnings("ignore::assemble_post.InputWarning")
def test_number_over_its_limit_is_refused(text, line, cause):
    with pytest.raises(ap.InputError, match=cause) as caught:
        read_text(text)
    assert caught.value.line == line


def test_too_many_segments_are_refused(monkeypatch):
    monkeypatch.setattr(_scanning, "LIMITS", ap.LIMITS._replace(segments=8))
    with pytest.raises(ap.InputError, match="more segments or links than the limit of 8"):
        read_text(GFA)


def test_endless_line_is_refused(monkeypatch):
    monkeypatch.setattr(long_lines, "LIMITS", ap.LIMITS._replace(line_bytes=3_000_000))
    monkeypatch.setattr(long_lines, "TRUSTED_BYTES", 1000)
    assert len(read_text(GFA + "# short line\n" * 20_000).segments) == 9
    with pytest.raises(ap.InputError, match=f"starts at byte {len(GFA):,} is over the limit"):
        read_text(GFA + "#" * 3_000_001)


@pytest.mark.parametrize("end", ["", "\n"])
def test_long_lines_wait_on_disk_and_come_back_whole(end, monkeypatch):
    monkeypatch.setattr(long_lines, "TRUSTED_BYTES", 1000)
    monkeypatch.setattr(long_lines, "READ_BYTES", 70_000)
    bases = [random_dna(random.Random(size), size) for size in (2_500_000, 10, 2_200_000, 90_000)]
    text = "\n".join(f"S\ts{row}\t{own}\tLN:i:{len(own)}" for row, own in enumerate(bases))
    text += "\nL\ts2\t+\ts3\t+\t0M"
    with warnings.catch_warnings(action="ignore"):
        sequences = read_text(text + end).segments.sequences
    assert [sequences[row] for row in range(4)] == bases


def test_endless_stream_is_refused_under_a_memory_cap():
    line = f"ulimit -v 1048576; {COMMAND} /dev/zero --format gfa"
    result = subprocess.run(["sh", "-c", line], capture_output=True, text=True)
    assert (result.returncode, "is over the limit" in result.stderr) == (1, True)


@pytest.mark.parametrize("strategy", ["y-to-v", "omnitigs", "flowtigs"])
def test_quadratic_result_is_refused_before_it_fills_the_memory(strategy):
    with pytest.raises(ap.InputError, match="over 1,000,000,000 segments in all"):
        ap.safe_walks(read_text(comb(50_000)), strategy)


def test_flowtigs_are_counted_before_they_are_kept(monkeypatch):
    graph = read_text(comb(500))
    expected = ap.safe_walks(graph).arcs.tolist()
    monkeypatch.setattr(excess_walks, "STEPS_KEPT_AT_FIRST", 1000)
    monkeypatch.setattr(excess_walks, "SAMPLED_CHAINS", 50)
    assert ap.safe_walks(graph).arcs.tolist() == expected
    monkeypatch.setattr("assemble_post.model.graph.LIMITS", ap.LIMITS._replace(steps=1000))
    with pytest.raises(ap.InputError, match="over 100,000 segments in all"):
        ap.safe_walks(graph)


def test_hub_is_described_but_its_links_are_not_listed(run, tmp_path):
    edges = "".join(f"a{i} hub 1\nhub b{i} 1\n" for i in range(40_000))
    (tmp_path / "g").write_text(f"#hub\n80000\n{edges}")
    assert "1,600,000,000" in run("info", "g").out
    assert "1,600,000,000 links" in run("g", "-o", "a.gfa").err


def test_enormous_output_is_announced_and_an_impossible_one_refused(tmp_path, monkeypatch):
    walks = ap.safe_walks(read_text(fork(10_000, 100)), "y-to-v")
    monkeypatch.setattr(output_size, "ENORMOUS_BYTES", 900_000)
    ap.write(walks, tmp_path / "a.tsv")
    with pytest.warns(ap.InputWarning, match="a.fa would take at least"):
        ap.write(walks, tmp_path / "a.fa")
    monkeypatch.setattr(output_size, "LIMITS", ap.LIMITS._replace(output_bytes=999_999))
    with pytest.raises(ap.OutputError, match="over the limit"):
        ap.write(walks, tmp_path / "b.tsv", tmp_path / "b.fa")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["a.fa", "a.tsv"]


@pytest.mark.parametrize("factor", [1e-20, 1e25])
def test_exact_depths_give_the_same_walks_at_any_scale(factor):
    lines = [line.partition("DP:f:") for line in GFA.splitlines()]
    scaled = "".join(f"{a}{b}{c and float(c) * factor}\n" for a, b, c in lines)
    assert contigs(ap.safe_walks(read_text(scaled))) == contigs(ap.safe_walks(read_text(GFA)))


STUCK = """
import ctypes, sys
import assemble_post.execution.pipeline
from assemble_post import cli

def stuck(*_):
    print(flush=True)
    lock = ctypes.create_string_buffer(128)
    for _ in range(2):  # as in a kernel: no GIL, and no way back to Python
        ctypes.CDLL(None).pthread_mutex_lock(lock)

assemble_post.execution.pipeline.canonical_form = stuck
cli.main()
"""


def test_run_that_is_inside_a_kernel_stops_and_leaves_no_file(tmp_path):
    with subprocess.Popen(
        [sys.executable, "-c", STUCK, CLEAN, "-o", tmp_path / "a.fa"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            process.stdout.readline()
            time.sleep(0.2)
            assert list(tmp_path.iterdir())
            process.send_signal(signal.SIGINT)
            assert (process.wait(60), process.stderr.read()) == (130, b"")
        finally:
            process.kill()
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize(
    ("line", "code"),
    [('info "$1" >/dev/full', 1), ('"$1" >&-', 1), ("- <&-", 1), ('"$1" -o a.fa 2>/dev/full', 0)],
)
def test_closed_or_full_stream_gives_no_traceback(line, code, tmp_path):
    command = ["sh", "-c", f'"$0" {line}', COMMAND, CLEAN]
    result = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert (result.returncode, result.stderr[:6]) == (code, "error:" if code else "")
    assert "Traceback" not in result.stderr
