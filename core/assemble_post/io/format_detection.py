"""Tells a file's format from its first bytes, or says why it has none."""

import re
import shlex
from collections.abc import Sequence

from assemble_post.base.errors import InputError
from assemble_post.files.input_file import Source
from assemble_post.plugin_api import guard, registry
from assemble_post.plugin_api.hooks import Reader

MOST_TITLE_LINES = 5

_FASTQ = re.compile(rb"\s*@.*\n[A-Za-z.]+(?:\r?\n\+|\r?\n?\Z)")
_SEPARATORS = {b";": "semicolons", b",": "commas", b"\xc2\xa0": "no-break spaces"}


def recognising(head: bytes) -> list[str]:
    return [name for name, reader in registry.readers().items() if guard.recognises(reader, head)]


def reader_for(source: Source) -> Reader:
    matches = recognising(source.head)
    if len(matches) == 1:
        return registry.readers()[matches[0]]
    if matches:
        cause = f"it could be {' or '.join(matches)}."
        raise InputError(cause, "Choose with --format.", source.name)
    if _FASTQ.match(source.head):
        cause = "these are reads, and not an assembly graph."
        raise InputError(cause, how_to_build_a_graph([source.name]), source.name, line=1)
    start = source.head.lstrip()[:40].partition(b"\n")[0].decode(errors="replace")
    cause = f"not a graph in a known format; it starts with {start!r}."
    raise InputError(cause, _way_out(source.head), source.name, line=1)


def how_to_build_a_graph(short_reads: Sequence[str]) -> str:
    files = shlex.quote(",".join(short_reads))
    return (
        "Build the graph of short reads with BCALM2:\n"
        f"  bcalm -in {files} -kmer-size 31 -abundance-min 2 -out graph\n"
        "Then give graph.unitigs.fa as GRAPH, and the reads after -1 and -2, or --single.\n"
        "For long reads, give the graph of an assembler such as Flye."
    )


def _way_out(head: bytes) -> str:
    """Look for the harm that a spreadsheet or an editor does to a graph."""
    unquoted = head.replace(b'"', b"")
    if matches := recognising(unquoted):
        return f"It looks like {matches[0]} with quotes round its fields: save it without them."
    for mark, plural in _SEPARATORS.items():
        tabbed = re.sub(rb"(?<!\t)\t+(?=[\r\n])", b"", unquoted.replace(mark, b"\t"))
        if matches := recognising(tabbed):
            return f"It looks like {matches[0]} with {plural} between fields: save it with tabs."
    for count in range(1, MOST_TITLE_LINES + 1):
        rest = head.split(b"\n", count)[count:]
        if rest and rest[0].strip() and (matches := recognising(rest[0])):
            return f"It looks like {matches[0]} under a title: remove all above line {count + 1}."
    formats = ", ".join(registry.readers())
    return f"Give the assembler's graph file, in one of these formats: {formats}."
