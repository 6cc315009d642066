import bz2
import gzip
import lzma
import random
import sys

import lz4.frame
import pytest

import assemble_post as ap
from assemble_post.files import input_file
from genomes import Community, as_bcalm2, random_dna
from helpers import CASES, CLEAN, contigs, gfa, read_text

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

GFA = CLEAN.read_text()
UNITIGS = (CASES / "clean.unitigs.fa").read_text()
FLOWS = (CASES / "clean.graph").read_text()
COMPRESSORS = [gzip.compress, lzma.compress, bz2.compress, zstd.compress, lz4.frame.compress]


def flowtigs_of(text, **options):
    return contigs(ap.safe_walks(read_text(text, **options)))


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_compression_is_detected_and_all_frames_are_read(compress):
    data = GFA.encode()
    assert flowtigs_of(compress(data[:500]) + compress(data[500:])) == flowtigs_of(GFA)


@pytest.mark.parametrize("compress", COMPRESSORS)
@pytest.mark.parametrize("missing", [1, 9, 200])
def test_compressed_file_that_is_cut_short_is_refused(compress, missing):
    with pytest.raises(ap.InputError, match="cut short"):
        read_text(compress(GFA.encode())[:-missing])


def test_damaged_compressed_file_is_refused():
    data = bytearray(gzip.compress(GFA.encode()))
    data[100] ^= 0xFF
    with pytest.raises(ap.InputError, match="damaged"):
        read_text(bytes(data))


@pytest.mark.parametrize("text", [GFA, UNITIGS, (CASES / "both_strands.fastg").read_text()])
@pytest.mark.parametrize(
    "resave",
    [
        lambda text: "\ufeff" + text,
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", "\r", 15),
        lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: "\n" + text.replace("\n", " \n\n"),
    ],
)
def test_encodings_line_ends_and_blank_lines_change_nothing(text, resave):
    assert flowtigs_of(resave(text)) == flowtigs_of(text)


@pytest.mark.parametrize("text", [GFA, UNITIGS, UNITIGS.replace("ACG", "ACG\n")])
@pytest.mark.parametrize("size", [1, 7, 150])
def test_block_size_changes_nothing(text, size, monkeypatch):
    expected = flowtigs_of(text)
    monkeypatch.setattr(input_file, "BLOCK_BYTES", size)
    assert flowtigs_of(text, threads=3) == expected


@pytest.mark.parametrize("block_bytes", [20, 1 << 20])
@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", None, "no segments"),
        (" \n\n", None, "no segments"),
        ("H\tVN:Z:1.0\n", None, "no segments"),
        ("@read\nACGT\n+\nIIII\n", 1, "these are reads"),
        (GFA.encode("utf-16")[:-1], None, "wide text is damaged or cut short"),
        (GFA.replace("\t", ","), 1, "looks like gfa with commas between fields"),
        (GFA.replace("\t", ";"), 1, "looks like gfa with semicolons"),
        ("My graph\n\n" + GFA, 1, "looks like gfa under a title"),
        (FLOWS.replace(" ", ","), 1, "looks like flow-graph with commas"),
        (GFA[:300], 4, "cut short"),
        (GFA[:-4], 23, "cut short"),
        (GFA + "S\t3\tACGT\n", 24, "'3' was already defined on line 5"),
        (GFA + "S\t9\tACJT\n", 24, "'J' is not a DNA letter"),
        (GFA + "S\t9\n", 24, "needs a name and a sequence"),
        (GFA + "S\t9\t*\n", 24, "neither a sequence nor a length"),
        (GFA + "S\t9\tACGT\tLN:i:5\n", 24, "has 4 bases, but LN says 5"),
        (GFA + "S\t9\t*\tLN:i:1e99\n", 24, "not a length"),
        (GFA + "L\t0\t+\t1", 24, "needs two segments"),
        (GFA + "L\t0\t+\t1\t*\t30M\n", 24, "strand must be"),
        (GFA + "L\t0\t+\t1\t+\t3", 24, "expected an overlap"),
        (GFA + "L\t0\t+\t1\t+\t99999999999M\n", 24, "expected an overlap"),
        (GFA + " L\t0\t+\t1\t+\t30M\n", 24, "expected a GFA record"),
        (GFA + "l\t0\t+\t1\t+\t30M\n", 24, "expected a GFA record"),
        *[
            (GFA.replace("DP:f:10.0", f"DP:f:{value}"), 4, "DP tag that is not a number")
            for value in ("-2", "nan", "inf", "1e999", "10,5", "")
        ],
        (gfa("S a ACGTT / S b GGGCC / L a + b + *"), 3, "sequences do not settle it"),
        (UNITIGS[:-20], 17, "has 67 bases, but LN says 86"),
        (UNITIGS[: UNITIGS.index(">7")], 1, "unknown segment '7'"),
        (UNITIGS + ">9 LN:i:40", 19, "has no sequence"),
        (UNITIGS.replace("L:+:8:+", "L:+:8"), 17, "expected a link"),
        (UNITIGS.replace("L:+:8:+", "J:0:8:1"), 17, "-edge-km"),
        (UNITIGS.replace("L:+:8:+", "L:+:2:+"), 17, "links to '2' but does not overlap"),
    ],
)
def test_bad_input_is_named_with_its_line(text, line, cause, block_bytes, monkeypatch):
    monkeypatch.setattr(input_file, "BLOCK_BYTES", block_bytes)
    with pytest.raises(ap.InputError, match=cause) as caught:
        read_text(text)
    assert caught.value.line == line
    assert caught.value.way_out


