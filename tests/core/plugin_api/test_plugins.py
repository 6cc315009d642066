"""Outside plugins, found through entry points as an installed package's would be."""

import os
import subprocess

import pytest

import assemble_post as ap
import folders
from assemble_post.testing import check_strategy
from helpers import CLEAN, COMMAND, EXAMPLE_PLUGIN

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
        paths = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
        environment = {**os.environ, "PYTHONPATH": paths, "NO_COLOR": "1"}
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


def test_plugins_of_all_kinds_are_listed_with_module_and_version(with_plugin):
    printed = with_plugin(PLUGIN, "plugins", "--plugin", EXAMPLE_PLUGIN).stdout
    header, *rows = (line.split() for line in printed.splitlines())
    assert header == ["kind", "name", "module", "version"]
    assert len({kind for kind, *_ in rows}) == 6
    assert ["writer", "dna", "outsider", "1"] in rows
    assert ["strategy", "flanked", *str(EXAMPLE_PLUGIN).split(), "-"] in rows
    assert ["reader", "gfa", "assemble_post_adapters.readers.gfa"] in [row[:3] for row in rows]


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
    assert (result.returncode, result.stdout.count(">")) == (0, 6)
    assert "plugins assemble_post_strategies.unitigs and outsider both provide" in result.stderr


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def broken(:", "did not load: SyntaxError"),
        ("raise SystemExit(3)", "did not load: SystemExit"),
        (PLUGIN + "REQUIRES_HOOK_API = 99", "needs hook API 99"),
        (PLUGIN.replace("register_writers()", "register_writers(x)"), "did not load"),
        (PLUGIN.replace("yield ap.Strategy(", "yield dict("), "is not a Strategy"),
        (PLUGIN.replace('name="least"', 'name="at least"'), "cannot be the name of an option"),
        (PLUGIN.replace("@ap.hookimpl", ""), "provides nothing"),
    ],
    ids=range(7),
)
def test_broken_file_is_named_and_stops_no_other(code, message, run, tmp_path):
    (tmp_path / "bad.py").write_text(code)
    result = run("--plugin", "bad.py", "strategies", f"--plugin={EXAMPLE_PLUGIN}")
    assert (result.code, "flanked" in result.out, "flowtigs" in result.out) == (0, True, True)
    assert "warning: plugin bad.py" in result.err
    assert message in result.err
    assert "flanked" not in ap.strategies()


@pytest.mark.parametrize("name", ap.strategies())
def test_built_in_strategy_conforms(name):
    check_strategy(name, rounds=120)


def test_example_plugin_conforms_and_takes_its_option(run):
    with ap.plugin_files(EXAMPLE_PLUGIN):
        check_strategy("flanked", rounds=120, flank=150)
    short, long = (
        run(CLEAN, "--plugin", EXAMPLE_PLUGIN, "-s", "flanked", "--flank", n) for n in (0, 99)
    )
    assert (short.out.count(">"), len(short.out) < len(long.out)) == (9, True)


def follow_the_heaviest(graph):
    view = graph.to_networkx()
    walks = []
    for _, head, arc in view.edges(keys=True):
        ways = sorted(view.out_edges(head, keys=True, data="depth", default=0), key=lambda e: e[3])
        walks.append([arc, *(way[2] for way in ways[-1:])])
    return ap.Walks.from_lists(graph, walks)


@pytest.mark.parametrize(
    ("find", "message"),
    [
        (follow_the_heaviest, "is unsafe: no genome holds"),
        (ap.strategies()["omnitigs"].find, "is unsafe"),  # it assumes one genome
        (lambda graph: ap.Walks.from_lists(graph, [[0, 0]]), "not linked|is unsafe"),
        (lambda graph: ap.Walks.from_lists(graph, []), "found no walk"),
    ],
)
def test_strategy_that_guesses_fails_the_check(find, message):
    with pytest.raises(AssertionError, match=message):
        check_strategy(ap.Strategy(name="guess", guarantee="None.", find=find))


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


@pytest.mark.parametrize("name", ["scheduler", "plugin", "format", "threads", "help"])
def test_option_with_the_name_of_a_flag_gets_a_warning(name, run, tmp_path):
    (tmp_path / "p.py").write_text(
        PLUGIN.replace('"both_ends"', f'"{name}"').replace("both_ends", name)
    )
    result = run(CLEAN, "--plugin", "p.py", "-s", "long")
    assert (result.code, f"{name!r} of the plugin 'long' cannot be given" in result.err) == (
        0,
        True,
    )


def test_option_may_clash_with_one_command_only(run, tmp_path):
    (tmp_path / "p.py").write_text(PLUGIN.replace("least", "assembly"))
    assert run(CLEAN, "--plugin", "p.py", "-s", "long", "--assembly", "80", "-q").err == ""
    result = run(
        "inject", folders.flye(tmp_path / "in"), "--plugin", "p.py", "-s", "long", "-o", "out"
    )
    assert (result.code, "'assembly' of the plugin 'long'" in result.err) == (0, True)
