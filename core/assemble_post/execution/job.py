"""The main job, once its arguments are parsed: read, find walks, write and sum up."""

import json
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from assemble_post.base.errors import InputError
from assemble_post.base.parallel import sharing_threads
from assemble_post.cli.console import Stages, say
from assemble_post.cli.evidence import placed_reads
from assemble_post.cli.options import input_files
from assemble_post.evidence.gaf_output import gaf_blocks
from assemble_post.execution.advice import injection_advice
from assemble_post.execution.cluster import spreading
from assemble_post.execution.pipeline import chosen_strategy
from assemble_post.execution.streaming import Run
from assemble_post.execution.summary import skipped_in_order, summarise, summary_text
from assemble_post.files.atomic_output import Staging
from assemble_post.io.reading import read_batches, read_graph
from assemble_post.io.writing import (
    STANDARD_OUTPUT,
    Output,
    write_batches,
    write_blocks,
    write_outputs,
)
from assemble_post.model.graph import Graph


@dataclass(frozen=True, kw_only=True)
class Job:
    path: str
    reading: Mapping[str, Any]
    """Keywords of ``read_graph``."""
    strategy: str
    settings: Mapping[str, Any]
    """Keywords of ``safe_walks``."""
    outputs: list[str]
    evidence: Mapping[str, list[str]]
    """Keywords of ``place_reads``."""
    gaf_path: str | None
    summary_path: str | None
    keep_going: bool
    scheduler: str | None
    quiet: bool

    def run(self) -> None:
        outputs = [Output.named(name) for name in self.outputs]
        files = [name for name in self.outputs if name != STANDARD_OUTPUT]
        files += filter(None, [self.summary_path, self.gaf_path])
        measures = bool(self.summary_path) or not self.quiet
        run = Run(self.strategy, self.settings, keep_going=self.keep_going, measures=measures)
        stages = Stages(self.quiet)
        with Staging(
            files, input_files([self.path], self.settings, self.reading, self.evidence)
        ) as staging:
            try:
                with sharing_threads():
                    self._work(run, outputs, staging, stages)
            except InputError as error:
                if error.graph is not None:
                    error.way_out += "\nWith --keep-going, a bad graph is skipped."
                raise
            finally:
                for skipped in skipped_in_order(run):
                    say(f"skipped: {str(skipped).splitlines()[0]}")
            if not run.walk_count:
                say(f"warning: the output has no contig. {self._why_empty()}")
            if not measures:
                return
            facts = summarise(run, self.path, self.outputs, stages.seconds)
            if self.summary_path:
                with staging.open(self.summary_path) as file:
                    file.write(json.dumps(facts, indent=2, default=str).encode() + b"\n")
        if not self.quiet:
            say(summary_text(facts))

    def _why_empty(self) -> str:
        if least := self.settings.get("min_length"):
            return f"None has {least:,} bases: lower --min-length."
        return f"{self.strategy} finds no walk in this graph with these options."

    def _work(self, run: Run, outputs: list[Output], staging: Staging, stages: Stages) -> None:
        hidden = STANDARD_OUTPUT in self.outputs and sys.stdout.isatty()
        with stages.stage("read", f"Reading {self.path}"):
            batches = self._batches(run, outputs)
            first = list(islice(batches, 2))
        if first[0].segments.file and self.path != "-":  # in a folder, only now is it known
            staging.protect([first[0].segments.file])
        for output in outputs:
            output.writer_for(first[0])
        read_paths = placed_reads(first[0], self.evidence, stages)
        if read_paths is not None and self.gaf_path:
            write_blocks(gaf_blocks(read_paths), self.gaf_path, staging)
        if len(first) == 1:
            if self.scheduler is not None:
                say("warning: this input is one batch, so it runs here and not on the scheduler.")
            with stages.stage("walk", f"Finding {self.strategy}"):
                walks = run.whole(first[0], read_paths)
            with stages.stage("write", "Writing", hidden=hidden):
                write_outputs(walks, outputs, staging)
            run.measure(walks)
            if found := run.contiguity.get("walks"):
                advice = injection_advice(self.path, walks.graph, found)
                run.walk_notes.add({"advice": advice} if advice else {})
            return
        description = f"Finding {self.strategy} in {self.path}"
        with stages.stage("write", description, hidden=hidden), spreading(self.scheduler) as spread:
            graphs = stages.timed("read", chain(first, batches))
            write_batches(stages.timed("walk", run.stream(graphs, spread)), outputs, staging)

    def _batches(self, run: Run, outputs: list[Output]) -> Iterator[Graph]:
        reading = {**self.reading, "on_skip": run.skipped.append if self.keep_going else None}
        resume = all(output.writer is None or output.writer.resume for output in outputs)
        if resume and chosen_strategy(self.strategy).streams:
            return read_batches(self.path, **reading)
        return iter([read_graph(self.path, **reading)])
