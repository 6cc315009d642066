"""The flow-graph text format, and files of many graphs."""

import pytest
from hypothesis import given

import assemble_post as ap
from assemble_post.files import input_file
from helpers import CASES, read_text, table
from random_graphs import random_sketch, randoms

CLEAN = (CASES / "clean.graph").read_text()


def edges(graph):
    names = graph.node_names
    columns = graph.part.tolist(), graph.tail, graph.head, graph.depth.tolist()
    return [(part, names[u], names[v], weight) for part, u, v, weight in zip(*columns, strict=True)]


@pytest.mark.parametrize(
    "text",
    [
        (CASES / "count_is_edges.graph").read_text(),
        CLEAN.replace("\n", "\r\n\r\n"),
        "\ufeff" + CLEAN.replace(" ", " \t").replace("20\n", "2.0e1  \n"),
        CLEAN.partition("\n")[2],
        "#T 1 " + "0 " * 40_000 + "\n" + CLEAN,
    ],
    ids=["count is edges", "CRLF", "blanks", "no header", "long header"],
)
def test_forms_of_one_graph_read_alike(text):
    assert edges(read_text(text)) == edges(read_text(CLEAN))


def test_graphs_are_named_by_their_first_line_or_their_number():
    titles = [
        "# graph number = 7 name = a b",
        "#Graph 12",
        "# graph number = 3",
        "#x.1",
        "#T 1 0 1",
    ]
    graph = read_text("".join(f"{title}\n#more\n2\n0 1 1\n" for title in titles))
    assert list(graph.part_names) == ["a b", "12", "3", "x.1", "4"]
    assert read_text(CLEAN).name == "two_forks"


def test_parallel_edges_loops_names_and_empty_graphs_are_kept():
    graph = read_text("#a\n3\ns t 1\ns t 2\nt t 0\n#b\n0\n#c\n1\nt s 0.5\n")
    assert edges(graph) == [
        (0, "s", "t", 1),
        (0, "s", "t", 2),
        (0, "t", "t", 0),
        (2, "t", "s", 0.5),
    ]
    assert len(graph.to_networkx()) == 4


@given(random=randoms)
def test_graphs_in_one_file_do_not_affect_each_other(random):
    texts = []
    for number in range(3):
        sketch = random_sketch(random, doubled=False)
        lines = [f"{u} {v} {sketch.depth[2 * row]}\n" for row, (u, v) in enumerate(sketch.ends)]
        texts.append(f"#g{number}\n{len(lines)}\n{''.join(lines)}")
    strategy = random.choice([s for s in ap.strategies().values() if not s.needs_acyclic])

    def contents(text):
        walks = ap.safe_walks(read_text(text), strategy)
        listed = [edge[1:] for edge in edges(walks.graph)] + [None]
        return [[listed[arc] for arc in walk] for walk in walks]

    assert contents("".join(texts)) == [walk for text in texts for walk in contents(text)]


@pytest.mark.parametrize("size", [1, 7, 50])
def test_block_bounds_change_nothing(monkeypatch, size):
    text = 3 * (CASES / "count_is_edges.graph").read_text()
    whole = read_text(text, with_paths=True)
    monkeypatch.setattr(input_file, "BLOCK_BYTES", size)
    cut = read_text(text, with_paths=True)
    assert (edges(cut), cut.paths) == (edges(whole), whole.paths)
    assert cut.segments.lines.tolist() == whole.segments.lines.tolist()
    assert cut.paths[4] == ap.StatedPath(
        name="T2", stretches=[list("02346")], part=1, weight=5, line=18
    )


def test_large_graph_keeps_its_nodes_apart():
    text = "#g\n3000\n" + "".join(f"{i} {i + 1} 1\n" for i in range(3000))
    graph = read_text(2 * text)
    assert graph.node_count == 6002
    assert ap.safe_walks(graph).lengths.tolist() == [3000, 3000]


def test_edge_of_weight_zero_is_in_no_flow_path_but_is_still_a_branch(run, tmp_path):
    (tmp_path / "g.grp").write_text("#g\n4\n0 1 5\n1 2 5\n1 3 0\n#nothing\n2\n0 1 0\n")
    result = run("g.grp", "-q")
    assert ([row["walk"] for row in table(result.out)], result.err) == (["0,1,2"], "")
    assert len(table(run("g.grp", "-s", "unitigs").out)) == 4
    (tmp_path / "g.grp").write_text("#nothing\n2\n0 1 0\n")
    result = run("g.grp")
    assert (result.code, table(result.out)) == (0, [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + "5 6\n", "line 11: expected an edge as 'u v weight', found '5 6'"),
        (CLEAN + "5\n", "line 11: expected an edge"),
        (CLEAN + "5 6 1 2\n", "line 11: expected an edge"),
        (CLEAN + "5 6 -1\n", "line 11: a weight must be a number of 0 or more, found '-1'"),
        (CLEAN + "5 6 1,5\n", "line 11: a weight must be"),
        (CLEAN + "5 6 nan\n", "line 11: a weight must be"),
        (CLEAN + "# note\n5 6 1\n", "line 12: expected the number of nodes or edges"),
        ("#a\n0\n", "the file has no edges"),
    ],
)
def test_bad_files_are_refused(text, message):
    with pytest.raises(ap.InputError, match=message):
        read_text(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN[: CLEAN.index("3 5")], "line 2: the count is 7, but the graph has 5 nodes and 5"),
        (CLEAN + "#next\n", "no graph follows the last # line"),
        (CLEAN[:-1], "the last line has no line end"),
    ],
)
def test_cut_files_give_a_warning(text, message):
    with pytest.warns(ap.InputWarning, match=message):
        read_text(text)
