"""``assemble-post compare GRAPH``: run every strategy that applies, and tabulate the results."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any

import typer

from assemble_post.base.errors import InputError, UsageError
from assemble_post.base.parallel import using_threads
from assemble_post.cli import scoring_support
from assemble_post.cli.console import Stages, say
from assemble_post.cli.evidence import placed_reads
from assemble_post.cli.options import (
    FormatOption,
    GraphArgument,
    KOption,
    QuietOption,
    ThreadsOption,
    TrustGraphOption,
    evidence_files,
    input_files,
    reader_settings,
    with_plugin_options,
)
from assemble_post.evaluation.comparison import Result, Trial, try_strategy
from assemble_post.evaluation.conclusion import conclude
from assemble_post.evaluation.contig_scores import MISASSEMBLY_SIZE, Scorer
from assemble_post.evaluation.report.graph_views import bandage_colours
from assemble_post.evaluation.report.page import page
from assemble_post.evaluation.scoring import (
    REFERENCE_HELP,
    in_order_of,
    read_truth,
    scored,
)
from assemble_post.evaluation.true_paths import Truth, truths_of
from assemble_post.evidence.refine import refine
from assemble_post.execution.pipeline import DEFAULT_STRATEGY, chosen_strategy, settings_for
from assemble_post.files.atomic_output import Staging
from assemble_post.io.reading import read_graph
from assemble_post.io.writing import write_blocks
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks
from assemble_post.plugin_api import registry
from assemble_post.plugin_api.hooks import Strategy


def make_command() -> Callable[..., None]:
    return with_plugin_options(compare)


def compare(
    graph: GraphArgument,
    reference: Annotated[
        str | None,
        typer.Option(
            "--reference",
            "-r",
            metavar="REF",
            help=REFERENCE_HELP,
            show_default="the graph's own true paths, if any",
        ),
    ] = None,
    strategy: Annotated[
        list[str] | None,
        typer.Option(
            "--strategy", "-s", metavar="NAME", help="May be repeated.", show_default="all"
        ),
    ] = None,
    circular: scoring_support.CircularOption = False,
    compress_homopolymers: scoring_support.CompressOption = False,
    exact: scoring_support.ExactOption = None,
    misassembly_size: scoring_support.SizeOption = MISASSEMBLY_SIZE,
    json: scoring_support.JsonOption = None,
    html: scoring_support.HtmlOption = None,
    bandage: Annotated[
        str | None, typer.Option(metavar="FILE.csv", help="Save a colour for each segment.")
    ] = None,
    trust_graph: TrustGraphOption = False,
    format: FormatOption = None,
    k: KOption = None,
    threads: ThreadsOption = None,
    quiet: QuietOption = False,
    **options: Any,
) -> None:
    """Run every strategy that applies to a graph, and show what each gains.

    Example: assemble-post compare graph.gfa -r genomes.fa --html report.html
    """
    evidence, options = evidence_files(options)
    reading, options = reader_settings(options)
    plan = _plan(strategy, options)
    settings = {key: value for _, own in plan for key, value in own.items()}
    inputs = input_files([graph, *filter(None, [reference])], settings, reading, evidence)
    stages, files = Stages(quiet), scoring_support.files_among(json, html, bandage)
    with using_threads(threads), Staging(files, inputs) as staging:
        with stages.stage("read", f"Reading {graph}"):
            loaded = read_graph(graph, format=format, k=k, with_paths=reference is None, **reading)
            staging.protect([loaded.segments.file] if loaded.segments.file else [])
            truth: Scorer | list[Truth] = truths_of(loaded)
            if reference is not None:
                how = circular, compress_homopolymers, exact, misassembly_size
                truth = read_truth(reference, *how)
        judge = _judge(loaded, truth, reference or graph)
        refined = refine(loaded, placed_reads(loaded, evidence, stages), trust_graph)
        results, shown = [], None
        for chosen, own in plan:
            with stages.stage("walk", f"Trying {chosen.name}"):
                trial = try_strategy(refined, chosen, own, judge)
            results.append(trial.result)
            shown = max(shown, trial, key=_worth_showing) if shown else trial
        if shown is None or shown.walks is None:
            causes = "\n".join(f"{result['name']}: {result['skipped']}" for result in results)
            raise InputError("no strategy applies.", causes, loaded.segments.file)
        results.sort(key=lambda result: ("skipped" in result, sum(result.get("span_curve", ()))))
        facts = {"graph": graph, **loaded.notes, "segments": len(loaded.segments)}
        facts |= refined.findings.summary()
        facts |= scoring_support.truth_facts(truth, reference or graph) if judge else {}
        conclusion = conclude(results, "unitigs", bool(refined.findings.problems))
        if json is not None:
            scoring_support.save_json(facts, results, conclusion, json, staging)
        if html is not None:
            drawn = shown.result["name"], shown.walks
            write_blocks(
                [page("Strategies compared", facts, results, conclusion, loaded, drawn)],
                html,
                staging,
            )
        if bandage is not None:
            write_blocks([bandage_colours(shown.walks)], bandage, staging)
    scoring_support.print_results(results, json, html, bandage)
    if not quiet:
        say(str(conclusion))


def _plan(
    names: list[str] | None, options: Mapping[str, Any]
) -> list[tuple[Strategy, dict[str, Any]]]:
    """Give each strategy those of the given options that it has."""
    given = {key: value for key, value in options.items() if value is not None}
    plan = []
    for strategy in map(chosen_strategy, dict.fromkeys(names or registry.strategies())):
        own = {option.name: given.get(option.name) for option in strategy.options}
        plan.append((strategy, settings_for(strategy, own)))
    for name in sorted(given.keys() - {key for _, own in plan for key in own}):
        raise UsageError(f"no chosen strategy has the option --{name.replace('_', '-')}.")
    return plan


def _judge(
    graph: Graph, truth: Scorer | list[Truth], file: str
) -> Callable[[Walks], Result] | None:
    if isinstance(truth, Scorer):
        graph.require_sequence()
    elif any(one.paths for one in truth):
        truth = in_order_of(graph, truth, file)
    else:
        return None
    return partial(scored, truth=truth)


def _worth_showing(trial: Trial) -> tuple[bool, bool, int]:
    """Rank a trial: the default strategy if it applies, or else the longest contigs."""
    is_default = trial.result["name"] == DEFAULT_STRATEGY
    return trial.walks is not None, is_default, sum(trial.result.get("span_curve", ()))
