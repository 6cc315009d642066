"""Short reads keep strains apart in the graph that they built, and bad files are refused."""

import gzip
import json
import lzma
import random
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

import assemble_post as ap
from assemble_post.evidence.parameters import PATH_TEST
from assemble_post_adapters.evidence.parameters import PAIRS
from folders import fasta
from genomes import Community, as_bcalm2, random_dna
from helpers import canonical, contigs, reverse_complement, rewritten, table

K, READ, FRAGMENT = 31, 100, 330
DNA = random.Random(3)
DEEP = random_dna(DNA, 5000)
VARIANTS = [*range(50, 2200, 60), *range(2350, 5000, 170)]
OTHER = {"A": "C", "C": "G", "G": "T", "T": "A"}
THIN = "".join(OTHER[base] if at in VARIANTS else base for at, base in enumerate(DEEP))
STRAINS = Community(K, [(DEEP, 60), (THIN, 40)])
TRUE_CIRCLES = sorted(canonical(genome, circular=True) for genome in (DEEP, THIN))
MATES = "-1", "1.fq", "-2", "2.fq"


@cache
def pairs(rate=0.002, genomes=tuple(STRAINS.genomes)):
    draw, found = random.Random(1), []
    for genome, depth in genomes:
        for _ in range(depth * len(genome) // (2 * READ)):
            start, size = draw.randrange(len(genome)), int(draw.gauss(FRAGMENT, 50))
            piece = draw.choice([str, reverse_complement])((genome * 2)[start : start + size])
            mates = piece[:READ], reverse_complement(piece)[:READ]
            found.append(
                ["".join(OTHER[b] if draw.random() < rate else b for b in mate) for mate in mates]
            )
    return found


@cache
def graph_text():
    reads = [mate for pair in pairs() for mate in pair]
    counts = Counter(canonical(r[i : i + K]) for r in reads for i in range(len(r) - K + 1))
    return as_bcalm2({kmer: n for kmer, n in counts.items() if n >= 2}, K)


def fastq(reads, name="r{}"):
    return "".join(f"@{name.format(i)}\n{r}\n+\n{'@' * len(r)}\n" for i, r in enumerate(reads))


def write_pairs(some, names=("r{}/1", "r{}/2"), turns=(str, str)):
    for mate, (file, name, turn) in enumerate(zip(MATES[1::2], names, turns, strict=True)):
        Path(file).write_text(fastq([turn(pair[mate]) for pair in some], name))


def interleaved(some):
    return "".join(fastq([mate], f"r{i}") for i, pair in enumerate(some) for mate in pair)


def long_contigs(text):
    return [line for line in text.splitlines()[1::2] if len(line) > 3 * K]


def circles(text):
    return sorted(canonical(contig, circular=True) for contig in long_contigs(text))


@pytest.fixture(autouse=True)
def files(run):
    Path("g.fa").write_text(graph_text())
    write_pairs(pairs())


def test_pairs_close_each_strain_and_errors_neither_stop_nor_enter_a_walk(run):
    assert max(map(len, long_contigs(run("g.fa").out))) < 1000
    result = run("g.fa", *MATES, "--summary", "s.json", "-o", "c.fa", "-o", "c.tsv")
    assert circles(Path("c.fa").read_text()) == TRUE_CIRCLES
    assert "warning" not in result.err
    notes = json.loads(Path("s.json").read_text())["notes"]
    rows = table(Path("c.tsv").read_text())
    assert len(rows) == 2
    assert notes["error_segments"] > 10
    assert notes["short_reads"] == 2 * len(pairs())
    median, _, rest = notes["fragments"].partition("±")
    assert abs(int(median) - FRAGMENT) < 15
    assert rest.endswith("facing inward")
    assert [row["circular"] for row in rows[:2]] == ["true", "true"]
    assert sorted(round(float(row["excess"]) / 13) for row in rows[:2]) == [2, 3]
    assert all(float(row["reads"]) >= 1 for row in rows[:2])


def test_errors_are_written_on_request_and_count_in_no_span(run):
    run("g.fa", *MATES, "--summary", "s.json", "-o", "c.fa")
    run("g.fa", *MATES, "--keep-errors", "-o", "c.tsv")
    summary, errors = json.loads(Path("s.json").read_text()), table(Path("c.tsv").read_text())[2:]
    assert summary["walks"]["span75"] == 5000
    assert summary["notes"]["error_segments"] == len(errors)
    assert summary["notes"]["error_bases"] == sum(int(row["length"]) for row in errors)
    assert {row["reads"] for row in errors} == {"NA"}


@pytest.mark.parametrize(
    ("turns", "words"),
    [
        ((reverse_complement, reverse_complement), "facing outward"),
        ((str.lower, str.lower), "facing inward"),
    ],
)
def test_orientation_is_found(turns, words, run):
    write_pairs(pairs(), turns=turns)
    result = run("g.fa", *MATES)
    assert words in result.err
    assert circles(result.out) == TRUE_CIRCLES


def test_single_reads_settle_only_what_they_span(run):
    contigs = long_contigs(run("g.fa", "--single", "1.fq", "--single", "2.fq").out)
    assert all(map(STRAINS.holds, contigs))
    assert 2000 < max(map(len, contigs)) < 3000


def test_every_form_of_the_same_reads_gives_the_same_bytes(run):
    expected, half = run("g.fa", *MATES, "--save-gaf", "p.gaf", "-t", "1").out, len(pairs()) // 2
    Path("i.fq.xz").write_bytes(lzma.compress(interleaved(pairs()).encode()))
    text = Path("1.fq").read_text().replace("\n", "\r\n")
    Path("1.gz").write_bytes(gzip.compress(text.encode()))
    wrapped = {f"r{i}/2 x": f"{b[:60]}\n{b[60:]}" for i, (_, b) in enumerate(pairs())}
    Path("2.fa").write_text(fasta(wrapped))
    for flags in ["--interleaved", "i.fq.xz"], ["-1", "1.gz", "-2", "2.fa"], ["--gaf", "p.gaf"]:
        assert run("g.fa", *flags, "-t", "2").out == expected
    write_pairs(pairs()[:half])
    Path("i.fq").write_text(interleaved(pairs()[half:]))
    assert circles(run("g.fa", *MATES, "--interleaved", "i.fq").out) == TRUE_CIRCLES


def test_records_and_mates_may_straddle_blocks(run, monkeypatch):
    expected = run("g.fa", *MATES).out
    monkeypatch.setattr("assemble_post.files.fastx.BLOCK_BYTES", 9973)
    Path("i.fq").write_text(interleaved(pairs()))
    Path("2.fq").write_text(Path("2.fq").read_text().replace("\n+\n", "\n+ longer\n").rstrip())
    assert run("g.fa", *MATES).out == run("g.fa", "--interleaved", "i.fq").out == expected


@pytest.mark.parametrize(
    "names", [("S.{}.1", "S.{}.2"), ("x:{} 1:N", "x:{} 2:N"), ("p{}_F", "p{}_R"), ("{}/1", "{}/3")]
)
def test_mates_may_be_named_in_the_usual_ways(names, run):
    write_pairs(pairs(), names)
    assert circles(run("g.fa", *MATES).out) == TRUE_CIRCLES


def test_few_reads_end_contigs_and_join_none_wrongly(run):
    for share in 3, 10, 30:
        write_pairs(pairs()[::share])
        contigs = long_contigs(run("g.fa", *MATES).out)
        assert all(map(STRAINS.holds, contigs))
    assert max(map(len, contigs)) < 2000


def test_long_reads_go_on_where_short_ones_stop(run):
    Path("long.fa").write_text(
        fasta({f"l{i}": (g * 2)[i * 49 :][:1500] for i, g in enumerate([DEEP, THIN] * 50)})
    )
    flags = "--single", "1.fq", "--single", "2.fq", "--long-reads", "long.fa"
    contigs = long_contigs(run("g.fa", *flags).out)
    assert all(map(STRAINS.holds, contigs))
    assert min(map(len, contigs[:2])) > 4500


def test_every_command_takes_the_mates(run):
    run("g.fa", *MATES, "-o", "c.tsv", "-o", "c.fa")
    assert {row["safe"] for row in table(run("verify", "g.fa", "c.tsv", *MATES).out)} == {"true"}
    assert {row["safe"] for row in table(run("verify", "g.fa", "c.tsv").out)} == {"false"}
    assert "5,000" in run("compare", "g.fa", *MATES).out
    for mate in "12":
        lines = Path(f"{mate}.fq").read_text().splitlines(keepends=True)
        Path(f"a{mate}.fq").write_text("".join(lines[:4000]))
        Path(f"b{mate}.fq").write_text("".join(lines[4000:]))
    Path("s.csv").write_text("sample,graph,reads_1,reads_2\nx,g.fa,a1.fq;b1.fq,a2.fq;b2.fq\n")
    assert run("batch", "s.csv", "-o", "out").code == 0
    assert circles(Path("out/x/contigs.fa").read_text()) == TRUE_CIRCLES


def test_contigs_do_not_depend_on_the_order_or_strand_of_the_segments():
    write_pairs(pairs()[::4])
    graph = ap.read_graph("g.fa")
    one, other = (
        ap.safe_walks(own, read_paths=ap.place_reads(own, reads_1="1.fq", reads_2="2.fq"))
        for own in (graph, rewritten(graph, 1))
    )
    assert contigs(one) == contigs(other)


def test_cover_names_a_segment_inside_a_chain():
    graph = ap.read_graph("g.fa")
    paths = ap.place_reads(graph, reads_1="1.fq", reads_2="2.fq")
    name = graph.segments.names[graph.segments.lengths.argmax()]
    walks = ap.safe_walks(graph, "dominator-sequences", read_paths=paths, cover=[name])
    assert walks.lengths[0] == 5000


@pytest.mark.parametrize(
    "genomes",
    [((random_dna(DNA, 5000), 50),), ((DEEP[:4000] + random_dna(DNA, 1000), 50),), ((THIN, 90),)],
    ids=["unrelated", "relative", "one strain"],
)
def test_reads_of_another_sample_get_a_warning_and_are_not_used(genomes, run):
    write_pairs(pairs(genomes=genomes))
    result = run("g.fa", *MATES)
    assert "another sample, so they are not used" in result.err
    assert result.out == run("g.fa").out


def test_reads_barely_longer_than_k_are_not_taken_for_another_sample(run):
    starts = random.Random(2)
    reads = [
        (genome * 2)[start : start + 36]
        for genome, count in ((DEEP, 24_000), (THIN, 16_000))
        for start in starts.choices(range(len(genome)), k=count)
    ]
    counts = Counter(canonical(r[i : i + K]) for r in reads for i in range(len(r) - K + 1))
    Path("g.fa").write_text(as_bcalm2(counts, K))
    Path("r.fq").write_text(fastq(reads))
    result = run("g.fa", "--single", "r.fq")
    assert "another sample" not in result.err
    assert "Short reads placed: 40000" in result.err


def test_notes_of_evidence_are_shown_and_decide_nothing():
    graph = ap.read_graph("g.fa")
    placed = ap.place_reads(graph, reads_1="1.fq", reads_2="2.fq")
    notes = {"short_reads": 10**6, "reads": 7, "read_bases": 10**9}
    own = ap.ReadPaths(
        placed.walks, unsure=placed.unsure, short_reads=placed.short_reads, notes=notes
    )
    walks = ap.safe_walks(graph, read_paths=own, min_length=3 * K)
    assert contigs(walks) == TRUE_CIRCLES
    assert notes.items() <= walks.notes.items()


def test_mates_and_projection_agree_on_which_paths_are_equally_long():
    assert PAIRS.same_length_bases == PATH_TEST.same_length_bases


def lines_of(file):
    return Path(file).read_text().splitlines(keepends=True)


@pytest.mark.parametrize(
    ("file", "edit", "message"),
    [
        ("2.fq", lambda lines: lines[:400], "1.fq, line 401: 'r100/1' has no mate: 2.fq ends"),
        ("1.fq", lambda lines: lines[:400], "2.fq, line 401: 'r100/2' has no mate: 1.fq ends"),
        ("2.fq", lambda lines: lines[:4] + lines[8:], "2.fq, line 5: expected the mate of 'r1/1'"),
        ("2.fq", lambda lines: lines[:402], "2.fq, line 401: this read is cut short"),
        ("1.fq", lambda lines: [*lines[:7], "@@\n", *lines[8:]], "1.fq, line 5: this read is cut"),
        ("1.fq", lambda lines: [*lines[:5], "A?\n", *lines[6:]], "1.fq, line 5: this read has '?'"),
        ("1.fq", lambda lines: [*lines[:4], "x\n"], "1.fq, line 5: expected a read's name"),
        ("1.fq", lambda lines: [], "1.fq: it is empty"),
    ],
)
def test_files_that_are_cut_or_out_of_step_are_refused(file, edit, message, run):
    Path(file).write_text("".join(edit(lines_of(file))))
    result = run("g.fa", *MATES, "-o", "c.fa")
    assert (result.code, Path("c.fa").exists()) == (1, False)
    assert message in result.err
    if "mate" in message:
        assert run("g.fa", "--single", "1.fq", "--single", "2.fq").code == 0


def test_interleaved_file_needs_each_mate_after_its_read(run):
    Path("odd.fq").write_text(interleaved(pairs()) + fastq(["ACGT"], "last"))
    assert "'last', has no mate" in run("g.fa", "--interleaved", "odd.fq").err
    assert "expected the mate of 'r0/1'" in run("g.fa", "--interleaved", "1.fq").err
    Path("cut.gz").write_bytes(gzip.compress(interleaved(pairs()).encode())[:-900])
    assert run("g.fa", "--interleaved", "cut.gz").code == 1


def test_first_and_second_files_come_in_pairs(run):
    for flags in MATES[:2], MATES[2:]:
        result = run("g.fa", *flags)
        assert (result.code, "-1 and -2 need as many files each" in result.err) == (2, True)
    assert run("g.fa", "-1", "1.fq", "-2", "1.fq").code == 2


def test_paths_are_those_of_a_naive_search_for_each_exact_read():
    Path("g.fa").write_text(as_bcalm2(STRAINS.counts(), K))
    graph, reads = ap.read_graph("g.fa"), [mate for mate, _ in pairs(rate=0)[::7]]
    Path("r.fq").write_text(fastq(reads))
    strands = ap.Walks.from_lists(graph, [[arc] for arc in range(graph.arc_count)]).spell()
    owner = {s[i : i + K]: (a, i) for a, s in enumerate(strands) for i in range(len(s) - K + 1)}

    def strand_pair(arcs):
        return min(tuple(arcs), tuple(graph.mirror[arcs[::-1]].tolist()))

    # An end arc counts once the read has three k-mers on it.
    inner = [[owner[r[i : i + K]] for i in range(2, len(r) - K - 1)] for r in reads]
    expected = Counter(
        strand_pair([arc for i, (arc, at) in enumerate(kmers) if not i or not at])
        for kmers in inner
    )
    paths = ap.place_reads(graph, single="r.fq")
    found = Counter()
    for walk, count in zip(paths.walks, paths.short_reads.tolist(), strict=True):
        found[strand_pair(walk.tolist())] += count
    # A seed on the very edge of a read keeps its arc.
    assert found.total() == len(reads)
    assert (expected - found).total() < len(reads) / 20


def test_only_variant_of_a_thin_strain_is_not_taken_for_an_error(run):
    rare = DEEP[:900] + OTHER[DEEP[900]] + DEEP[901:]
    mixture = Community(K, [(DEEP, 85), (rare, 15)])
    Path("g.fa").write_text(as_bcalm2(mixture.counts(), K))
    write_pairs(pairs(genomes=tuple(mixture.genomes)))
    result = run("g.fa", *MATES)
    assert "Segments that are sequencing errors: 0" in result.err
    assert all(map(mixture.holds, long_contigs(result.out)))
