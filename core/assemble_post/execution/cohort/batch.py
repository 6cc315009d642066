"""Runs the main job on each sample of a cohort that is not done yet, and sums them up."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from assemble_post.base import progress
from assemble_post.base.errors import InputWarning, UsageError
from assemble_post.base.parallel import sharing_threads, using_threads
from assemble_post.base.stages import Stages
from assemble_post.base.version import __version__
from assemble_post.evidence.placing import check_can_close_gaps
from assemble_post.execution.cluster import spreading
from assemble_post.execution.cohort.samples import MULTIQC, TABLE, Sample, samples_from
from assemble_post.execution.cohort.table import cohort_table, multiqc_content
from assemble_post.execution.cohort.tasks import LOG, RECORD, STEM, Record, Task, stopping_processes
from assemble_post.execution.pipeline import DEFAULT_STRATEGY
from assemble_post.execution.settings import PathLike, RunSettings
from assemble_post.files.atomic_output import Staging
from assemble_post.files.folder_lock import locked
from assemble_post.files.sample_sheet import as_file_name
from assemble_post.io.writing import STANDARD_OUTPUT, write_blocks, writers_for
from assemble_post.plugin_api import registry
from assemble_post.plugin_api.hooks import flag_of, own_options

MOST_SAMPLES_NAMED = 20

_SUMMARIES = {TABLE: cohort_table, MULTIQC: multiqc_content}

OnDone = Callable[[str, Record], None]


def batch(
    samples: PathLike | Iterable[PathLike],
    output: PathLike,
    strategy: str = DEFAULT_STRATEGY,
    *,
    suffix: str | Iterable[str] = (),
    min_length: int = 0,
    with_unitigs: bool = False,
    disjoint: bool = False,
    close_gaps: bool = False,
    keep_going: bool = False,
    format: str | None = None,
    k: int | None = None,
    jobs: int | None = None,
    threads: int = 1,
    scheduler: str | None = None,
    on_done: OnDone | None = None,
    fail_on_warnings: bool = False,
    keep_logs: bool = False,
    **options: Any,
) -> dict[str, dict[str, Any]]:
    """Run the main job on graphs, or on a sample sheet, with a folder in ``output`` for each.

    Keywords are the command's flags. The result has each sample's ``summary.json`` by its name. A
    sample that fails raises nothing, and has only the key ``error``. ``on_done`` gets the name and
    the summary of each sample that is run now, and not kept from an earlier run.
    ``fail_on_warnings`` stands for ``--strict``, and ``keep_logs`` gives each sample a ``log.txt``.
    """
    if not isinstance(strategy, str):
        raise UsageError("batch runs each sample in a new process, so it needs a strategy's name.")
    chosen = registry.choose("strategy", strategy, registry.strategies())
    suffixes = _suffixes([suffix] if isinstance(suffix, str) else suffix)
    writers = writers_for([STEM + text for text in suffixes] or [STANDARD_OUTPUT])
    paths = [samples] if isinstance(samples, str | os.PathLike) else samples
    listed = [os.fspath(path) for path in paths]
    kinds = registry.evidence()
    reader_options = {o.name for reader in registry.readers().values() for o in reader.options}
    cohort = samples_from(listed, sorted({"k", "format", *reader_options}), list(kinds))
    in_sheet = {name: one.own[name] for one in cohort for name in kinds if name in one.own}
    checked = RunSettings.of(options | in_sheet, [chosen], writers)
    if close_gaps:
        check_can_close_gaps(checked.files_with_bases())
    switches = {"with_unitigs": with_unitigs, "disjoint": disjoint, "keep_going": keep_going}
    switches["strict"] = fail_on_warnings
    common: dict[str, Any] = {
        name: True for name, on in (switches | checked.refining).items() if on
    }
    common |= {"strategy": strategy, "min_length": min_length or None, "format": format, "k": k}
    folder = Path(output).absolute()

    def task(sample: Sample) -> Task:
        # A sheet may give reads to only some samples. The others cannot take the reads' options.
        files = {name: sample.own.get(name) or options.get(name) or None for name in kinds}
        given = checked.reading | checked.own | checked.writing | files
        for name in filter(files.get, kinds):
            given |= own_options(kinds[name], checked.placing)
        of_reader = {name: sample.own[name] for name in sample.own.keys() & reader_options}
        settings = RunSettings.of(given | of_reader, [chosen], writers)
        flags = common | given | settings.read_files | sample.own
        if close_gaps and any(settings.files_with_bases()):
            flags["close_gaps"] = True
        plugins = (f"--plugin={file}" for file in registry.loaded_files())
        return Task(
            name=sample.name,
            folder=folder / as_file_name(sample.name),
            arguments=[sample.graph, *plugins, *_as_arguments(flags)],
            inputs=list(map(str, settings.inputs(sample.graph, *registry.loaded_files()))),
            suffixes=suffixes,
            threads=threads,
            keeps_log=keep_logs,
            working_folder=Path.cwd(),
        )

    tasks = list(map(task, cohort))
    _protect_inputs(tasks, folder, listed)
    with Staging.reporting(os.fspath(output)):
        folder.mkdir(parents=True, exist_ok=True)
    summaries = Staging([str(folder / name) for name in _SUMMARIES], [])
    with locked(folder, os.fspath(output)), summaries as staging, using_threads(jobs):
        earlier = [task.finished() for task in tasks]
        missing = [task for task, record in zip(tasks, earlier, strict=True) if record is None]
        with Stages().stage("run", f"Running {len(missing):,} samples", in_bytes=False):
            new = iter(_run(missing, scheduler, on_done))
        records = [record or next(new) for record in earlier]
        names = [sample.name for sample in cohort]
        for name, render in _SUMMARIES.items():
            write_blocks([render(names, records)], str(folder / name), staging)
    by_name = dict(zip(names, records, strict=True))
    _warn_of_other_versions(by_name, os.fspath(output))
    return by_name


def _suffixes(given: Iterable[str]) -> list[str]:
    suffixes = list(dict.fromkeys(f".{text.lstrip('.')}" for text in given))
    for text in suffixes:
        if "/" in text:
            raise UsageError(f"{text!r} is not a suffix, such as .fa.")
    return suffixes


def _as_arguments(flags: Mapping[str, Any]) -> list[str]:
    """Spell out the flags. Finished samples are recognised by this text, so it must not change."""
    arguments = []
    for name, value in sorted(flags.items()):
        if isinstance(value, bool):
            arguments.append(flag_of(name if value else f"no_{name}"))
        elif isinstance(value, list | tuple) and not any(isinstance(one, str) for one in value):
            arguments += [f"{flag_of(name)}={','.join(map(str, value))}"] if value else []
        elif isinstance(value, list):
            arguments += (f"{flag_of(name)}={one}" for one in value)
        elif value is not None:
            arguments += ["-k", str(value)] if name == "k" else [f"{flag_of(name)}={value}"]
    return arguments


def _protect_inputs(tasks: list[Task], folder: Path, arguments: list[str]) -> None:
    inputs = {Path(name).resolve() for name in arguments}
    inputs |= {Path(name).resolve() for task in tasks for name in task.inputs}
    written = {(folder / name).resolve() for name in _SUMMARIES}
    for task in tasks:
        names = [RECORD, LOG, *(STEM + suffix for suffix in task.suffixes or (".fa", ".tsv"))]
        written |= {task.folder.resolve(), *((task.folder / name).resolve() for name in names)}
    for path in sorted(inputs & written):
        raise UsageError(f"{path} is an input.\nChoose another folder for the output.")


def _run(tasks: list[Task], scheduler: str | None, on_done: OnDone | None) -> list[Record]:
    records: list[Record] = []
    lost = {"error": "it killed every worker that took it, perhaps for lack of memory."}
    workers = spreading(scheduler if tasks else None, len(tasks), lambda _: lost)
    with sharing_threads(), stopping_processes(), workers as spread:
        for task, record in zip(tasks, spread(Task.run, tasks), strict=True):
            if on_done is not None:
                on_done(task.name, record)
            records.append(record)
            progress.report(len(records), len(tasks))
    return records


def _warn_of_other_versions(records: Mapping[str, Record], output: str) -> None:
    """Results differ between releases, but redoing a cohort unasked could cost days."""
    others = [
        f"{name} ({record.get('version', 'unknown')})"
        for name, record in records.items()
        if "error" not in record and record.get("version") != __version__
    ]
    if not others:
        return
    named = ", ".join(others[:MOST_SAMPLES_NAMED])
    if more := len(others[MOST_SAMPLES_NAMED:]):
        named += f" and {more:,} more, as the version in each {RECORD} shows"
    cause = (
        f"these samples were made by another version than {__version__}, whose results may "
        f"differ: {named}. To redo them, remove their folders and run this again."
    )
    warnings.warn(InputWarning(cause, output), stacklevel=3)
