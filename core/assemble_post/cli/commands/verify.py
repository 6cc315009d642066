"""``assemble-post verify GRAPH WALKS``: say whether given walks are safe."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from assemble_post.cli.console import showing_progress
from assemble_post.cli.messages import say
from assemble_post.cli.options import (
    FormatOption,
    GraphArgument,
    KOption,
    QuietOption,
    StrategyOption,
    ThreadsOption,
)
from assemble_post.cli.plugin_flags import with_plugin_options
from assemble_post.execution.pipeline import DEFAULT_STRATEGY
from assemble_post.execution.verdict_table import write_verdicts
from assemble_post.io.writing import STANDARD_OUTPUT


def make_command() -> Callable[..., None]:
    def verify_walks(
        graph: GraphArgument,
        walks: Annotated[
            str | None,
            typer.Argument(
                metavar="[WALKS]",
                help="Our FASTA, a TSV with a column called walk, or a graph file with paths.",
                show_default="the graph's own paths",
            ),
        ] = None,
        strategy: StrategyOption = DEFAULT_STRATEGY,
        output: Annotated[
            str,
            typer.Option(
                "--output",
                "-o",
                metavar="FILE",
                help="Where to write the table.",
                show_default="standard output",
            ),
        ] = STANDARD_OUTPUT,
        format: FormatOption = None,
        k: KOption = None,
        threads: ThreadsOption = None,
        quiet: QuietOption = False,
        **options: Any,
    ) -> None:
        """Say whether each given walk is safe and, if not, at which step it stops being so.

        Example: assemble-post verify graph.gfa contigs.tsv --strategy y-to-v
        """
        with showing_progress(quiet):
            is_safe = write_verdicts(
                graph, walks, output, strategy, format=format, k=k, threads=threads, **options
            )
        if not quiet:
            say(f"{is_safe.sum():,} of {len(is_safe):,} walks are safe under {strategy}.")

    return with_plugin_options(verify_walks)
