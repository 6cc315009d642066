"""Depths from a table or a BAM, and sequences from a FASTA file."""

import lzma
import re

import pytest

import assemble_post as ap
from folders import fasta
from helpers import CASES, CLEAN, contigs, read_text, write_bam

GRAPH = ap.read_graph(CLEAN)
DEPTHS = [30.5, 20, 1234.25, 30, 25, 25, 25, 0, 12]
SEQUENCES = dict(zip(GRAPH.segments.names, GRAPH.segments.sequences, strict=True))
NO_DEPTHS = re.sub(r"\tDP:f:\S+", "", CLEAN.read_text())


def rows(form, header="", number=str):
    return header + "".join(form.format(i, number(d), 8 - i) for i, d in enumerate(DEPTHS))


def german(depth):
    return f"{depth:,.2f}".translate(str.maketrans(",.", ".,"))


@pytest.fixture
def depths(tmp_path):
    def depths(table, graph=NO_DEPTHS, **options):
        (tmp_path / "t").write_bytes(table.encode() if isinstance(table, str) else table)
        return read_text(graph, depths=tmp_path / "t", **options).segments.depths.tolist()

    return depths


@pytest.mark.parametrize(
    "table",
    [
        rows("{}\t{}\n"),
        rows("{},{}\n", "name,depth\n"),
        rows("{} , {} \r\n\r\n", "\ufeffSegment , Mean depth (x)\r\n"),
        rows("{}   {}\n", "# made by a script\n"),
        rows("{}\t{}\r\n", "node\tcoverage\r\n").encode("utf-16"),
        rows("{}\t{}\r", "Länge über\tTiefe\r").encode("cp1252"),
        rows("{};{}\n", "sep=;\nname;depth\n", german),
        rows('"{}","{}"\n', "", german),
        rows('{},"{}",,\n', "Depths of run 3,,,\n,,,\nname,depth,,\n", "{:,}".format) + ",,,\n",
        rows("{}\t{}\n", "", lambda depth: german(depth).replace(".", "\xa0")),
        rows("{1},{0}\n", "cov,contig\n", "{:e}".format),
        rows("{2},{0},{1}\n", ",name,depth\n"),
        rows("{}\t1\t99.5\t{}\t60\n", "#rname\tstartpos\tcoverage\tmeandepth\tmeanmapq\n"),
        rows("{}\t74\t{}\t3\n", "contigName\tcontigLen\ttotalAvgDepth\ta.bam-var\n"),
        rows("{}\t{}\n") + "3\t30.0\n",
        lzma.compress(rows("{}\t{}\n").encode()),
    ],
)
def test_table_is_read_however_it_was_saved(table, depths):
    assert depths(table) == DEPTHS


@pytest.mark.parametrize("column", ["B", "3"])
def test_column_is_chosen_by_title_or_number(column, depths):
    assert depths(rows("{}\t1\t{}\n", "name\ta\tb\n"), depth_column=column) == DEPTHS


@pytest.mark.parametrize("case", ["bare.unitigs.fa", "clean.unitigs.fa", "clean.gfa"])
@pytest.mark.filterwarnings("ignore:.*rebuilt")
def test_table_replaces_the_graphs_own_depths(case, depths):
    assert depths(rows("{}\t{}\n"), (CASES / case).read_text(), k=31) == DEPTHS


def test_fastg_segments_may_go_by_id_or_in_full(depths):
    text = (CASES / "both_strands.fastg").read_text()
    for names in re.findall(r">(EDGE[^:']*):", text), range(1, 10):
        table = "".join(f"{name},{depth}\n" for name, depth in zip(names, DEPTHS, strict=True))
        assert depths(table, text) == DEPTHS


