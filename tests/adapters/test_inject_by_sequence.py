"""Contigs are found in the graph after users have filtered, renamed or polished them."""

import gzip
from pathlib import Path

import pytest
from hypothesis import given

import assemble_post as ap
import folders
from assemble_post.injection.patches import Patch, patched
from assemble_post.injection.tracing import Tracer
from folders import BETWEEN_REPEATS, EDGES, SPADES_CONTIGS, check_map, edit, new_contigs, read_fasta
from genomes import Community, as_gfa, random_dna
from helpers import canonical, read_text, reverse_complement, table
from random_graphs import randoms

R, A, B, C = EDGES.values()
FASTA = {"flye": "assembly.fasta", "spades": "contigs.fasta", "megahit": "final.contigs.fa"}


def make(assembler, folder):
    if assembler == "spades":
        return folders.spades(folder, SPADES_CONTIGS)
    return getattr(folders, assembler)(folder)


def polished(bases, step=150):
    """Change, drop or add a base every so often."""
    changes = "ACGT"["TACG".index(bases[0])], "", "GG"
    return "".join(
        changes[place // step % 3] if place % step == step // 2 else base
        for place, base in enumerate(bases)
    )


@pytest.mark.parametrize("assembler", FASTA)
@pytest.mark.parametrize(
    "change",
    [
        lambda old: {name: bases for name, bases in old.items() if len(bases) >= 1000},
        lambda old: {f"c_{n}": bases for n, bases in enumerate(old.values())},
        lambda old: dict(zip(reversed(old), old.values(), strict=True)),
        lambda old: {f"{name}_pilon": reverse_complement(bases) for name, bases in old.items()},
        lambda old: {name: bases[130:-200] for name, bases in old.items()},
    ],
    ids=["filtered", "renamed", "names swapped", "reversed", "trimmed"],
)
def test_changed_contigs_give_the_same_new_ones(assembler, change, run, tmp_path):
    fasta = make(assembler, tmp_path / "in") / FASTA[assembler]
    fasta.write_text(folders.fasta(change(read_fasta(fasta))))
    result = run("inject", "in", "-s", "y-to-v", "-o", "out", "-q")
    assert (result.code, result.err) == (0, "")
    assert new_contigs(f"out/{fasta.name}") == BETWEEN_REPEATS
    check_map(fasta, f"out/{fasta.name}")
    if assembler != "megahit":
        assert run("inject", "out", "-s", "y-to-v", "-o", "again", "-q").err == ""
        assert new_contigs(f"again/{fasta.name}") == BETWEEN_REPEATS


@pytest.mark.parametrize("assembler", FASTA)
@pytest.mark.parametrize("prefix", ["", "new_"])
def test_polished_contigs_grow_and_keep_every_base(assembler, prefix, run, tmp_path):
    fasta = make(assembler, tmp_path / "in") / FASTA[assembler]
    old = {prefix + n: polished(b) for n, b in read_fasta(fasta).items() if len(b) >= 1000}
    fasta.write_text(folders.fasta(old))
    assert run("inject", "in", "-s", "y-to-v", "-o", "out", "-q").err == ""
    check_map(fasta, f"out/{fasta.name}")
    lengths = sorted(map(len, new_contigs(f"out/{fasta.name}")))
    assert lengths == pytest.approx([2800, 2900, 3000], abs=5)


def test_careful_spades_changes_a_name_in_the_fasta_only(tmp_path):
    folder = make("spades", tmp_path / "in")
    edit(folder / "contigs.fasta", "length_2121", "length_2120")
    edit(folder / "contigs.fasta", A, A[:600] + A[601:])
    done = ap.inject(folder, tmp_path / "out")
    assert [row.new_length for row in done.contigs] == [2999, 2900, 2800]
    assert done.contigs[0].new_name.startswith("NODE_1_length_2999_")


def test_polished_repeat_replaces_the_graph_in_every_new_contig(tmp_path):
    true = polished(R, 100)
    contigs = {
        "contig_2": (true[-300:] + A + true[:200], "1,2,1"),
        "contig_3": (B, "3"),
        "contig_1": (true, "1"),
    }
    ap.inject(folders.flye(tmp_path / "in", contigs), tmp_path / "out", "y-to-v")
    expected = sorted(canonical(true + edge + true) for edge in (A, B))
    assert new_contigs(tmp_path / "out/assembly.fasta") == expected


@given(random=randoms)
def test_patches_from_one_truth_join_into_it(random):
    truth = random_dna(random, 2000)
    errors = {place: random.choice(["", "TT", "A"]) for place in range(40, 2000, 80)}
    draft = [errors.get(place, base) for place, base in enumerate(truth)]
    ranges = [sorted(random.sample(range(0, 2001, 80), 2)) for _ in range(random.randint(0, 6))]
    ranges.insert(random.randint(0, len(ranges)), (0, 2000))
    patches = [Patch(*(len("".join(draft[:n])) for n in (a, b)), truth[a:b]) for a, b in ranges]
    assert patched("".join(draft), patches) == truth


@given(random=randoms)
def test_traced_path_spells_any_piece_of_a_genome(random):
    repeat = random_dna(random, random.randint(20, 200))
    genome = "".join(random_dna(random, random.randint(150, 400)) + repeat for _ in range(3))
    strain = "".join(random.choice("ACGT") if random.random() < 0.01 else b for b in genome)
    k = random.choice([21, 32, 55])
    graph = read_text(as_gfa(Community(k, [(genome, 1), (strain, 1)]).counts(), k))
    start = random.randrange(len(genome))
    piece = (genome * 2)[start : start + random.randint(300, 500)]
    piece = random.choice([str, reverse_complement])(piece)
    path = Tracer(graph).path(piece)
    walks = ap.Walks.from_lists(graph, [path, path[1:] or path, path[:-1] or path])
    assert [piece in bases for bases in walks.spell()] == [True, *[len(path) == 1] * 2]


@pytest.mark.parametrize("assembler", FASTA)
def test_files_may_bear_the_name_of_their_sample(assembler, run, tmp_path):
    folder = make(assembler, tmp_path / "in")
    for file in [file for file in folder.iterdir() if file.is_file()]:
        name = file.name.replace("_graph_with_scaffolds", "").replace("final.", "")
        file.with_name(f"s1.{name}.gz").write_bytes(gzip.compress(file.read_bytes()))
        file.unlink()
    assert run("inject", "in", "-o", "out").code == 0
    assert new_contigs(f"out/s1.{FASTA[assembler].replace('final.', '')}") == BETWEEN_REPEATS


@pytest.mark.parametrize(
    ("assembler", "graph", "paths"),
    [
        ("flye", "assembly_graph.gfa", "assembly_info.txt"),
        ("spades", "assembly_graph_with_scaffolds.gfa", "contigs.paths"),
        ("megahit", "intermediate_contigs/k21.contigs.fa", None),
    ],
)
def test_files_may_be_named_one_by_one(assembler, graph, paths, run, tmp_path):
    folder = make(assembler, tmp_path / "in")
    flags = ["-s", "y-to-v", "--trust-graph"]
    for role, name in ("graph", graph), ("contigs", FASTA[assembler]), ("paths", paths):
        flags += [f"--{role}-file", (folder / name).rename(role)] if name else []
    assert run("inject", *flags, "--assembler", assembler, "-o", "out").code == 0
    assert new_contigs(f"out/{FASTA[assembler]}") == BETWEEN_REPEATS
    if paths:
        assert run("inject", *flags, "-o", "other").code == 0
        assert new_contigs("other/contigs.fasta") == BETWEEN_REPEATS


@pytest.mark.parametrize("has_paths", [True, False])
def test_scaffolds_of_spades_grow_and_keep_their_gaps(has_paths, run, tmp_path):
    folder = make("spades", tmp_path / "in")
    name, scaffold = (
        "NODE_1_length_2394_cov_9.5",
        R[-21:] + A + R[:21] + "N" * 10 + R[-21:] + B + R[:21],
    )
    (folder / "scaffolds.fasta").write_text(folders.fasta({name: scaffold}))
    if has_paths:
        (folder / "scaffolds.paths").write_text(f"{name}\n2+;\n3+\n")
    else:
        (folder / "contigs.paths").unlink()
    assert run("inject", "in", "-s", "y-to-v", "-o", "out").code == 0
    assert new_contigs("out/contigs.fasta") == BETWEEN_REPEATS
    assert new_contigs("out/scaffolds.fasta") == [canonical(R[:-21] + scaffold + R[21:])]
    assert "\n1+,2+;\n3+,1+\n" in Path("out/scaffolds.paths").read_text()
    assert [row["old_name"] for row in table(Path("out/scaffold_map.tsv").read_text())] == [name]


def test_scaffolds_of_another_run_are_copied(run, tmp_path):
    (make("spades", tmp_path / "in") / "scaffolds.fasta").write_text(f">s\n{A[::-1]}\n")
    assert "the scaffolds are copied as they are" in run("inject", "in", "-o", "out").err
    assert read_fasta(Path("out/scaffolds.fasta")) == {"s": A[::-1]}


def test_circle_that_was_renamed_and_turned_does_not_grow(run, tmp_path):
    Path("g.gfa").write_text(f"S\tp\t{A}\nS\tq\t{B}\nL\tp\t+\tp\t+\t0M\n")
    Path("c.fa").write_text(folders.fasta({"plasmid": A[500:] + A[:500]}))
    flags = "--graph-file", "g.gfa", "--contigs-file", "c.fa", "-s", "y-to-v", "-q"
    assert run("inject", *flags, "-o", "out").err == ""
    assert read_fasta(Path("out/contigs.fasta")) == read_fasta(Path("c.fa"))


def test_megahit_keeps_its_headers_and_uses_its_last_round(run, tmp_path):
    folder = folders.megahit(tmp_path / "in")
    (folder / "intermediate_contigs/k9.contigs.fa").write_text(">k9_0\n")
    assert run("inject", "in", "-o", "out").code == 0
    header, bases = Path("out/final.contigs.fa").read_text().splitlines()[:2]
    assert header == f">k21_1 flag=0 multi={(2 * 879 * 31 + 1221 * 10) / 2979:.4f} len=3000"
    assert bases == R + A + R


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (C, C[:-1], "line 7: 'k21_3' has 1041 bases, not 1042"),
        (" multi=31", " 31", "line 1: expected a header"),
        ("k21_2", "k21_1", "line 5: contig 'k21_1' is listed twice"),
        ("k21_2", "k39_2", "not one of the round of k = 21"),
        (C, "!" + C[1:], "is not DNA"),
        (f">k21_3 flag=0 multi=10.0000 len=1042\n{R[-21:]}{C}{R[:21]}\n", "", "it has 3 contigs"),
    ],
    ids=lambda text: text[:12],
)
def test_damaged_round_of_megahit_is_refused(old, new, message, run, tmp_path):
    edit(folders.megahit(tmp_path / "in") / "intermediate_contigs/k21.contigs.fa", old, new)
    result = run("inject", "in", "-o", "out")
    assert (result.code, message in result.err, Path("out").exists()) == (1, True, False), (
        result.err
    )


