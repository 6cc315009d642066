"""What a new user meets first: the help, mistyped commands, and faults of a plugin."""

import re
from pathlib import Path

import pytest

import assemble_post as ap
import folders
from assemble_post.cli.commands import COMMANDS, flags_of
from helpers import CLEAN, table

FAULTY = """import assemble_post as ap

def share(graph, debug=None):
    return 1 / (not debug) / 0

@ap.hookimpl
def register_strategies():
    yield ap.Strategy(name="faulty", guarantee="None.", find=share, options=OPTIONS)

OPTIONS = ()
"""


@pytest.fixture(autouse=True)
def narrow_screen(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def test_help_fits_a_screen_and_describes_each_command(run):
    lines = run("--help").out.splitlines()
    assert len(lines) <= 60
    assert {tuple(line.split(None, 1)) for line in lines} >= COMMANDS.items()


@pytest.mark.parametrize("flag", ["--help", "--help-all"])
@pytest.mark.parametrize("command", [None, *COMMANDS])
def test_no_flag_is_cut_or_left_out(command, flag, run):
    text = run(*filter(None, [command]), flag).out
    assert max(map(len, text.splitlines())) <= 80
    wanted = {flag for flag in flags_of(command) if not flag.startswith("--no-")} - {"--help"}
    assert wanted <= set(re.findall(r"-[\w-]+", text))
    assert "None" not in text


def test_full_help_explains_what_the_short_one_only_names(run):
    assert ["splice motifs" in run(flag).out for flag in ("-h", "--help-all")] == [False, True]


def test_bare_command_gives_a_short_usage(run):
    result = run()
    assert (result.code, result.out) == (2, "")
    assert len(result.err.splitlines()) <= 5
    assert all(command in result.err for command in COMMANDS)


def test_help_is_also_a_word(run):
    assert run("help").out == run("--help").out
    assert run("help", "inject").out == run("inject", "--help").out


@pytest.mark.parametrize(
    ("typed", "meant"), [("compar", "compare"), ("Inject", "inject"), ("evalute", "evaluate")]
)
def test_mistyped_command_gets_a_suggestion_unless_it_is_a_file(typed, meant, run):
    result = run(typed, CLEAN)
    assert (result.code, result.err.splitlines()[-1]) == (2, f"Did you mean: assemble-post {meant}")
    Path(typed).write_text(CLEAN.read_text())
    assert run(typed).code == 0


def test_missing_file_is_not_taken_for_a_command(run):
    for name in "info.gfa", "graph":
        assert "cannot open it" in run(name).err


def test_fault_of_a_plugin_has_a_line_and_with_debug_a_traceback(run):
    Path("faulty.py").write_text(FAULTY)
    command = CLEAN, "--plugin", "faulty.py", "-s", "faulty"
    plain, debugged = run(*command), run(*command, "--debug")
    assert (plain.code, debugged.code) == (1, 1)
    assert "at faulty.py, line 4" in plain.err
    assert "--debug" in plain.err
    assert "Traceback" not in plain.err
    assert 'File "faulty.py", line 4, in share' in debugged.err


def test_debug_shows_why_a_plugin_did_not_load(run):
    Path("broken.py").write_text("\n1 / 0\n")
    assert 'File "broken.py", line 2' in run("--debug", "strategies", "--plugin=broken.py").err


def test_plugin_may_have_an_option_called_debug(run):
    option = '(ap.Option(name="debug", type=bool, default=False, help="Talk."),)'
    Path("faulty.py").write_text(
        FAULTY.replace("= ()", f"= {option}").replace("1 / (not debug) / 0", "{}[debug]")
    )
    assert "KeyError(True)" in run(CLEAN, "--plugin=faulty.py", "-s", "faulty", "--debug").err


def test_fna_is_fasta(run):
    run(CLEAN, "-o", "a.fna", "-o", "a.fa", "-o", "a.fna.gz")
    assert list(ap.read_sequences("a.fna.gz")) == list(ap.read_sequences("a.fa")) != []
    assert Path("a.fna").read_text() == Path("a.fa").read_text()


def test_empty_output_gets_a_warning_even_when_quiet(run):
    assert "lower --min-length" in run(CLEAN, "--min-length", 5000, "-q", "-o", "e.fa").err
    assert run(CLEAN, "--min-length", 50, "-q", "-o", "e.fa").err == ""


def test_advice_for_missing_sequence_fits_the_input(run):
    folders.Wtdbg2Run(Path("wtdbg2"))
    Path("g.grp").write_text("#g\n2\na b 1\n")
    folder, flows = (run(graph, "-o", "c.fa").err for graph in ("wtdbg2", "g.grp"))
    assert "assemble-post inject" in folder
    assert "--sequences" not in folder + flows


def test_verify_takes_the_walks_from_fasta_headers(run):
    run(CLEAN, "-o", "c.fa.gz", "-o", "c.tsv")
    verdicts = run("verify", CLEAN, "c.fa.gz", "-s", "y-to-v").out
    assert verdicts == run("verify", CLEAN, "c.tsv", "-s", "y-to-v").out
    assert {row["safe"] for row in table(verdicts)} == {"true", "false"}
    Path("other.fa").write_text(">a walk=0+\nACGT\n>b\nACGT\n")
    assert "other.fa, line 3: this header has no walk=" in run("verify", CLEAN, "other.fa").err


def test_example_overwrites_nothing(run):
    assert run("example", "demo").code == 0
    listed = re.findall(r"^([\w.]+)/?(?:  |$)", Path("demo/README.txt").read_text(), re.MULTILINE)
    assert {*listed, "README.txt"} == {path.name for path in Path("demo").iterdir()}
    Path("demo/genomes.fa").write_text("mine")
    assert run("example", "demo").code == 2
    assert Path("demo/genomes.fa").read_text() == "mine"
