"""The output folder of Flye: assembly.fasta, assembly_info.txt and the graph."""

import shutil
from collections.abc import Mapping
from pathlib import Path

from assemble_post import (
    Assembly,
    Destination,
    Extension,
    Folder,
    Injector,
    InputError,
    Renamed,
    Walks,
    hookimpl,
)
from assemble_post_adapters._types import Array
from assemble_post_adapters.injectors._fasta import (
    SAME_RUN,
    create,
    read_contigs,
    require_same_names,
    write_fasta,
)
from assemble_post_adapters.injectors._splicing import Spliced, Splicer
from assemble_post_adapters.injectors._steps import Steps
from assemble_post_adapters.injectors.flye._graph import DRAWING, GFA, MISSING, read_repeat_graph
from assemble_post_adapters.injectors.flye._info import Row, graph_path, read_info, write_info

CONTIGS, INFO = "assembly.fasta", "assembly_info.txt"
UNCHANGED = (DRAWING, "params.json")


class Flye(Assembly):
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self.graph = read_repeat_graph(folder)

    def contigs(self) -> Walks:
        fasta, table = (self._folder.require(name, MISSING) for name in (CONTIGS, INFO))
        self._steps = Steps(self.graph)
        self._info = info = read_info(table, self._steps)
        contigs = read_contigs(fasta)
        require_same_names(contigs, fasta, info.rows, table)
        for name, row in info.rows.items():
            if row["length"] != str(size := len(contigs[name])):
                cause = f"{name!r} has {size} bases in {fasta.name}, not {row['length']}."
                raise InputError(cause, SAME_RUN, str(table), info.lines[name])
        linear = [name for name, row in info.rows.items() if row["circ."] not in ("Y", "+")]
        walks = self._steps.walks(info.paths[name] for name in linear)
        self._splicer = Splicer(contigs, fasta, linear, walks)
        return self._splicer.walks

    def write(self, extension: Extension, destination: Destination) -> list[Renamed]:
        # Flye names a contig after an edge in it, which stays true of the longest member's name.
        spliced = self._splicer.spliced(extension)
        grown = {
            contig.leader: extension.new[contig.row]
            for contig in spliced
            if contig.row is not None and contig.bases != self._splicer.contigs[contig.leader]
        }
        rows = (self._row(contig, grown.get(contig.leader)) for contig in spliced)
        write_info(destination.path / INFO, self._info.header, rows)
        write_fasta(destination.path / CONTIGS, ((c.leader, c.bases) for c in spliced), columns=60)
        absorbed = {name for contig in spliced for name, _ in contig.members[1:]}
        self._write_gfa(destination.path / GFA, grown, absorbed)
        for name in UNCHANGED:
            if file := self._folder.find(name):
                shutil.copyfile(file, destination.path / file.name)
        return self._splicer.renamed((contig.leader for contig in spliced), spliced)

    def _row(self, contig: Spliced, walk: Array | None) -> Row:
        rows = self._info.rows
        row = dict(rows[contig.leader])
        if walk is not None:
            row["length"] = str(len(contig.bases))
            row["graph_path"] = graph_path(self.graph, self._steps, walk)
            edges = (step[:-1] for stretch in self._steps.stretches(walk) for step in stretch)
            around = [rows.get(edge.replace("edge", "contig"), row) for edge in edges]
            unique = (other["repeat"] for other in around if other["repeat"] in ("N", "-"))
            row["repeat"] = next(unique, row["repeat"])
        return row

    def _write_gfa(self, target: Path, grown: Mapping[str, Array], absorbed: set[str]) -> None:
        """Copy the graph, with new paths for changed contigs. Flye gives a scaffold none."""
        with create(target) as gfa:
            for _, text in Folder.lines(self._folder.require(GFA, MISSING)):
                name = text.split("\t", 2)[1] if text.startswith("P\t") else None
                if name not in absorbed and name not in grown:
                    gfa.write(f"{text}\n")
            for name, walk in grown.items():
                if len(stretches := self._steps.stretches(walk)) == 1:
                    gfa.write(f"P\t{name}\t{','.join(stretches[0])}\t*\n")


def recognises(folder: Folder) -> bool:
    return folder.prefix is None and any(map(folder.find, (INFO, DRAWING, "flye.log")))


@hookimpl
def register_injectors() -> list[Injector]:
    return [Injector(name="flye", recognises=recognises, open=Flye)]
