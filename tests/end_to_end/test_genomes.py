"""Reads by sample, bins, and their scores, through the command line."""

import json
import random
import re
from pathlib import Path

import pytest

import assemble_post as ap
from genomes import random_dna
from helpers import canonical, table
from mixtures import Mixture
from sequencer import sequenced, with_variants, write_sample

FIRST = random_dna(random.Random(1), 12_000)
SECOND = with_variants(FIRST, random.Random(2).sample(range(200, 11_800, 50), 35))
BY_SAMPLE = {"may": (40, 40), "june": (60, 15)}


@pytest.fixture(scope="module")
def cohort(tmp_path_factory):
    """A folder with two samples of two strains, their sheet, and one graph of them both."""
    folder = tmp_path_factory.mktemp("cohort")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        pooled = []
        for seed, (name, depths) in enumerate(BY_SAMPLE.items()):
            pooled += (pairs := sequenced(zip((FIRST, SECOND), depths, strict=True), seed=seed))
            write_sample(pairs)
            for mate in 1, 2:
                Path(f"{mate}.fq").rename(f"{name}_{mate}.fq")
        write_sample(pooled)
        rows = "".join(f"{name},{name}_1.fq,{name}_2.fq\n" for name in BY_SAMPLE)
        Path("sheet.csv").write_text(f"sample,fastq_1,fastq_2\n{rows}")
        for name, genome in ("first", FIRST), ("second", SECOND):
            Path(f"{name}.fa").write_text(f">{name}\n{genome}\n")
    return folder


def binned(run, cohort, sheet=None, *flags):
    sheet = sheet or cohort / "sheet.csv"
    return run(cohort / "g.fa", "--samples", sheet, "-s", "strains", "--bins", "bins", *flags)


def records(path):
    return dict(re.findall(r">(.*)\n(.*)\n", Path(path).read_text()))


def test_each_strain_gets_its_bin_and_its_depth_in_each_sample(run, cohort):
    result = binned(run, cohort, None, "-o", "c.fa", "-o", "c.gfa", "--summary", "s.json")
    assert re.search(r"genome_1 +1 +12,000", result.err)
    genomes = table(Path("bins/genomes.tsv").read_text())
    assert [row["file"] for row in genomes] == ["genome_1.fa", "genome_2.fa"]
    assert [float(row["abundance_may"]) for row in genomes] == pytest.approx([0.5, 0.5], abs=0.05)
    assert [float(row["abundance_june"]) for row in genomes] == pytest.approx([0.8, 0.2], abs=0.05)

    contigs = records("c.fa")
    for row, genome in zip(genomes, (FIRST, SECOND), strict=True):
        [(header, bases)] = records(f"bins/{row['file']}").items()
        assert contigs[header] == bases
        assert "circular=true" in header
        assert canonical(bases, circular=True) == canonical(genome, circular=True)
    depths = table(Path("bins/metabat_depths.txt").read_text())
    assert list(depths[0])[3:] == ["may", "may-var", "june", "june-var"]
    assert [row["contigName"] for row in depths] == [header.split()[0] for header in contigs]
    listed = json.loads(Path("s.json").read_text())["genomes"]
    assert [one["samples"]["june"]["depth"] for one in listed] == [
        float(row["depth_june"]) for row in genomes
    ]
    assert "\tGN:Z:genome_2\n" in Path("c.gfa").read_text()


def test_every_strategy_sees_depths_by_sample_that_add_up(cohort):
    graph, seen = ap.read_graph(cohort / "g.fa"), []

    def find(refined):
        seen.append(refined)
        return ap.unitigs(refined)

    reads = ap.place_reads(graph, samples=cohort / "sheet.csv")
    ap.safe_walks(graph, ap.Strategy(name="spy", guarantee="", find=find), read_paths=reads)
    by_sample = seen[0].sample_depths
    assert list(by_sample) == ["may", "june"]
    assert sum(by_sample.values()) == pytest.approx(seen[0].depth, nan_ok=True)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,{0}may_1.fq,{0}may_2.fq\nb,gone_1.fq,gone_2.fq", "line 3: there is no file"),
        ("a,{0}may_1.fq,{0}may_2.fq\na,{0}may_1.fq,{0}may_2.fq", "line 3: .* is listed twice"),
        ("a,{0}may_1.fq,{0}may_2.fq\nb,NA,", "line 3: this sample has no reads"),
        ("a,{0}may_1.fq,{0}may_2.fq\nb,empty.fq,", "empty.fq: it is empty"),
        ("a,,{0}may_2.fq", "line 2: .* as many files of first mates"),
        (",{0}may_1.fq,{0}may_2.fq", "line 2: this sample has no name"),
        ("a,{0}may_1.fq,{0}may_2.fq,more.fq.gz", "line 2: the column 'extra' seems to have reads"),
        ("", "lists nothing"),
    ],
)
def test_a_bad_sheet_gets_an_error_and_leaves_nothing(run, cohort, rows, message):
    Path("empty.fq").touch()
    Path("s.csv").write_text("sample,R1,R2,extra\n" + rows.format(f"{cohort}/") + "\n")
    result = binned(run, cohort, "s.csv", "-o", "c.fa")
    assert result.code == 1
    assert re.search(message, result.err)
    assert {path.name for path in Path().iterdir()} == {"empty.fq", "s.csv"}


