"""Noisy reads, and their alignments, lead contigs through repeats in every command."""

import gzip
import json
import lzma
import random
import re
from itertools import pairwise
from pathlib import Path

import pysam
import pytest

import assemble_post as ap
from folders import fasta
from genomes import Community, as_bcalm2, random_dna
from helpers import canonical, gfa, reverse_complement, table

DNA = random.Random(17)
PARTS = {name: random_dna(DNA, 900 if name == "r" else 2000) for name in "abrcd"}
GENOMES = ["".join(PARTS[name] for name in walk) for walk in ("arc", "brd")]
LINKS = "L a + r + {0}M / L b + r + {1}M / L r + c + {2}M / L r + d + {3}M"


def graph_text(overlaps=(0, 0, 0, 0)):
    """``a`` and ``b`` reach into the repeat, and ``c`` and ``d`` back into it, by the overlaps."""
    repeat, parts = PARTS["r"], dict(PARTS)
    for name, size in zip("abcd", overlaps, strict=True):
        shared = repeat[:size] if name in "ab" else repeat[len(repeat) - size :]
        parts[name] = parts[name] + shared if name in "ab" else shared + parts[name]
    lines = [f"S {n} {s} DP:f:{61 if n == 'r' else 30.2}" for n, s in parts.items()]
    return gfa(" / ".join([*lines, LINKS.format(*overlaps)]))


def noisy(random, bases, rate):
    def edited(base):
        return random.choice(["", random.choice("ACGT"), base + random.choice("ACGT")])

    read = "".join(edited(base) if random.random() < rate else base for base in bases)
    return random.choice([str, reverse_complement])(read)


def reads_of(genomes, rate=0.08, count=6, size=3000):
    draw = random.Random(1)
    starts = [(g, draw.randrange(len(g) - size)) for g in genomes for _ in range(count)]
    return {f"r{i}": noisy(draw, g[s : s + size], rate) for i, (g, s) in enumerate(starts)}


def fastq(reads):
    return "".join(
        f"@{name} x=1\n{bases}\n+\n{'@' * len(bases)}\n" for name, bases in reads.items()
    )


def contigs_in(text):
    return sorted(canonical(line) for line in text.splitlines()[1::2])


TRUE_CONTIGS = sorted(map(canonical, GENOMES))


@pytest.fixture
def files(run):
    Path("g.gfa").write_text(graph_text())
    Path("reads.fa").write_text(fasta(reads_of(GENOMES)))


@pytest.mark.parametrize("rate", [0.002, 0.08, 0.15], ids=["hifi", "nanopore", "clr"])
@pytest.mark.parametrize("overlaps", [(0, 0, 0, 0), (30, 30, 30, 30), (400, 150, 20, 333)])
def test_reads_settle_a_repeat_in_any_kind_of_graph(overlaps, rate, run):
    Path("g.gfa").write_text(graph_text(overlaps))
    Path("reads.fa").write_text(fasta(reads_of(GENOMES, rate)))
    assert contigs_in(run("g.gfa", "--long-reads", "reads.fa").out) == TRUE_CONTIGS


def test_variants_and_tandem_copies_of_a_de_bruijn_graph_close_to_the_true_circle(run):
    draw = random.Random(5)
    repeat, unit = random_dna(draw, 1000), random_dna(draw, 70)
    copies = [
        repeat,
        repeat[:300] + repeat[303:],
        reverse_complement(repeat[:600] + "A" + repeat[600:]),
    ]
    genome = "".join(random_dna(draw, 2500) + part for part in [*copies, unit * 4])
    Path("g.fa").write_text(as_bcalm2(Community(31, [(genome, 30)]).counts(), 31))
    Path("reads.fa").write_text(fasta(reads_of([genome * 2], count=60)))
    header, contig = run("g.fa", "--long-reads", "reads.fa").out.splitlines()
    assert "circular=true" in header
    assert len(contig) == len(genome)
    assert contig in genome * 2 or reverse_complement(contig) in genome * 2


