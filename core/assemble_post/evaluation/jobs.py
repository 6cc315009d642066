"""``compare`` and ``evaluate_all``: score several results together, and save the reports."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from json import dumps
from typing import Any

from assemble_post.base.errors import InputError, InputWarning, UsageError
from assemble_post.base.parallel import using_threads
from assemble_post.base.stages import Stages
from assemble_post.base.version import __version__
from assemble_post.evaluation.comparison import (
    BASELINE,
    Result,
    Trial,
    try_strategy,
    unitigs_without_reads,
)
from assemble_post.evaluation.conclusion import Conclusion, conclude
from assemble_post.evaluation.contig_scores import MISASSEMBLY_SIZE, Scorer
from assemble_post.evaluation.report.graph_views import bandage_colours
from assemble_post.evaluation.report.page import page
from assemble_post.evaluation.scoring import (
    Contigs,
    as_names,
    as_result,
    baseline,
    in_order_of,
    read_truth,
    read_truths,
    scored,
    without_drawings,
)
from assemble_post.evaluation.true_paths import Truth, truths_of
from assemble_post.evidence.refine import refine
from assemble_post.execution.pipeline import DEFAULT_STRATEGY, chosen_strategy
from assemble_post.execution.settings import PathLike, RunSettings, protected
from assemble_post.files.atomic_output import Staging
from assemble_post.io.reading import read_graph
from assemble_post.io.writing import files_among, write_blocks
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks
from assemble_post.plugin_api import registry
from assemble_post.plugin_api.hooks import Strategy, own_options

_NAMED_TWICE = (
    "a strategy that is named twice runs once, with the last value of each option. To compare "
    "values, write the contigs for each, and give all the files to assemble-post evaluate."
)


def compare(
    graph: PathLike | Graph,
    reference: PathLike | None = None,
    *,
    strategy: str | Strategy | Iterable[str | Strategy] = (),
    circular: bool = False,
    compress_homopolymers: bool = False,
    exact: bool | None = None,
    misassembly_size: int = MISASSEMBLY_SIZE,
    json: PathLike | None = None,
    html: PathLike | None = None,
    bandage: PathLike | None = None,
    format: str | None = None,
    k: int | None = None,
    threads: int | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Run every strategy, or those in ``strategy``, on a graph. Return what ``--json`` saves.

    Keywords are the command's flags, such as ``trust_graph``, ``long_reads`` and the options of
    plugins, with ``exact=False`` for --align.
    """
    named = [strategy] if isinstance(strategy, str | Strategy) else list(strategy)
    chosen = list(
        {s.name: s for s in map(chosen_strategy, named or registry.strategies())}.values()
    )
    if len(chosen) < len(named):
        warnings.warn(InputWarning(_NAMED_TWICE), stacklevel=2)
    settings = RunSettings.of(options, chosen, comparing=True)
    reading = {"format": format, "k": k, **settings.reading}
    if isinstance(graph, Graph) and any(value is not None for value in reading.values()):
        raise UsageError("this graph is read already.\nGive the format's options to read_graph.")
    name = graph.segments.file or graph.name if isinstance(graph, Graph) else os.fspath(graph)
    truth_file = name if reference is None else os.fspath(reference)
    stages, inputs = Stages(), settings.inputs(name, reference)
    with using_threads(threads), Staging(files_among(json, html, bandage), inputs) as staging:
        with stages.stage("read", f"Reading {name}"):
            if not isinstance(graph, Graph):
                graph = read_graph(graph, with_paths=reference is None, **reading)
            staging.protect([graph.segments.file] if graph.segments.file else [])
            truth: Scorer | list[Truth] = truths_of(graph)
            if reference is not None:
                how = circular, compress_homopolymers, exact, misassembly_size
                truth = read_truth(truth_file, *how)
        judge = _judge(graph, truth, truth_file)
        reads, model = settings.placed_reads(graph, stages), settings.own.get("depth_model")
        refined = refine(graph, reads, depth_model=model, **settings.refining)
        results, shown = [], None
        for one in chosen:
            with stages.stage("walk", f"Trying {one.name}"):
                trial = try_strategy(refined, one, own_options(one, settings.own), judge)
            results.append(trial.result)
            shown = max(shown, trial, key=_worth_showing) if shown else trial
        if shown is None or shown.walks is None:
            causes = "\n".join(f"{result['name']}: {result['skipped']}" for result in results)
            raise InputError("no strategy applies.", causes, graph.segments.file)
        if reads is not None:
            # Reads lengthen the walks of every strategy, so those of unitigs are no baseline.
            for result in (result for result in results if result["name"] == BASELINE):
                result["name"] = f"{BASELINE} with reads"
            results.insert(0, unitigs_without_reads(refined, judge))
        results.sort(key=lambda result: ("skipped" in result, sum(result.get("span_curve", ()))))
        facts = {"graph": name, **graph.notes, "segments": len(graph.segments)}
        facts |= refined.findings.summary()
        facts |= _truth_facts(truth, truth_file) if judge else {}
        unproved = [one.name for one in chosen if not registry.is_built_in(one)]
        conclusion = conclude(results, BASELINE, bool(refined.findings.problems), unproved)
        report = _report(facts, results, conclusion, json, staging)
        if html is not None:
            drawn = shown.result["name"], shown.walks
            content = page("Strategies compared", facts, results, conclusion, graph, drawn)
            write_blocks([content], os.fspath(html), staging)
        if bandage is not None:
            write_blocks([bandage_colours(shown.walks)], os.fspath(bandage), staging)
    return report


