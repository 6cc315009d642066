"""Contigs with planted faults get the figures that those faults imply."""

import json
import random
import re
from itertools import groupby
from pathlib import Path

import pytest
from hypothesis import given

import assemble_post as ap
from assemble_post.evaluation.contig_scores import Scorer
from assemble_post.evaluation.reference import Reference
from assemble_post.model.string_array import Texts
from flow_examples import FUNNEL, GRAPH, TRUE, WALKS
from folders import fasta
from genomes import random_dna
from helpers import ROOT, reverse_complement
from random_graphs import randoms

A, B, REPEAT, FOREIGN = (random_dna(random.Random(n), n) for n in (40_000, 20_000, 3000, 2500))
GENOMES = {"a": A, "b": B}


def with_errors(bases):
    return "".join("ACGT"["CGTA".index(b)] if i % 211 == 105 else b for i, b in enumerate(bases))


@pytest.fixture
def score(run, tmp_path):
    def score(contigs, *options, genomes=GENOMES):
        (tmp_path / "ref.fa").write_text(fasta(genomes))
        (tmp_path / "c.fa").write_text(fasta({f"c{i}": c for i, c in enumerate(contigs)}))
        result = run("evaluate", "c.fa", "--reference", "ref.fa", "--json", "-", *options)
        assert result.code == 0, result.err
        return json.loads(result.out)["results"][0] | {"stderr": result.err}

    return score


@pytest.mark.parametrize("options", [(), ("--circular",)])
def test_index_of_the_blocks_near_the_contigs_gives_what_the_whole_does(
    options, score, monkeypatch
):
    far = random_dna(random.Random(5), 400_000)
    genomes = {"a": far[:200_000] + REPEAT + far[200_000:] + REPEAT + A, "b": B}
    wrong = far[98_000:101_000] + reverse_complement(far[300_000:304_000])
    contigs = list(map(with_errors, [wrong, REPEAT, A[-2000:] + far[:3000], FOREIGN]))
    whole = score(contigs, *options, genomes=genomes)
    monkeypatch.setattr("assemble_post.evaluation.contig_scores.LARGE_REFERENCE", 1)
    monkeypatch.setattr("assemble_post.evaluation.contig_scores.FEW_CONTIGS", 1)
    assert score(contigs, *options, genomes=genomes) == whole
    assert whole["misassemblies"] == 2 - len(options)


@pytest.mark.parametrize("options", [(), ("--exact",), ("--align",)])
def test_overlapping_and_repeated_contigs_gain_nothing(options, score):
    contigs = [A[:35_000], reverse_complement(B[:12_000])]
    once, twice = score(contigs, *options), score([*contigs, *contigs], *options)
    for result, duplication in (once, 1), (twice, 2):
        assert (result["ea50max"], result["ea75max"], result["misassemblies"]) == (
            35_000,
            12_000,
            0,
        )
        assert (result["genome_fraction"], result["duplication_ratio"]) == (47 / 60, duplication)
        assert result["ea_curve"][78:] == [0] * 22


@pytest.mark.parametrize("change", [str, with_errors, reverse_complement])
@pytest.mark.parametrize(
    ("contig", "kinds", "longest"),
    [
        (A[:9000] + A[20_000:26_000], ["relocation"], 9000),
        (A[:9000] + A[10_500:16_000], ["relocation"], 9000),
        (A[:9000] + A[9400:16_000], ["local"], 9000),
        (A[:9000] + A[9050:16_000], [], 16_000),
        (A[:9000] + A[6000:16_000], ["relocation"], 10_000),
        (A[:9000] + FOREIGN + A[9000:16_000], ["relocation"], 9000),
        (A[:9000] + FOREIGN, [], 9000),
        (A[:9000] + B[5000:11_000], ["translocation"], 9000),
        (A[:9000] + reverse_complement(A[20_000:26_000]), ["inversion"], 9000),
        (A[:9000] + reverse_complement(A[9000:14_000]) + A[14_000:20_000], ["inversion"] * 2, 9000),
        (A[:9000] + reverse_complement(A[9000:9600]) + A[9600:16_000], ["inversion"] * 2, 9000),
    ],
    ids=lambda value: len(value) if isinstance(value, str) else None,
)
def test_planted_fault_is_found_and_counted_once(contig, kinds, longest, change, score):
    result = score([change(contig), contig, contig[2000:]])
    assert [found["kind"] for found in result["breaks"]] == kinds
    assert result["misassemblies"] + result["local_misassemblies"] == len(kinds)
    # An alignment may take in a few chance bases.
    assert result["ea_curve"][0] == pytest.approx(longest, abs=30)


