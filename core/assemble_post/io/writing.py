"""From walks to files, through the writer that owns each suffix."""

import gzip
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

from assemble_post.base import progress
from assemble_post.base.errors import UsageError
from assemble_post.base.parallel import parallel_map, using_threads
from assemble_post.files.atomic_output import Staging
from assemble_post.io.output_size import check_output_size
from assemble_post.model.graph import Graph
from assemble_post.model.walks import Walks
from assemble_post.plugin_api import guard, registry
from assemble_post.plugin_api.hooks import (
    Writer,
    own_options,
    refuse_unused,
    settings_from,
    title_of,
)

STANDARD_OUTPUT = "-"

# On DNA, higher levels take several times as long to save a few percent.
GZIP_LEVEL = 3
SPOOL_BYTES = 1 << 22


class Output(NamedTuple):
    """A destination. Standard output has no writer until the graph is known."""

    path: str
    writer: Writer | None
    options: Mapping[str, Any] = {}
    """A value for each of the writer's own options."""

    @classmethod
    def named(cls, path: str | os.PathLike[str]) -> "Output":
        name = os.fspath(path)
        if name == STANDARD_OUTPUT:
            return cls(name, None)
        by_suffix = {s: writer for writer in registry.writers().values() for s in writer.suffixes}
        if matching := list(filter(name.lower().removesuffix(".gz").endswith, by_suffix)):
            return cls(name, by_suffix[max(matching, key=len)])
        raise UsageError(
            f"cannot tell the format of the output {name!r}.\n"
            f"End its name with one of {', '.join(by_suffix)}, and optionally .gz."
        )

    def writer_for(self, graph: Graph) -> Writer:
        """Return the writer, after checking that the graph has what it needs."""
        writer = self.writer or registry.writers()["fasta" if graph.has_sequence else "tsv"]
        if writer.needs_sequence:
            graph.require_sequence()
        if writer.needs_exons:
            graph.require_exons()
        return writer

    def blocks(self, walks: Walks, earlier: int | None = None) -> Iterable[bytes]:
        """Render the first batch of walks, or one that comes after ``earlier`` others."""
        writer = self.writer_for(walks.graph)
        if not writer.shows_labels and (columns := " and ".join(walks._binding_labels)):
            raise UsageError(f"{writer.name} has no place for {columns}.\nWrite .tsv instead.")
        options = own_options(writer, self.options)
        if earlier is None:
            return _rendered(writer, partial(writer.render, walks, **options))
        if writer.resume is None:
            raise UsageError(f"{writer.name} cannot be written in batches.")
        return _rendered(writer, partial(writer.resume, walks, earlier, **options))


def outputs_named(
    paths: Sequence[str | os.PathLike[str]], options: Mapping[str, Any]
) -> list[Output]:
    """Find the writer of each path, and give it those of ``options`` that it has."""
    outputs = [Output.named(path) for path in paths]
    refuse_unused(options, writers_for(paths), "output format")
    for place, (path, writer, _) in enumerate(outputs):
        (likely,) = writers_for([path])
        own = settings_from(likely.options, own_options(likely, options), title_of(likely))
        outputs[place] = Output(path, writer, own)
    return outputs


def writers_for(paths: Iterable[str | os.PathLike[str]]) -> list[Writer]:
    """Standard output counts as FASTA, which it is unless the graph has no sequence."""
    return [Output.named(path).writer or registry.writers()["fasta"] for path in paths]


def files_among(*paths: str | os.PathLike[str] | None) -> list[str]:
    """List the outputs that were asked for, and that are not standard output."""
    return [os.fspath(path) for path in paths if path is not None and path != STANDARD_OUTPUT]


def _rendered(writer: Writer, render: Callable[[], Iterable[bytes]]) -> Iterator[bytes]:
    for block in guard.guarded_items(writer, render):
        try:
            memoryview(block).release()
        except TypeError:
            raise guard.fault_in(writer, f"gave a {type(block).__name__}, not bytes") from None
        yield block


