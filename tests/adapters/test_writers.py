import gzip
import re
from urllib.parse import unquote

import gfapy
import networkx as nx
import pytest

import assemble_post as ap
from assemble_post_adapters.writers import _text
from helpers import CASES, CLEAN, contigs, gfa, read_text, reverse_complement, table

FORK = gfa(
    "S a TTACG DP:f:9 / S b CGAA DP:f:6 / S c GACG DP:f:3 / S ring ACCAC DP:f:2.5"
    " / L a + b + 2M / L a + c - 2M / L ring + ring + 2M"
)


@pytest.fixture
def written(tmp_path):
    def written(walks, suffix, **options):
        path = tmp_path / f"out{suffix}"
        ap.write(walks, path, **options)
        return path.read_bytes() if suffix.endswith(".gz") else path.read_text()

    return written


@pytest.fixture
def fork():
    return ap.safe_walks(read_text(FORK), "y-to-v")


def test_fasta_headers_carry_the_facts(fork, written):
    assert written(fork, ".fa").splitlines() == [
        ">walk_1 graph=0 length=7 depth=6.6 circular=false walk=a+,c- molecule_depth=3",
        "TTACGTC",
        ">walk_2 graph=0 length=7 depth=7.8 circular=false walk=a+,b+ molecule_depth=6",
        "TTACGAA",
        ">walk_3 graph=0 length=3 depth=2.5 circular=true walk=ring+ molecule_depth=2.5",
        "ACC",
    ]


def test_tsv_has_the_same_facts_as_fasta(written):
    walks = ap.safe_walks(ap.read_graph(CLEAN))
    headers = [line[1:].split() for line in written(walks, ".fasta").splitlines()[::2]]
    facts = [{"name": name, **dict(pair.split("=") for pair in pairs)} for name, *pairs in headers]
    assert table(written(walks, ".tsv")) == facts


@pytest.mark.filterwarnings("ignore::assemble_post.InputWarning")
@pytest.mark.parametrize(
    "name",
    [
        *("clean.unitigs.fa", "clean_hairpin.gfa", "palindrome_plus_only.gfa"),
        *("indel_overlap.gfa", "odd_names.gfa"),
    ],
)
def test_gfa_is_valid_and_reads_back_as_the_same_graph(name, written):
    walks = ap.safe_walks(ap.read_graph(CASES / name))
    text = written(walks, ".gfa")
    parsed = gfapy.Gfa(text.rstrip(), vlevel=2)
    parsed.validate()
    assert len(parsed.paths) == len(walks)
    assert contigs(ap.safe_walks(read_text(text))) == contigs(walks)


def test_gfa_keeps_missing_sequences_and_depths_missing(written):
    with pytest.warns(ap.InputWarning, match="no sequence"):
        graph = read_text(gfa("S a * LN:i:9 DP:f:2 / S b ACG / L a + b - 0M"))
    assert written(ap.safe_walks(graph, "unitigs"), ".gfa") == gfa(
        "H VN:Z:1.0 / S a * LN:i:9 DP:f:2 / S b ACG LN:i:3 / L a + b - 0M / P walk_1 a+,b- *"
    )


def test_gap_is_written_in_every_format(fork, written):
    walks = ap.Walks.from_lists(fork.graph, [[0, 2, ap.GAP, 5]])
    assert written(walks, ".fa").splitlines()[1] == "TTACGAA" + "N" * 100 + "CGTC"
    assert table(written(walks, ".tsv"))[0]["walk"] == "a+,b+;c-"
    lines = written(walks, ".gfa").splitlines()
    assert lines[0] == "H\tVN:Z:1.2"
    assert lines[-2:] == ["J\tb\t+\tc\t-\t*", "P\twalk_1\ta+,b+;c-\t*"]


