"""Scores a file of contigs or paths, or walks in memory, against the truth in a file."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from assemble_post.base.errors import InputError, UsageError
from assemble_post.base.parallel import using_threads
from assemble_post.evaluation.comparison import Result
from assemble_post.evaluation.contig_scores import MISASSEMBLY_SIZE, Method, Score, Scorer
from assemble_post.evaluation.path_scores import node_paths, score_paths
from assemble_post.evaluation.reference import Reference
from assemble_post.evaluation.true_paths import (
    Nodes,
    Truth,
    is_truth_file,
    read_truth_file,
    truths_of,
)
from assemble_post.evidence.placing import Files
from assemble_post.files.fastx import read_sequences
from assemble_post.files.input_file import Source
from assemble_post.io.format_detection import recognising
from assemble_post.io.reading import graphs_in
from assemble_post.io.walk_tables import PartsByName, is_walk_table, read_walk_table
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks

Contigs = str | os.PathLike[str] | Walks
Binned = list[tuple[str, bytes]]

_GENOME_FIELD = re.compile(rb"[ \t]genome=(\S+)")

REFERENCE_HELP = (
    "The genomes as FASTA, or true paths: a flow graph with #T lines, a .truth file or a GTF."
)


def evaluate(
    contigs: Contigs,
    reference: Files,
    *,
    before: Contigs | None = None,
    circular: bool = False,
    compress_homopolymers: bool = False,
    exact: bool | None = None,
    misassembly_size: int = MISASSEMBLY_SIZE,
    threads: int | None = None,
) -> dict[str, Any]:
    """Score a file or ``Walks`` against genomes, or against true paths.

    Keywords are the command's flags, with ``exact=False`` for --align. The result has the keys of
    one entry of its JSON, which docs/evaluation.md lists.
    """
    with using_threads(threads):
        how = circular, compress_homopolymers, exact, misassembly_size
        truth = read_truths(reference, *how)
        earlier = None if before is None else baseline(before, truth)
        return without_drawings(scored(contigs, truth, earlier))


def as_names(files: Files) -> list[str]:
    return [os.fspath(one) for one in ([files] if isinstance(files, str | os.PathLike) else files)]


def read_truths(
    files: Files, circular: bool, compressed: bool, exact: bool | None, misassembly_size: int
) -> Scorer | list[Truth]:
    """Read one file of any kind, or several that have one genome each."""
    paths, how = as_names(files), (circular, compressed, exact, misassembly_size)
    truths = [read_truth(path, *how) for path in paths]
    if len(truths) == 1:
        return truths[0]
    scorers = [truth for truth in truths if isinstance(truth, Scorer)]
    if not scorers or len(scorers) < len(truths):
        raise UsageError("give one reference, or a FASTA file for each genome.")
    joined = Reference.of_genomes([scorer.reference for scorer in scorers])
    return Scorer(joined, scorers[0].method, misassembly_size)


def read_truth(
    path: str, circular: bool, compressed: bool, exact: bool | None, misassembly_size: int
) -> Scorer | list[Truth]:
    if misassembly_size < 1:
        raise UsageError(f"misassembly_size must be at least 1, not {misassembly_size}.")
    way_out = f"Give {REFERENCE_HELP[0].lower()}{REFERENCE_HELP[1:]}"
    with Source.open(path) as source:
        if source.head.lstrip().startswith(b">"):
            with source.as_file(plain_or_gzip=True) as file:
                reference = Reference.read(file, circular, compressed)._replace(file=source.name)
            method: Method = "auto" if exact is None else "exact" if exact else "align"
            return Scorer(reference, method, misassembly_size)
        if recognising(source.head):
            truths = truths_of(next(graphs_in(replace(source, with_paths=True))))
        else:
            truths = read_truth_file(source) if is_truth_file(source.head) else []
        if not any(truth.paths for truth in truths):
            raise InputError("it has neither genomes nor true paths.", way_out, source.name)
        return truths


def baseline(contigs: Contigs, truth: Scorer | list[Truth]) -> Score:
    """Return the score whose breaks later contigs may inherit."""
    if not isinstance(truth, Scorer):
        raise UsageError("--before needs genomes as the reference, since paths have no breaks.")
    return _score_contigs(contigs, truth, None)


def scored(
    contigs: Contigs,
    truth: Scorer | list[Truth],
    before: Score | None = None,
    with_bins: bool = True,
) -> Result:
    """``with_bins`` also scores the contigs that name their genome, by aligning each."""
    if isinstance(truth, Scorer):
        binned: Binned | None = [] if with_bins else None
        result = as_result(_score_contigs(contigs, truth, before, binned))
        return result | (truth.score_bins(binned) if binned else {})
    if isinstance(contigs, Walks):
        return score_paths(in_order_of(contigs.graph, truth, None), node_paths(contigs))
    return _score_table(contigs, truth)


def as_result(score: Score) -> Result:
    lists = {"ea_curve": score.curve, "breaks": score.breaks, "longest_contigs": score.longest}
    return score.figures | lists


def without_drawings(result: Result) -> Result:
    return {key: value for key, value in result.items() if key != "longest_contigs"}


def in_order_of(graph: Graph, truths: list[Truth], file: str | None) -> list[Truth]:
    """Return the truth of each of the flow graphs in ``graph``."""
    if graph.part_names is None:
        raise InputError("true paths fit only flow graphs.", "Give the genomes as FASTA.", file)
    names, listed = list(graph.part_names), [one.name for one in truths]
    if names == listed:
        return truths
    parts = PartsByName(listed, file or "the reference")
    return [truths[parts.find(name, None)] for name in names]


def _score_contigs(
    contigs: Contigs, scorer: Scorer, before: Score | None, binned: Binned | None = None
) -> Score:
    """The contigs that name their genome are added to ``binned``."""
    if isinstance(contigs, Walks):
        if binned is not None and contigs.genomes:
            named = contigs.take(contigs.genome_rows >= 0)
            binned += zip(named.labels["genome"], map(str.encode, named.spell()), strict=True)
        return scorer.score(contigs, before)
    with Source.open(contigs) as source:
        if not source.head.strip():  # as --min-length may leave it
            return scorer.score([], before)
        if source.head.lstrip()[:1] not in (b">", b"@"):
            way_out = "Against genomes, give the contigs as FASTA."
            raise InputError("this is not FASTA.", way_out, source.name)
        # A long walk can push the first header's last fields beyond the head.
        has_bins = _GENOME_FIELD.search(source.head) or b"\n" not in source.head
        with source.as_file(plain_or_gzip=True) as file:
            if binned is not None and has_bins:
                binned += _binned_contigs(file)
            records = ((name, bases.encode()) for name, bases in read_sequences(file))
            return scorer.score(records, before)


def _binned_contigs(path: str | os.PathLike[str]) -> Iterator[tuple[str, bytes]]:
    with Source.open(path) as source:
        headers = (line for line in source.stream if line.startswith(b">"))
        for header, (_, bases) in zip(headers, read_sequences(path), strict=False):
            if (field := _GENOME_FIELD.search(header)) and field[1] != b"NA":
                yield field[1].decode(errors="replace"), bases.encode()


def _score_table(path: str | os.PathLike[str], truths: list[Truth]) -> Result:
    with Source.open(path) as source:
        if not is_walk_table(source.head):
            way_out = "Against true paths, give a TSV such as assemble-post writes."
            raise InputError("it has no column called walk.", way_out, source.name, 1)
        stated = read_walk_table(source, PartsByName([t.name for t in truths], source.name))
    reported: dict[int, list[Nodes]] = defaultdict(list)
    for walk in stated:
        reported[walk.part] += map(tuple, walk.stretches)
    known = [{node for nodes in truth.paths for node in nodes} for truth in truths]
    if stated and all(known[walk.part].isdisjoint(walk.stretches[0]) for walk in stated):
        way_out = "Give the true paths of the graph that these walks were made from."
        raise InputError("no walk has a node of a true path.", way_out, source.name)
    return score_paths(truths, reported)