def write(
    walks: Walks | Iterable[Walks],
    *paths: str | os.PathLike[str],
    threads: int | None = None,
    **options: Any,
) -> None:
    """Write ``walks``, or batches of them, to each path, in the format that its suffix names.

    ``"-"``, or no path, is standard output: FASTA, or TSV for a graph without sequence. The files
    appear together once all are complete, and the graph's own file is never overwritten. Other
    keywords are the formats' own options.
    """
    outputs = outputs_named(paths or [STANDARD_OUTPUT], options)
    inputs = _inputs(walks) if isinstance(walks, Walks) else []
    with using_threads(threads), Staging(files_among(*paths), inputs) as staging:
        if isinstance(walks, Walks):
            write_outputs(walks, outputs, staging)
        else:
            write_batches(walks, outputs, staging)


def write_outputs(walks: Walks, outputs: Sequence[Output], staging: Staging) -> None:
    _check_sizes(walks, outputs, staging)
    # Standard output comes last, because it cannot be taken back if a file fails.
    for output in sorted(outputs, key=lambda output: output.path == STANDARD_OUTPUT):
        write_blocks(output.blocks(walks), output.path, staging)


def write_batches(batches: Iterable[Walks], outputs: Sequence[Output], staging: Staging) -> None:
    """Write batches of walks as they come.

    What goes to a pipe waits in a temporary file, since a later batch may be bad.
    """
    from tempfile import SpooledTemporaryFile

    def numbered() -> Iterator[tuple[Walks, int | None]]:
        earlier = None
        for walks in batches:
            staging.protect(_inputs(walks) if earlier is None else [])
            _check_sizes(walks, outputs, staging)
            yield walks, earlier
            earlier = (earlier or 0) + len(walks)

    def render(batch: tuple[Walks, int | None]) -> list[list[bytes]]:
        return [list(_encoded(output.blocks(*batch), output.path)) for output in outputs]

    with ExitStack() as stack:
        waiting = {
            place: stack.enter_context(SpooledTemporaryFile(SPOOL_BYTES))
            for place, output in enumerate(outputs)
            if not staging.has_draft(output.path)
        }
        for contents in parallel_map(render, numbered()):
            for place, content in enumerate(contents):
                if place in waiting:
                    with staging.reporting("a temporary file in TMPDIR"):
                        waiting[place].writelines(content)
                else:
                    with staging.open(outputs[place].path) as file:
                        file.writelines(content)
        for place, spool in waiting.items():
            spool.seek(0)
            _send(iter(partial(spool.read, SPOOL_BYTES), b""), outputs[place].path, staging)


def _check_sizes(walks: Walks, outputs: Sequence[Output], staging: Staging) -> None:
    for output in outputs:
        name = "standard output" if output.path == STANDARD_OUTPUT else output.path
        takes_room = staging.has_draft(output.path) and not _is_gzipped(output.path)
        folder = Path(output.path).resolve().parent if takes_room else None
        check_output_size(walks, output.writer_for(walks.graph), name, folder)


def _is_gzipped(path: str) -> bool:
    return Path(path).suffix.lower() == ".gz"


def _inputs(walks: Walks) -> list[str]:
    return [file] if (file := walks.graph.segments.file) else []


def write_blocks(content: Iterable[bytes], path: str, staging: Staging) -> None:
    _send(_encoded(content, path), path, staging)


def _encoded(content: Iterable[bytes], path: str) -> Iterable[bytes]:
    return _compressed(content) if _is_gzipped(path) else content


def _send(content: Iterable[bytes], path: str, staging: Staging) -> None:
    if path == STANDARD_OUTPUT:
        with staging.reporting("standard output"):
            sys.stdout.flush()
            _pour(content, sys.stdout.buffer)
        return
    with staging.open(path) as file:
        _pour(content, file)


def _compressed(content: Iterable[bytes]) -> Iterable[bytes]:
    """Make each block a gzip member, so that threads can share the work."""
    compress = partial(gzip.compress, compresslevel=GZIP_LEVEL, mtime=0)
    yield from parallel_map(compress, content)
    yield compress(b"")  # keeps a file with no blocks valid


def _pour(content: Iterable[bytes], file: IO[bytes]) -> None:
    done = 0
    for block in content:
        file.write(block)
        done += len(block)
        progress.report(done)
    file.flush()
