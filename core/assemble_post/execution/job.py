"""The main job: read a graph, find its walks, write them and sum up."""

import json
import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from assemble_post.base.errors import InputError, InputWarning, UsageError
from assemble_post.base.parallel import beside, sharing_threads, using_threads
from assemble_post.base.stages import Stages
from assemble_post.evidence.gaf_output import gaf_blocks
from assemble_post.evidence.placing import SAMPLES, check_can_close_gaps
from assemble_post.execution.advice import injection_advice
from assemble_post.execution.cluster import spreading
from assemble_post.execution.pipeline import DEFAULT_STRATEGY, chosen_strategy
from assemble_post.execution.settings import PathLike, RunSettings
from assemble_post.execution.streaming import Run
from assemble_post.execution.summary import noting_warnings, skipped_in_order, summarise
from assemble_post.files.atomic_output import Staging
from assemble_post.io.bins import staged_bins, write_bins
from assemble_post.io.reading import OnSkip, read_batches, read_graph
from assemble_post.io.writing import (
    STANDARD_OUTPUT,
    Output,
    files_among,
    outputs_named,
    write_batches,
    write_blocks,
    write_outputs,
    writers_for,
)
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks
from assemble_post.plugin_api import registry
from assemble_post.plugin_api.hooks import Strategy


def run(
    graph: PathLike,
    /,
    *outputs: PathLike,
    strategy: str | Strategy = DEFAULT_STRATEGY,
    min_length: int = 0,
    with_unitigs: bool = False,
    disjoint: bool = False,
    close_gaps: bool = False,
    summary: PathLike | None = None,
    ends: PathLike | None = None,
    resolved_graph: PathLike | None = None,
    save_gaf: PathLike | None = None,
    bins: PathLike | None = None,
    on_skip: OnSkip | None = None,
    scheduler: str | None = None,
    format: str | None = None,
    k: int | None = None,
    threads: int | None = None,
    _measures: bool = True,
    **options: Any,
) -> dict[str, Any]:
    """Do what ``assemble-post GRAPH -o OUTPUT`` does, and return what ``--summary`` saves.

    Keywords are the command's flags, such as ``trust_graph``, ``long_reads`` and the options of
    plugins. ``on_skip`` stands for ``--keep-going``: it gets the error of each skipped graph.
    """
    path, names = os.fspath(graph), [os.fspath(one) for one in outputs] or [STANDARD_OUTPUT]
    chosen = chosen_strategy(strategy)
    settings = RunSettings.of(options, [chosen], writers_for(names))
    if save_gaf and (not settings.read_files or save_gaf == STANDARD_OUTPUT):
        raise UsageError(
            "--save-gaf needs reads, and a file to write.\nAdd --long-reads FILE, or -1 and -2."
        )
    if bins is not None and not chosen.names_genomes:
        raise UsageError(
            f"--bins needs contigs that name their genome, and those of {chosen.name} do not.\n"
            "Add --strategy strains."
        )
    if save_gaf and SAMPLES.name in settings.read_files:
        cause = "--save-gaf pools the samples, so a run from that file has no depths by sample."
        warnings.warn(InputWarning(cause), stacklevel=2)
    common = {"min_length": min_length, "with_unitigs": with_unitigs, "disjoint": disjoint}
    common |= settings.refining
    if close_gaps:
        check_can_close_gaps(settings.files_with_bases())
        common["close_gaps"] = True
    # Measuring takes time, which a quiet command without --summary need not spend.
    measures = _measures or bool(summary)
    totals = Run(chosen, settings.own | common, keep_going=on_skip is not None, measures=measures)
    gaf_path, summary_path, ends_path, graph_path = (
        os.fspath(file) if file else None for file in (save_gaf, summary, ends, resolved_graph)
    )
    if STANDARD_OUTPUT in (ends_path, graph_path):
        raise UsageError("--ends and --resolved-graph need a file to write, and not -.")
    skips = None if on_skip is None else totals.skipped.append
    job = _Job(
        path=path,
        reading={"format": format, "k": k, "on_skip": skips, **settings.reading},
        settings=settings,
        outputs=outputs_named(names, settings.writing),
        gaf_path=gaf_path,
        ends_path=ends_path,
        graph_path=graph_path,
        scheduler=scheduler,
        stages=Stages(),
    )
    files = [*files_among(*names), *filter(None, [summary_path, gaf_path, ends_path, graph_path])]
    inputs = settings.inputs(path)
    binning = nullcontext() if bins is None else staged_bins(os.fspath(bins), inputs)
    with (
        using_threads(threads),
        noting_warnings() as noted,
        Staging(files, inputs) as staging,
        binning as bin_folder,
    ):
        try:
            with sharing_threads():
                job.work(totals, staging, bin_folder)
        except InputError as error:
            if error.graph is not None:
                error.way_out += "\nWith --keep-going, a bad graph is skipped."
            raise
        finally:
            if on_skip is not None:
                for skipped in skipped_in_order(totals):
                    on_skip(skipped)
        if not totals.walk_count:
            cause = f"the output has no contig. {_why_empty(chosen, min_length)}"
            warnings.warn(InputWarning(cause), stacklevel=2)
        if not measures:
            return {}
        written = names if bins is None else [*names, os.fspath(bins)]
        values, seconds = settings.values | common, job.stages.seconds
        facts = summarise(totals, path, values, written, seconds, settings.read_files, noted)
        if summary_path:
            with staging.open(summary_path) as file:
                file.write(json.dumps(facts, indent=2, default=str).encode() + b"\n")
    return facts


