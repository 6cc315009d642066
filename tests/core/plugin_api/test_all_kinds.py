"""A faulty plugin of any kind is named, and harms no other. Options reach their plugin."""

import json
from pathlib import Path

import pytest

import assemble_post as ap
import folders
from assemble_post.testing import check_reader
from flow_examples import THREE
from helpers import CLEAN

START = """
import warnings, assemble_post as ap

def fail(*_, **__):
    return 1 / 0

def fail_later(*_):
    yield from ()
    yield 1 / 0

def tell_width(graph, files, width):
    warnings.warn(ap.InputWarning(f"width is {width!r}"))
    return ap.ReadPaths(ap.unitigs(graph))

def read_third_word(source):
    names = ap.Texts.from_strings([source.stream.read().decode().split()[2]])
    return ap.Graph.from_links(ap.Segments(names, lengths=[9]), ap.Links([], []))

class Run(ap.ContigAssembly):
    def __init__(self, folder):
        self.graph = ap.read_graph("g.gfa")

    def contigs_file(self):
        return "c.fa"

def run_with(**members):
    return type("Changed", (Run,), members)
"""
# For each kind: its hook, its other fields, and a command that uses the plugin called bad.
KINDS = {
    "Strategy": ("strategies", "guarantee=''", "g.gfa -s bad -o out.fa"),
    "Reader": ("readers", "recognises=lambda head: False", "g.gfa --format bad -o out.fa"),
    "Writer": ("writers", "suffixes=('.bad',)", "g.gfa -o out.fa -o out.bad.gz"),
    "Injector": (
        "injectors",
        "recognises=lambda folder: False",
        "inject in --assembler bad -o out",
    ),
    "Evidence": ("evidence", "help=''", "g.gfa --bad c.fa -o out.fa"),
    "Decomposer": ("decomposers", "summary='', fit='errors'", "decompose g.graph -m bad -o o.tsv"),
}


def plugin(entry):
    """Write a plugin with this one entry, and return the flag that loads it."""
    hook, *_ = KINDS[entry.partition("(")[0]]
    Path("p.py").write_text(f"{START}\n@ap.hookimpl\ndef register_{hook}():\n yield ap.{entry}\n")
    return "--plugin=p.py"


@pytest.fixture(autouse=True)
def inputs(run):
    Path("in").mkdir()
    Path("g.gfa").write_text(CLEAN.read_text())
    Path("g.graph").write_text(THREE)
    ap.write(ap.safe_walks(ap.read_graph(CLEAN), "unitigs"), "c.fa")


@pytest.mark.parametrize(
    ("kind", "members", "message"),
    [
        ("Strategy", "find=fail", "ZeroDivisionError"),
        ("Strategy", "find=fail_later", "no Walks"),
        ("Reader", "read=fail", "at p.py, line 5"),
        ("Reader", "read=lambda source: None", "NoneType, not a Graph"),
        ("Reader", "read_batches=fail_later", "at p.py, line 9"),
        ("Reader", "read_batches=lambda source: []", "gave no Graph"),
        ("Reader", "read_batches=lambda source: 7", "not iterable"),
        ("Writer", "render=fail", "at p.py, line 5"),
        ("Writer", "render=fail_later", "at p.py, line 9"),
        ("Writer", "render=lambda walks: ['text']", "str, not bytes"),
        ("Writer", "render=lambda walks: open('absent')", "FileNotFoundError"),
        ("Injector", "open=fail", "at p.py, line 5"),
        ("Injector", "open=lambda folder: None", "no Assembly"),
        ("Injector", "open=run_with(contigs=fail)", "at p.py, line 5"),
        ("Injector", "open=run_with(contigs=lambda self: [])", "no Walks"),
        ("Injector", "open=run_with(scaffolds=lambda self: 7)", "no Walks"),
        ("Injector", "open=run_with(write=fail_later)", "at p.py, line 9"),
        ("Injector", "open=run_with(write=lambda *_: None)", "no Renamed"),
        ("Injector", "open=run_with(write=lambda *_: [ap.Renamed(1, 2, 3, 4)])", "no Renamed"),
        ("Evidence", "place=fail", "at p.py, line 5"),
        ("Evidence", "place=fail_later", "no ReadPaths"),
        ("Decomposer", "solve=fail", "at p.py, line 5"),
        ("Decomposer", "solve=fail_later", "no Decomposition"),
    ],
)
def test_fault_names_the_plugin_and_leaves_no_output(kind, members, message, run):
    _, fields, command = KINDS[kind]
    result = run(*command.split(), plugin(f"{kind}(name='bad', {fields}, {members})"))
    title = kind.lower().replace("decomposer", "model")
    assert (result.code, f"error: {title} 'bad' " in result.err) == (1, True)
    assert message in result.err
    assert sorted(map(str, Path().iterdir())) == ["c.fa", "g.gfa", "g.graph", "in", "p.py"]


@pytest.mark.parametrize(("kind", "member"), [("Reader", "read"), ("Injector", "open")])
def test_failing_recognises_warns_and_counts_as_no(kind, member, run):
    graph = CLEAN if kind == "Reader" else folders.flye(Path("flye"))
    result = run(graph, plugin(f"{kind}(name='bad', recognises=fail, {member}=fail)"))
    assert (result.code, result.out) == (0, run(graph).out)
    assert result.err.count(f"warning: {kind.lower()} 'bad' failed to tell") == 1


def test_exception_of_a_callback_is_not_blamed_on_the_reader():
    Path("g.graph").write_text(f"{THREE}#broken\n2\n0 1 x\n")
    with pytest.raises(ZeroDivisionError):
        ap.read_graph("g.graph", on_skip=lambda error: 1 / 0)


