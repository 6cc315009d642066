"""Which files a flag or a row of a sample sheet stands for."""

from pathlib import Path

import pytest

import assemble_post as ap
from assemble_post.files.file_lists import files_of
from assemble_post.files.read_columns import reads_of_row

KINDS = "reads_1", "reads_2", "interleaved", "single", "long_reads", "gaf"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("run").mkdir()
    for name in "a.fq", "b.fq", "a,b.fq", "run/2.FQ.gz", "run/1.fq", "run/._1.fq", "run/log.txt":
        Path(name).touch()


@pytest.mark.parametrize(
    ("given", "files"),
    [
        ("a,b.fq", ["a,b.fq"]),
        ("a.fq, b.fq", ["a.fq", "b.fq"]),
        ("?.fq", ["a.fq", "b.fq"]),
        ("run;a.fq", ["run/1.fq", "run/2.FQ.gz", "a.fq"]),
        ("x,y.fq", ["x,y.fq"]),
        ("a.fq,y.fq", ["a.fq", "y.fq"]),
    ],
)
def test_lists_wildcards_and_folders(given, files):
    assert list(map(str, files_of([given], [".fq"]))) == files


def test_folder_within_a_folder_is_not_passed_over_in_silence():
    Path("run/barcode02").mkdir()
    with pytest.warns(ap.InputWarning, match="barcode02"):
        assert len(files_of(["run"], [".fq"])) == 2


@pytest.mark.parametrize(
    ("row", "kinds", "unknown"),
    [
        ({"fastq_1": "a.fq", "fastq_2": "b.fq"}, ["reads_1", "reads_2"], []),
        (
            {"r1": "a.fq", "r2": "b.fq", "longfastq": "run"},
            ["reads_1", "reads_2", "long_reads"],
            [],
        ),
        ({"fastq_1": "a.fq", "fastq_2": "NA"}, ["single"], []),
        ({"fastq_1": "a.fq", "instrument_platform": "OXFORD_NANOPORE"}, ["long_reads"], []),
        ({"reads": "120000", "forward": "ACGTTGCA", "reference": "genome.fa"}, [], []),
        ({"hic": "a.fq"}, [], ["hic"]),
    ],
)
def test_columns_of_reads(row, kinds, unknown):
    found = reads_of_row(row, Path(), KINDS, ["graph"])
    assert (list(found.files), found.unknown) == (kinds, unknown)