def test_exact_mode_counts_each_wrong_join_once(score):
    one, other = A[:9000] + A[20_000:26_000], A[30_000:31_000] + B[100:900]
    result = score([one, reverse_complement(one), one[50:], other, FOREIGN, B], "--exact")
    assert (result["misassemblies"], result["misassembled_contigs"]) == (2, 4)
    assert (result["unaligned_contigs"], result["genome_fraction"]) == (5, 1 / 3)


@pytest.mark.parametrize("change", [str, with_errors])
def test_repeat_counts_at_every_copy_and_is_no_misassembly(change, score):
    genome = A[:5000] + REPEAT + A[5000:9000] + reverse_complement(REPEAT) + A[9000:11_000] + REPEAT
    assert score([change(REPEAT)], genomes={"g": genome})["genome_fraction"] == 9 / 20
    assert score([change(genome[3000:18_000])], genomes={"g": genome})["breaks"] == []


@pytest.mark.parametrize("change", [str, with_errors])
def test_contig_may_cross_the_origin_of_a_circle(change, score):
    contigs = [change(A[25_000:] + A[:20_000]), change(B[7000:] + B + B[:500])]
    result = score(contigs, "--circular")
    assert (result["ea50max"], result["ea75max"], result["breaks"]) == (35_000, 20_000, [])
    linear = score(contigs)
    assert linear["misassemblies"] == 2
    assert "add --circular" in linear["stderr"]


def test_origin_inside_a_repeat_still_gets_the_hint(run):
    run(ROOT / "examples" / "two-strains.unitigs.fa", "-o", "c.fa")
    assert (
        "add --circular"
        in run("evaluate", "c.fa", "-r", ROOT / "examples" / "two-strains.truth.fa").err
    )


def mutated(random, bases, places):
    letters = list(bases)
    for place in places:
        letters[place] = random.choice([letter for letter in "ACGT" if letter != bases[place]])
    return "".join(letters)


@given(random=randoms)
def test_an_error_in_a_contig_never_raises_its_score(random):
    """Two strains share a repeat and differ by single bases, so near copies abound."""
    repeat = random_dna(random, 500)
    one = repeat.join(random_dna(random, 600) for _ in range(3))
    variants = random.sample(range(len(one)), 8)
    genomes = [one, mutated(random, one, variants)]
    # An error in the few bases that tell two copies apart can make the other copy's true contig.
    telling = {*variants, *(edge + i for edge in (600, 1100, 1700, 2200) for i in range(-5, 5))}
    contigs, faulty = [], []
    for _ in range(random.randint(1, 4)):
        # Contigs often end just past what tells their copy from the others.
        start = random.choice([*variants, 599, 1699, random.randrange(2000)]) - random.randrange(4)
        start = min(max(start, 0), len(one) - 300)
        contig = random.choice(genomes)[start : start + random.randint(300, 1200)]
        near_ends = [0, 1, 4, 7, len(contig) - 1, len(contig) - 3]
        places = {*random.choices([*near_ends, *random.choices(range(len(contig)), k=6)], k=2)}
        wrong = mutated(random, contig, {place for place in places if start + place not in telling})
        cut = random.randrange(100, len(contig) - 100)
        wrong = random.choice(
            [
                wrong,
                wrong[:cut] + wrong[cut + random.randint(1, 3) :],
                wrong[:cut] + random_dna(random, random.randint(1, 3)) + wrong[cut:],
            ]
        )
        strand = random.choice([str, reverse_complement])
        contigs.append(strand(contig))
        faulty.append(strand(wrong))
    reference = Reference("r", ["a", "b"], Texts.from_strings(genomes), False, False)
    right, wrong = (
        Scorer(reference, "auto", 1000).score(("c", c.encode()) for c in some)
        for some in (contigs, faulty)
    )
    assert all(after <= before for before, after in zip(right.curve, wrong.curve, strict=True))
    assert wrong.figures["genome_fraction"] <= right.figures["genome_fraction"]