@pytest.mark.parametrize("strand", [str, reverse_complement])
def test_a_read_is_not_led_onto_a_diverged_copy_that_alone_is_long_enough_to_seed(strand, run):
    draw = random.Random(6)
    parts = {name: random_dna(draw, 100) for name in ("a", "x", "y", "z", "c")}
    own = parts["x"] + parts["y"] + parts["z"]
    other = (reverse_complement(base) if i % 40 == 20 else base for i, base in enumerate(own))
    parts |= {"other": "".join(other), "first": random_dna(draw, 100), "d": random_dna(draw, 500)}
    path = ["first", "a", "x", "y", "z", "c", "d"]
    links = [*pairwise(path), ("a", "other"), ("other", "c")]
    lines = [f"S {name} {bases} DP:f:30" for name, bases in parts.items()]
    Path("g.gfa").write_text(gfa(" / ".join(lines + [f"L {a} + {b} + 0M" for a, b in links])))
    Path("read.fa").write_text(fasta({"read": strand("".join(parts[name] for name in path))}))
    run("g.gfa", "--long-reads", "read.fa", "--save-gaf", "paths.gaf")
    (row,) = (line for line in Path("paths.gaf").read_text().splitlines() if line[:4] == "read")
    assert re.findall(r"\w+", row.split("\t")[5]) in (path, path[::-1])


def test_every_form_of_reads_gives_the_same_contigs(files, run):
    reads = reads_of(GENOMES)
    names = list(reads)
    Path("a.fq.gz").write_bytes(gzip.compress(fastq({n: reads[n] for n in names[::2]}).encode()))
    lower = fasta({name: reads[name].lower() for name in names[1::2]}).replace("\n", "\r\n")
    Path("b.fa.xz").write_bytes(lzma.compress(lower.encode()))
    with pysam.AlignmentFile("c.bam", "wb", header={"HD": {"VN": "1.6"}}) as file:
        for name, bases in reads.items():
            line = f"{name}\t4\t*\t0\t0\t*\t*\t0\t0\t{bases}\t*"
            file.write(pysam.AlignedSegment.fromstring(line, file.header))
    expected = run("g.gfa", "--long-reads", "reads.fa", "-t", 1, "--save-gaf", "paths.gaf.gz").out
    for flags in (
        "--long-reads a.fq.gz --long-reads b.fa.xz",
        "--long-reads c.bam -t 3",
        "--gaf paths.gaf.gz",
    ):
        assert run("g.gfa", *flags.split()).out == expected


def test_chimeras_make_no_join(files, run):
    """They join the wrong sides of the repeat, as only a chimera inside it can."""
    chimeras = {
        "x": GENOMES[0][1000:2400] + GENOMES[1][2400:4000],
        "y": GENOMES[1][:1500] + GENOMES[0][3000:],
    }
    Path("x.fa").write_text(fasta(chimeras))
    assert run("g.gfa", "--long-reads", "x.fa").out.count(">") == 4
    assert (
        contigs_in(run("g.gfa", "--long-reads", "x.fa", "--long-reads", "reads.fa").out)
        == TRUE_CONTIGS
    )


def test_reads_that_leave_the_graph_withhold_its_join(run):
    Path("g.gfa").write_text(graph_text())
    other = PARTS["b"] + PARTS["r"][:300] + random_dna(random.Random(3), 2600)
    Path("reads.fa").write_text(fasta(reads_of([GENOMES[0], other])))
    done = run("g.gfa", "--long-reads", "reads.fa", "-o", "c.tsv")
    assert {row["walk"] for row in table(Path("c.tsv").read_text())} >= {"a+,r+,c+", "b+"}
    assert "Joins that long reads contradict: 1" in done.err


def test_own_reads_get_no_warning_even_if_most_are_of_the_host(files, run):
    host = reads_of([random_dna(random.Random(9), 9000)], count=40)
    Path("host.fa").write_text(fasta({f"host_{name}": bases for name, bases in host.items()}))
    done = run("g.gfa", "--long-reads", "reads.fa", "--long-reads", "host.fa")
    assert "warning" not in done.err
    assert contigs_in(done.out) == TRUE_CONTIGS


def test_reads_of_a_relative_break_off_together_and_get_a_warning(files, run):
    draw = random.Random(4)
    relatives = [
        PARTS[name][:1000] + random_dna(draw, 2000) + PARTS[name][1000:] for name in "abcd"
    ]
    Path("other.fa").write_text(fasta(dict(enumerate(relatives * 4))))
    assert "may come from another sample" in run("g.gfa", "--long-reads", "other.fa").err