def test_rows_of_one_name_are_pooled_with_a_warning(run, cohort):
    rows = "".join(f"a;{cohort}/{name}_1.fq;{cohort}/{name}_2.fq\r\n" for name in BY_SAMPLE)
    Path("s.csv").write_text(f"\ufeffSample;reads_1;reads_2\r\n{rows}")
    result = binned(run, cohort, "s.csv")
    assert result.code == 0
    assert "line 3: the sample 'a' has an earlier row" in result.err


def test_reads_beside_a_sheet_and_outputs_over_its_reads_are_refused(run, cohort):
    assert "of no sample" in binned(run, cohort, None, "--single", cohort / "1.fq").err
    assert "is the input" in binned(run, cohort, None, "--summary", cohort / "may_1.fq").err


def test_bins_replace_those_of_an_earlier_run_and_nothing_else(run, cohort):
    binned(run, cohort)
    Path("bins/notes.txt").write_text("mine")
    assert binned(run, cohort, None, "--min-length", 10**6).code == 0
    left = {path.name for path in Path("bins").iterdir()}
    assert left == {"notes.txt", "genomes.tsv", "metabat_depths.txt"}
    Path("bins/genome_1.fa").write_text("mine")
    assert "in the way" in binned(run, cohort).err
    assert Path("bins/genome_1.fa").read_text() == "mine"


def test_bins_need_a_strategy_that_names_genomes(run, cohort):
    result = run(cohort / "g.fa", "--bins", "bins")
    assert (result.code, "--strategy strains" in result.err) == (2, True)


def test_disjoint_warns_where_it_undoes_the_work_of_reads(run, cohort):
    reads = "-1", cohort / "1.fq", "-2", cohort / "2.fq"
    assert "--strategy strains" in run(cohort / "g.fa", *reads, "--disjoint").err
    assert "--strategy strains" not in run(cohort / "g.fa", "--disjoint").err


@pytest.mark.parametrize(
    ("header", "row", "flags", "warns"),
    [
        ("name\ta\tb", "{0}\t{1}\t{2}", [], True),
        ("name,gc,a,b", "{0},0.{0},{1},{2}", ["--depth-column", "a,b"], False),
        ("contigName\ttotalAvgDepth\ta\ta-var\tb\tb-var", "{0}\t1\t{1}\t9\t{2}\t9", [], False),
    ],
)
def test_a_depth_table_may_have_a_column_for_each_sample(run, header, row, flags, warns):
    graph = Mixture().add_species([(25, 35), (25, 12)]).graph()
    ap.write(ap.unitigs(graph), "g.gfa")
    rows = zip(graph.segments.names, *graph.segments.sample_depths.values(), strict=True)
    Path("d.txt").write_text("\n".join([header, *(row.format(*cells) for cells in rows)]))
    result = run("g.gfa", "--depths", "d.txt", *flags, "-s", "strains", "--bins", "b", "-o", "c.fa")
    assert ("taken for samples" in result.err) == warns
    found = [float(row["depth_b"]) for row in table(Path("b/genomes.tsv").read_text())]
    assert found == pytest.approx([35, 12], rel=0.1)


def test_evaluate_counts_the_wrong_bases_and_the_purity_of_each_bin(run, cohort):
    mosaic = with_variants(FIRST[:6000], [1000, 2000, 3000])
    contigs = [("x", mosaic), ("x", FIRST[6000:]), ("y", SECOND[:9000]), ("y", FIRST[9000:])]
    text = "".join(f">c genome={name}\n{bases}\n" for name, bases in [*contigs, ("NA", FIRST)])
    Path("c.fa").write_text(text)
    references = "-r", cohort / "first.fa", "-r", cohort / "second.fa"
    result = run("evaluate", "c.fa", *references, "--json", "-", "--html", "e.html")
    x, y = json.loads(result.out)["results"][0]["bins"]
    assert [Path(one["genome"]).stem for one in (x, y)] == ["first", "second"]
    assert (x["purity"], x["completeness"], x["wrong_bases_per_mb"]) == (1, 1, 250)
    assert (y["purity"], y["ea50max"]) == (0.75, 9000)
    differences = sum(a != b for a, b in zip(FIRST[9000:], SECOND[9000:], strict=True))
    assert y["wrong_bases_per_mb"] == pytest.approx(1e6 * differences / 12_000, rel=0.01)
    assert "wrong bases per Mb" in Path("e.html").read_text()


def test_the_report_of_compare_draws_the_genomes(run, cohort):
    run("compare", cohort / "g.fa", "--samples", cohort / "sheet.csv", "--html", "r.html")
    page = Path("r.html").read_text()
    assert "The genomes of strains" in page
    assert page.count("<title>june: ") == 2


def test_batch_passes_on_a_list_of_genome_depths(run):
    ap.write(ap.unitigs(Mixture().add_species([40, 15]).graph()), "g.gfa")
    summary = ap.batch("g.gfa", "out", "strains", genome_depths=[40, 15])["g"]
    assert [one["depth"] for one in summary["genomes"]] == pytest.approx([40, 15], rel=0.1)
