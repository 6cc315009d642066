"""The work of ``assemble-post decompose``: from a graph's file to files of weighted walks."""

from collections.abc import Sequence
from typing import Any

from assemble_post.base.errors import InputError, UsageError
from assemble_post.base.parallel import using_threads
from assemble_post.base.stages import Stages
from assemble_post.decomposition.build_problems import Settings
from assemble_post.decomposition.solve import AHEAD, decompose_with, prepared
from assemble_post.execution.cluster import spreading
from assemble_post.execution.settings import RunSettings
from assemble_post.files.atomic_output import Staging
from assemble_post.io.reading import OnSkip, read_graph
from assemble_post.io.writing import files_among, outputs_named, write_outputs, writers_for
from assemble_post.model.walks import Walks
from assemble_post.plugin_api import registry


def write_decomposition(
    graph: str,
    names: Sequence[str],
    model: str,
    common: Settings,
    on_skip: OnSkip | None,
    /,
    *,
    scheduler: str | None,
    format: str | None,
    k: int | None,
    threads: int | None,
    **options: Any,
) -> tuple[Walks, float]:
    """Write the walks to the outputs ``names``. Return them, and the seconds spent solving."""
    decomposer, *_ = prepared(model, vars(common))
    settings = RunSettings.of(options, [decomposer], writers_for(names))
    outputs = [
        output._replace(writer=output.writer or registry.writers()["tsv"])
        for output in outputs_named(names, settings.writing)
    ]
    for output in outputs:
        if output.writer and not output.writer.shows_labels:
            cause = f"{output.writer.name} has no place to say that walks are not safe."
            raise UsageError(f"{cause}\nWrite .tsv, .fa or .gtf.")
    stages, reading = Stages(), {"format": format, "k": k, "on_skip": on_skip, **settings.reading}
    with using_threads(threads), Staging(files_among(*names), settings.inputs(graph)) as staging:
        try:
            with stages.stage("read", f"Reading {graph}"):
                loaded = read_graph(graph, with_paths=common.subsets, **reading)
            staging.protect([loaded.segments.file] if loaded.segments.file else [])
            for output in outputs:
                output.writer_for(loaded)
            with (
                stages.stage("solve", f"Solving {model}", in_bytes=False),
                spreading(scheduler, AHEAD) as spread,
            ):
                given = settings.own | vars(common)
                found = decompose_with(spread, loaded, decomposer, on_skip, given)
        except InputError as error:
            if error.graph is not None:
                error.way_out += "\nWith --keep-going, it is skipped."
            raise
        write_outputs(found, outputs, staging)
    return found, stages.seconds["solve"]
