"""The output folder of MEGAHIT: final.contigs.fa, and the contigs of each round."""

from pathlib import Path

import numpy as np

from assemble_post import (
    ContigAssembly,
    Destination,
    Extension,
    Folder,
    Injector,
    Renamed,
    UsageError,
    Walks,
    hookimpl,
)
from assemble_post_adapters.injectors._fasta import located, name_for
from assemble_post_adapters.injectors.megahit._graph import (
    ROUNDS,
    finished_early,
    last_round,
    read_round,
)

CONTIGS = "final.contigs.fa", "contigs.fa"
MISSING = "MEGAHIT writes it last: copy it from the run, or finish that with megahit --continue."


class Megahit(ContigAssembly):
    def __init__(self, folder: Folder) -> None:
        if "paths" in folder.named:
            raise UsageError("MEGAHIT has no file of paths.\nLeave out --paths-file.")
        self._folder = folder
        self.graph, self._flags = read_round(last_round(folder), finished_early(folder))

    def contigs_file(self) -> Path:
        return located(self._folder, "contigs", CONTIGS, MISSING)

    def contigs(self) -> Walks:
        arcs = np.flatnonzero(self.graph.is_forward).tolist()
        listed = {name: [arc] for name, arc in zip(self.graph.segments.names, arcs, strict=True)}
        return self.walks_of(self.locate(listed))

    def write(self, extension: Extension, destination: Destination) -> list[Renamed]:
        spliced, fasta = self.spliced(extension), self.contigs_file()
        # Programs downstream read a contig's depth from its header.
        stated = (text[1:] for _, text in Folder.lines(fasta) if text[0] == ">")
        headers = {header.split()[0]: header for header in stated if header.strip()}
        records = []
        for contig in spliced:
            header = headers.get(contig.name, contig.name)
            if contig.row is not None and contig.bases != self.sequences[contig.name]:
                walk, depth = extension.new[contig.row], extension.new.depths[contig.row]
                flag = (
                    self._flags[self.graph.oriented_segment[walk[0]] >> 1] if len(walk) == 1 else 0
                )
                header = f"{contig.name} flag={flag} multi={depth:.4f} len={len(contig.bases)}"
            records.append((header + self.mark_of(contig, extension), contig.bases))
        name = name_for(self._folder, "contigs", fasta, CONTIGS[0])
        self.write_fasta(destination.path / name, records, columns=None)
        return self.renamed(spliced)


def recognises(folder: Folder) -> bool:
    if graph := folder.named.get("graph"):
        return graph.name.removesuffix(".gz").endswith(".contigs.fa")
    # With --out-prefix s1, the contigs are in s1.contigs.fa.
    is_named = folder.prefix is None or folder.holds(CONTIGS[1])
    return folder.holds(CONTIGS[0]) or bool(is_named and folder.find(ROUNDS))


@hookimpl
def register_injectors() -> list[Injector]:
    return [Injector(name="megahit", recognises=recognises, open=Megahit)]
