"""``assemble-post inject ASSEMBLY_DIR``: lengthen the contigs of a finished run."""

from collections.abc import Callable, Collection
from typing import Annotated, Any

import typer

from assemble_post.base.stages import Stages
from assemble_post.cli.console import aligned, showing_progress
from assemble_post.cli.file_arguments import FILES
from assemble_post.cli.messages import say
from assemble_post.cli.options import (
    QuietOption,
    StrategyOption,
    ThreadsOption,
)
from assemble_post.cli.plugin_flags import with_plugin_options
from assemble_post.cli.summary import note_lines
from assemble_post.execution.pipeline import DEFAULT_STRATEGY, chosen_strategy
from assemble_post.execution.settings import RunSettings, as_paths
from assemble_post.injection.inject import CONTIG_MAP, Injected, inject


def make_command() -> Callable[..., None]:
    def inject_walks(
        output: Annotated[
            str,
            typer.Option(
                "--output",
                "-o",
                metavar="NEW_DIR",
                help="A new or empty folder.",
                show_default=False,
            ),
        ],
        assembly: Annotated[
            str | None,
            typer.Argument(
                metavar="[ASSEMBLY_DIR]",
                help="The output folder of Flye, MEGAHIT, SPAdes or wtdbg2. It is not changed.",
                show_default=False,
            ),
        ] = None,
        strategy: StrategyOption = DEFAULT_STRATEGY,
        reads: Annotated[
            list[str] | None,
            typer.Option(
                metavar=FILES,
                help="For wtdbg2: its reads, as FASTA or FASTQ files, or a folder of them.",
                show_default=False,
            ),
        ] = None,
        graph_file: Annotated[
            str | None,
            typer.Option(metavar="FILE", help="The graph, if it is not in the folder."),
        ] = None,
        contigs_file: Annotated[
            str | None,
            typer.Option(
                metavar="FILE",
                help="The contigs, which may be filtered, renamed or polished. "
                "With --graph-file, they may be any assembler's, and need no folder.",
            ),
        ] = None,
        paths_file: Annotated[
            str | None,
            typer.Option(metavar="FILE", help="SPAdes' contigs.paths or Flye's assembly_info.txt."),
        ] = None,
        assembler: Annotated[
            str | None,
            typer.Option(
                metavar="NAME",
                help="flye, megahit, spades, wtdbg2, other, or a plugin's.",
                show_default="detected",
            ),
        ] = None,
        threads: ThreadsOption = None,
        quiet: QuietOption = False,
        **options: Any,
    ) -> None:
        """Write an assembler's folder anew, in its own form, with contigs lengthened by safe walks.

        Example: assemble-post inject wtdbg2_out --reads reads.fq.gz -o longer
        """
        settings = RunSettings.of(options, [chosen_strategy(strategy)])
        files, name = as_paths(reads or ()), contigs_file or assembly or ""
        with showing_progress(quiet), Stages().stage("inject", f"Injecting {strategy} into {name}"):
            done = inject(
                assembly,
                output,
                strategy,
                reads=files,
                assembler=assembler,
                graph_file=graph_file,
                contigs_file=contigs_file,
                paths_file=paths_file,
                evidence={**settings.read_files, **settings.placing},
                threads=threads,
                **settings.refining,
                **settings.own,
            )
        if not quiet:
            say(_summary(done, name, output, strategy))

    return with_plugin_options(inject_walks, of_readers=False)


def _summary(done: Injected, assembly: str, output: str, strategy: str) -> str:
    def figures(lengths: Collection[int]) -> list[str]:
        return [f"{value:,}" for value in (len(lengths), sum(lengths), max(lengths, default=0))]

    rows = [
        ["", "contigs", "bases", "longest"],
        [done.assembler, *figures([row.old_length for row in done.contigs])],
        [strategy, *figures({row.new_name: row.new_length for row in done.contigs}.values())],
    ]
    longer = sum(row.new_length > row.old_length for row in done.contigs)
    return "\n".join(
        [
            f"Read {len(done.contigs):,} contigs from {assembly}; {longer:,} lie in longer ones.",
            *note_lines(done.notes),
            aligned(rows),
            f"Wrote {output}. Its {CONTIG_MAP} maps old names to new.",
        ]
    )
