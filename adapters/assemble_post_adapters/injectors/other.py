"""Any assembler's contigs, given with its graph. They are found in it by their bases."""

import warnings

from assemble_post import (
    Assembly,
    Destination,
    Extension,
    Folder,
    Injector,
    InputWarning,
    Renamed,
    UsageError,
    Walks,
    hookimpl,
    read_graph,
)
from assemble_post.injection.contig_places import places_of
from assemble_post.injection.splicing import Splicer
from assemble_post_adapters.injectors._fasta import read_contigs, write_fasta
from assemble_post_adapters.injectors._steps import Steps

CONTIGS = "contigs.fasta"


class Other(Assembly):
    def __init__(self, folder: Folder) -> None:
        if not recognises(folder):
            raise UsageError(
                "another assembler's run needs inject, --graph-file and --contigs-file."
            )
        if listing := folder.named.get("paths"):
            cause = (
                "this file is not used without --assembler, so contigs are found by their bases."
            )
            warnings.warn(InputWarning(cause, str(listing)), stacklevel=2)
        self._fasta = folder.named["contigs"]
        self.graph = read_graph(folder.named["graph"])
        if self.graph.mirror is None:
            raise self.graph.error_at(0, "has one strand.", "Give a graph of the assembler's DNA.")

    def contigs(self) -> Walks:
        contigs, steps = read_contigs(self._fasta), Steps(self.graph)
        self._splicer = Splicer(contigs, places_of(contigs, self._fasta, steps, {}), steps)
        return self._splicer.walks

    def write(self, extension: Extension, destination: Destination) -> list[Renamed]:
        spliced = self._splicer.spliced(extension)
        write_fasta(destination.path / CONTIGS, ((c.leader, c.bases) for c in spliced), columns=60)
        return self._splicer.renamed((contig.leader for contig in spliced), spliced)


def recognises(folder: Folder) -> bool:
    return {"graph", "contigs"} <= folder.named.keys()


@hookimpl
def register_injectors() -> list[Injector]:
    return [Injector(name="other", recognises=recognises, open=Other)]