def test_writer_cannot_take_a_suffix_and_keeps_its_others(run):
    mine = plugin("Writer(name='mine', suffixes=('.FA', '.x.fa'), render=lambda walks: [b'mine'])")
    result = run(CLEAN, mine, "-o", "a.fa", "-o", "a.x.fa")
    assert "writers.fasta and p.py both provide the suffix .fa" in result.err
    assert (Path("a.fa").read_text(), Path("a.x.fa").read_text()) == (run(CLEAN).out, "mine")


@pytest.mark.parametrize(
    ("flag", "message"),
    [
        ("-o", "the flag -o of the plugin 'mine' cannot be given"),
        ("-h", "the flag -h of the plugin 'mine' cannot be given"),
        ("--single", "the flag --single of the plugin 'mine' cannot be given"),
        ("-1", "short_reads and p.py both provide the flag -1"),
        ("o", "'o' is not a flag"),
    ],
)
def test_evidence_cannot_take_a_flag(flag, message, run):
    mine = plugin(f"Evidence(name='mine', help='', place=fail, short_flag='{flag}')")
    result = run(CLEAN, mine, "-o", "a.fa")
    assert (result.code, message in result.err) == (0, True)
    assert Path("a.fa").read_text() == run(CLEAN).out


def test_evidence_cannot_take_the_flag_of_a_built_in_option(run):
    result = run(
        CLEAN, plugin("Evidence(name='min_excess', help='', place=fail)"), "--min-excess=6"
    )
    assert "p.py did not register: TypeError: --min-excess is the flag of a built-in" in result.err
    assert result.out == run(CLEAN, "--min-excess=6").out != run(CLEAN).out


@pytest.mark.parametrize(
    ("name", "type"),
    [
        ("align", "int"),
        ("help_all", "int"),
        ("trust_graph", "bool"),
        ("long_reads", "str"),
        ("min_support", "bool"),
        ("no_concise", "int"),
    ],
)
def test_option_cannot_take_a_long_flag(name, type, run):
    option = f"ap.Option(name='{name}', type={type}, default=None, help='Mine.')"
    mine = plugin(f"Strategy(name='a', guarantee='', find=fail, options=({option},))")
    result = run("compare", mine, "--help-all")
    assert f"the option {name!r} of the plugin 'a' cannot be given" in result.err
    assert result.out == run("compare", "--help-all").out


WIDTH = "options=(ap.Option(name='width', type=int, default=1, help='Wide.'),)"
WIDE_WRITER = (
    "Writer(name='wide', suffixes=('.w',), render=lambda walks, width: [b'-' * width], "
    f"resume=lambda walks, earlier, width: [b'+' * width], shows_labels=True, {WIDTH})"
)
WIDE_EVIDENCE = f"Evidence(name='wide', help='', place=tell_width, {WIDTH})"


@pytest.mark.parametrize(
    ("command", "written"),
    [
        ("g.gfa -o a.w -o a.fa", "a.w"),
        ("decompose g.graph -m greedy-width -o a.w", "a.w"),
        ("batch g.gfa --suffix w -o out", "out/g/contigs.w"),
    ],
)
def test_writer_gets_its_option_in_every_command(command, written, run):
    assert run(*command.split(), plugin(WIDE_WRITER), "--width", 3).code == 0
    assert Path(written).read_text() == "---"


def test_writer_gets_its_option_in_python():
    walks = ap.safe_walks(ap.read_graph(CLEAN))
    plugin(WIDE_WRITER)
    with ap.plugin_files("p.py"):
        ap.write(walks, "default.w")
        ap.write([walks, walks], "batches.w", width=2)
        with pytest.raises(ap.UsageError, match="no chosen output format has the option --width"):
            ap.write(walks, "a.fa", width=2)
    assert [Path(name).read_text() for name in ("default.w", "batches.w")] == ["-", "--++"]


@pytest.mark.parametrize(
    "command",
    [
        "g.gfa",
        "compare g.gfa",
        "verify g.gfa c.fa",
        "inject --graph-file g.gfa --contigs-file c.fa -o out",
    ],
)
def test_evidence_gets_its_option_in_every_command(command, run):
    arguments = *command.split(), plugin(WIDE_EVIDENCE), "--width", 3
    refused = run(*arguments)
    assert (refused.code, "no chosen evidence has the option --width" in refused.err) == (2, True)
    assert "warning: width is 3" in run(*arguments, "--wide", "g.graph").err


def test_option_of_evidence_goes_only_to_the_samples_that_have_it(run):
    Path("s.csv").write_text("sample,graph,wide\na,g.gfa,c.fa\nb,g.gfa,\n")
    result = run("batch", "s.csv", "-o", "out", plugin(WIDE_EVIDENCE), "--width", 3)
    assert (result.code, "a: warning: width is 3" in result.err) == (0, True)
    options = [json.loads(Path(f"out/{n}/summary.json").read_text())["options"] for n in "ab"]
    assert [one.get("width") for one in options] == [3, None]


def test_built_in_reader_passes_the_check():
    check_reader("gfa", CLEAN, rounds=30)
    with pytest.raises(AssertionError, match="read as 'gfa', not as 'fastg'"):
        check_reader("fastg", CLEAN)


@pytest.mark.parametrize(
    ("recognises", "message"),
    [("True", "it could be gfa or mine"), ("b'!' in head", "(?s)IndexError.*lacked the bytes")],
)
def test_careless_reader_fails_the_check(recognises, message):
    Path("sample").write_text(CLEAN.read_text() if recognises == "True" else "! a b")
    plugin(f"Reader(name='mine', recognises=lambda head: {recognises}, read=read_third_word)")
    with ap.plugin_files("p.py"), pytest.raises(AssertionError, match=message):
        check_reader("mine", "sample")
