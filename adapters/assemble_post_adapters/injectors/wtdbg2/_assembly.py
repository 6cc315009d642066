"""Opens a run of wtdbg2, and writes its longer contigs as a layout or as scaffolds."""

import tempfile
import warnings
from collections.abc import Sequence
from itertools import chain

import numpy as np

from assemble_post import (
    Assembly,
    ContigAssembly,
    Destination,
    Extension,
    Folder,
    InputError,
    InputWarning,
    Renamed,
    UsageError,
    Walks,
    read_sequences,
)
from assemble_post_adapters.injectors._fasta import SAME_RUN
from assemble_post_adapters.injectors._steps import Steps
from assemble_post_adapters.injectors.wtdbg2 import _consensus, _files
from assemble_post_adapters.injectors.wtdbg2._graph import FragmentGraph
from assemble_post_adapters.injectors.wtdbg2._layout import Contig, Layout, write_layout
from assemble_post_adapters.injectors.wtdbg2._plan import Planner
from assemble_post_adapters.injectors.wtdbg2._reads import Reads
from assemble_post_adapters.injectors.wtdbg2._scaffolds import scaffolds

Paths = Sequence[Sequence[str]]
Written = dict[int, tuple[str, int]]
"""The name and length of each new contig, by its row."""


class Wtdbg2(Assembly):
    def __init__(self, folder: Folder) -> None:
        if folder.named.keys() - {"contigs"}:
            raise UsageError("wtdbg2's graph and paths are several files.\nGive only its folder.")
        prefixes = _files.run_prefixes(folder)
        if len(prefixes) > 1:
            way_out = f"Name one of them, as in {folder.path / prefixes[0]}."
            raise InputError(f"it holds the runs {', '.join(prefixes)}.", way_out, str(folder.path))
        self._run = _files.Run(folder, prefixes[0] if prefixes else folder.prefix or "PREFIX")
        self._fragments = FragmentGraph(self._run)
        self.graph = self._fragments.graph

    def contigs(self) -> Walks:
        events = self._run[_files.EVENTS]
        self._layout = layout = Layout(self._run[_files.LAYOUT])
        self._steps = Steps(self.graph)
        listed = list(_files.read_contig_paths(events))
        if [header for header, *_ in listed] != [contig.header for contig in layout.contigs]:
            raise InputError(
                f"its contigs are not those of {layout.file.name}.", SAME_RUN, str(events)
            )
        if not listed:
            way_out = "Check that wtdbg2 finished and had enough reads."
            raise InputError("it has no contigs.", way_out, str(layout.file))
        self._paths = [path for _, path, _ in listed]
        paths = [self._steps.arcs(path, events, line) for _, path, line in listed]
        for (header, _, line), arcs in zip(listed, paths, strict=True):
            steps = np.array(arcs, np.int32)
            if (self.graph.overlaps(steps[:-1], steps[1:]) < 0).any():
                cause = f"{header.split()[0]} uses a link that {self.graph.segments.file} lacks."
                raise InputError(cause, SAME_RUN, str(events), line)
        return Walks.from_lists(self.graph, paths)

    def write(self, extension: Extension, destination: Destination) -> list[Renamed]:
        paths = [self._steps.stretches(walk)[0] for walk in extension.new]
        usual = [self._run.prefix + suffix for suffix in _consensus.USUAL_SUFFIXES]
        found = _consensus.find_consensus(self._run, self._layout) or [(usual[0], {})]
        fasta, stock = found[0]
        if destination.reads:
            polished = [self._run.prefix + suffix for suffix in _consensus.POLISHED_SUFFIXES]
            fasta = next((name for name, _ in found if name not in polished), usual[0])
            written = self._write_layout(paths, destination)
            if not self._write_consensus(written, fasta, destination):
                stock = {}
            way_out = "Polish the new contigs again."
        else:
            written = self._write_scaffolds(paths, stock, fasta, destination)
            way_out = "If it is the better one, give it with --contigs-file."
        for name, _ in found:
            if name != fasta and name not in usual:
                cause = f"the bases of {name} are not in {fasta}. {way_out}"
                warnings.warn(InputWarning(cause, str(self._run.folder.path)), stacklevel=2)

        renamed = []
        for old, (contig, path) in enumerate(zip(self._layout.contigs, self._paths, strict=True)):
            name, length = written[row := extension.home[old]]
            estimate = length if len(path) == len(paths[row]) else contig.length
            before = (
                len(stock[contig.name]) if stock and not self._layout.is_compressed else estimate
            )
            renamed.append(
                Renamed(contig.name, before, name, length, "+-"[int(extension.is_reversed[old])])
            )
        return renamed

    def _write_layout(self, paths: Paths, destination: Destination) -> Written:
        planner = Planner(self._fragments, self._layout, self._paths)
        plans = planner.blocks(paths, self._run[_files.NODES])
        stock_nodes = {
            tuple(p): c.nodes for p, c in zip(self._paths, self._layout.contigs, strict=True)
        }
        with tempfile.TemporaryFile(dir=destination.path) as spool:
            reads = Reads(self._layout, destination.reads, spool)
            measured = list(map(reads.measured, plans))
            written = _numbered([length for length, _ in measured])
            contigs = (
                Contig(
                    name, stock_nodes.get(tuple(paths[row]), len(plans[row]) + 1), *measured[row]
                )
                for row, (name, _) in written.items()
            )
            file = destination.path / (self._run.prefix + _files.LAYOUT)
            write_layout(file, chain.from_iterable(map(reads.spelled, contigs)))
        if self._layout.is_compressed:
            destination.notes["homopolymers"] = "expanded from the reads"
        return written

    def _write_consensus(self, written: Written, fasta: str, destination: Destination) -> bool:
        """Replace the estimated lengths with true ones, if wtpoa-cns is there to be run."""
        layout, target = (destination.path / n for n in (self._run.prefix + _files.LAYOUT, fasta))
        if not _consensus.make_consensus(layout, target, destination.threads):
            cause = f"wtpoa-cns is not on PATH, so there is no FASTA: run it on {layout.name}."
            warnings.warn(InputWarning(cause), stacklevel=2)
            return False
        records = read_sequences(target) if target.stat().st_size else ()
        lengths = {name: len(bases) for name, bases in records}
        for row, (name, _) in written.items():
            if name not in lengths:
                raise _consensus.failure(f"did not write {name}")
            written[row] = name, lengths[name]
        destination.notes["consensus"] = f"{fasta}, by {_consensus.PROGRAM}"
        return True

    def _write_scaffolds(
        self, paths: Paths, stock: dict[str, str], fasta: str, destination: Destination
    ) -> Written:
        if self._layout.is_compressed:
            way_out = "Give the original reads with --reads, so that the contigs can be expanded."
            raise InputError("its homopolymers are compressed.", way_out, str(self._layout.file))
        if not stock:
            cause = "this file is missing, or is not the consensus of this run's layout."
            way_out = f"Give the reads with --reads, or make it with {_consensus.PROGRAM}."
            raise InputError(cause, way_out, str(self._run.folder.path / fasta))
        contigs = {
            tuple(p): stock[c.name] for p, c in zip(self._paths, self._layout.contigs, strict=True)
        }
        spelled = scaffolds(self._fragments, contigs, paths)
        written = _numbered(list(map(len, spelled)))
        records = ((f"{name} len={size}", spelled[row]) for row, (name, size) in written.items())
        ContigAssembly.write_fasta(destination.path / fasta, records, columns=100)
        cause = f"without --reads, {fasta} holds scaffolds with gaps of N, and there is no layout."
        warnings.warn(InputWarning(cause), stacklevel=2)
        return written


def _numbered(lengths: list[int]) -> Written:
    rows = sorted(range(len(lengths)), key=lambda row: -lengths[row])
    return {row: (f"ctg{number}", lengths[row]) for number, row in enumerate(rows, 1)}
