"""The output folder of SPAdes: its GFA, contigs.fasta and contigs.paths."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from assemble_post import (
    GAP,
    Assembly,
    Destination,
    Extension,
    Folder,
    Injector,
    InputError,
    Renamed,
    Walks,
    hookimpl,
    read_graph,
)
from assemble_post_adapters.injectors._fasta import (
    SAME_RUN,
    create,
    read_contigs,
    require_same_names,
    write_fasta,
)
from assemble_post_adapters.injectors._splicing import Splicer
from assemble_post_adapters.injectors._steps import Steps

GRAPH, CONTIGS, PATHS = "assembly_graph_with_scaffolds.gfa", "contigs.fasta", "contigs.paths"
UNCHANGED = (GRAPH, "assembly_graph.fastg", "scaffolds.fasta", "scaffolds.paths")
MISSING = "SPAdes writes it last: copy it from the run, or finish that with spades.py --continue."

_NAME = re.compile(r"NODE_\d+_length_\d+_cov_(?P<depth>[\d.]+)(?P<rest>.*)")


class Spades(Assembly):
    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self.graph = read_graph(folder.require(GRAPH, MISSING), format="gfa")

    def contigs(self) -> Walks:
        fasta, listing = (self._folder.require(name, MISSING) for name in (CONTIGS, PATHS))
        self._steps = Steps(self.graph)
        self._paths = dict(_read_paths(listing, self._steps))
        contigs = read_contigs(fasta)
        require_same_names(contigs, fasta, self._paths, listing)
        walks = self._steps.walks(self._paths.values())
        self._splicer = Splicer(contigs, fasta, list(self._paths), walks)
        return self._splicer.walks

    def write(self, extension: Extension, destination: Destination) -> list[Renamed]:
        assert self.graph.mirror is not None
        spliced, names = self._splicer.spliced(extension), []
        with create(destination.path / PATHS) as listing:
            for number, contig in enumerate(spliced, 1):
                old = _NAME.fullmatch(contig.leader)
                assert old is not None
                walk, depth = np.array(self._paths[contig.leader]), old["depth"]
                if contig.row is not None and len(extension.new[contig.row]) > len(walk):
                    walk = extension.new[contig.row]
                    if not np.isnan(mean := extension.new.depths[contig.row]):
                        depth = f"{mean:.6f}"
                names.append(f"NODE_{number}_length_{len(contig.bases)}_cov_{depth}{old['rest']}")
                mirrored = np.where(walk == GAP, GAP, self.graph.mirror[walk])[::-1]
                for mark, arcs in ("", walk), ("'", mirrored):
                    lines = ";\n".join(map(",".join, self._steps.stretches(arcs)))
                    listing.write(f"{names[-1]}{mark}\n{lines}\n")
        records = zip(names, (contig.bases for contig in spliced), strict=True)
        write_fasta(destination.path / CONTIGS, records, columns=60)

        copied = [file for name in UNCHANGED if (file := self._folder.find(name))]
        for file in copied:
            shutil.copyfile(file, destination.path / file.name)
        destination.notes["copied_unchanged"] = ", ".join(file.name for file in copied)
        return self._splicer.renamed(names, spliced)


def _read_paths(file: Path, steps: Steps) -> Iterator[tuple[str, list[int]]]:
    """Yield the name and arcs of each contig in contigs.paths.

    A name is followed by lines of steps. All but the last end in ``;``, for a gap.
    """
    name, number = None, None
    arcs: list[int] = []
    for number, text in Folder.lines(file):
        if name is None:
            if not _NAME.fullmatch(text):
                cause = f"expected a name such as NODE_1_length_90_cov_2.5, found {text[:40]!r}."
                raise InputError(cause, SAME_RUN, str(file), number)
            name, arcs = text, []
            continue
        arcs += steps.arcs(text.removesuffix(";").split(","), file, number)
        if text.endswith(";"):
            arcs.append(GAP)
            continue
        if not name.endswith("'"):
            yield name, arcs
        name = None
    if name is not None:
        raise InputError("the file is cut short.", SAME_RUN, str(file), number)


def recognises(folder: Folder) -> bool:
    return folder.prefix is None and any(map(folder.find, (GRAPH, PATHS, "spades.log")))


@hookimpl
def register_injectors() -> list[Injector]:
    return [Injector(name="spades", recognises=recognises, open=Spades)]