def _why_empty(strategy: Strategy, min_length: int) -> str:
    if min_length:
        return f"None has {min_length:,} bases: lower --min-length."
    return f"{strategy.name} finds no walk in this graph with these options."


@dataclass(frozen=True, kw_only=True)
class _Job:
    path: str
    reading: Mapping[str, Any]
    """Keywords of ``read_graph``."""
    settings: RunSettings
    outputs: list[Output]
    gaf_path: str | None
    ends_path: str | None
    graph_path: str | None
    """The file of ``--resolved-graph``."""
    scheduler: str | None
    stages: Stages

    def work(self, run: Run, staging: Staging, bin_folder: Path | None) -> None:
        outputs, stages, strategy = self.outputs, self.stages, run.strategy.name
        hidden = any(output.path == STANDARD_OUTPUT for output in outputs) and sys.stdout.isatty()
        with stages.stage("read", f"Reading {self.path}"):
            batches = self._batches(run.strategy)
            first = list(islice(batches, 2))
        if first[0].segments.file and self.path != "-":  # in a folder, only now is it known
            staging.protect([first[0].segments.file])
        for output in outputs:
            output.writer_for(first[0])
        if bin_folder is not None:
            first[0].require_sequence()
        if (self.ends_path or self.graph_path) and first[0].mirror is None:
            cause = "--ends and --resolved-graph need a graph of two strands."
            raise InputError(cause, "Give an assembly graph, or leave them out.", self.path)
        if len(first) == 1:
            walks = self._walks_of(first[0], run, staging)
            with stages.stage("write", "Writing", hidden=hidden):
                if bin_folder is not None:
                    write_bins(walks, bin_folder)
                self._write_what_is_left(walks, staging)
                # Writing mostly waits for the disk, so measuring costs little beside it.
                beside(partial(run.measure, walks), partial(write_outputs, walks, outputs, staging))
            if found := run.contiguity.get("walks"):
                advice = injection_advice(self.path, walks.graph, found)
                run.walk_notes.add({"advice": advice} if advice else {})
            return
        description = f"Finding {strategy} in {self.path}"
        with stages.stage("write", description, hidden=hidden), spreading(self.scheduler) as spread:
            graphs = stages.timed("read", chain(first, batches))
            write_batches(stages.timed("walk", run.stream(graphs, spread)), outputs, staging)

    def _walks_of(self, graph: Graph, run: Run, staging: Staging) -> Walks:
        with spreading(self.scheduler if self.settings.read_files else None):
            reads = self.settings.placed_reads(graph, self.stages)
            if reads is not None and self.gaf_path:
                write_blocks(gaf_blocks(reads), self.gaf_path, staging)
            is_spread = reads is not None and (reads.sample_coverages or reads.short_reads.any())
            if self.scheduler is not None and not is_spread:
                cause = "this input is one batch, so it runs here and not on the scheduler."
                warnings.warn(InputWarning(cause), stacklevel=4)
            with self.stages.stage("walk", f"Finding {run.strategy.name}"):
                return run.whole(graph, reads)

    def _write_what_is_left(self, walks: Walks, staging: Staging) -> None:
        if self.ends_path:
            from assemble_post.execution.ends.table import ends_table

            write_blocks(ends_table(walks), self.ends_path, staging)
        if self.graph_path:
            from assemble_post.execution.ends.resolved_graph import resolved_graph

            output = Output(self.graph_path, registry.writers()["gfa"])
            no_walks = Walks.from_lists(resolved_graph(walks), [])
            write_blocks(output.blocks(no_walks), output.path, staging)

    def _batches(self, strategy: Strategy) -> Iterator[Graph]:
        resume = all(output.writer is None or output.writer.resume for output in self.outputs)
        if resume and strategy.streams and not self.settings.read_files:
            return read_batches(self.path, **self.reading)
        return iter([read_graph(self.path, **self.reading)])
