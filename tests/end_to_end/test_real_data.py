"""Real graphs, scored against their genomes by an independent judge."""

import json
import shutil
import subprocess
from collections import defaultdict
from functools import cache
from itertools import pairwise

import pytest

import assemble_post as ap
from haplotypes import switches
from helpers import COMMAND, contigs, table
from naive_sequences import is_subsequence
from scoring import by_alignment
from workspace import run_tool


@pytest.fixture(scope="module")
def score(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("communities")
    communities = shared / "data" / "communities"

    @cache
    def prepared(name):
        listing = communities / f"{name.removesuffix('-reads')}.tsv"
        run_tool("make_community", listing, folder / name, "--truth-only")
        return ap.read_graph(communities / f"{name}.unitigs.fa.xz")

    def score(name, strategy):
        ap.write(ap.safe_walks(prepared(name), strategy), folder / "contigs.fa")
        files = folder / name / "truth.fa", folder / "contigs.fa"
        judged = subprocess.check_output(["sh", shared / "tools" / "score-contigs", *files])
        if strategy != "flowtigs" or "reads" in name:
            return json.loads(judged)
        command = [COMMAND, "evaluate", files[1], "-r", files[0], "--circular", "--json", "-"]
        return json.loads(judged) | json.loads(subprocess.check_output(command))["results"][0]

    yield score
    shutil.rmtree(folder)


@pytest.mark.parametrize(
    ("community", "strategy", "ea50", "ea75"),
    [
        ("mock5", "unitigs", 775, 155),
        ("mock5", "y-to-v", 1149, 344),
        ("mock5", "flowtigs", 1556, 519),
        ("complex32", "structural", 11286, 664),
        ("complex32", "flowtigs", 12808, 1088),
    ],
)
def test_exact_community_gives_the_known_contiguity(community, strategy, ea50, ea75, score):
    result = score(community, strategy)
    assert (result["misjoined"], result["erroneous"]) == (0, 0)
    assert (result["ea50"], result["ea75"]) == pytest.approx((ea50, ea75), rel=0.005)
    if strategy == "flowtigs":
        ours = result["ea50max"], result["ea75max"], result["misassemblies"]
        assert ours == (result["ea50"], result["ea75"], 0)


def test_measured_depths_give_long_contigs_and_few_misjoins(score):
    result = score("mock5-reads", "flowtigs")
    assert result["ea50"] >= 1400
    assert result["misjoined"] <= 4
    assert result["genome_fraction"] >= 0.995
    assert result["erroneous_bases"] <= 150_000


@pytest.mark.parametrize("community", ["mock5", "mock5-reads"])
def test_output_is_the_same_for_any_thread_count(community, shared, run):
    graph = shared / "data" / "communities" / f"{community}.unitigs.fa.xz"
    one, many = (run(graph, "-t", threads).out for threads in (1, 5))
    assert one.startswith(">")
    assert hash(one) == hash(many)  # a failure must not make pytest compare megabytes of text


@pytest.mark.filterwarnings("ignore::assemble_post.InputWarning")
@pytest.mark.parametrize(
    ("path", "segments", "links", "overlap"),
    [
        ("plasmids/bcalm_k31.unitigs.fa.gz", 739, 987, 30),
        ("plasmids/bcalm_k31_all_counts.unitigs.fa.gz", 739, 987, 30),
        ("plasmids/spades_k55.gfa.gz", 256, 345, 55),
        ("plasmids/spades_k55.fastg.gz", 256, 345, 55),
        ("plasmids/megahit_k57.fastg.gz", 136, 143, 57),
        ("plasmids/miniasm_circles.gfa.gz", 3, 3, 0),
        ("plasmids/miniasm_branching.gfa.gz", 55, 64, None),  # one is a circle, by name
    ],
)
def test_assembler_output_is_read_whole(path, segments, links, overlap, shared):
    graph = ap.read_graph(shared / "data" / "assemblers" / path)
    assert (len(graph.segments), len(graph.links()), graph.overlap) == (segments, links, overlap)
    for name, strategy in ap.strategies().items():
        if not strategy.needs_acyclic and not (strategy.needs_depth and graph.depth is None):
            arcs = ap.safe_walks(graph, name).arcs
            assert len(set(graph.oriented_segment[arcs[arcs != ap.GAP]] // 2)) == segments


def test_spades_gfa_and_fastg_give_the_same_contigs(shared):
    files = (shared / "data" / "assemblers" / "plasmids").glob("spades_k55.*")
    one, other = (contigs(ap.safe_walks(ap.read_graph(file), "y-to-v")) for file in files)
    assert one == other


@pytest.mark.parametrize(("name", "count"), [("ecoli-g20", 8087), ("complex32-g10", 2949)])
def test_every_dominator_sequence_is_in_a_true_walk(name, count, shared):
    path = shared / "data" / "cyclic-graphs" / f"{name}-exact.graph.gz"
    graph = ap.read_graph(path, with_paths=True)
    nodes, truth = list(graph.node_names), defaultdict(list)
    for stated in graph.paths:
        if not stated.is_constraint:
            truth[stated.part].append(list(pairwise(stated.stretches[0])))
    walks = ap.safe_walks(graph, "dominator-sequences")
    assert len(walks) == count  # as flowpaths finds
    for walk in walks:
        edges = [(nodes[graph.tail[arc]], nodes[graph.head[arc]]) for arc in walk if arc != ap.GAP]
        assert any(is_subsequence(edges, genome) for genome in truth[graph.part[walk[0]]])


@pytest.mark.parametrize(
    ("run_name", "contigs", "before", "after", "strategy"),
    [
        ("flye", "assembly.fasta", 56_735, 84_000, "y-to-v"),
        ("flye", "assembly.fasta", 56_735, 84_000, "flowtigs"),
        ("flye-unpolished", "assembly.fasta", 56_725, 84_000, "flowtigs"),
        ("spades", "contigs.fasta", 4_704, 5_920, "y-to-v"),
        ("spades", "contigs.fasta", 4_704, 5_920, "flowtigs"),
        ("wtdbg2", "asm.ctg.fa", 29_650, 55_000, "flowtigs"),
    ],
)
def test_injection_lengthens_real_runs_without_a_misjoin(
    run_name, contigs, before, after, strategy, shared, tmp_path
):
    stock = shared / "data" / "assemblers" / run_name
    reads = list(stock.glob("reads.*"))
    if reads and not shutil.which("wtpoa-cns"):
        pytest.skip("wtpoa-cns is not installed")
    ap.inject(stock, tmp_path / "out", strategy, reads=reads)
    old, new, truth = stock / contigs, tmp_path / "out" / contigs, stock / "truth.fa.gz"
    assert by_alignment(truth, new, old)["breaks"] == 0
    assert ap.evaluate(old, truth, circular=True)["ea50max"] == before
    ours = ap.evaluate(new, truth, circular=True)
    assert (ours["ea50max"] >= after, ours["breaks"]) == (True, [])


@pytest.mark.filterwarnings("ignore::assemble_post.InputWarning")
@pytest.mark.parametrize(
    ("graph", "genome", "most_new", "least_gain"),
    [
        ("isolates/E0656.gfa.xz", "isolates/E0656.genome.fa.gz", 0, 1.1),
        ("isolates/E7199.gfa.xz", "isolates/E7199.genome.fa.gz", 1, 1.03),
        ("isolates/E8014.gfa.xz", "isolates/E8014.genome.fa.gz", 0, 1),
        ("assemblers/plasmids/megahit_k57.fastg.gz", "assemblers/plasmids/truth.fa.gz", 0, 1),
    ],
)
def test_cleaned_graphs_of_real_reads_get_few_new_breaks(
    graph, genome, most_new, least_gain, shared, tmp_path
):
    loaded = ap.read_graph(shared / "data" / graph)
    for strategy in "unitigs", "flowtigs":
        ap.write(ap.safe_walks(loaded, strategy), tmp_path / f"{strategy}.fa")
    files = shared / "data" / genome, tmp_path / "flowtigs.fa", tmp_path / "unitigs.fa"
    score = by_alignment(*files)
    assert score["new_breaks"] <= most_new
    assert score["ea50max"] >= least_gain * score["ea50max_before"]


@pytest.mark.filterwarnings("ignore::assemble_post.InputWarning")
def test_human_haplotypes_stay_apart(shared):
    real = shared / "data" / "fault-cases" / "reports" / "real"
    graph, curated = ap.read_graph(real / "hg002.noseq.gfa.gz"), real / "hg002.chromosome_paths.gaf"
    assert switches(ap.safe_walks(graph, trust_graph=True), curated) == 11
    assert switches(ap.safe_walks(graph), curated) == 0


@pytest.mark.parametrize(
    ("path", "warning"),
    [("plasmids/megahit_k57.fastg.gz", "too broken"), ("metaspades", "cannot keep strains apart")],
)
def test_graph_that_cannot_be_trusted_gets_a_warning(path, warning, shared, run):
    assert warning in run(shared / "data" / "assemblers" / path, "-q", "-o", "c.fa").err


@pytest.mark.parametrize(
    ("name", "paths", "edges"),
    [
        ("mouse-flow.grp.gz", 37_678, 366_508),
        ("fly.graph.gz", 22_246, 109_254),
        ("fly.gtf.gz", 22_246, 109_254),
    ],
)
def test_splice_graphs_give_the_known_safe_paths(name, paths, edges, shared, run):
    rows = table(run(shared / "data" / "splice-graphs" / name, "-s", "dag-safe-paths").out)
    assert (len(rows), sum(row["walk"].count(",") for row in rows)) == (paths, edges)


@pytest.mark.parametrize("name", ["fly.graph.gz", "fly.gtf.gz"])
def test_true_transcripts_carry_each_safe_path_and_its_weight(name, shared, run):
    path = shared / "data" / "splice-graphs" / name
    graph, truth = ap.read_graph(path, with_paths=True), defaultdict(list)
    for true in graph.paths:
        truth[graph.part_names[true.part]].append((f",{','.join(*true.stretches)},", true.weight))
    for row in table(run(path, "-s", "dag-safe-paths").out):
        carried = sum(
            weight for nodes, weight in truth[row["graph"]] if f",{row['walk']}," in nodes
        )
        assert 0 < float(row["excess"]) <= carried


def test_raw_read_counts_give_paths_that_the_corrected_flow_holds_safe(shared, run):
    raw, flow = (shared / "data" / "splice-graphs" / f"mouse-{n}.grp.gz" for n in ("raw", "flow"))
    assert "12,500 of 15,877" in run(raw, "-s", "dag-safe-paths", "-o", "paths.tsv").err
    verdicts = table(run("verify", flow, "paths.tsv", "-s", "dag-safe-paths").out)
    assert sum(row["safe"] == "true" for row in verdicts) > 0.99 * len(verdicts)
