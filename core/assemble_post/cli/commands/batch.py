"""``assemble-post batch SAMPLES -o DIR``: run the main job on a cohort."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from assemble_post.base import progress
from assemble_post.base.errors import InputError, UsageError
from assemble_post.base.parallel import sharing_threads, using_threads
from assemble_post.base.temporary_files import remove_stale
from assemble_post.cli.console import Stages, say
from assemble_post.cli.options import (
    DisjointOption,
    FormatOption,
    KeepGoingOption,
    KOption,
    MinLengthOption,
    QuietOption,
    SchedulerOption,
    StrategyOption,
    TrustGraphOption,
    WithUnitigsOption,
    evidence_files,
    given_settings,
    input_files,
    reader_settings,
    with_plugin_options,
)
from assemble_post.execution.cluster import spreading
from assemble_post.execution.cohort.samples import MULTIQC, TABLE, Sample, samples_from
from assemble_post.execution.cohort.table import cohort_table, multiqc_content
from assemble_post.execution.cohort.tasks import RECORD, STEM, Record, Task, stopping_processes
from assemble_post.execution.pipeline import DEFAULT_STRATEGY
from assemble_post.files.atomic_output import Staging
from assemble_post.io.writing import Output, write_blocks
from assemble_post.plugin_api import registry

_SUMMARIES = {TABLE: cohort_table, MULTIQC: multiqc_content}


def make_command() -> Callable[..., None]:
    return with_plugin_options(batch)


def batch(
    samples: Annotated[
        list[str],
        typer.Argument(
            metavar="SAMPLES...",
            help="Graph files or folders, or one .csv or .tsv with the columns sample and graph.",
            show_default=False,
        ),
    ],
    output: Annotated[
        str,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Gets a folder per sample.", show_default=False
        ),
    ],
    strategy: StrategyOption = DEFAULT_STRATEGY,
    suffix: Annotated[
        list[str] | None,
        typer.Option(
            metavar=".fa",
            help="A kind of output, such as .fa.gz or .tsv. May be repeated.",
            show_default=".fa, or .tsv without sequence",
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(
            "--jobs",
            "-j",
            min=1,
            max=1024,
            metavar="N",
            help="Local samples at once.",
            show_default="cores, up to 8",
        ),
    ] = None,
    threads: Annotated[
        int, typer.Option("--threads", "-t", min=1, max=1024, metavar="N", help="For each sample.")
    ] = 1,
    scheduler: SchedulerOption = None,
    min_length: MinLengthOption = 0,
    with_unitigs: WithUnitigsOption = False,
    disjoint: DisjointOption = False,
    keep_going: KeepGoingOption = False,
    trust_graph: TrustGraphOption = False,
    format: FormatOption = None,
    k: KOption = None,
    quiet: QuietOption = False,
    **options: Any,
) -> None:
    """Write the safe walks of many samples. Run it again to complete only what is missing.

    Example: assemble-post batch runs/*/assembly_graph.gfa -s y-to-v -o cohort
    """
    evidence, options = evidence_files(options)
    reading, rest = reader_settings(options, strategy)
    settings = given_settings(strategy, rest)
    given = {"strategy": strategy, "min_length": min_length or None, "format": format, "k": k}
    switches = {"with_unitigs": with_unitigs, "disjoint": disjoint, "keep_going": keep_going}
    switches["trust_graph"] = trust_graph
    given |= {name: True for name, is_on in switches.items() if is_on} | options
    suffixes = list(dict.fromkeys(f".{text.lstrip('.')}" for text in suffix or ()))
    for text in suffixes:
        if "/" in text:
            raise UsageError(f"{text!r} is not a suffix, such as .fa.")
        Output.named(STEM + text)
    reader_options = {o.name for reader in registry.readers().values() for o in reader.options}
    cohort = samples_from(
        samples, sorted({"k", "format", *reader_options}), list(registry.evidence())
    )
    folder = Path(output).absolute()

    def task(sample: Sample) -> Task:
        own = {kind: sample.own[kind] for kind in registry.evidence() if kind in sample.own}
        files = input_files(
            [sample.graph, *registry.loaded_files()], settings, reading | sample.own, evidence | own
        )
        plugins = (f"--plugin={file}" for file in registry.loaded_files())
        return Task(
            folder=folder / sample.name,
            arguments=[sample.graph, *plugins, *_flags(given | evidence | sample.own)],
            inputs=list(map(str, files)),
            suffixes=suffixes,
            threads=threads,
            working_folder=Path.cwd(),
        )

    tasks = list(map(task, cohort))
    _protect_inputs(tasks, folder, samples)
    with Staging.reporting(output):
        folder.mkdir(parents=True, exist_ok=True)
    remove_stale(folder)
    with Staging([str(folder / name) for name in _SUMMARIES], []) as staging, using_threads(jobs):
        earlier = [task.finished() for task in tasks]
        missing = [task for task, record in zip(tasks, earlier, strict=True) if record is None]
        with Stages(quiet).stage("run", f"Running {len(missing):,} samples", in_bytes=False):
            new = iter(_run(missing, scheduler))
        records = [record or next(new) for record in earlier]
        names = [sample.name for sample in cohort]
        for name, render in _SUMMARIES.items():
            write_blocks([render(names, records)], str(folder / name), staging)

    failed = sum("error" in record for record in records)
    where = os.path.join(output, TABLE)  # noqa: PTH118 (as the user wrote it)
    if not quiet:
        kept = len(tasks) - len(missing)
        say(f"{len(missing) - failed:,} samples done now, {kept:,} before. Wrote {where}.")
    if failed:
        way_out = f"Mend them, and run this again. {where} has the causes."
        raise InputError(f"{failed:,} of {len(tasks):,} samples failed.", way_out)


def _flags(given: Mapping[str, Any]) -> list[str]:
    flags = []
    for name, value in sorted(given.items()):
        dashed = name.replace("_", "-")
        if isinstance(value, bool):
            flags.append(f"--{dashed}" if value else f"--no-{dashed}")
        elif isinstance(value, list):
            flags += (f"--{dashed}={one}" for one in value)
        elif value is not None:
            flags += ["-k", str(value)] if name == "k" else [f"--{dashed}={value}"]
    return flags


def _protect_inputs(tasks: list[Task], folder: Path, arguments: list[str]) -> None:
    inputs = {Path(name).resolve() for name in arguments}
    inputs |= {Path(name).resolve() for task in tasks for name in task.inputs}
    written = {(folder / name).resolve() for name in _SUMMARIES}
    for task in tasks:
        names = [RECORD, *(STEM + suffix for suffix in task.suffixes or (".fa", ".tsv"))]
        written |= {task.folder.resolve(), *((task.folder / name).resolve() for name in names)}
    for path in sorted(inputs & written):
        raise UsageError(f"{path} is an input.\nChoose another folder for the output.")


def _run(tasks: list[Task], scheduler: str | None) -> list[Record]:
    records: list[Record] = []
    lost = {"error": "it killed every worker that took it, perhaps for lack of memory."}
    workers = spreading(scheduler if tasks else None, len(tasks), lambda _: lost)
    with sharing_threads(), stopping_processes(), workers as spread:
        for task, record in zip(tasks, spread(Task.run, tasks), strict=True):
            for message in record.get("warnings", ()):
                say(f"{task.folder.name}: {message}")
            if "error" in record:
                say(f"{task.folder.name}: failed: {record['error']}")
            records.append(record)
            progress.report(len(records), len(tasks))
    return records
