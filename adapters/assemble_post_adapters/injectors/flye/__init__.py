"""The output folder of Flye: assembly.fasta, assembly_info.txt and the graph."""

import shutil
from collections.abc import Mapping
from pathlib import Path

from assemble_post import (
    GAP,
    ContigAssembly,
    Destination,
    Extension,
    Folder,
    Injector,
    Renamed,
    SplicedContig,
    Walks,
    hookimpl,
)
from assemble_post_adapters._types import Array
from assemble_post_adapters.injectors._fasta import create, located, name_for
from assemble_post_adapters.injectors._steps import Steps
from assemble_post_adapters.injectors.flye._graph import DRAWING, GFA, MISSING, read_repeat_graph
from assemble_post_adapters.injectors.flye._info import Row, graph_path, read_info, write_info

CONTIGS, INFO = ("assembly.fasta", "assembly.fa"), "assembly_info.txt"
UNCHANGED = (DRAWING, "params.json")


class Flye(ContigAssembly):
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self.graph = read_repeat_graph(folder)

    def contigs_file(self) -> Path:
        return located(self._folder, "contigs", CONTIGS, MISSING)

    def contigs(self) -> Walks:
        contigs = self.sequences
        self._table = located(self._folder, "paths", [INFO], MISSING)
        self._steps = Steps(self.graph)
        self._info = info = read_info(self._table, self._steps)
        self._rows = {name: info.rows[name] for name in contigs if name in info.rows}
        # A circular contig may start anywhere on its path, so it is not looked for.
        linear = (
            name
            for name, bases in contigs.items()
            if not (
                _is_circular(row := self._rows.get(name, {})) and row["length"] == str(len(bases))
            )
        )
        self._paths = self.locate(info.paths, linear)
        by_edge = {
            self._main_edge(info.paths[name]): row for name, row in reversed(info.rows.items())
        }
        for name, arcs in self._paths.items():
            if arcs != info.paths.get(name):
                self._rows[name] = by_edge.get(self._main_edge(arcs), {})
        return self.walks_of(name for name in self._paths if not _is_circular(self._rows[name]))

    def write(self, extension: Extension, destination: Destination) -> list[Renamed]:
        # Flye names a contig after one of its edges, so the longest old contig's name still fits.
        folder, spliced, target = self._folder, self.spliced(extension), destination.path
        changed = {
            contig.name: extension.new[contig.row]
            for contig in spliced
            if contig.row is not None
            and (
                contig.bases != self.sequences[name := contig.name]
                or self._paths[name] != self._info.paths.get(name)
            )
        }
        rows = (
            self._row(one, changed.get(one.name))
            | ({"circ.": "Y"} if self.mark_of(one, extension) else {})
            for one in spliced
        )
        write_info(target / name_for(folder, "paths", self._table, INFO), self._info.header, rows)
        fasta = target / name_for(folder, "contigs", self.contigs_file(), CONTIGS[0])
        self.write_fasta(fasta, ((contig.name, contig.bases) for contig in spliced))
        self._write_gfa(target, changed, {contig.name for contig in spliced} - changed.keys())
        for name in UNCHANGED:
            if file := folder.locate("", name):
                shutil.copyfile(file, target / file.name)
        return self.renamed(spliced)

    def _main_edge(self, arcs: list[int]) -> int:
        """Return the longest segment of a path, by which a renamed contig finds its row."""
        rows = (self.graph.oriented_segment[arc] >> 1 for arc in arcs if arc != GAP)
        return int(max(sorted(rows), key=self.graph.segments.lengths.__getitem__, default=-1))

    def _row(self, contig: SplicedContig, walk: Array | None) -> Row:
        row = dict.fromkeys(self._info.header, "*") | {"circ.": "N", "repeat": "N"}
        row |= self._rows.get(contig.name, {})
        row |= {"#seq_name": contig.name, "length": str(len(contig.bases))}
        if walk is not None:
            row["graph_path"] = graph_path(self.graph, self._steps, walk)
            edges = (step[:-1] for stretch in self._steps.stretches(walk) for step in stretch)
            around = [self._info.rows.get(edge.replace("edge", "contig"), row) for edge in edges]
            unique = (other["repeat"] for other in around if other["repeat"] in ("N", "-"))
            row["repeat"] = next(unique, row["repeat"])
        return row

    def _write_gfa(self, target: Path, changed: Mapping[str, Array], kept: set[str]) -> None:
        """Copy the graph, with new paths for changed contigs. Flye gives a scaffold none."""
        file = located(self._folder, "graph", [GFA], MISSING)
        with create(target / name_for(self._folder, "graph", file, GFA)) as gfa:
            for _, text in Folder.lines(file):
                if not text.startswith("P\t") or text.split("\t", 2)[1] in kept:
                    gfa.write(f"{text}\n")
            for name, walk in changed.items():
                if len(stretches := self._steps.stretches(walk)) == 1:
                    gfa.write(f"P\t{name}\t{','.join(stretches[0])}\t*\n")


def _is_circular(row: Row) -> bool:
    return row.get("circ.") in ("Y", "+")


def recognises(folder: Folder) -> bool:
    return folder.holds(INFO, DRAWING, "flye.log")


@hookimpl
def register_injectors() -> list[Injector]:
    return [Injector(name="flye", recognises=recognises, open=Flye)]
