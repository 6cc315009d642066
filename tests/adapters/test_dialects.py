"""Each assembler's way of writing a graph gives the graph that it means."""

import random

import pytest
from hypothesis import given

import assemble_post as ap
from genomes import as_edge_list, as_fastg, as_gfa, as_gfa2, random_community, random_dna
from helpers import CASES, CLEAN, contigs, gfa, read_text
from random_graphs import randoms

GFA = CLEAN.read_text()
GFA2 = (CASES / "version2.gfa").read_text()
FASTG = (CASES / "both_strands.fastg").read_text()
EDGES = (CASES / "doubled.edgelist").read_text()
BARE = (CASES / "bare.unitigs.fa").read_text()


def result(text, strategy="flowtigs", **options):
    return contigs(ap.safe_walks(read_text(text, **options), strategy))


def without_record(text, place):
    records = text.split(">")[1:]
    del records[place]
    return "".join(f">{record}" for record in records)


@pytest.mark.parametrize("write", [as_gfa2, as_fastg, as_edge_list])
@given(random=randoms)
def test_every_format_gives_the_contigs_of_the_gfa(write, random):
    community = random_community(random)
    counts, k = community.counts(), community.k
    expected, text = as_gfa(counts, k), write(counts, k)
    if read_text(expected).arc_count > len(read_text(expected).segments):
        given_k = k - 1 if write is as_fastg else k
        assert result(text, k=given_k) == result(expected)


def test_gfa2_edge_may_name_its_segments_in_either_order():
    swapped = GFA2.replace("0+\t1+\t44\t74$\t0\t30", "1+\t0+\t0\t30\t44\t74$")
    assert swapped != GFA2
    assert result(swapped) == result(GFA)


def test_gfa2_edge_inside_a_segment_is_named_and_is_no_link():
    with pytest.warns(ap.InputWarning, match="line 24: this edge joins no end to a start"):
        assert result(GFA2 + gfa("E * 2+ 1+ 10 71 0 61$ *")) == result(GFA)


def test_ggcat_forms():
    assert result(GFA2.replace("\t30M\n", "\n")) == result(GFA)
    mixed = [line for line in GFA2.splitlines(True) if line[0] == "S"]
    assert result("".join(mixed) + GFA[GFA.index("\nL") + 1 :]) == result(GFA)
    coloured = (CASES / "clean.unitigs.fa").read_text().replace(" KC:", " C:1f:12 C:0:3 KC:")
    assert result(coloured) == result(GFA)
    with pytest.warns(ap.InputWarning, match="rebuilt"):
        assert result(GFA[: GFA.index("\nL") + 1], k=31) == result(GFA)


@pytest.mark.filterwarnings("ignore:.*rebuilt")
def test_logan_needs_no_k_even_without_links():
    assert read_text(BARE.replace(" LN:", " ka:f:5.0 LN:")).notes["k"] == 31


@pytest.mark.filterwarnings("ignore:.*rebuilt")
def test_cuttlefish_unitigs_of_one_name_are_numbered():
    text = "".join(f">0\n{line}\n" for line in BARE.splitlines() if line[0] != ">")
    with pytest.warns(ap.InputWarning, match="go by their numbers"):
        assert result(text, "y-to-v", k=31) == result(GFA, "y-to-v")


@pytest.mark.parametrize("overlap", ["30:", ":30", "30:30", "10=20M"])
def test_other_spellings_of_an_overlap(overlap):
    assert result(GFA.replace("30M", overlap)) == result(GFA)


def test_miniasm_circle_is_known_by_its_name():
    graph = read_text(gfa("S utg000001c ACGGTC / S utg000002l ACGTT / x utg000001c 6 3"))
    assert ap.safe_walks(graph, "y-to-v").circular.tolist() == [True, False]


def test_segment_of_no_bases_joins_its_neighbours():
    text = "S\ta\tACC\nS\tz\t\tLN:i:0\nS\tb\tGGA\n" + gfa("L a + z + 0M / L z + b + 0M")
    assert list(ap.safe_walks(read_text(text), "y-to-v").spell()) == ["ACCGGA"]


def test_homopolymer_compressed_graph_is_announced():
    bases = random_dna(random.Random(1), 3000)
    compressed = "".join(bases[place] for place in ap.homopolymer_bounds(bases)[:-1])
    with pytest.warns(ap.InputWarning, match="homopolymer-compressed"):
        read_text(gfa(f"S utig4-1 {compressed} ll:f:20"))


def test_blunt_link_in_a_de_bruijn_graph_is_announced():
    with pytest.warns(ap.InputWarning, match="bridge runs of N"):
        read_text(GFA + gfa("L 8 + 7 + 0M"))


def test_fastg_segments_go_by_their_ids():
    graph = read_text(FASTG)
    assert list(graph.segments.names) == list("123456789")
    assert graph.notes == {"format": "fastg", "k": 30, "depth_tag": "cov"}


def test_fastg_of_megahit_with_the_reverse_strand_first():
    records = FASTG.replace("EDGE", "NODE").replace(".000000", ".0_ID_7").split(">")[:0:-1]
    graph = read_text("".join(f">{record}" for record in records))
    assert list(graph.segments.sequences)[::-1] == list(read_text(GFA).segments.sequences)
    assert contigs(ap.safe_walks(graph)) == result(GFA)


def test_fastg_that_lacks_a_strand_is_announced():
    with pytest.warns(ap.InputWarning, match="only one strand, so links may be missing"):
        read_text(without_record(FASTG, 1))


def test_edge_list_of_labels_is_a_directed_graph():
    walks = ap.safe_walks(read_text("3\n0 1 5 a\n1 2 5 b\n2 0 3 c\n2 0 2 d\n"), "y-to-v")
    names = walks.graph.segments.names
    assert sorted("".join(names.take(walk)) for walk in walks) == ["abcab", "abdab"]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (GFA2 + gfa("E * 0+ 1+ 44 74$"), 24, "an E line needs"),
        (GFA2 + gfa("E * 0+ 1+ 44 7x 0 30"), 24, "expected a position"),
        (GFA2 + gfa("E * 0+ 1+ 44 73$ 0 30"), 24, "do not fit the lengths"),
        (GFA2 + gfa("E * 0+ 1+ 44 99 0 30"), 24, "do not fit the lengths"),
        (GFA2 + gfa("E * 0+ x+ 44 74$ 0 30"), 24, "unknown segment 'x'"),
        (FASTG + ">x:y\nACGT\n", 55, "must end in ';'"),
        (FASTG + FASTG, 55, "already defined on line 1"),
        (without_record(FASTG, -1), 49, "only one strand"),
        (FASTG[:-10], 52, "not the reverse complement"),
        (FASTG.replace("_length_74_", "_length_75_"), 1, "has 74 bases"),
        (EDGES[: EDGES.rindex("11 11")], 18, "exactly one reverse complement"),
        (EDGES.replace("11 11 12", "11 11 13"), 18, "differ in nodes or weight"),
        (EDGES.replace("11 11 12", "11 11 1,5"), 19, "not a number"),
        (EDGES + "1 2 3\n", 20, "expected an edge"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*cut short")
def test_bad_input_is_named_with_its_line(text, line, cause):
    with pytest.raises(ap.InputError, match=cause) as caught:
        read_text(text)
    assert caught.value.line == line
