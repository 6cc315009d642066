"""``assemble-post batch SAMPLES -o DIR``: run the main job on a cohort."""

import os
from collections.abc import Callable
from typing import Annotated, Any

import typer

from assemble_post.base.errors import InputError
from assemble_post.cli.console import showing_progress
from assemble_post.cli.messages import alert, current, say
from assemble_post.cli.options import (
    CloseGapsOption,
    DisjointOption,
    FormatOption,
    KeepGoingOption,
    KOption,
    MinLengthOption,
    QuietOption,
    SchedulerOption,
    StrategyOption,
    WithUnitigsOption,
)
from assemble_post.cli.plugin_flags import with_plugin_options
from assemble_post.execution.cohort.batch import batch
from assemble_post.execution.cohort.samples import TABLE
from assemble_post.execution.cohort.tasks import Record
from assemble_post.execution.pipeline import DEFAULT_STRATEGY


def make_command() -> Callable[..., None]:
    return with_plugin_options(run_batch, of_writers=True)


def run_batch(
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
    close_gaps: CloseGapsOption = False,
    keep_going: KeepGoingOption = False,
    format: FormatOption = None,
    k: KOption = None,
    quiet: QuietOption = False,
    **options: Any,
) -> None:
    """Write the safe walks of many samples. Run it again to complete only what is missing.

    Example: assemble-post batch runs/*/assembly_graph.gfa -s y-to-v -o cohort
    """
    new: list[Record] = []

    def report(name: str, record: Record) -> None:
        new.append(record)
        for message in record.get("warnings", ()):
            alert(f"{name}: {message}")
        if "error" in record:
            alert(f"{name}: failed: {record['error']}")

    with showing_progress(quiet):
        records = batch(
            samples,
            output,
            strategy,
            suffix=suffix or (),
            min_length=min_length,
            with_unitigs=with_unitigs,
            disjoint=disjoint,
            close_gaps=close_gaps,
            keep_going=keep_going,
            format=format,
            k=k,
            jobs=jobs,
            threads=threads,
            scheduler=scheduler,
            on_done=report,
            fail_on_warnings=current().is_strict,
            keep_logs=current().log is not None,
            **options,
        )
    failed = sum("error" in record for record in new)
    where = os.path.join(output, TABLE)  # noqa: PTH118 (as the user wrote it)
    if not quiet:
        kept = len(records) - len(new)
        say(f"{len(new) - failed:,} samples done now, {kept:,} before. Wrote {where}.")
    if failed:
        way_out = f"Mend them, and run this again. {where} has the causes."
        raise InputError(f"{failed:,} of {len(records):,} samples failed.", way_out)
