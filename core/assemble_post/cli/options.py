"""Arguments that commands share."""

from typing import Annotated

import typer

from assemble_post.cli.help import FOLDED

GraphArgument = Annotated[
    str,
    typer.Argument(
        metavar="GRAPH",
        help="Unitigs, GFA, FASTG, flow graphs, GTF, a BAM of RNA reads, an assembler's folder, "
        "or - for standard input.",
        show_default=False,
    ),
]
FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help="Input format: bam, bcalm2, edge-list, fastg, flow-graph, gfa, gtf, velvet, "
        "a folder's assembler, or a plugin's.",
        show_default="detected",
        rich_help_panel=FOLDED,
    ),
]
KOption = Annotated[
    int | None,
    typer.Option("-k", metavar="K", help="The k of a de Bruijn graph.", show_default="detected"),
]
ThreadsOption = Annotated[
    int | None,
    typer.Option(
        "--threads",
        "-t",
        min=1,
        max=1024,
        metavar="N",
        help="Threads to use.",
        show_default="cores, up to 8",
    ),
]
StrategyOption = Annotated[
    str,
    typer.Option(
        "--strategy",
        "-s",
        metavar="NAME",
        help="Such as strains, for a mixture.",
    ),
]
MinLengthOption = Annotated[int, typer.Option(min=0, metavar="BASES", help="Drop shorter contigs.")]
WithUnitigsOption = Annotated[
    bool, typer.Option("--with-unitigs", help="Also write every unitig.", rich_help_panel=FOLDED)
]
DisjointOption = Annotated[
    bool,
    typer.Option(
        "--disjoint", help="Trim contigs so that no segment is in two.", rich_help_panel=FOLDED
    ),
]
CloseGapsOption = Annotated[
    bool, typer.Option("--close-gaps", help="Also bridge gaps with the bases of reads.")
]
KeepGoingOption = Annotated[
    bool,
    typer.Option(
        "--keep-going",
        help="In a file of many graphs, skip and list bad ones.",
        rich_help_panel=FOLDED,
    ),
]
SchedulerOption = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        help="Spread samples, graphs or components over this Dask scheduler's workers.",
        rich_help_panel=FOLDED,
    ),
]
QuietOption = Annotated[bool, typer.Option("--quiet", "-q", help="Print only warnings and errors.")]
