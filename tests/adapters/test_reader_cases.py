"""The files of data/reader-cases behave as its README says."""

import warnings

import pytest

import assemble_post as ap
from helpers import CASES, contigs

STRATEGIES = ["unitigs", "y-to-v", "flowtigs"]


def read(name, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return ap.read_graph(CASES / name, **options), [str(w.message) for w in caught]


def results(graph, strategies=STRATEGIES):
    return [contigs(ap.safe_walks(graph, strategy)) for strategy in strategies]


@pytest.mark.parametrize(
    ("name", "twin", "warning"),
    [
        *[
            (name, "clean.gfa", None)
            for name in (
                *("mirror_links.gfa", "links_first.gfa", "crlf.gfa", "loose_tags.gfa"),
                *("lowercase.gfa", "odd_names.gfa", "kc_only.gfa", "jumps.gfa"),
                *("hifiasm_style.gfa", "clean.unitigs.fa", "all_counts.unitigs.fa"),
                *("one_sided_link.unitigs.fa", "logan.unitigs.fa.zst", "version2.gfa"),
                *("both_strands.fastg", "doubled.edgelist"),
            )
        ],
        ("star_overlap.gfa", "clean.gfa", "30 was inferred"),
        ("asymmetric_overlap.gfa", "clean.gfa", "line 11: this link has another overlap"),
        ("no_links.unitigs.fa", "clean.gfa", "rebuilt from the unitigs' ends, at k = 31"),
        ("palindrome_plus_only.gfa", "clean_palindrome.gfa", None),
        ("hairpin.unitigs.fa", "clean_hairpin.gfa", None),
    ],
)
def test_quirk_gives_the_same_graph_as_its_clean_twin(name, twin, warning):
    graph, warned = read(name)
    clean, _ = read(twin)
    assert results(graph) == results(clean)
    assert sorted(graph.depth) == sorted(clean.depth)
    assert len(graph.links()) == len(clean.links())
    assert [warning in message for message in warned] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("name", "line", "cause"),
    [
        ("missing_segment.gfa", 13, "unknown segment '7'"),
        ("spaces.gfa", 1, "not tab-separated"),
        ("truncated.gfa.gz", None, "cut short"),
        ("bare.unitigs.fa", None, "cannot tell k"),
    ],
)
def test_refusal_names_the_file_line_and_cause(name, line, cause):
    with pytest.raises(ap.InputError, match=cause) as caught:
        read(name)
    assert (caught.value.file, caught.value.line) == (str(CASES / name), line)
    assert caught.value.way_out


def test_clean_graph_has_the_stated_shape():
    graph, _ = read("clean.gfa")
    assert (len(graph.segments), len(graph.links()), graph.arc_count) == (9, 13, 18)
    assert graph.segments.depths.tolist() == [30, 20, 10, 30, 25, 25, 25, 5, 12]


def test_palindrome_is_one_arc_and_no_dead_end():
    graph, _ = read("palindrome_plus_only.gfa")
    assert graph.arc_count == 9
    assert not graph.is_dead_end.any()


def test_bare_unitigs_need_only_k():
    graph, _ = read("bare.unitigs.fa", k=31)
    assert results(graph, STRATEGIES[:2]) == results(read("clean.gfa")[0], STRATEGIES[:2])
    with pytest.raises(ap.InputError, match="line 1: segment '0' has no depth"):
        ap.safe_walks(graph, "flowtigs")


@pytest.mark.parametrize(
    ("name", "warning", "sizes"),
    [("indel_overlap.gfa", "inexact", (30, 31)), ("overlap_too_long.gfa", "capped", (61, 61))],
)
def test_doubtful_overlap_is_kept_with_a_warning(name, warning, sizes):
    graph, warned = read(name)
    links = graph.links()
    assert "line 11" in warned[0]
    assert warning in warned[0]
    assert (len(links), links.sources[0], links.targets[0]) == (13, 0, 2)
    assert (links.overlaps[0], links.target_overlaps[0]) == sizes


def test_graph_without_sequence_gives_a_table_but_no_fasta(run, tmp_path):
    assert run(CASES / "noseq.gfa").out.startswith("graph\tname")
    refused = run(CASES / "noseq.gfa", "-o", "contigs.fa")
    assert refused.code == 1
    assert "error: " + f"{CASES / 'noseq.gfa'}, line 2: segment '0' has no sequence" in refused.err
    assert not list(tmp_path.iterdir())


def test_segment_of_depth_zero_is_kept_with_a_warning():
    graph, _ = read("zero_depth.gfa")
    assert results(graph, STRATEGIES[:2]) == results(read("clean.gfa")[0], STRATEGIES[:2])
    with pytest.warns(ap.InputWarning, match="depth"):
        walks = ap.safe_walks(graph, "flowtigs")
    assert set(graph.oriented_segment[walks.arcs] // 2) == set(range(9))
