"""Cohorts, locally and on a Dask cluster on loopback."""

import json
import random
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from assemble_post.evidence.short_reads import parts
from assemble_post_adapters.readers import flow_graph
from flow_examples import THREE
from genomes import random_dna
from helpers import CASES, CLEAN, EXAMPLE_PLUGIN, table
from sequencer import sequenced, with_variants, write_sample

GFA = CLEAN.read_text()


def contents(folder):
    files = (file for file in Path(folder).rglob("*") if file.is_file())
    return {str(file.relative_to(folder)): file.read_bytes() for file in files}


def summary(folder="out"):
    return {row["sample"]: row for row in table(Path(folder, "summary.tsv").read_text())}


def test_failed_sample_stops_no_other_and_a_rerun_does_only_what_is_missing(run):
    for name, text in ("a.gfa", GFA), ("b.graph", THREE), ("c.gfa", GFA[:300]):
        Path(name).write_text(text)
    first = run("batch", "a.gfa", "b.graph", "c.gfa", "-o", "out", "--min-length", 2)
    assert (first.code, [row["status"] for row in summary().values()]) == (
        1,
        ["done", "done", "failed"],
    )
    assert "cut short" in summary()["c"]["error"]
    assert Path("out/a/contigs.fa").read_text() == run("a.gfa").out
    assert Path("out/b/contigs.tsv").read_text() == run("b.graph").out

    Path("c.gfa").write_text(GFA)
    Path("out/b/contigs.tsv").write_text("cut")
    untouched = Path("out/a/contigs.fa").stat()
    second = run("batch", "a.gfa", "b.graph", "c.gfa", "-o", "out", "--min-length", 2)
    assert (second.code, "2 samples done now, 1 before" in second.err) == (0, True)
    assert Path("out/a/contigs.fa").stat().st_mtime_ns == untouched.st_mtime_ns
    assert summary()["c"] | {"sample": "a"} == summary()["a"]
    assert "1 samples done now" in run("batch", "a.gfa", "-o", "out", "-s", "unitigs").err


def test_sheet_names_samples_and_their_own_options(run):
    Path("sheets").mkdir()
    Path("sheets/d.csv").write_text("".join(f"{i},7\n" for i in range(9)))
    rows = [
        "Cohort 7;;;;",
        "Sample;Graph;K;Depths;Site",
        f"=1+1;{CASES}/bare.unitigs.fa;31;d.csv;x",
    ]
    Path("sheets/s.csv").write_text("\r\n".join([*rows, ";;;;"]), encoding="utf-16")
    options = "--plugin", EXAMPLE_PLUGIN, "-s", "flanked", "--flank", 0, "--suffix", "tsv"
    result = run("batch", "sheets/s.csv", "-o", "out", *options)
    assert (result.code, list(summary())) == (0, ["%3D1+1"])
    assert "=1+1: warning:" in result.err
    assert [row["depth"] for row in table(Path("out/=1+1/contigs.tsv").read_text())] == ["7"] * 9


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("sample,graph\na,x\nA,y\n", "line 3: the sample 'A' is there twice"),
        ("sample,graph\n../up,x\n", "line 2: the sample '../up' cannot be"),
        ("sample,graph\na,\n", "line 2: this row names no graph"),
        ("a,x.gfa\n", "no sample under a column called graph"),
        ("", "no sample"),
        ("sample,graph\na,out/a/contigs.fa\n", "is an input"),
    ],
)
def test_bad_sheet_is_refused_before_any_work(sheet, message, run):
    Path("s.csv").write_text(sheet)
    result = run("batch", "s.csv", "-o", "out")
    assert (message in result.err, Path("out").exists()) == (True, False)


def test_files_of_one_name_go_by_their_folders(run):
    for folder in "x", "y":
        Path(folder).mkdir()
        Path(folder, "graph.gfa").write_text(GFA)
    run("batch", "x/graph.gfa", "y/graph.gfa", "-o", "out")
    assert list(summary()) == ["x", "y"]


@pytest.fixture
def cluster(tmp_path):
    """Yield the address of a real scheduler, and its two workers."""
    dask, found = [sys.executable, "-m", "dask"], tmp_path / "scheduler.json"
    common = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    with ExitStack() as stack:

        def start(*arguments):
            command = [*dask, *arguments, *common, "--scheduler-file", found]
            process = subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=tmp_path)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        while not (found.exists() and found.read_text().endswith("}")) and scheduler.poll() is None:
            time.sleep(0.1)
        yield json.loads(found.read_text())["address"], workers


KILLER = """
import os, signal, assemble_post as ap

def find(graph):
    if graph.segments.file.endswith("s2.gfa") and os.path.exists("armed"):
        os.remove("armed")
        os.kill(os.getppid(), signal.SIGKILL)
    return ap.unitigs(graph)

@ap.hookimpl
def register_strategies():
    yield ap.Strategy(name="mine", guarantee="", find=find, streams=True)
"""


