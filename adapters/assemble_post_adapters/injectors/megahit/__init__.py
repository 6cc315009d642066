"""The output folder of MEGAHIT: final.contigs.fa, and the contigs of each round."""

import numpy as np

from assemble_post import (
    Assembly,
    Destination,
    Extension,
    Folder,
    Injector,
    Renamed,
    UsageError,
    Walks,
    hookimpl,
)
from assemble_post.injection.contig_places import places_of
from assemble_post.injection.splicing import Splicer
from assemble_post_adapters.injectors._fasta import located, name_for, read_contigs, write_fasta
from assemble_post_adapters.injectors._steps import Steps
from assemble_post_adapters.injectors.megahit._graph import ROUNDS, last_round, read_round

CONTIGS = "final.contigs.fa", "contigs.fa"
MISSING = "MEGAHIT writes it last: copy it from the run, or finish that with megahit --continue."


class Megahit(Assembly):
    def __init__(self, folder: Folder) -> None:
        if "paths" in folder.named:
            raise UsageError("MEGAHIT has no file of paths.\nLeave out --paths-file.")
        self._folder = folder
        self.graph, self._flags = read_round(last_round(folder))

    def contigs(self) -> Walks:
        self._fasta = located(self._folder, "contigs", CONTIGS, MISSING)
        contigs, steps = read_contigs(self._fasta), Steps(self.graph)
        arcs = np.flatnonzero(self.graph.is_forward).tolist()
        listed = {name: [arc] for name, arc in zip(self.graph.segments.names, arcs, strict=True)}
        self._splicer = Splicer(contigs, places_of(contigs, self._fasta, steps, listed), steps)
        return self._splicer.walks

    def write(self, extension: Extension, destination: Destination) -> list[Renamed]:
        spliced = self._splicer.spliced(extension)
        # Programs downstream read a contig's depth from its header.
        stated = (text[1:] for _, text in Folder.lines(self._fasta) if text[0] == ">")
        headers = {header.split()[0]: header for header in stated if header}
        records = []
        for contig in spliced:
            header = headers.get(contig.leader, contig.leader)
            if contig.row is not None and contig.bases != self._splicer.contigs[contig.leader]:
                walk, depth = extension.new[contig.row], extension.new.depths[contig.row]
                flag = (
                    self._flags[self.graph.oriented_segment[walk[0]] >> 1] if len(walk) == 1 else 0
                )
                header = f"{contig.leader} flag={flag} multi={depth:.4f} len={len(contig.bases)}"
            records.append((header, contig.bases))
        name = name_for(self._folder, "contigs", self._fasta, CONTIGS[0])
        write_fasta(destination.path / name, records, columns=None)
        return self._splicer.renamed((contig.leader for contig in spliced), spliced)


def recognises(folder: Folder) -> bool:
    if graph := folder.named.get("graph"):
        return graph.name.removesuffix(".gz").endswith(".contigs.fa")
    return folder.holds(CONTIGS[0]) or bool(folder.prefix is None and folder.find(ROUNDS))


@hookimpl
def register_injectors() -> list[Injector]:
    return [Injector(name="megahit", recognises=recognises, open=Megahit)]