@pytest.mark.parametrize(
    ("table", "line", "cause"),
    [
        ("", None, "no row gives the name of a segment"),
        (b"PK\x03\x04...", None, "Excel workbook"),
        (rows("{}\t{}\n").replace("4\t25\n", ""), None, "no row for segment '4'"),
        (rows("{}\t{}\n") + "3\t31\n", 10, "another depth"),
        (rows("{}\t{}\n").replace("\t20", "\tNA"), 2, "found 'NA'"),
        (rows("{}\t{}\n").replace("\t20", "\t-2"), 2, "found '-2'"),
        (rows("{}\t{}\n").replace("\t20", "\t1e999"), 2, "too large"),
        (rows("{}\t{}\n").replace("\t20", "\t20,5"), 2, "another decimal mark"),
        (rows("{}\t{}\n", "", lambda _: "1,234"), 1, "decimals or thousands"),
        (rows("{};{}\n", "", lambda depth: german(depth)[:-3]), 3, "the point could mark"),
        (rows("{},{}\n", "name,depth\n", german), 2, "decimal commas"),
        (rows("{},{}\n", "", german), 1, "decimal commas"),
        (rows("{}\t1\t{}\n", "name\ta\tb\n"), 1, "one of 'a', 'b' with --depth-column"),
        (rows("{}\t{}\n", "name\tlength\n"), 1, "cannot tell which column"),
    ],
)
def test_bad_table_is_named_with_its_line(table, line, cause, depths, tmp_path):
    with pytest.raises(ap.InputError, match=cause) as caught:
        depths(table)
    assert (caught.value.file, caught.value.line) == (str(tmp_path / "t"), line)


def test_row_of_no_segment_is_announced(depths):
    with pytest.warns(ap.InputWarning, match="line 10: 'total' is not a segment"):
        assert depths(rows("{}\t{}\n") + "total\t9\n") == DEPTHS


def test_summary_names_the_table_and_no_output_replaces_it(run, tmp_path):
    (tmp_path / "d.tsv").write_text(rows("{}\t{}\n", "name\tcov\n"))
    assert "depth tag cov in d.tsv" in run(CLEAN, "--depths", "d.tsv", "-s", "unitigs").err
    assert "d.tsv is the input" in run(CLEAN, "--depths", "d.tsv", "-o", "d.tsv").err


def test_depth_is_the_mean_of_the_mapped_reads(tmp_path):
    lengths = {name: len(bases) for name, bases in reversed(SEQUENCES.items())}
    reads = [("0", 0, "74M"), ("2", 16, "9S50M5I10M"), ("0", 2048, "37M")]
    reads += [("1", flag, "61M") for flag in (4, 256, 512, 1024)]
    graph = read_text(NO_DEPTHS, depths=write_bam(tmp_path / "a.bam", lengths, reads))
    assert graph.segments.depths.tolist() == [1.5, 0, 0.5, 0, 0, 0, 0, 0, 0]
    assert graph.segments.measured


@pytest.mark.parametrize(
    ("change", "reads", "cause"),
    [
        ({"0": 75}, [], "'0' has 75 bases here, not 74"),
        ({"8": None}, [], "lacks the segment '8'"),
        ({}, [("0", 4, "*")], "no read in it is mapped"),
    ],
)
def test_bam_of_another_assembly_is_refused(change, reads, cause, tmp_path):
    lengths = {name: len(bases) for name, bases in SEQUENCES.items()} | change
    bam = write_bam(tmp_path / "a.bam", {name: n for name, n in lengths.items() if n}, reads)
    with pytest.raises(ap.InputError, match=cause):
        read_text(NO_DEPTHS, depths=bam)


@pytest.mark.parametrize("graph", [CLEAN.read_text(), (CASES / "star_overlap.gfa").read_text()])
@pytest.mark.parametrize(
    "save", [str.encode, lambda t: t.encode("utf-16"), lambda t: lzma.compress(t.lower().encode())]
)
@pytest.mark.filterwarnings("ignore:.*was inferred")
def test_sequences_come_from_a_fasta_file(graph, save, tmp_path):
    (tmp_path / "s").write_bytes(
        save(fasta({"other": "ACGT", **dict(reversed(SEQUENCES.items()))}))
    )
    unspelled = re.sub(r"(S\t[0-6]\t)[ACGT]+", r"\1*", graph)
    walks = ap.safe_walks(read_text(unspelled, sequences=tmp_path / "s"))
    assert contigs(walks) == contigs(ap.safe_walks(GRAPH))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (fasta(SEQUENCES).replace(">3", ">x"), "line 5: segment '3' has no sequence, neither"),
        (fasta(SEQUENCES) + ">3\nACGT\n", "two records are named '3'"),
        (fasta(SEQUENCES | {"3": "ACGT"}), "length of 82, but 4 bases"),
        (fasta(SEQUENCES | {"3": "ACJT"}), "in record '3', 'J' is not a DNA letter"),
    ],
)
def test_fasta_file_that_does_not_fit_is_refused(text, cause, tmp_path):
    (tmp_path / "s").write_text(text)
    with pytest.raises(ap.InputError, match=cause):
        ap.read_graph(CASES / "noseq.gfa", sequences=tmp_path / "s")