def test_pieces_of_a_misjoined_contig_count_at_no_other_copy(score):
    genome = A[:5000] + REPEAT + A[5000:9000] + REPEAT + A[9000:11_000]
    right = score([genome[4000:8000]], genomes={"g": genome})
    wrong = score([FOREIGN[:1000] + REPEAT], genomes={"g": genome})
    assert wrong["genome_fraction"] < right["genome_fraction"]


def test_one_strains_bases_along_anothers_path_are_no_misassembly(score):
    other = mutated(random.Random(1), A[:9000] + A[12_000:], range(50, 30_000, 100))
    result = score([A[:9000] + A[12_000:20_000]], genomes={"a": A, "other": other})
    assert (result["misassemblies"], result["strain_switches"]) == (0, 1)


def test_before_tells_new_breaks_from_inherited_ones(score, run):
    old = A[:9000] + A[20_000:26_000]
    Path("old.fa").write_text(fasta({"old": old}))
    score([reverse_complement(old + B[5000:11_000])])
    done = run("evaluate", "c.fa", "--before", "old.fa", "-r", "ref.fa", "--json", "-")
    before, after = json.loads(done.out)["results"]
    assert (before["misassemblies"], after["misassemblies"], after["new_misassemblies"]) == (
        1,
        2,
        1,
    )
    kinds = {found["kind"]: found["inherited"] for found in after["breaks"]}
    assert kinds == {"relocation": True, "translocation": False}
    assert {"name": "c.fa", **ap.evaluate("c.fa", "ref.fa", before="old.fa")} == after


def test_python_function_takes_walks(run):
    graph, truth = (ROOT / "examples" / f"two-strains.{kind}.fa" for kind in ("unitigs", "truth"))
    walks = ap.safe_walks(ap.read_graph(graph))
    ap.write(walks, "c.fa")
    assert ap.evaluate(walks, truth, circular=True) == ap.evaluate("c.fa", truth, circular=True)
    Path("g").write_text(GRAPH)
    paths = ap.safe_walks(ap.read_graph("g"), "dag-safe-paths")
    assert ap.evaluate(paths, "g")["groups"]["all"]["nodes"]["precision"] == 1
    with pytest.raises(ap.UsageError, match="needs genomes"):
        ap.evaluate(paths, "g", before=paths)


def test_homopolymer_errors_vanish_when_compressed(score):
    stretched = re.sub("AAA", "AAAAA", A).lower()
    result = score([stretched], "--exact", "--compress-homopolymers")
    assert result["ea50max"] == len(list(groupby(A)))


def test_scaffold_is_cut_at_its_gaps(score):
    result = score([A[:31_000] + "N" * 100 + B[:15_000]])
    assert (result["gaps"], result["ea75max"], result["breaks"]) == (1, 15_000, [])


def test_no_contigs_cover_nothing(score):
    result = score([])
    assert (result["ea50max"], result["genome_fraction"], result["duplication_ratio"]) == (
        0,
        0,
        None,
    )


