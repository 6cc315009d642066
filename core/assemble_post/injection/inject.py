"""From an assembler's folder to a folder of the same form with longer contigs."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from assemble_post.base.errors import InputError, InputWarning, UsageError
from assemble_post.base.parallel import thread_count, using_threads
from assemble_post.evidence.placing import listed_files, place_reads
from assemble_post.evidence.refine import refine
from assemble_post.execution.pipeline import (
    DEFAULT_STRATEGY,
    chosen_strategy,
    prepared,
    settings_for,
    walks_of,
)
from assemble_post.execution.settings import PathLike, split_refining
from assemble_post.files.assembler_folder import Folder, folder_at
from assemble_post.files.atomic_output import staged_folder
from assemble_post.files.file_lists import FASTA_SUFFIXES, FASTQ_SUFFIXES, files_of
from assemble_post.injection.extend_contigs import extend_contigs
from assemble_post.io.reading import injector_for, open_assembly
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import GAP, Walks
from assemble_post.plugin_api.guard import fault_in, guarding
from assemble_post.plugin_api.hooks import Injector, Strategy
from assemble_post.plugin_api.injector_types import Assembly, Destination, Extension, Renamed

CONTIG_MAP, SCAFFOLD_MAP = "contig_map.tsv", "scaffold_map.tsv"


class Injected(NamedTuple):
    assembler: str
    contigs: Sequence[Renamed]
    """One entry for each of the assembler's contigs."""
    notes: Mapping[str, str | int | float]


def inject(
    assembly: PathLike | None,
    output: PathLike,
    strategy: str | Strategy = DEFAULT_STRATEGY,
    *,
    reads: PathLike | Iterable[PathLike] = (),
    assembler: str | None = None,
    graph_file: PathLike | None = None,
    contigs_file: PathLike | None = None,
    paths_file: PathLike | None = None,
    trust_graph: bool = False,
    evidence: Mapping[str, Any] | None = None,
    threads: int | None = None,
    **options: Any,
) -> Injected:
    """Write the folder ``assembly`` anew as ``output``, with contigs lengthened by safe walks.

    Each contig is kept or lies inside a longer one. ``output`` must be new or empty, and appears
    whole or not at all. wtdbg2 needs its ``reads``. ``trust_graph`` is as for ``safe_walks``.
    ``evidence`` has the keywords of ``place_reads``. Others are the strategy's own options.
    The three files replace those of the folder, which may be None if they are given.
    """
    strategy = chosen_strategy(strategy)
    switches, options = split_refining({**options, "trust_graph": trust_graph})
    settings_for(strategy, options)  # refuses bad ones before any work
    if strategy.has_gaps:
        raise _gap_error(strategy)
    given = {"graph": graph_file, "contigs": contigs_file, "paths": paths_file}
    folder = _folder(assembly, {role: Path(file) for role, file in given.items() if file})
    injector = injector_for(folder, assembler, os.fspath(assembly or folder.path))
    files = files_of(listed_files(reads), FASTQ_SUFFIXES + FASTA_SUFFIXES)
    if files and not injector.uses_reads:
        warnings.warn(InputWarning(f"{injector.name} needs no reads.", str(files[0])), stacklevel=2)

    source = folder.path if folder._is_listed else folder.named["graph"]
    with using_threads(threads), staged_folder(output, source) as draft:
        opened = open_assembly(injector, folder)
        contigs, scaffolds = _old_walks(injector, opened)
        prepared(strategy, opened.graph, options)  # refuses an unfit graph before reads are placed
        read_paths = place_reads(opened.graph, threads=None, **evidence) if evidence else None
        refined = refine(
            opened.graph, read_paths, depth_model=options.get("depth_model"), **switches
        )
        walks = walks_of(refined, strategy, options)._on(refined.marked)
        if (walks.arcs == GAP).any():
            raise _gap_error(strategy)
        destination = Destination(path=draft, reads=files, threads=thread_count())
        extension = _extended(contigs, walks, opened.closes_circles)
        if scaffolds is not None:
            extension = replace(
                extension, scaffolds=_extended(scaffolds, walks, opened.closes_circles)
            )
        renamed = _written(injector, opened, extension, destination)
        (draft / CONTIG_MAP).write_bytes(_contig_map(renamed))
        if destination.scaffolds:
            (draft / SCAFFOLD_MAP).write_bytes(_contig_map(destination.scaffolds))
    return Injected(injector.name, renamed, {**walks.notes, **destination.notes})


def _folder(assembly: PathLike | None, named: dict[str, Path]) -> Folder:
    if assembly is None:
        if not {"graph", "contigs"} <= named.keys():
            raise UsageError("give an assembler's folder, or --graph-file and --contigs-file.")
        return Folder(named["graph"].parent, named=named, _is_listed=False)
    folder = folder_at(assembly)
    if folder is None:
        cause = "this is not a folder." if Path(assembly).exists() else "there is no such folder."
        raise InputError(cause, "Give the assembler's output folder.", os.fspath(assembly))
    return replace(folder, named=named)


def _old_walks(injector: Injector, opened: Assembly) -> tuple[Walks, Walks | None]:
    with guarding(injector):
        contigs, scaffolds = opened.contigs(), opened.scaffolds()
    for walks in [contigs] if scaffolds is None else [contigs, scaffolds]:
        if not isinstance(walks, Walks) or walks.graph.arc_count != opened.graph.arc_count:
            raise fault_in(injector, "returned no Walks of its graph")
    if opened.graph.mirror is None:
        raise fault_in(injector, "returned a graph of one strand")
    return contigs, scaffolds


def _written(
    injector: Injector, opened: Assembly, extension: Extension, destination: Destination
) -> list[Renamed]:
    with guarding(injector):
        rows = opened.write(extension, destination)
        renamed = list(rows) if isinstance(rows, Iterable) else None
    if renamed is None or not all(map(_is_renamed, [*renamed, *destination.scaffolds])):
        raise fault_in(injector, "returned no Renamed, with two names and two lengths, per contig")
    return renamed


def _is_renamed(row: object) -> bool:
    return (
        isinstance(row, Renamed)
        and all(isinstance(name, str) for name in (row.old_name, row.new_name))
        and all(isinstance(length, Real) for length in (row.old_length, row.new_length))
    )


def _extended(old: Walks, safe: Walks, closes_circles: bool) -> Extension:
    """Extend on the graph that has its open ends, and return to the assembly's own."""
    extension = extend_contigs(old._on(safe.graph), safe, closes_circles)
    return replace(extension, old=old, new=extension.new._on(old.graph))


def _gap_error(strategy: Strategy) -> UsageError:
    way_out = "Choose one without, such as flowtigs or y-to-v."
    return UsageError(f"strategy {strategy.name!r} has gaps, so it cannot be injected.\n{way_out}")


def _contig_map(renamed: Sequence[Renamed]) -> bytes:
    old, new = (
        Texts.from_strings(getattr(row, key) for row in renamed).percent_encoded()
        for key in ("old_name", "new_name")
    )
    lines = ["\t".join(Renamed._fields)]
    for row, old_name, new_name in zip(renamed, old, new, strict=True):
        lines.append("\t".join(map(str, row._replace(old_name=old_name, new_name=new_name))))
    return "\n".join([*lines, ""]).encode(errors="surrogateescape")
