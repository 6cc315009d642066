"""From files of reads to their paths, through the plugin for each kind of evidence."""

import os
import stat
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from copy import copy
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from assemble_post.base import progress
from assemble_post.base.errors import EmptyInputError, InputError, InputWarning, UsageError
from assemble_post.base.parallel import cluster_map, using_threads
from assemble_post.evidence.long_reads.molecules import one_per_molecule
from assemble_post.evidence.sample_reads import read_sample_sheets
from assemble_post.files.file_lists import files_of
from assemble_post.model.graph import Graph
from assemble_post.model.read_paths import ReadPaths, ReadSource
from assemble_post.plugin_api import registry
from assemble_post.plugin_api.guard import fault_in, guarded_items, guarding
from assemble_post.plugin_api.hooks import (
    Evidence,
    flag_of,
    own_options,
    refuse_unused,
    settings_from,
    title_of,
)

Files = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def place_reads(graph: Graph, *, threads: int | None = None, **files: Any) -> ReadPaths:
    """Return the paths of reads through the graph, for the ``read_paths`` of ``safe_walks``.

    Each keyword is a kind of evidence, such as ``reads_1`` or ``gaf``, with one or more files, or
    is an option of one of the given kinds. A file may also be a folder or a list with commas.
    ``samples`` is instead a sheet with each sample's files.
    """
    if SAMPLES.name in files and evidence_kinds()[SAMPLES.name] is SAMPLES:
        with using_threads(threads):
            return SAMPLES.place(graph, listed_files(files.pop(SAMPLES.name)), **files)
    tasks = _tasks(graph, files)
    with using_threads(threads):
        return _placed_together(graph, tasks)


class _Task(NamedTuple):
    """The files of one kind of evidence. It can be done where the plugin is not registered."""

    kind: Evidence
    paths: list[Path]
    options: dict[str, Any]


def _tasks(graph: Graph, files: Mapping[str, Any]) -> list[_Task]:
    """Check the keywords of ``place_reads``, and list the files that they stand for."""
    known = {option.name for kind in registry.evidence().values() for option in kind.options}
    known -= registry.evidence().keys()
    options = {name: value for name, value in files.items() if name in known}
    kinds = {
        name: registry.choose("evidence", name, registry.evidence())
        for name in files
        if name not in options
    }
    refuse_unused(options, list(kinds.values()), "evidence")
    listed = {
        name: files_of(listed_files(files[name]), kind.suffixes, graph.segments.file)
        for name, kind in kinds.items()
    }
    if not any(listed.values()):
        raise UsageError(f"place_reads needs files, as one of: {', '.join(registry.evidence())}.")
    _refuse_repeated(path for paths in listed.values() for path in paths)
    if graph.mirror is None:
        way_out = "Give an assembly graph, such as a GFA, or leave the reads out."
        raise InputError(
            "reads can be placed only on a graph of two strands.", way_out, graph.segments.file
        )
    return [
        _Task(kinds[name], paths, own_options(kinds[name], options))
        for name, paths in _with_mates(listed).items()
        if paths
    ]


def _placed_together(graph: Graph, tasks: list[_Task]) -> ReadPaths:
    return one_per_molecule(list(EmptyInputError.skipping(partial(_placed, graph), tasks)))


def _refuse_repeated(paths: Iterable[Path]) -> None:
    """Files are told apart as the system does, so a link to one counts as the file itself."""
    earlier: dict[tuple[int, int], Path] = {}
    for path in paths:
        try:
            status = path.stat()
        except (OSError, ValueError):  # the reader of the file says what is wrong
            continue
        # Pipelines give one empty file for every kind of reads that a sample lacks.
        if not (status.st_size or stat.S_ISFIFO(status.st_mode)):
            continue
        if other := earlier.get(key := (status.st_dev, status.st_ino)):
            also = "" if other == path else f", also as {other}"
            raise UsageError(
                f"{path} is given twice{also}, so each of its reads would count as two.\n"
                "Give each file once, and one that has both mates with --interleaved."
            )
        earlier[key] = path