@pytest.mark.parametrize(
    ("files", "mode"),
    [
        ({"transcripts.fasta": ""}, "--rna"),
        ({"spades.log": "Command line: /bin/metaviralspades.py -1 a"}, "--metaviral"),
        ({"spades.log": "Command line: spades.py --metaplasmid -1 a"}, "--metaplasmid"),
    ],
)
def test_other_modes_of_spades_are_named(files, mode, run, tmp_path):
    folder = make("spades", tmp_path / "in")
    (
        folder / ("contigs.fasta" if mode == "--rna" else "assembly_graph_with_scaffolds.gfa")
    ).unlink()
    for name, text in files.items():
        (folder / name).write_text(text)
    result = run("inject", "in", "-o", "out")
    assert (result.code, f"with {mode}," in result.err, "--continue" in result.err) == (1, 1, 0)


def test_polished_consensus_of_wtdbg2_is_used_or_named(run, tmp_path):
    made = folders.Wtdbg2Run(tmp_path / "in")
    better = {f"{n}_pilon": polished(b) for n, b in read_fasta(made.folder / "asm.ctg.fa").items()}
    (made.folder / "asm.cns.fa").write_text(folders.fasta(better))
    assert run("inject", "in", "-o", "out").code == 0
    new = "".join(new_contigs("out/asm.cns.fa"))
    assert all(bases in new or reverse_complement(bases) in new for bases in better.values())
    Path("reads.fa").write_text(folders.fasta(made.reads))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", "")
        warned = run("inject", "in", "--reads", "reads.fa", "-o", "again").err
    assert "the bases of asm.cns.fa are not in asm.ctg.fa. Polish the new contigs again" in warned


def test_draft_of_an_unfinished_metaspades_run_is_not_taken_for_its_contigs(run, tmp_path):
    (make("spades", tmp_path / "in") / "contigs.fasta").rename("in/first_pe_contigs.fasta")
    assert "contigs.fasta: this file is missing" in run("inject", "in", "-o", "out").err