@pytest.mark.parametrize("k", [1, 2, 21, 30, 32, 500])
def test_wrong_k_is_refused_and_the_right_one_named(k):
    with pytest.raises(ap.InputError, match="The file has k = 31"):
        read_text(UNITIGS, k=k)
    with pytest.raises(ap.InputError, match="The file has k = 31"):
        ap.read_graph(CASES / "no_links.unitigs.fa", k=k)


def test_k_is_checked_against_the_overlaps_of_a_gfa():
    assert read_text(GFA, k=31).overlap == 30
    with pytest.raises(ap.InputError, match="line 11: this link has an overlap of 30"):
        read_text(GFA, k=21)


@pytest.mark.parametrize("k", [15, 22, 31, 63])
@pytest.mark.parametrize("seed", range(5))
def test_k_of_a_lone_circle_is_inferred(k, seed):
    genome = random_dna(random.Random(seed), 300)
    graph = read_text(as_bcalm2(Community(k, [(genome, 7)]).counts(), k))
    walks = ap.safe_walks(graph)
    assert (graph.notes["k"], walks.lengths.tolist(), walks.circular.tolist()) == (k, [300], [True])


def test_wrong_format_override_is_refused():
    with pytest.raises(ap.InputError, match="line 1: expected a header"):
        read_text(GFA, format="bcalm2")
    with pytest.raises(ap.InputError, match="line 1: expected a GFA record"):
        read_text(UNITIGS, format="gfa")


@pytest.mark.parametrize(
    ("tags", "depth"),
    [
        ("KC:i:60 DP:f:1.5e1", 15),
        ("km:f:9.9 KC:i:60", 10),
        ("km:f:9.5", 9.5),
        ("ab:Z:1 2 3 4 5 6", 3.5),
        ("ll:f:2.25 RC:i:junk", 2.25),
        ("rd:i:0", 1),
    ],
)
def test_depth_comes_from_the_best_tag(tags, depth):
    assert read_text(gfa(f"S a ACGGTCAC {tags} / L a + a + 2M")).depth[0] == depth


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (gfa("S a ACGG DP:f:3 / S b CCAT rd:i:2 / L a + b + 0M"), "different tags"),
        (gfa("S a ACGG RC:i:8"), "RC divided by length"),
        (gfa("S a ACGG / S b CCAT"), "no links"),
        (GFA.rstrip(), "may be cut short"),
    ],
)
def test_doubtful_input_gives_a_warning(text, warning):
    with pytest.warns(ap.InputWarning, match=warning):
        read_text(text)


def test_chance_palindrome_in_a_blunt_graph_keeps_its_strands_apart():
    graph = read_text(gfa("S a CCA / S p AT / S b GGA / L a + p + 0M / L p + b + 0M"))
    assert list(ap.safe_walks(graph, "y-to-v").spell()) == ["CCAATGGA"]


def test_each_join_uses_the_overlap_of_its_own_link():
    graph = read_text(gfa("S a TTACG / S b CGAA / S c ACGTC / L a + b + 2M / L a + c + 3M"))
    assert sorted(ap.safe_walks(graph, "y-to-v").spell()) == ["TTACGAA", "TTACGTC"]