def _place_samples(graph: Graph, sheets: list[Path], **options: Any) -> ReadPaths:
    """Place each sample's reads by themselves, and note how deeply they cover each arc."""
    from assemble_post.evidence.pooled_reads import pooled
    from assemble_post.evidence.sample_depths import read_coverage

    kinds = registry.evidence()
    for name in sorted(options.keys() & kinds.keys()):
        flag = kinds[name].short_flag or flag_of(name)
        raise UsageError(f"{flag} gives reads of no sample.\nList them in the sheet of --samples.")
    samples = read_sample_sheets(sheets, list(kinds))
    refuse_unused(
        options, [kinds[name] for files in samples.values() for name in files], "evidence"
    )

    tasks = []
    for files in samples.values():
        own = {k: v for name in files for k, v in own_options(kinds[name], options).items()}
        tasks.append(_tasks(graph, files | own))

    def placed() -> Iterator[ReadPaths]:
        spread = cluster_map.get() or map
        for sample, reads in zip(samples, spread(partial(_sample, graph), tasks), strict=True):
            progress.step(f"Placed the reads of {sample}")
            reads.walks = reads.walks._on(graph)
            if len(reads):
                reads.sample_coverages = {sample: read_coverage(reads)}
            else:
                cause = f"no read of the sample {sample!r} fits the graph, so it is left out."
                warnings.warn(InputWarning(cause, str(sheets[0])), stacklevel=2)
            yield reads

    return pooled(graph, placed())


def _sample(graph: Graph, tasks: list[_Task]) -> ReadPaths:
    """Return the paths without their graph, which a worker must not send back."""
    reads = _placed_together(graph, tasks)
    reads.walks = copy(reads.walks)
    del reads.walks.graph
    return reads


SAMPLES = Evidence(
    name="samples",
    help="A sheet of each sample's reads, for a co-assembly.",
    place=_place_samples,
)


def evidence_kinds() -> dict[str, Evidence]:
    """Return the plugins' kinds, and the sheet that lists files of those kinds by sample."""
    return dict(registry.evidence()) | {
        SAMPLES.name: registry.evidence().get(SAMPLES.name, SAMPLES)
    }


def files_in_sheets(read_files: Mapping[str, list[str]]) -> list[tuple[str, list[str]]]:
    """List the reads that ``samples`` names, by kind. A sheet from a pipe can be read only once."""
    sheets = listed_files(read_files.get(SAMPLES.name, ()))
    if evidence_kinds()[SAMPLES.name] is not SAMPLES or not all(map(os.path.isfile, sheets)):
        return []
    with warnings.catch_warnings(action="ignore"):
        samples = read_sample_sheets(sheets, list(registry.evidence()))
    return [kind_and_files for files in samples.values() for kind_and_files in files.items()]


def files_to_read(read_files: Mapping[str, list[str]]) -> list[Path]:
    """List all files of reads, also those in folders and sheets. Faults are left to the reading."""
    files, kinds = [], evidence_kinds()
    for name, given in [*read_files.items(), *files_in_sheets(read_files)]:
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            files += files_of(given, kinds[name].suffixes)
    return files


def check_can_close_gaps(files_with_bases: Iterable[Files]) -> None:
    """Patches need a second pass over the reads, since the first keeps only their paths."""
    paths = files_of((path for files in files_with_bases for path in listed_files(files)), ())
    if not paths:
        raise UsageError(
            "--close-gaps needs the bases of reads, which alignments do not have.\n"
            "Give the reads with --long-reads, or with -1 and -2."
        )
    for path in paths:
        if path.exists() and not (path.is_file() or path.is_dir()):
            cause = f"--close-gaps reads {path} twice, which a pipe does not allow."
            raise UsageError(f"{cause}\nSave the reads to a file, and give that.")


def listed_files(files: Files) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files))


def _with_mates(listed: Mapping[str, list[Path]]) -> dict[str, list[Path]]:
    """Put each file of second mates after its file of first ones."""
    kinds, paired = registry.evidence(), dict(listed)
    for kind in kinds.values():
        if kind.mates_of is None or kind.mates_of not in kinds:
            continue
        first, second = paired.get(kind.mates_of, []), paired.pop(kind.name, [])
        if len(first) != len(second):
            one, other = (k.short_flag or k.name for k in (kinds[kind.mates_of], kind))
            raise UsageError(
                f"{one} and {other} need as many files each, not {len(first)} and {len(second)}.\n"
                "Give mates in one file with --interleaved, and reads without mates with --single."
            )
        paired[kind.mates_of] = [path for pair in zip(first, second, strict=True) for path in pair]
    return paired


def _placed(graph: Graph, task: _Task) -> ReadPaths:
    kind, paths, options = task
    settings = settings_from(kind.options, options, title_of(kind))
    with guarding(kind):
        found: object = kind.place(graph, paths, **settings)
    if not isinstance(found, ReadPaths) or found.walks.graph is not graph:
        raise fault_in(kind, "returned no ReadPaths of its graph")
    reads = copy(found)
    if kind.bases is not None:
        is_short = bool(reads.short_reads_given or reads.short_reads.any())
        again = partial(guarded_items, kind, partial(kind.bases, paths))
        reads._sources = (ReadSource(paths, is_short, again),)
    return reads
