"""Conformance checks for the authors of strategies and readers."""

import gzip
import os
import random
import warnings
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, Literal, NamedTuple

from assemble_post.base.errors import AssemblePostError, InputError, InputWarning, PluginWarning
from assemble_post.base.temporary_files import scratch_folder
from assemble_post.execution.pipeline import chosen_strategy, safe_walks, settings_for
from assemble_post.files.input_file import Source
from assemble_post.io.reading import read_graph
from assemble_post.model.graph import Graph
from assemble_post.model.segments import Links, Segments
from assemble_post.model.sequences import Sequences
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import GAP
from assemble_post.plugin_api.hooks import Strategy

__all__ = ["check_reader", "check_strategy"]

Kind = Literal["circles", "one circle", "lines", "acyclic lines"]


class _Sample(NamedTuple):
    graph: Graph
    genomes: list[tuple[list[int], int]]
    """The oriented segments of each, and its depth."""
    are_circles: bool


def check_strategy(
    strategy: str | Strategy,
    *,
    genomes: Sequence[Kind] | None = None,
    rounds: int = 300,
    seed: int = 0,
    **options: Any,
) -> None:
    """Raise ``AssertionError``, with a small example, if a walk is invalid or in no genome.

    Each round makes genomes with repeats on both strands, and gives the strategy their graph with
    exact depths. ``genomes`` names the kinds to draw; by default, all that the strategy takes.
    Other keywords are the strategy's options.
    """
    chosen = chosen_strategy(strategy)
    settings_for(chosen, options)
    kinds: Sequence[Kind] = "circles", "lines", "one circle", "acyclic lines"
    if chosen.needs_acyclic or chosen.needs_one_genome:
        kinds = ("acyclic lines" if chosen.needs_acyclic else "one circle",)
    kinds, generator, found_any = genomes or kinds, random.Random(seed), False
    for number in range(rounds):
        # Samples grow, so that the first failure is easy to read.
        sample = _simulate(generator, kinds[number % len(kinds)], 2 + 8 * number // rounds)
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                walks = safe_walks(sample.graph, chosen, **options)
        except AssemblePostError as error:
            raise AssertionError(f"{error}\n{_described(sample)}") from error
        found_any |= len(walks) > 0
        for walk in walks:
            steps = [GAP if arc == GAP else int(sample.graph.oriented_segment[arc]) for arc in walk]
            if not _is_held(steps, sample):
                unsafe = f"strategy {chosen.name!r} is unsafe: no genome holds {_written(steps)}."
                raise AssertionError(f"{unsafe}\n{_described(sample)}")
    if not found_any:
        raise AssertionError(f"strategy {chosen.name!r} found no walk in {rounds} rounds.")


def check_reader(
    format: str, sample: str | os.PathLike[str], *, rounds: int = 100, seed: int = 0, **options: Any
) -> None:
    """Raise ``AssertionError`` if the reader of ``format`` mishandles ``sample``, a small graph.

    It alone must recognise the sample, plain and gzipped. Each round then gives it a copy with some
    bytes lost, which it must read or refuse with an ``InputError``. Other keywords are for
    ``read_graph``.
    """
    with Source.open(sample) as source:
        content = source.stream.read()
    generator = random.Random(seed)
    with scratch_folder() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        warnings.simplefilter("error", PluginWarning)
        copy = Path(folder, "sample")
        try:
            for whole in content, gzip.compress(content):
                copy.write_bytes(whole)
                if (found := read_graph(copy, **options).notes["format"]) != format:
                    raise AssertionError(f"the sample is read as {found!r}, not as {format!r}.")
        except (AssemblePostError, PluginWarning) as error:
            raise AssertionError(f"the sample cannot be read: {error}") from error
        for number in range(rounds):
            start = generator.randrange(len(content))
            stop = start + generator.randint(1, 8) if number % 2 else len(content)
            copy.write_bytes(content[:start] + content[stop:])
            try:
                read_graph(copy, format=format, **options)
            except InputError:
                continue
            except AssemblePostError as error:
                damage = f"The sample lacked the bytes [{start}:{stop}]: raise InputError for that."
                raise AssertionError(f"{error}\n{damage}") from error


def _simulate(generator: random.Random, kind: Kind, size: int) -> _Sample:
    """Return random genomes and their graph.

    A genome passes junctions, ``j`` or its mirror ``~j``. A segment joins two.
    """
    rows: dict[tuple[int, int, int], int] = {}

    def step(tail: int, head: int) -> int:
        variant = generator.choice([0, 0, 0, 1])
        own, mirrored = (tail, head, variant), (~head, ~tail, variant)
        is_reversed = mirrored < own or (mirrored == own and generator.random() < 0.5)
        return 2 * rows.setdefault(min(own, mirrored), len(rows)) + is_reversed

    are_circles, inverts = "circle" in kind, kind != "acyclic lines" and generator.random() < 0.5
    genomes = []
    for _ in range(1 if kind == "one circle" else generator.randint(1, 4)):
        junctions = generator.choices(range(size), k=generator.randint(1, 2 * size))
        junctions = [~j if inverts and generator.random() < 0.2 else j for j in junctions]
        if kind == "acyclic lines":
            junctions = sorted(set(junctions))
        start, end = size + generator.randrange(2), size + 2 + generator.randrange(2)
        route = [*junctions, junctions[0]] if are_circles else [start, *junctions, end]
        genomes.append(([step(*pair) for pair in pairwise(route)], generator.randint(1, 30)))

    depths: Counter[int] = Counter()
    for steps, depth in genomes:
        for oriented in steps:
            depths[oriented >> 1] += depth
    links = [pair for steps, _ in genomes for pair in pairwise(steps + steps[:are_circles])]
    if generator.random() < 0.7:  # as in a de Bruijn graph, each way in links to each way out
        ends = [pair for tail, head, _ in rows for pair in ((tail, head), (~head, ~tail))]
        every = range(len(ends))
        links = [(a, b) for a in every for b in every if ends[a][1] == ends[b][0]]
    dna = ("".join(generator.choices("ACGT", k=generator.randint(20, 200))) for _ in rows)
    segments = Segments(
        Texts.from_numbers(range(len(rows))),
        sequences=Sequences.from_texts(Texts.from_strings(dna)),
        depths=[depths[row] for row in range(len(rows))],
    )
    graph = Graph.from_links(segments, Links([a for a, _ in links], [b for _, b in links]))
    return _Sample(graph, genomes, are_circles)


def _is_held(steps: list[int], sample: _Sample) -> bool:
    stretches = [_letters(list(run)) for is_gap, run in groupby(steps, GAP.__eq__) if not is_gap]
    for genome, _ in sample.genomes:
        for strand in genome, [oriented ^ 1 for oriented in reversed(genome)]:
            text, place = _letters(strand) * (len(steps) + 1 if sample.are_circles else 1), 0
            for stretch in stretches:
                if (place := text.find(stretch, place)) < 0:
                    break
                place += len(stretch)
            else:
                return True
    return False


def _letters(steps: list[int]) -> str:
    return "".join(map(chr, steps))


def _written(steps: list[int]) -> str:
    words = (";" if step == GAP else f"{step >> 1}{'+-'[step & 1]}" for step in steps)
    return ",".join(words).replace(",;,", ";")


def _described(sample: _Sample) -> str:
    shape = "circular" if sample.are_circles else "linear"
    lines = (f"  {_written(steps)} at depth {depth}" for steps, depth in sample.genomes)
    return "\n".join([f"The {shape} genomes are:", *lines])
