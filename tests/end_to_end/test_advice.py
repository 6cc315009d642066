"""Where a message suggests a flag, following it leads to a run without that message."""

import ast
import random
import re
import shutil

import pytest

import folders
from flow_examples import GRAPH, THREE, as_text
from fuzz_targets import gtf, sam
from genomes import Community, as_velvet, random_dna
from helpers import CASES, CLEAN, ROOT, gfa

FLAG = re.compile(r"(?<![\w-])(?:--[a-z][a-z-]+|-[k12])\b")
DAG, Y = "-s dag-safe-paths", "--strategy y-to-v"

# The command, words of its message, and what to add to it or, after "=>", to run instead.
ADVICE = [
    (f"cycle.grp {DAG}", "without cycles", "=> cycle.grp --strategy flowtigs"),
    (f"one_bad.grp {DAG}", "a bad graph is skipped", "--keep-going"),
    ("noisy.grp --depth-model exact", "never do", "=> noisy.grp --depth-model auto"),
    ("bare.gfa", "has no depth", "--depths depths.tsv"),
    ("bare.gfa", "has no depth", Y),
    ("bare.gfa --depths two.tsv", "which column", "--depth-column b"),
    ("bare.gfa --depth-column a", "needs a table", "--depths two.tsv"),
    ("noseq.gfa -o c.fa", "has no sequence", "--sequences segments.fa"),
    ("nolength.gfa", "neither a sequence nor", "--sequences segments.fa"),
    ("c.noseq.gfa --long-reads circle.fa", "with sequence", "--sequences circle.fa"),
    ("unlinked.gfa", "links rebuilt", "-k 31"),
    ("bare.unitigs.fa -s unitigs", "cannot tell k", "-k 31"),
    ("blunt.gfa", "do not settle it", "-k 1"),
    ("blunt.gfa -k 4", "Give the overlap plus 1", "=> blunt.gfa -k 1"),
    ("clean.gfa -k 21", "does not fit k", "=> clean.gfa"),
    ("clean.unitigs.fa -k 21", "leave out", "=> clean.unitigs.fa"),
    ("both_strands.fastg -k 1", "overlap by 30", "=> both_strands.fastg"),
    ("LastGraph -k 31", "it has k = 21", "=> LastGraph"),
    ("clean.gfa --format bcalm2", "expected a header", "=> clean.gfa --format gfa"),
    (f"mine.gtf {DAG}", "no abundances", "--abundance mine"),
    (f"mine.gtf {DAG}", "no abundances", f"=> mine.gtf {Y}"),
    (f"mine.gtf {DAG} --abundance x", "has no x", f"=> mine.gtf {DAG} --abundance mine"),
    (f"r.sam {DAG} --min-mapq 99", "are mapped", f"=> r.sam {DAG} --min-mapq 9"),
    (f"r.sam {DAG} --genome wrong.fa", "no splice motif", f"=> r.sam {DAG}"),
    (f"unstranded.sam {DAG}", "have no strand", "--stranded forward"),
    (f"g.grp {DAG} --path-cover 0 --concise", "excludes", f"=> g.grp {DAG} --path-cover 0"),
    ("g.grp -s dominator-sequences --cover-depth 99", "left to cover", "--cover-depth 1"),
    ("g.grp -s dominator-sequences --cover a --cover-depth 8", "left to cover", "--cover d"),
    ("c.gfa --save-gaf new.gaf", "needs reads", "--long-reads circle.fa"),
    ("c.gfa --gaf circle.fa", "For reads", "=> c.gfa --long-reads circle.fa"),
    ("c.gfa --long-reads r.gaf", "their alignments", "=> c.gfa --gaf r.gaf"),
    ("tiny.gfa --long-reads segments.fa", "very short segments", "=> tiny.gfa --gaf tiny.gaf"),
    ("clean.gfa -1 pairs.fa", "as many files", "=> clean.gfa --interleaved pairs.fa"),
    (
        "clean.gfa -1 pairs.fa -2 one.fa",
        "cut short",
        "=> clean.gfa --single pairs.fa --single one.fa",
    ),
    ("evaluate turned.fa --reference circle.fa", "If they are circles", "--circular"),
    ("decompose noisy.grp", "never do", "--model least-abs-errors"),
    ("decompose one_bad.grp", "it is skipped", "--keep-going"),
    ("decompose three.grp --walks 2", "needs 3 walks", "--walks 3"),
    ("decompose three.grp --no-accelerate --time-limit 1e-9", "ran out of time", "--time-limit 10"),
    ("decompose three.grp --subsets", "Add #S lines", "=> decompose three.grp"),
    ("decompose apart.grp --subsets", "subset", "=> decompose apart.grp"),
    ("decompose trap.grp", "no walk from a start", "--end b"),
    ("decompose rings.grp", "no place on all its cycles", "--start b"),
    ("both", "holds files of", "--format flye"),
    ("inject both -o out", "holds files of", "--assembler spades"),
    ("inject -o out", "an assembler's folder", "--graph-file odd/graph --contigs-file odd/contigs"),
    ("inject odd -o out", "known assembler", "--graph-file odd/graph --contigs-file odd/contigs"),
    ("inject no_contigs -o out", "another name", "--contigs-file odd/contigs"),
    ("inject no_table -o out", "another name", "--paths-file both/assembly_info.txt"),
    (
        "inject no_rounds -o out",
        "greatest k",
        "--graph-file megahit/intermediate_contigs/k21.contigs.fa",
    ),
    ("inject megahit -o out --paths-file x", "no file of paths", "=> inject megahit -o out"),
    ("inject wtdbg2 -o out", "not the consensus", "--reads reads.fa"),
    ("inject compressed -o out", "are compressed", "--reads original.fa"),
]
OF_OTHER_PROGRAMS = {"--continue", "--resume", "--vc", "--minimal-output", "--tidy-name"}
OF_OTHER_PROGRAMS |= {"--metaviral", "--outSAMstrandField"}
# These need a dying cluster, a failure of minimap2, or an output near the limits.
NOT_PROVOKED = {"--scheduler", "--exact", "--disjoint", "--min-length"}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder, text = tmp_path_factory.mktemp("advice"), CLEAN.read_text()
    segments = dict(re.findall(r"S\t(\w+)\t(\w+)", text))
    circle = random_dna(random.Random(1), 3000)
    cycle = as_text({"sa": 1, "ab": 2, "ba": 1, "bt": 1})
    noisy = as_text({"sa": 5, "at": 7})
    contents = {
        "cycle.grp": cycle,
        "one_bad.grp": GRAPH + as_text({"sa": 1, "ab": 5, "ba": 1, "bt": 1}),
        "noisy.grp": noisy,
        "g.grp": GRAPH,
        "a": "s,a\n",
        "d": "b,d\n",
        "three.grp": THREE,
        "apart.grp": as_text({"sa": 1, "at": 1, "sb": 0, "bt": 0}, ["sb"]),
        "trap.grp": as_text({"sa": 1, "ab": 2, "ba": 1}),
        "rings.grp": as_text({"aa": 1, "ab": 1, "bc": 1, "cc": 1, "ca": 1}),
        "bare.gfa": re.sub(r"\tDP:f:\S+", "", text),
        "noseq.gfa": re.sub(r"[ACGT]{30,}", lambda match: f"*\tLN:i:{len(match[0])}", text),
        "nolength.gfa": re.sub(r"[ACGT]{30,}(\tLN:i:\d+)?", "*", text),
        "unlinked.gfa": text[: text.index("\nL") + 1],
        "blunt.gfa": gfa("S a ACGTT dp:i:1 / S b GGGCC dp:i:1 / L a + b + *"),
        "tiny.gfa": gfa("S a ACGTT dp:i:1"),
        "tiny.gaf": gfa("r 5 0 5 + >a 5 0 5 5 5 60"),
        "r.gaf": gfa("r 3000 0 3000 + >c 3000 0 3000 3000 3000 60"),
        "c.gfa": gfa(f"S c {circle} dp:i:5"),
        "c.noseq.gfa": gfa("S c * LN:i:3000 dp:i:5"),
        "LastGraph": as_velvet(Community(21, [(circle[:99], 7)]).counts(), 21),
        "segments.fa": folders.fasta(segments),
        "pairs.fa": f">r/1\n{segments['0']}\n>r/2\n{segments['0']}\n",
        "one.fa": f">r/1\n{segments['0']}\n",
        "depths.tsv": "".join(f"{name}\t5\n" for name in segments),
        "two.tsv": "name\ta\tb\n" + "".join(f"{name}\t5\t6\n" for name in segments),
        "mine.gtf": gtf()[0].decode().replace("cov", "mine"),
        "r.sam": sam()[0].decode(),
        "unstranded.sam": sam()[0].decode().replace("\tXS:A:+", ""),
        "wrong.fa": f">chr\n{'A' * 9000}\n",
        "circle.fa": f">c\n{circle}\n",
        "turned.fa": f">c\n{circle[1500:]}{circle[:1500]}\n",
        "reads.fa": folders.fasta(folders.Wtdbg2Run(folder / "wtdbg2").reads),
        "original.fa": folders.fasta(
            folders.Wtdbg2Run(folder / "compressed", compressed=True).reads
        ),
    }
    for name, content in contents.items():
        (folder / name).write_text(content)
    for name in "clean.gfa", "clean.unitigs.fa", "bare.unitigs.fa", "both_strands.fastg":
        shutil.copy(CASES / name, folder)
    (folder / "wtdbg2/asm.ctg.fa").unlink()
    spades = folders.spades(folder / "no_contigs", folders.SPADES_CONTIGS)
    shutil.copytree(spades, folders.flye(folder / "both"), dirs_exist_ok=True)
    (folder / "odd").mkdir()
    shutil.copy(spades / "assembly_graph_with_scaffolds.gfa", folder / "odd/graph")
    (spades / "contigs.fasta").rename(folder / "odd/contigs")
    (folders.flye(folder / "no_table") / "assembly_info.txt").unlink()
    folders.megahit(folder / "megahit")
    shutil.rmtree(folders.megahit(folder / "no_rounds") / "intermediate_contigs")
    return folder


