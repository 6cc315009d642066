"""Runs under a scheduler's or a container's limits, and beside another run."""

import os
import re
import resource
import subprocess
from pathlib import Path

import pytest

from assemble_post.base.cores import quota_cores, usable_cores
from assemble_post.cli import console
from assemble_post.files.folder_lock import locked
from helpers import CLEAN, COMMAND, ROOT


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, None),
        ("0::/job/step", {"job/cpu.max": "300000 100000", "job/step/cpu.max": "max 100000"}, 3),
        (
            "4:cpu,cpuacct:/docker/1f",
            {"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"},
            1,
        ),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, None),
        ("nonsense", {}, None),
    ],
)
def test_quota_of_a_control_group(groups, files, cores, tmp_path):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert quota_cores(tmp_path) == cores


def test_slurm_lowers_the_default_threads(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert usable_cores() == 1


@pytest.mark.parametrize(("mib", "may_fail"), [(40, True), (90, True), (140, True), (320, False)])
def test_memory_limit_gives_a_result_or_a_message(mib, may_fail, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (mib << 20, mib << 20))

    command = [COMMAND, CLEAN, "-q", "-t", "2", "-o", tmp_path / "c.fa"]
    done = subprocess.run(command, preexec_fn=limit, capture_output=True, text=True, timeout=60)
    assert "Traceback" not in done.stderr
    assert done.returncode == 0 or (may_fail and "memory" in done.stderr.lower())
    assert len(list(tmp_path.iterdir())) == (done.returncode == 0)


def test_second_batch_on_a_folder_is_locked_out(run):
    (folder := Path("out")).mkdir()
    with locked(folder, "out"):
        refused = run("batch", CLEAN, "-o", "out")
    assert refused.code == 1
    assert "another run is writing" in refused.err
    assert not list(folder.iterdir())


def test_batch_takes_any_name_in_an_ascii_locale(tmp_path):
    (tmp_path / "s.csv").write_text(f"sample,graph\nZoë,{CLEAN}\n", encoding="utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    command = [COMMAND, "batch", "s.csv", "-o", "out"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | ascii_only, check=True)
    assert "Zoë\tdone" in (tmp_path / "out" / "summary.tsv").read_text(encoding="utf-8")
    assert "Zoë".encode() in os.listdir(os.fsencode(tmp_path / "out"))  # noqa: PTH208


def test_only_a_long_run_logs_its_stages(run, monkeypatch):
    folder = ROOT / "tests" / "data" / "reports" / "read_files"
    command = folder / "graph.gfa", "--interleaved", folder / "mixed.fq.gz", "-o", "c.fa"
    assert "[0:" not in run(*command).err
    monkeypatch.setattr(console, "LONG_RUN_SECONDS", 0)
    stages = re.findall(r"^\[\d+:\d\d\] (\w+)", run(*command).err, re.MULTILINE)
    assert " ".join(stages) == "Reading Placing Finding Dropping Resolving Finding Writing"
    assert run(*command, "-q").err == ""