def test_cluster_gives_the_bytes_of_a_local_run_though_a_worker_dies(cluster, run, monkeypatch):
    address, workers = cluster
    Path("killer.py").write_text(KILLER)
    names = [f"s{i}.gfa" for i in range(5)]
    for i, name in enumerate(names):
        Path(name).write_text(GFA.replace("DP:f:12.0", f"DP:f:{i + 1}"))
    mine = "--plugin", "killer.py", "-s", "mine"
    run("batch", *names, *mine, "-o", "local")
    Path("armed").touch()
    assert run("batch", *names, *mine, "-o", "spread", "--scheduler", address).code == 0
    assert sorted(worker.poll() or 0 for worker in workers) == [-9, 0]
    assert contents("spread") == contents("local")

    monkeypatch.setattr(flow_graph, "BATCH_BYTES", 200)
    Path("g").write_text("".join(THREE.replace("#g", f"#g{i}") for i in range(9)))
    for command in ("g",), ("g", *mine), ("decompose", "g"):
        spread = run(*command, "-q", "--scheduler", address)
        assert (spread.out, spread.err) == (run(*command).out, "")


READS_KILLER = """
import os, signal, assemble_post as ap

def place(graph, files):
    if os.path.exists("armed"):
        os.remove("armed")
        os.kill(os.getpid(), signal.SIGKILL)
    return ap.place_reads(graph, long_reads=files)

@ap.hookimpl
def register_evidence():
    yield ap.Evidence(name="fatal", help="", place=place)
"""


def test_cluster_places_and_resolves_reads_though_a_worker_dies(cluster, run, monkeypatch):
    address, workers = cluster
    monkeypatch.setattr(parts, "CHAINS_PER_PART", 8)
    draw, samples = random.Random(1), {}
    genomes = [random_dna(draw, 1500) for _ in range(3)]
    strains = [*genomes, *(with_variants(genome, range(100, 1500, 150)) for genome in genomes)]
    for seed, name in enumerate("ab"):
        samples[name] = sequenced([(one, draw.randint(8, 30)) for one in strains], seed=seed)
        write_sample(samples[name])
        for mate in 1, 2:
            Path(f"{mate}.fq").rename(f"{name}{mate}.fq")
    write_sample([pair for pairs in samples.values() for pair in pairs])
    Path("long.fa").write_text(f">long\n{genomes[0]}\n")
    Path("none.fq").touch()
    Path("killer.py").write_text(READS_KILLER)
    rows = "sample,reads_1,reads_2,single,fatal", "a,a1.fq,a2.fq,none.fq,", "b,b1.fq,b2.fq,,long.fa"
    Path("s.csv").write_text("\n".join(rows))
    command = "g.fa", "--samples", "s.csv", "--plugin", "killer.py", "-q", "--save-gaf"
    local = run(*command, "local.gaf")
    Path("armed").touch()
    assert run(*command, "spread.gaf", "--scheduler", address) == local
    assert (local.code, "none.fq: it is empty" in local.err) == (0, True)
    assert Path("spread.gaf").read_bytes() == Path("local.gaf").read_bytes()
    assert sorted(worker.poll() or 0 for worker in workers) == [-9, 0]


def test_rows_without_a_name_are_not_pooled(run):
    Path("s.csv").write_text(f"graph,single\n{CLEAN},a.fq\n{CLEAN},b.fq\n")
    assert "line 3: the sample 'clean' is there twice" in run("batch", "s.csv", "-o", "out").err


def test_scheduler_that_is_no_address_is_named(run):
    result = run("batch", CLEAN, "-o", "out", "--scheduler", "nonsense://")
    assert (result.code, "cannot reach the scheduler" in result.err) == (1, True)


def test_multiqc_gets_a_row_for_each_sample_with_its_name_as_text(run):
    Path("samples.csv").write_text(f"sample,graph\n<b>,{CLEAN}\nlost,missing.gfa\n")
    run("batch", "samples.csv", "-o", "out")
    content = json.loads(Path("out/assemble_post_mqc.json").read_text())
    summary = json.loads(Path("out/<b>/summary.json").read_text())
    assert list(content["data"]) == ["&lt;b&gt;", "lost"]
    done, failed = content["data"].values()
    assert (done["span50"], failed) == (summary["walks"]["span50"], {"status": "failed"})
    assert done.keys() <= content["headers"].keys()


def test_sample_of_another_version_is_kept_and_named(run):
    for name in "old.gfa", "new.gfa":
        Path(name).write_text(GFA)
    command = "batch", "old.gfa", "new.gfa", "-o", "out", "--trust-graph", "--min-support", "3"
    assert "warning" not in run(*command).err
    file = Path("out/old/summary.json")
    record = json.loads(file.read_text())
    # Older folders are resumed only while a request of format 1 is worded just so.
    flags = ["--min-support=3", "--strategy=flowtigs", "--trust-graph"]
    assert (record["format"], record["request"]["arguments"][1:]) == (1, flags)
    assert list(record["request"]) == ["arguments", "suffixes", "inputs"]
    file.write_text(json.dumps(record | {"version": "0.1.0"}))
    before = contents("out")
    result = run(*command)
    assert (result.code, contents("out")) == (0, before)
    assert "whose results may differ: old (0.1.0). To redo" in result.err
