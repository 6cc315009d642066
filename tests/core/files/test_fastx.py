"""One strict parser reads FASTA and FASTQ for ``read_sequences``, ``compress`` and evidence."""

import gzip
import os
import tempfile
from pathlib import Path
from unittest.mock import patch

import pysam
import pytest
from hypothesis import given

import assemble_post as ap
from assemble_post.files import fastx
from helpers import CLEAN
from random_graphs import randoms

WHOLE = ["@a", "ACGT", "+", ">III", "@b", "GGCA", "+", "@III", "@c", "TTAC", "+", "IIII"]


def text_of(lines):
    return "".join(f"{line}\n" for line in lines)


def random_file(random, letters):
    """Return records as (name, bases, qualities or None), and a file that holds them."""
    kinds, width = random.choice([">", "@", ">@"]), random.choice([3, 10, 100])
    records, lines = [], []

    def wrapped(text):
        return [text[at : at + width] for at in range(0, len(text), width)]

    for number in range(random.randint(1, 8)):
        kind, name = random.choice(kinds), random.choice(["r", "é>@"]) + str(number)
        bases = "".join(random.choices(letters, k=random.randint(len(kinds) - 1, 40)))
        qualities = "".join(random.choices("@>+I!~", k=len(bases))) if kind == "@" else None
        lines += [kind + name + random.choice(["", " a comment", "\tx"]), *wrapped(bases)]
        if qualities is not None:
            lines += [random.choice(["+", f"+{name}"]), *(wrapped(qualities) or [""])]
        lines += [""] * (bool(bases) and random.random() < 0.2)
        records.append((name, bases, qualities))
    end = random.choice(["\n", "\r\n"])
    return records, (end.join(lines) + random.choice(["", end]) + end * (not bases)).encode()


def reads_of(path):
    with ap.Source.open(path) as source:
        for batch in ap.parse_reads(source):
            names = ap.Texts(batch.names, batch.name_offsets)
            qualities = [None] * len(names)
            if batch.qualities is not None:
                qualities = ap.Texts(batch.qualities, batch.offsets)
            yield from zip(names, ap.Texts(batch.bases, batch.offsets), qualities, strict=True)


@given(randoms)
def test_sequences_come_as_written_and_as_pysam_reads_them(random):
    records, content = random_file(random, "ACGTUNacgtunXE*-.")
    with (
        tempfile.NamedTemporaryFile() as file,
        patch.object(fastx, "BLOCK_BYTES", random.choice([1, 7, 50, 1000])),
    ):
        Path(file.name).write_bytes(content)
        found = list(ap.read_sequences(file.name))
        with pysam.FastxFile(file.name) as by_pysam:
            assert found == [(record.name, record.sequence or "") for record in by_pysam]
    assert found == [record[:2] for record in records]


@given(randoms)
def test_reads_come_in_upper_case_with_their_qualities(random):
    records, content = random_file(random, "ACGTUNRacgtunr")
    with (
        tempfile.NamedTemporaryFile() as file,
        patch.object(fastx, "BLOCK_BYTES", random.choice([1, 7, 50, 1000])),
    ):
        Path(file.name).write_bytes(content)
        found = list(reads_of(file.name))
    has_fasta = any(qualities is None for _, _, qualities in records)
    for read, (name, bases, qualities) in zip(found, records, strict=True):
        assert read[:2] == (name, bases.upper().replace("U", "T"))
        assert read[2] == qualities or (has_fasta and read[2] is None)


def test_blanks_stay_in_sequences_but_not_in_reads(tmp_path):
    (file := tmp_path / "r").write_text("> a\nAC GT \n@b\nAC \n+\nI5 \n")
    assert list(ap.read_sequences(file)) == [("", "AC GT "), ("b", "AC ")]
    assert [read[:2] for read in reads_of(file)] == [("a", "ACGT"), ("b", "AC")]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (WHOLE[:9], "line 9: this read is cut short"),
        (WHOLE[:10], "line 9: this read is cut short"),
        (WHOLE[:11], "line 9: this read is cut short"),
        ([*WHOLE[:11], "III"], "line 9: this read is cut short"),
        ([*WHOLE[:11], "IIIII"], "line 9: this read is cut short"),
        (WHOLE[:2] + WHOLE[4:], "line 1: this read is cut short"),
        (WHOLE[:4] + WHOLE[5:], "line 5: expected a read's name"),
        (WHOLE[4:8] + WHOLE[3:], "line 5: expected a read's name"),
        ([">a", "ACGT", *WHOLE[5:]], "line 1: expected a read's name"),
        ([">a", "ACGT", ">b", "AC\0\0"], "line 3: this re"),
    ],
)
def test_compress_and_evidence_refuse_the_same_damage(lines, message, run):
    Path("bad").write_text(text_of(lines))
    for command in ["compress"], [CLEAN, "--single"]:
        result = run(*command, "bad", "-o", "out.fa")
        assert (result.code, Path("out.fa").exists()) == (1, False)
        assert f"bad, {message}" in result.err


@pytest.mark.parametrize("record", [b">\xff\nAC\n", b">b\nA\xff\n"])
def test_text_that_is_not_utf8_is_refused_at_its_record(record, tmp_path):
    (file := tmp_path / "r").write_bytes(b">a caf\xe9\nAC\n" + record + b">c\nAC\n")
    with pytest.raises(ap.InputError, match="line 3: a name or a sequence is not UTF-8"):
        list(ap.read_sequences(file))


def test_a_pipe_is_read_and_checked_as_a_file_is():
    def through_pipe(lines):
        reading, writing = os.pipe()
        with open(reading, "rb"):  # noqa: PTH123 (it is a descriptor)
            os.write(writing, gzip.compress(text_of(lines).encode()))
            os.close(writing)
            return list(ap.read_sequences(f"/dev/fd/{reading}"))

    assert through_pipe(WHOLE) == [("a", "ACGT"), ("b", "GGCA"), ("c", "TTAC")]
    with pytest.raises(ap.InputError, match="cut short"):
        through_pipe(WHOLE[:10])