def test_reads_that_fit_nowhere_get_a_warning(files, run):
    assert "warning" not in run("g.gfa", "--long-reads", "reads.fa").err
    Path("other.fa").write_text(fasta(reads_of([random_dna(random.Random(9), 9000)])))
    done = run("g.gfa", "--long-reads", "other.fa", "--summary", "s.json", "-q")
    assert (done.code, done.out.count(">")) == (0, 4)
    assert "only 0.0% of the long reads' bases fit the graph" in done.err
    notes = json.loads(Path("s.json").read_text())["notes"]
    assert (notes["reads"], notes["reads_placed"]) == (6, 0)


def test_every_command_gains_alike(files, run):
    reads = "--long-reads", "reads.fa"
    expected = run("g.gfa", *reads, "-o", "-", "-o", "c.tsv").out
    verdicts = [
        table(run("verify", "g.gfa", "c.tsv", *flags).out)[0]["safe"] for flags in ((), reads)
    ]
    assert verdicts == ["false", "true"]
    compared = json.loads(run("compare", "g.gfa", *reads, "--json", "-").out)
    spans = {result["name"]: result["span50"] for result in compared["results"]}
    assert (spans.pop("unitigs"), set(spans.values())) == (2000, {4900})
    Path("samples.csv").write_text("sample,graph,long_reads\nwith,g.gfa,reads.fa\nwithout,g.gfa,\n")
    run("batch", "samples.csv", "-o", "cohort")
    assert Path("cohort/with/contigs.fa").read_text() == expected
    assert Path("cohort/without/contigs.fa").read_text() == run("g.gfa").out

    names = {name: f"NODE_{i}_length_2000_cov_30" for i, name in enumerate(PARTS, 1)}
    Path("run").mkdir()
    Path("run/assembly_graph_with_scaffolds.gfa").write_text(graph_text())
    Path("run/contigs.fasta").write_text(fasta({names[n]: PARTS[n] for n in PARTS}))
    Path("run/contigs.paths").write_text("".join(f"{names[n]}\n{n}+\n" for n in PARTS))
    assert run("inject", "run", *reads, "-o", "longer").code == 0
    injected = ap.read_sequences("longer/contigs.fasta")
    assert sorted(canonical(bases) for _, bases in injected) == TRUE_CONTIGS


WHOLE = fastq(reads_of(GENOMES)).encode()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b">r1\n", "no read with bases"),
        (WHOLE[:-50], "line 45: this read is cut short"),
        (WHOLE[: WHOLE.rindex(b"+")], "line 45: this read is cut short"),
        (gzip.compress(WHOLE, mtime=0)[:-200], "the compressed file is cut short"),
        (b">r1\nACGT\n>r2\nAC\x00GT\n", "line 3: this read has"),
        (b"S\ta\tACGT\n", "not FASTA, FASTQ or BAM"),
    ],
    ids=["no bases", "cut", "cut earlier", "cut gzip", "damaged", "graph"],
)
def test_bad_reads_get_an_error_and_no_output(content, cause, files, run):
    Path("bad").write_bytes(content)
    done = run(
        "g.gfa",
        "--long-reads",
        "reads.fa",
        "--long-reads",
        "bad",
        "-o",
        "c.fa",
        "--save-gaf",
        "c.gaf",
    )
    assert (done.code, cause in done.err, list(Path().glob("c.*"))) == (1, True, [])


def test_reads_are_not_overwritten_or_counted_twice(files, run):
    assert "is the input" in run("g.gfa", "--long-reads", "reads.fa", "-o", "reads.fa").err
    assert "given twice" in run("g.gfa", *["--long-reads", "reads.fa"] * 2).err


