"""Outside plugins, found through entry points as an installed package's would be."""

import os
import subprocess

import pytest

import assemble_post as ap
from helpers import CLEAN, COMMAND

PLUGIN = """
import assemble_post as ap

def long_segments(graph, least, both_ends):
    arcs = [arc for *_, arc, n in graph.to_networkx().edges(keys=True, data="length") if n >= least]
    return ap.Walks.from_lists(graph, [[arc] for arc in arcs[: None if both_ends else 1]])

def read_words(source):
    words = ap.Texts.from_strings(source.stream.read().decode().split()[1:])
    segments = ap.Segments(words, sequences=ap.Sequences.from_texts(words))
    return ap.Graph.from_links(segments, ap.Links([0], [2]))

@ap.hookimpl
def register_strategies():
    options = (
        ap.Option(name="least", type=int, default=0, minimum=0, help="Fewest [/bases]."),
        ap.Option(name="both_ends", type=bool, default=True, help="Keep all."),
    )
    yield ap.Strategy(name="long", guarantee="So [/safe].", find=long_segments, options=options)

@ap.hookimpl
def register_readers():
    yield ap.Reader(name="words", recognises=lambda head: b"words" in head, read=read_words)

@ap.hookimpl
def register_writers():
    yield ap.Writer(name="dna", suffixes=(".dna",), render=lambda walks: [bytes(walks.spell())])
"""


@pytest.fixture
def with_plugin(tmp_path):
    def run(code, *arguments):
        (tmp_path / "outsider.py").write_text(code)
        metadata = tmp_path / "outsider-1.dist-info"
        metadata.mkdir(exist_ok=True)
        (metadata / "METADATA").write_text("Name: outsider\nVersion: 1\n")
        (metadata / "entry_points.txt").write_text("[assemble_post]\noutsider = outsider\n")
        environment = {**os.environ, "PYTHONPATH": str(tmp_path), "NO_COLOR": "1"}
        return subprocess.run(
            [COMMAND, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return run


def test_outside_strategy_is_listed_and_takes_its_options(with_plugin):
    assert "So [/safe]." in with_plugin(PLUGIN, "strategies").stdout
    assert "Fewest [/bases]." in with_plugin(PLUGIN, "--help").stdout
    assert with_plugin(PLUGIN, CLEAN, "-s", "long", "--least", "100").stdout.count(">") == 2
    assert with_plugin(PLUGIN, CLEAN, "-s", "long", "--no-both-ends").stdout.count(">") == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-s", "long", "--least", "x"], "--least needs a value of type int"),
        (["-s", "long", "--least", "-1"], "--least must be at least 0"),
        (["--least", "1"], "strategy 'flowtigs' has no option --least"),
    ],
)
def test_bad_option_is_a_usage_error(arguments, message, with_plugin):
    result = with_plugin(PLUGIN, CLEAN, *arguments)
    assert result.returncode == 2
    assert message in result.stderr


def test_outside_reader_and_writer_are_used(with_plugin, tmp_path):
    (tmp_path / "graph").write_text("words ACG TTG")
    with_plugin(PLUGIN, "graph", "-s", "unitigs", "-o", "out.dna")
    assert (tmp_path / "out.dna").read_text() == "ACGTTG"


def test_plugin_that_does_not_load_stops_no_other(with_plugin):
    result = with_plugin("import absent_module", CLEAN)
    assert result.stdout.count(">") == 6
    assert "warning: plugin outsider did not load" in result.stderr


def test_name_clash_names_both_plugins(with_plugin):
    result = with_plugin(PLUGIN.replace('name="long"', 'name="unitigs"'), CLEAN)
    assert result.returncode == 1
    assert "outsider" in result.stderr
    assert "assemble_post_strategies.unitigs" in result.stderr


@pytest.mark.parametrize(
    ("find", "problem"),
    [
        (lambda graph: ap.Walks.from_lists(graph, [[0, 16]]), "not linked"),
        (lambda graph: [[0]], "returned no Walks"),
    ],
)
def test_broken_result_names_the_strategy(find, problem):
    strategy = ap.Strategy(name="guess", guarantee="None.", find=find)
    with pytest.raises(ap.PluginError, match=f"strategy 'guess' .*{problem}"):
        ap.safe_walks(ap.read_graph(CLEAN), strategy)