def test_directed_walk_is_written_as_node_names(written):
    graph = ap.Graph.from_networkx(nx.DiGraph([(0, 5), (5, 7), (7, 9), (9, 12)], name="gene 1"))
    rows = table(written(ap.Walks.from_lists(graph, [[0, 1], [0, ap.GAP, 3]]), ".tsv"))
    assert [row["walk"] for row in rows] == ["0,5,7", "0,5;9,12"]
    assert (rows[0]["graph"], rows[0]["depth"]) == ("gene%201", "NA")


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("=SUM(A1)", "%3DSUM(A1)"),
        ("-2+cmd|x", "%2D2+cmd|x"),
        ('"a b",c;5%', "%22a%20b%22%2Cc%3B5%25"),
        ("-12", "-12"),
        ("bin|3#é", "bin|3#é"),
    ],
)
def test_segment_name_stays_text(name, cell, written):
    walks = ap.safe_walks(read_text(f"S\t{name}\tACG\n"), "unitigs")
    assert table(written(walks, ".tsv"))[0]["walk"] == cell + "+"
    assert f" walk={cell}+\n" in written(walks, ".fa")


@pytest.mark.parametrize("names", [("a+,b", "c"), ("a b", "a%20b"), ("*x", "=y"), ("p-;q", "5%")])
def test_awkward_names_stay_apart_in_gfa_paths(names, written):
    text = "S\t{0}\tACG\nS\t{1}\tTTG\nL\t{0}\t+\t{1}\t+\t0M\n".format(*names)
    output = written(ap.safe_walks(read_text(text), "unitigs"), ".gfa")
    (path,) = gfapy.Gfa(output.strip(), vlevel=3).paths
    assert tuple(unquote(step.name) for step in path.segment_names) == names


def test_walk_never_takes_the_name_of_a_segment(written):
    walks = ap.safe_walks(read_text(gfa("S walk_1 ACG")), "unitigs")
    assert re.findall(r"^[SP]\t(\S+)", written(walks, ".gfa"), re.M) == ["walk_1", "walk__1"]


@pytest.mark.parametrize("suffix", [".fa", ".tsv", ".gfa"])
def test_blocks_threads_and_gzip_change_nothing(suffix, written, monkeypatch):
    walks = ap.safe_walks(ap.read_graph(CLEAN))
    expected = written(walks, suffix)
    monkeypatch.setattr(_text, "BLOCK_BYTES", 200)
    compressed = written(walks, suffix + ".gz", threads=1)
    assert compressed == written(walks, suffix + ".gz", threads=3)
    assert gzip.decompress(compressed).decode() == expected


def test_no_walks_is_a_valid_file(fork, written):
    nothing = fork.take([])
    assert gzip.decompress(written(nothing, ".fa.gz")) == b""
    assert (
        written(nothing, ".tsv") == "graph\tname\tlength\tdepth\tcircular\twalk\tmolecule_depth\n"
    )
    assert "P\t" not in written(nothing, ".gfa")


def test_the_graphs_own_file_is_not_overwritten(tmp_path):
    path = tmp_path / "graph.gfa"
    path.write_text(FORK)
    with pytest.raises(ap.UsageError, match="is the input"):
        ap.write(ap.safe_walks(ap.read_graph(path)), path)
    assert path.read_text() == FORK


@pytest.mark.parametrize("case", ["clean.gfa", "odd_names.gfa", "clean_palindrome.gfa"])
def test_agp_rebuilds_the_fasta(tmp_path, case):
    graph = ap.read_graph(CASES / case)
    found = ap.safe_walks(graph)
    scaffold = ap.Walks.from_lists(graph, [[*found[0], ap.GAP, *found[1]]])
    walks = ap.Walks.concatenate([found, scaffold])
    ap.write(walks, tmp_path / "w.agp")
    header, *lines = (tmp_path / "w.agp").read_text().splitlines()
    assert header == "##agp-version\t2.1"
    sequences = dict(zip(graph.segments.names, graph.segments.sequences, strict=True))
    built = {}
    for name, start, end, number, kind, *rest in (line.split("\t") for line in lines):
        parts = built.setdefault(name, [])
        assert (int(start), int(number)) == (len("".join(parts)) + 1, len(parts) + 1)
        if kind == "U":
            assert rest == ["100", "scaffold", "yes", "unspecified"]
            parts.append("N" * 100)
        else:
            piece = sequences[unquote(rest[0])][int(rest[1]) - 1 : int(rest[2])]
            parts.append(piece if rest[3] == "+" else reverse_complement(piece))
        assert int(end) == len("".join(parts))
    assert ["".join(parts) for parts in built.values()] == list(walks.spell())