def evaluate_all(
    contigs: Contigs | Iterable[PathLike] | Mapping[str, Contigs],
    reference: PathLike | Iterable[PathLike],
    *,
    before: Contigs | None = None,
    circular: bool = False,
    compress_homopolymers: bool = False,
    exact: bool | None = None,
    misassembly_size: int = MISASSEMBLY_SIZE,
    json: PathLike | None = None,
    html: PathLike | None = None,
    graph: PathLike | Graph | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Do what ``assemble-post evaluate`` does, and return what ``--json`` saves.

    ``contigs`` is one or more files, or a dict that gives a name to each file or ``Walks``.
    ``reference`` may be a file for each genome.
    Keywords are the command's flags, with ``exact=False`` for --align.
    """
    named = _named(contigs)
    references = as_names(reference)
    given = [*(one for _, one in named), *references, before, graph]
    inputs = protected(*map(_file_of, given))
    stages, truth_file = Stages(), ", ".join(references)
    with using_threads(threads), Staging(files_among(json, html), inputs) as staging:
        with stages.stage("read", f"Reading {truth_file}"):
            truth = read_truths(
                references, circular, compress_homopolymers, exact, misassembly_size
            )
            if graph is not None and not isinstance(graph, Graph):
                graph = read_graph(graph)
        results, earlier, earlier_name = [], None, None
        if before is not None:
            earlier_name = _name_of(before, "before")
            with stages.stage("score", f"Scoring {earlier_name}"):
                earlier = baseline(before, truth)
            results.append({"name": earlier_name, **as_result(earlier), "new_misassemblies": None})
        for name, one in named:
            with stages.stage("score", f"Scoring {name}"):
                results.append({"name": name, **scored(one, truth, earlier)})
        facts, conclusion = _truth_facts(truth, truth_file), conclude(results, earlier_name)
        report = _report(facts, results, conclusion, json, staging)
        if html is not None:
            content = page("Evaluation", facts, results, conclusion, graph)
            write_blocks([content], os.fspath(html), staging)
    return report


def _named(
    contigs: Contigs | Iterable[PathLike] | Mapping[str, Contigs],
) -> list[tuple[str, Contigs]]:
    if isinstance(contigs, str | os.PathLike | Walks):
        return [(_name_of(contigs, "walks"), contigs)]
    if isinstance(contigs, Mapping):
        named = list(contigs.items())
    else:
        named = [(_name_of(one, f"walks {place}"), one) for place, one in enumerate(contigs, 1)]
    if not named:
        raise UsageError("there are no contigs to score.\nGive at least one file, or Walks.")
    return named


def _name_of(contigs: Contigs, of_walks: str) -> str:
    return of_walks if isinstance(contigs, Walks) else os.fspath(contigs)


def _file_of(given: Contigs | Graph | None) -> PathLike | None:
    given = given.graph if isinstance(given, Walks) else given
    return given.segments.file if isinstance(given, Graph) else given


def _report(
    facts: Mapping[str, Any],
    results: list[Result],
    conclusion: Conclusion,
    json: PathLike | None,
    staging: Staging,
) -> dict[str, Any]:
    """Return all figures, and save them as ``json`` if that is given."""
    kept = list(map(without_drawings, results))
    report = {"version": __version__, **facts, "conclusion": str(conclusion), "results": kept}
    if json is not None:
        text = dumps(report, indent=2, default=str)
        write_blocks([text.encode(), b"\n"], os.fspath(json), staging)
    return report


def _truth_facts(truth: Scorer | list[Truth], path: str) -> dict[str, Any]:
    if isinstance(truth, list):
        return {"reference": path, "true_paths": sum(len(graph.paths) for graph in truth)}
    return {
        "reference": path,
        "reference_bases": truth.reference.size,
        "circular": truth.reference.circular,
        "homopolymers_compressed": truth.reference.compressed,
        "method": truth.method,
        "misassembly_size": truth.misassembly_size,
    }


def _judge(
    graph: Graph, truth: Scorer | list[Truth], file: str
) -> Callable[[Walks], Result] | None:
    if isinstance(truth, Scorer):
        graph.require_sequence()
    elif any(one.paths for one in truth):
        truth = in_order_of(graph, truth, file)
    else:
        return None
    return partial(scored, truth=truth, with_bins=False)


def _worth_showing(trial: Trial) -> tuple[bool, bool, int]:
    """Rank a trial: the default strategy if it applies, or else the longest contigs."""
    is_default = trial.result["name"] == DEFAULT_STRATEGY
    return trial.walks is not None, is_default, sum(trial.result.get("span_curve", ()))