def test_a_tangle_cannot_stall_a_run(run):
    """Every string is a walk through these loops, so the search must give up."""
    loops = {f"l{i}": "".join(random.Random(i).choices("ACGT", k=1 + i % 3)) for i in range(60)}
    lines = [f"S a {PARTS['a']}", f"S c {PARTS['c']}", *(f"S {n} {s}" for n, s in loops.items())]
    lines += [f"L {u} + {v} + 0M" for u in ["a", *loops] for v in [*loops, "c"]]
    Path("g.gfa").write_text(gfa(" / ".join(lines)))
    Path("reads.fa").write_text(fasta(reads_of(GENOMES[:1])))
    done = run("g.gfa", "-s", "y-to-v", "--long-reads", "reads.fa")
    assert done.code == 0
    assert max(map(len, contigs_in(done.out))) == 2000


def row(name, path, start=1500, stop=3400, read=(1900, 0, 1900), strand="+", tags="60"):
    size = sum(len(PARTS[n]) for n in path if n in PARTS)
    cells = [name, *read, strand, path, size, start, stop, stop - start, stop - start, tags]
    return "\t".join(map(str, cells)) + "\n"


CLEAN = "".join(row(f"{path}{i}", path) for path in (">a>r>c", ">b>r>d") for i in range(3))


@pytest.mark.parametrize(
    "rows",
    [
        lambda i: "@HD\tVN:Z:1.0\n" + row(f"x{i} ch=7\trq:f:0.9", "<c<r<a", tags="255\tql:B:i,8,8"),
        lambda i: row(f"x{i}", ">a>r>c", strand="-") + row(f"x{i}", ">a>r>d", tags="60\ttp:A:S"),
        lambda i: row(f"x{i}", ">a>r>c") + row(f"x{i}", ">a>r>d"),
        lambda i: row(f"x{i}", ">a>r>d", tags="0"),
        lambda i: f"x{i}\t900" + "\t*" * 9 + "\t0\n",
        lambda i: (
            row(f"x{i}", ">a", 1000, 2000, (2000, 0, 1000))
            + row(f"x{i}", "d", 0, 1000, (2000, 1000, 2000))
        ),
        lambda i: row(f"x{i}", ">a>r>d", 1003, 2903),
        lambda i: row(f"x{i}", ">a>r>d", 1997, 3897),
    ],
    ids=["header", "secondary", "rival", "ambiguous", "unmapped", "split", "graze", "graze first"],
)
def test_quirks_of_gaf_change_no_join(rows, files, run):
    Path("a.gaf").write_text(CLEAN + "".join(map(rows, range(4))))
    done = run("g.gfa", "--gaf", "a.gaf")
    assert contigs_in(done.out) == TRUE_CONTIGS, done.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no alignments"),
        (CLEAN[:-14], "line 6: expected the 12 columns"),
        (CLEAN.replace(">d", ">e"), "line 4: the graph has no segment 'e'"),
        (row("x", ">a>c"), "no such link from 'a' to 'c'"),
        (CLEAN.replace("4900", "5200"), "5,200 bases here, but 4,900 in the graph"),
        (row("x", ">chr1:0-2600"), "--vc"),
        ("name\tpath\tassignment\nhap1\t>a>r>c\tHAPLOTYPE1\n", "paths, not reads"),
    ],
    ids=["empty", "cut", "segment", "link", "length", "stable", "paths"],
)
def test_bad_gaf_gets_an_error_and_no_output(text, cause, files, run):
    Path("a.gaf").write_text(text)
    done = run("g.gfa", "--gaf", "a.gaf")
    assert (done.code, done.out, cause in done.err) == (1, "", True), done.err


def test_outsider_can_add_evidence(files, run):
    Path("maps.py").write_text(
        "import assemble_post as ap\n"
        "def place(graph, files):\n"
        "    lines = files[0].read_text().splitlines()\n"
        "    return ap.ReadPaths(ap.Walks.from_lists(graph, [map_of(line) for line in lines]))\n"
        "def map_of(line):\n"
        "    return [2 * 'abrcd'.index(name) for name in line]\n"
        "@ap.hookimpl\n"
        "def register_evidence():\n"
        "    yield ap.Evidence(name='optical_maps', help='Maps.', place=place)\n"
    )
    Path("maps").write_text("arc\nbrd\n" * 2)
    flags = "g.gfa", "--plugin", "maps.py", "--optical-maps", "maps"
    assert contigs_in(run(*flags).out) == TRUE_CONTIGS
    Path("maps").write_text("ac\n")
    assert "evidence 'optical_maps' failed" in run(*flags).err
