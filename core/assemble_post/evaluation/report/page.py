"""The report as one HTML page. It has no script, and loads nothing."""

import math
from collections.abc import Iterator, Mapping
from itertools import cycle
from xml.etree.ElementTree import Element, tostring

from assemble_post.base.summary_notes import is_twin
from assemble_post.base.version import __version__
from assemble_post.evaluation.comparison import Result
from assemble_post.evaluation.conclusion import Conclusion
from assemble_post.evaluation.report import plots
from assemble_post.evaluation.report.graph_views import imbalance_counts, longest_joins
from assemble_post.evaluation.report.markup import COLOURS, tag
from assemble_post.evaluation.report.tables import Table, tables
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks

MOST_BREAKS_LISTED = 20
MOST_GENOMES_DRAWN = 30

_VERDICT_KEYS = "joins_withheld", "withheld", "verdict"
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #30363d; background: white;
  max-width: 1040px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { font-size: 1.6em; margin-bottom: 0 }
h2 { font-size: 1.2em; margin: 1.8em 0 0.2em }
p { margin: 0.3em 0 0.8em; color: #57606a }
#verdict { margin: 1em 0; padding: 0.6em 1em; border-left: 6px solid }
#verdict.good { background: #e8f6f1; border-color: #009e73 }
#verdict.care { background: #fff4e0; border-color: #d55e00 }
#verdict h2 { margin: 0 0 0.2em; font-size: 1.35em }
#verdict p { color: inherit; margin: 0.3em 0 }
.warning { font-weight: 600 }
.table { overflow-x: auto; margin: 0.8em 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px }
th, td { padding: 0.3em 0.55em; text-align: right; border-bottom: 1px solid #d9dde2;
  white-space: pre }
.text { text-align: left }
svg { width: 100%; max-width: 900px }
"""
_PERCENT = [(place, f"{place} %") for place in range(0, 101, 25)]


def page(
    title: str,
    facts: Mapping[str, object],
    results: list[Result],
    conclusion: Conclusion,
    graph: Graph | None = None,
    shown: tuple[str, Walks] | None = None,
) -> bytes:
    """Return the report. ``shown`` is the strategy whose joins are drawn."""
    done = [result for result in results if "skipped" not in result]
    about = " · ".join(
        f"{key.replace('_', ' ')}: {_word(value)}"
        for key, value in facts.items()
        if key not in _VERDICT_KEYS and not is_twin(key)
    )
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("title", title),
        tag("style", _STYLE),
    )
    body = tag(
        "body",
        tag("h1", title),
        tag(
            "section",
            tag("h2", conclusion.headline),
            tag("p", conclusion.reasons),
            *_verdict(facts),
            id="verdict",
            class_="care" if conclusion.needs_care else "good",
        ),
        *(_table(*table) for table in tables(results)),
        *(tag("p", f"{r['name']} was skipped: {r['skipped']}") for r in results if "skipped" in r),
        *(_accuracy(done) if "by_k" in done[0] else _contiguity(done)),
        *_ends(done),
        *_genomes(done),
        *(_imbalance(graph) if graph else ()),
        *(_joins(*shown) if shown else _contigs(done)),
        *_breaks(done),
        tag("h2", "The run"),
        tag("p", about),
        tag("p", f"Made by assemble-post {__version__}."),
    )
    text = tostring(tag("html", head, body, lang="en"), "unicode", method="html")
    return f"<!doctype html>\n{text}\n".encode()


def _verdict(facts: Mapping[str, object]) -> Iterator[Element]:
    if "verdict" in facts:
        yield tag("p", str(facts["verdict"]), class_="warning")
    if "withheld" in facts:
        count = _word(facts["joins_withheld"])
        yield tag(
            "p", f"Joins withheld, since a branch may be lost: {count} ({facts['withheld']})."
        )
    elif "joins_withheld" in facts:
        yield tag("p", "No join was withheld: the graph shows no sign of a lost branch.")


def _word(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,}" if isinstance(value, int) else str(value)


def _table(table: Table, text_columns: int) -> Element:
    def row(name: str, cells: list[str]) -> Element:
        kinds = ({"class_": "text"} if i < text_columns else {} for i in range(len(cells)))
        return tag("tr", *(tag(name, cell, **next(kinds)) for cell in cells))

    rows = row("th", table[0]), *(row("td", cells) for cells in table[1:])
    return tag("div", tag("table", *rows), class_="table")


def _contiguity(results: list[Result]) -> Iterator[Element]:
    key, name, whole, holder = "ea_curve", "EAxmax", "reference", "alignment"
    if key not in results[0]:
        key, name, whole, holder = "span_curve", "span", "graph", "walk"
    yield tag("h2", "Contiguity")
    yield tag(
        "p",
        f"Each base of the {whole} is credited with the longest {holder} that holds it, so "
        "overlapping or repeated contigs gain nothing. Higher is better.",
    )
    lengths = [length for result in results for length in result[key] if length] or [1]
    lines = {
        result["name"]: [(x, math.log10(max(y, 0.1))) for x, y in enumerate(result[key], 1)]
        for result in results
    }
    yield plots.curves(
        lines,
        plots.Axis(f"share of the {whole} (x)", 0, 100, _PERCENT),
        plots.Axis.powers(name, min(lengths), max(lengths)),
    )


def _accuracy(results: list[Result]) -> Iterator[Element]:
    if not (by_k := results[0]["by_k"]):
        return
    unit = "bases" if "bases" in results[0]["groups"]["all"] else "nodes"
    yield tag("h2", "Accuracy")
    yield tag("p", f"The mean F-score by {unit}, on the graphs that are not funnels.")
    lines = {
        result["name"]: [(int(k), means[unit]["f_score"]) for k, means in result["by_k"].items()]
        for result in results
    }
    across = plots.Axis.even("true paths (k)", max(5, *map(int, by_k)))
    yield plots.curves(lines, across, plots.Axis.even("F-score", 1, "{:.1f}"))


def _ends(results: list[Result]) -> Iterator[Element]:
    if not (counted := [result for result in results if "ends" in result]):
        return
    yield tag("h2", "Circles and contig ends")
    yield tag(
        "p",
        "The closed molecules, and the ends of all other contigs by their cause. "
        "assemble-post GRAPH lists each end with --ends.",
    )
    titles = [key.replace("_", " ") for key in counted[0]["ends"]]
    rows = [[result["name"], *map(_word, result["ends"].values())] for result in counted]
    yield _table([["", *titles], *rows], 1)


def _genomes(results: list[Result]) -> Iterator[Element]:
    for result in results:
        if not (genomes := result.get("genomes", [])[:MOST_GENOMES_DRAWN]):
            continue
        yield tag("h2", f"The genomes of {result['name']}")
        yield tag("p", "Each bar is a genome's depth. Each colour in it is one sample's part.")
        yield plots.bars(list(map(_depth_bar, genomes)), "the depth of each genome")
        keys = ["contigs", "bases", "longest"]
        rows = [
            [one["name"], *(_word(one[key]) for key in keys), f"{one['abundance']:.1%}"]
            for one in genomes
        ]
        yield _table([["genome", *keys, "abundance"], *rows], 1)


def _depth_bar(genome: Result) -> plots.Bar:
    blocks, start = [], 0.0
    for (sample, own), colour in zip(genome["samples"].items(), cycle(COLOURS)):
        stop = start + own["depth"]
        blocks.append(plots.Block(start, stop, colour, f"{sample}: {own['depth']:g}"))
        start = stop
    return plots.Bar(genome["name"], genome["depth"], blocks)


def _imbalance(graph: Graph) -> Iterator[Element]:
    yield tag("h2", "Depth imbalance")
    if (found := imbalance_counts(graph)) is None:
        yield tag("p", "The graph has no junction with known depths.")
        return
    counts, median = found
    yield tag(
        "p",
        "The difference between the depths into and out of a junction, as a share of the greater. "
        f"The median of {sum(counts):,} junctions is {median:.1%}. Flowtigs gain most near 0.",
    )
    yield plots.histogram(counts, plots.Axis("imbalance", 0, 100, _PERCENT), "junctions")


def _joins(strategy: str, walks: Walks) -> Iterator[Element]:
    yield tag("h2", f"The longest joins of {strategy}")
    if not (rows := longest_joins(walks)):
        yield tag("p", "No walk goes through a branch.")
        return
    yield tag(
        "p",
        "These walks add most to their longest segment. "
        "Each block is a unitig, and each triangle a branch where an assembler would stop. "
        "Orange blocks are over 1.5 times as deep as their walk, as repeats are. "
        "Point at a block for its first segment.",
    )
    yield plots.bars(rows, "the longest walks")


def _contigs(results: list[Result]) -> Iterator[Element]:
    for result in results:
        rows = [
            plots.Bar(
                name,
                length,
                [plots.Block(a, b, COLOURS[i % 2], at) for i, (a, b, at) in enumerate(pieces)],
                [stop for _, stop, _ in pieces[:-1]],
            )
            for length, name, pieces in result.get("longest_contigs", ())
        ]
        if rows:
            yield tag("h2", f"The longest contigs of {result['name']}")
            yield tag("p", "A triangle marks the end of an alignment. Grey parts do not align.")
            yield plots.bars(rows, "the longest contigs")


def _breaks(results: list[Result]) -> Iterator[Element]:
    for result in results:
        if breaks := result.get("breaks"):
            yield tag("h2", f"Where {result['name']} breaks")
            rows = [
                [found["contig"], _kind(found), *found["places"], f"{found['offset']:,}"]
                for found in breaks[:MOST_BREAKS_LISTED]
            ]
            yield _table([["contig", "kind", "one side", "other side", "at base"], *rows], 4)
            if len(breaks) > len(rows):
                yield tag("p", f"--json lists all {len(breaks):,}.")


def _kind(found: Result) -> str:
    return f"{found['kind']}, inherited" if found.get("inherited") else str(found["kind"])