@given(random=randoms)
def test_exact_curve_is_that_of_the_definition(random):
    def dna(most):
        return "".join(random.choices(random.choice(["AC", "ACGT"]), k=random.randint(1, most)))

    circular, genomes = random.random() < 0.5, [dna(90) for _ in range(random.randint(1, 3))]
    contigs = [dna(5)]
    for _ in range(random.randint(0, 6)):
        start = random.randrange(90)
        contig = (random.choice(genomes) * 200)[start : start + random.randint(1, 70)]
        contigs.append(random.choice([str, reverse_complement])(contig))
    longest = []
    for genome in genomes:
        best, text = [0] * len(genome), genome * (80 if circular else 1)
        for contig in contigs + [reverse_complement(contig) for contig in contigs]:
            for start in (s for s in range(len(genome)) if text.startswith(contig, s)):
                for place in (p % len(genome) for p in range(start, start + len(contig))):
                    best[place] = max(best[place], min(len(contig), len(genome)))
        longest += best
    longest.sort(reverse=True)
    reference = Reference("r", list(genomes), Texts.from_strings(genomes), circular, False)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Scorer, "_warn_of_origins", lambda *_: None)
        found = Scorer(reference, "exact", 1000).score(("c", c.encode()) for c in contigs)
    assert found.curve == [longest[-(-x * len(longest) // 100) - 1] for x in range(1, 101)]


@pytest.mark.parametrize(
    "truth",
    [GRAPH + FUNNEL, f"# graph number = 0 name = g\n{TRUE.replace('#T ', '')}#f\n2 s a t\n1 s t\n"],
)
def test_paths_get_weighted_precision_and_relative_coverage(truth, run, tmp_path):
    (tmp_path / "truth").write_text(truth)
    (tmp_path / "w.tsv").write_text(WALKS)
    (result,) = json.loads(run("evaluate", "w.tsv", "-r", "truth", "--json", "-").out)["results"]
    precision, coverage = 4 / 9, (4 / 6 + 3 / 6) / 2
    f_score = 2 / (1 / precision + 1 / coverage)
    expected = {"precision": precision, "coverage": coverage, "f_score": f_score}
    assert result["groups"]["not funnels"]["nodes"] == pytest.approx(expected)
    assert result["by_k"]["2"] == result["groups"]["not funnels"]
    assert result["groups"]["funnels"]["nodes"]["coverage"] == 0.75
    assert result["groups"]["all"]["graphs"] == 2


@pytest.mark.parametrize("space", ["\u00a0", "\u2003"])
def test_other_spaces_make_a_blank_line_but_do_not_split_a_name(space, run, tmp_path):
    (tmp_path / "graph").write_text(f"#g\n3\ns a{space}b 7\na{space}b t 7\n")
    (tmp_path / "truth").write_text(f"#g\n7 s a{space}b t\n{space}\n")
    assert run("graph", "-o", "w.tsv").code == 0
    (result,) = json.loads(run("evaluate", "w.tsv", "-r", "truth", "--json", "-").out)["results"]
    assert result["groups"]["all"]["nodes"]["f_score"] == 1


def test_exons_weigh_paths_by_bases(run, tmp_path):
    (tmp_path / "truth").write_text("#g\n7 (0,0) (1,100) (201, 210) (-1,-1)\n")
    (tmp_path / "w.tsv").write_text("walk\n(0%2C0),(1%2C100)\n")
    (result,) = json.loads(run("evaluate", "w.tsv", "-r", "truth", "--json", "-").out)["results"]
    means = result["groups"]["all"]
    assert (means["nodes"]["coverage"], means["bases"]["coverage"]) == (0.5, 100 / 110)


@pytest.mark.parametrize(
    ("walks", "truth", "message"),
    [
        (WALKS, fasta(GENOMES), "w: this is not FASTA"),
        (fasta(GENOMES), GRAPH, "no column called walk"),
        (WALKS, "some text", "neither genomes nor true paths"),
        (WALKS, ">empty\n", "it has no bases"),
        (WALKS.replace("f\t", "x\t"), GRAPH + FUNNEL, "line 4: no graph is named 'x'"),
        ("walk\n1,2\n", GRAPH, "no walk has a node of a true path"),
        (WALKS, "#g\n5 s a t\nx y\n", "line 3: expected a weight"),
    ],
    ids=range(7),
)
def test_files_that_do_not_fit_are_refused(walks, truth, message, run, tmp_path):
    (tmp_path / "truth").write_text(truth)
    (tmp_path / "w").write_text(walks)
    result = run("evaluate", "w", "-r", "truth", "--json", "out.json")
    assert (result.code, message in result.err) == (1, True)
    assert not (tmp_path / "out.json").exists()
