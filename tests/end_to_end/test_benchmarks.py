"""The benchmarks run from a clone, on inputs that they make themselves."""

import gzip
import hashlib
import json
import lzma
import random
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

import assemble_post as ap
import communities
import contig_picture
import get_inputs
import inputs
import readme
import samples
import scoring
from assemble_post.evaluation.graph_shape import shape_of
from genomes import random_dna
from helpers import ROOT
from workspace import TOOLS, Workspace, run_tool


@pytest.fixture(scope="module")
def community(tmp_path_factory):
    if not shutil.which("bcalm"):
        pytest.skip("needs bcalm")
    communities.build(2, 30_000, folder := tmp_path_factory.mktemp("community"))
    return folder


def test_made_up_graph_is_an_exact_flow_and_its_flowtigs_are_correct(community, run):
    assert "Depth model: exact" in run(community / "unitigs.fa", "-o", "c.fa").err
    score = scoring.evaluated(Path("c.fa"), [community / "truth.fa"], "--exact")
    assert (score["misassemblies"], score["ea50max"] > 300) == (0, True)


def test_connected_copies_are_one_balanced_graph(community, tmp_path):
    one, apart, connected = (
        shape_of(
            ap.read_graph(inputs.copies_of(community / "unitigs.fa", n, tmp_path / "g", share))
        )
        for n, share in ((1, 0), (3, 0), (3, 0.1))
    )
    assert apart["components"] == 3 * one["components"]
    assert connected == {**apart, "components": one["components"]}


def test_simulated_reads_lengthen_the_contigs(community, run):
    run_tool("make_reads", community / "truth.fa", "r.fa", "--long", "--depth", "0.1")
    run(community / "unitigs.fa", "-o", "before.fa")
    run(community / "unitigs.fa", "--long-reads", "r.fa", "-o", "after.fa")
    score = scoring.by_alignment(community / "truth.fa", Path("after.fa"), Path("before.fa"))
    assert score["ea50max"] > score["ea50max_before"]


def test_judges_and_simulators_share_no_code_with_the_product():
    scripts = [*TOOLS.glob("*.py"), ROOT / "benchmarks" / "guarantee.py"]
    assert len(scripts) > 5
    assert [one.name for one in scripts if "assemble_post" in one.read_text()] == []


def fasta(path, **records):
    path.write_text("".join(f">{name}\n{bases}\n" for name, bases in records.items()))
    return path


def test_misassembly_near_the_end_of_a_contig_is_counted_as_evaluate_counts_it(tmp_path):
    bases = random_dna(random.Random(1), 20_000)
    genome = fasta(tmp_path / "g.fa", g=bases)
    contigs = fasta(tmp_path / "c.fa", c=bases[:12_000] + bases[16_000:16_400])
    score = scoring.score(Workspace(tmp_path, tmp_path), contigs, [genome])
    assert (score["misassemblies"], score["breaks"]) == (1, 0)
    assert score["ea50max"] == pytest.approx(12_000, abs=10)


def test_picture_shows_each_contig_where_it_lies_in_its_own_strain(tmp_path):
    one, other = (random_dna(random.Random(seed), 10_000) for seed in (1, 2))
    genomes = fasta(tmp_path / "a.fa", a=one), fasta(tmp_path / "b.fa", b=other)
    contigs = fasta(tmp_path / "c.fa", round=one[8000:] + one[:4000], half=other[5000:])
    score = json.loads(run_tool("judge_strains", contigs, *genomes))
    runs = dict.fromkeys(["<first>", "second", "third"], score)
    contig_picture.draw(runs, ["a", "b"], tmp_path / "p.svg")
    svg = ElementTree.parse(tmp_path / "p.svg").getroot()
    dark, scale = contig_picture.SHADES[0][0], (contig_picture.RIGHT - contig_picture.LEFT) / 10
    drawn = [
        [
            ((float(x) - contig_picture.LEFT) / scale, float(width) / scale)
            for x, width in re.findall(r"M([\d.]+) \d+h([\d.]+)", path.get("d"))
        ]
        for path in svg.iterfind(f"*[@fill='{dark}']")
    ]
    assert drawn == [[(8, 2), (0, 4)], [(5, 5)]]
    assert "<first>" in svg.itertext()


@pytest.fixture
def get(tmp_path, capsys):
    """A manifest of a genome in two parts and a file without a source, and the parts on disk."""
    (source := tmp_path / "mirror" / "owner" / "name" / "c0").mkdir(parents=True)
    (source / "chromosome.fa.gz").write_bytes(gzip.compress(b">c\nAC"))
    (source / "plasmid.fa").write_bytes(b">p\nGT\n")
    whole, own = (hashlib.sha256(text).hexdigest() for text in (b">c\nAC\n>p\nGT\n", b"own"))
    (tmp_path / "manifest.toml").write_text(
        f"""[[sources]]
        github = "owner/name"
        commit = "c0"
        [sources.files]
        "a/g.fa.xz" = {{from=["chromosome.fa.gz", "plasmid.fa"], convert="join", sha256="{whole}"}}
        "own.txt" = {{sha256="{own}"}}"""
    )

    def get(*more):
        manifest, mirror = tmp_path / "manifest.toml", (tmp_path / "mirror").as_uri()
        given = tmp_path / "data", "--manifest", manifest, "--mirror", mirror, *more
        return get_inputs.main(list(map(str, given))), "".join(capsys.readouterr())

    return get


def test_inputs_come_from_their_source_or_from_a_copy(get, tmp_path):
    code, printed = get()
    assert (code, "own.txt: left out" in printed) == (0, True)
    assert lzma.decompress((tmp_path / "data/a/g.fa.xz").read_bytes()) == b">c\nAC\n>p\nGT\n"
    (tmp_path / "own.txt").write_text("own")
    assert get("--copy-from", tmp_path) == (0, "a/g.fa.xz: present\nown.txt: copied\n")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [(lambda file: file.write_text(">p\nGG\n"), "checksum"), (Path.unlink, "cannot read")],
)
def test_input_that_has_changed_at_its_source_is_not_kept(damage, cause, get, tmp_path):
    damage(tmp_path / "mirror/owner/name/c0/plasmid.fa")
    code, printed = get()
    assert (code, cause in printed) == (1, True)
    assert list((tmp_path / "data").glob("*/*")) == []


def test_damaged_input_is_reported_and_left_alone(get, tmp_path):
    get()
    (tmp_path / "data/a/g.fa.xz").write_text("mine")
    assert get()[0] == 1
    assert (tmp_path / "data/a/g.fa.xz").read_text() == "mine"


def test_every_sample_of_the_readme_has_a_public_source(tmp_path):
    for one in get_inputs.listed_in(get_inputs.MANIFEST):
        assert one.conversion in get_inputs.CONVERSIONS
        if one.parts:
            (tmp_path / one.name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / one.name).touch()
    space = Workspace(tmp_path, tmp_path)
    assert all(samples.isolate(space, name).graph.exists() for name in samples.ISOLATES)
    assert [*samples.with_known_genome(space, readme.VIRUSES)] == [*readme.VIRUSES]
    with pytest.raises(SystemExit, match="get_inputs"):
        samples.real_sample(space, "region")