def followed(command, remedy):
    return remedy.removeprefix("=> ") if remedy.startswith("=>") else f"{command} {remedy}"


@pytest.mark.parametrize(("command", "words", "remedy"), ADVICE)
def test_advice_works(command, words, remedy, inputs, run, tmp_path, monkeypatch):
    shutil.copytree(inputs, tmp_path, dirs_exist_ok=True)
    monkeypatch.setenv("PATH", "")  # a layout is enough, and wtpoa-cns is slow
    before, better = run(*command.split()).err, followed(command, remedy)
    assert words in before
    changed = set(FLAG.findall(command)) ^ set(FLAG.findall(better)) or set(FLAG.findall(remedy))
    assert changed & set(FLAG.findall(before))
    after = run(*better.split())
    assert (after.code, words in after.err) == (0, False), after.err


def test_every_flag_that_a_message_names_is_followed_above():
    named = set()
    for package in "core", "plugins", "adapters":
        for file in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(file.read_text())):
                is_advice = isinstance(node, ast.Assign) and "way_out" in ast.unparse(node.targets)
                is_refusal = isinstance(node, ast.Call) and ast.unparse(node.func) == "InputError"
                if is_advice or is_refusal:
                    named.update(FLAG.findall(ast.unparse(node)))
    tried = {flag for row in ADVICE for flag in FLAG.findall(" ".join(row))}
    assert named - tried - OF_OTHER_PROGRAMS - NOT_PROVOKED == set()
