"""The benchmarks run from a clone, on inputs that they make themselves."""

import shutil
from pathlib import Path

import pytest

import assemble_post as ap
import communities
import inputs
import tools
from assemble_post.evaluation.graph_shape import shape_of

pytestmark = pytest.mark.skipif(not shutil.which("bcalm"), reason="needs bcalm")


@pytest.fixture(scope="module")
def community(tmp_path_factory):
    folder, molecules = tmp_path_factory.mktemp("community"), communities.made_up(2, 30_000)
    communities.write_truth(molecules, folder)
    communities.exact_graph(molecules, folder / "unitigs.fa")
    return folder


def test_made_up_graph_is_an_exact_flow_and_its_flowtigs_are_right(community, run):
    assert "Depth model: exact" in run(community / "unitigs.fa", "-o", "c.fa").err
    score = tools.by_exact_match(None, community / "truth.fa", Path("c.fa"))
    assert (score["misjoined"], score["ea50"] > 300) == (0, True)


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
    tools.call(None, "make-reads", community / "truth.fa", "r.fa", "--long", "--depth", "0.1")
    run(community / "unitigs.fa", "-o", "before.fa")
    run(community / "unitigs.fa", "--long-reads", "r.fa", "-o", "after.fa")
    score = tools.by_alignment(None, community / "truth.fa", Path("after.fa"), Path("before.fa"))
    assert score["ea50max"] > score["ea50max_before"]
