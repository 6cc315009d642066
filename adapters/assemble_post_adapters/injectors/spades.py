"""The output folder of SPAdes: its GFA, and its contigs and scaffolds with their paths."""

import re
import shutil
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np

from assemble_post import (
    GAP,
    Assembly,
    ContigAssembly,
    Destination,
    Extension,
    Folder,
    Injector,
    InputError,
    InputWarning,
    Renamed,
    Walks,
    hookimpl,
    read_graph,
)
from assemble_post_adapters.injectors._fasta import (
    SAME_RUN,
    create,
    located,
    name_for,
)
from assemble_post_adapters.injectors._steps import Steps

GRAPHS = "assembly_graph_with_scaffolds.gfa", "assembly.gfa", "assembly_graph.gfa"
CONTIGS, PATHS = ("contigs.fasta", "contigs.fa"), "contigs.paths"
SCAFFOLDS, SCAFFOLD_PATHS = ("scaffolds.fasta", "scaffolds.fa"), "scaffolds.paths"
MISSING = "SPAdes writes it last: copy it from the run, or finish that with spades.py --continue."

_NAME = re.compile(
    r"(?P<sample>.*?)NODE_(?P<number>\d+)_length_\d+_cov_(?P<depth>[\d.]+)(?P<rest>.*)"
)
_STEPS = re.compile(r"(?:\d+[+-][,;]?)+")
_OTHER_MODE = re.compile(r"--(?:rna|metaplasmid|metaviral)\b|(?:rna|metaplasmid|metaviral)spades")


class Spades(Assembly):
    closes_circles = True

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._graph_file = self._needed("graph", GRAPHS)
        self.graph = read_graph(self._graph_file)
        self._scaffolds: _Nodes | None = None

    def contigs(self) -> Walks:
        folder, self._steps = self._folder, Steps(self.graph)
        fasta, listing = self._needed("contigs", CONTIGS), folder.locate("paths", PATHS)
        self._contigs = _Nodes(fasta, listing, self._steps)
        return self._contigs.contigs()

    def scaffolds(self) -> Walks | None:
        if not (fasta := self._folder.locate("scaffolds", *SCAFFOLDS)):
            return None
        try:
            listing = self._folder.locate("scaffold paths", SCAFFOLD_PATHS)
            scaffolds = _Nodes(fasta, listing, self._steps)
            walks = scaffolds.contigs()
        except InputError as error:
            cause = f"{error.cause} So the scaffolds are copied as they are."
            warnings.warn(InputWarning(cause, error.file, error.line), stacklevel=2)
            return None
        self._scaffolds = scaffolds
        return walks

    def write(self, extension: Extension, destination: Destination) -> list[Renamed]:
        folder, contigs, target = self._folder, self._contigs, destination.path
        renamed = contigs.write_files(
            extension,
            target / name_for(folder, "contigs", contigs.fasta, CONTIGS[0]),
            target / name_for(folder, "paths", contigs.listing, PATHS),
        )
        unchanged = [
            (GRAPHS[0] if "graph" in folder.named else self._graph_file.name, self._graph_file)
        ]
        others: list[tuple[str, ...]] = [("assembly_graph.fastg",)]
        if (scaffolds := self._scaffolds) and extension.scaffolds:
            rows = scaffolds.write_files(
                extension.scaffolds,
                target / name_for(folder, "scaffolds", scaffolds.fasta, SCAFFOLDS[0]),
                target / name_for(folder, "scaffold paths", scaffolds.listing, SCAFFOLD_PATHS),
            )
            destination.scaffolds.extend(rows)
        else:
            others += SCAFFOLDS, (SCAFFOLD_PATHS,)
        unchanged += [(file.name, file) for names in others if (file := folder.locate("", *names))]
        for name, file in unchanged:
            shutil.copyfile(file, target / name)
        destination.notes["copied_unchanged"] = ", ".join(name for name, _ in unchanged)
        return renamed

    def _needed(self, role: str, names: tuple[str, ...]) -> Path:
        if not self._folder.locate(role, *names) and (mode := _other_mode(self._folder)):
            cause = f"it is a run of SPAdes with {mode}, which writes no {names[0]}."
            way_out = "Give one of its graphs without inject, as in assemble-post GRAPH.gfa."
            raise InputError(cause, way_out, str(self._folder.path))
        file = located(self._folder, role, names, MISSING)
        # metaSPAdes' draft first_pe_contigs.fasta must not be taken for a sample called first_pe.
        is_draft = file.name.startswith("first_pe_") and role not in self._folder.named
        return self._folder.require(names[0], MISSING) if is_draft else file


class _Nodes(ContigAssembly):
    """Contigs or scaffolds, with the file that lists their paths, if there is one."""

    def __init__(self, fasta: Path, listing: Path | None, steps: Steps) -> None:
        self.graph, self.fasta, self.listing, self._steps = steps.graph, fasta, listing, steps

    def contigs_file(self) -> Path:
        return self.fasta

    def contigs(self) -> Walks:
        keys = {name: _key(name) for name in self.sequences}
        listed = _read_paths(self.listing, self._steps) if self.listing else ()
        paths = {_key(name): arcs for name, arcs in listed}
        self._listed = {name: paths[key] for name, key in keys.items() if key in paths}
        return self.walks_of(self.locate(self._listed))

    def write_files(self, extension: Extension, fasta: Path, paths: Path) -> list[Renamed]:
        mirror = self.graph.mirror
        assert mirror is not None
        spliced, names = self.spliced(extension), []
        with create(paths) as listing:
            for number, contig in enumerate(spliced, 1):
                walk, depth = np.array(self._listed.get(contig.name, ()), np.int32), np.nan
                if contig.row is not None:
                    walk = extension.new[contig.row]
                    if len(contig.bases) > len(self.sequences[contig.name]):
                        depth = extension.new.depths[contig.row]
                names.append(_new_name(contig.name, number, len(contig.bases), depth))
                mirrored = np.where(walk == GAP, GAP, mirror[walk])[::-1]
                for mark, arcs in (("", walk), ("'", mirrored)) if len(walk) else ():
                    lines = ";\n".join(map(",".join, self._steps.stretches(arcs)))
                    listing.write(f"{names[-1]}{mark}\n{lines}\n")
        marked = zip(names, spliced, strict=True)
        self.write_fasta(
            fasta, ((n + self.mark_of(one, extension), one.bases) for n, one in marked)
        )
        return self.renamed(spliced, names)


def _key(name: str) -> str:
    """Reduce a name to its number: correction changes its length, and polishers add to it."""
    return f"NODE_{match['number']}" if (match := _NAME.fullmatch(name)) else name


def _new_name(old: str, number: int, length: int, depth: float) -> str:
    """Name a new contig as SPAdes would. A name of another form is the user's, and stays."""
    if not (match := _NAME.fullmatch(old)):
        return old
    text = match["depth"] if np.isnan(depth) else f"{depth:.6f}"
    return f"{match['sample']}NODE_{number}_length_{length}_cov_{text}{match['rest']}"


def _other_mode(folder: Folder) -> str | None:
    """Return the SPAdes option, if any, under which a finished run lacks the usual files."""
    if folder.holds("transcripts.fasta", "transcripts.paths"):
        return "--rna"
    with suppress(InputError):
        log = folder.locate("log", "spades.log")
        for _, text in islice(Folder.lines(log), 5) if log else ():
            if match := _OTHER_MODE.search(text):
                return "--" + match[0].strip("-").removesuffix("spades")
        fasta = folder.locate("contigs", *CONTIGS)
        if fasta and "_cutoff_" in next(Folder.lines(fasta), (1, ""))[1]:
            return "--metaplasmid or --metaviral"
    return None


def _read_paths(file: Path, steps: Steps) -> Iterator[tuple[str, list[int]]]:
    """Yield the name and arcs of each contig in contigs.paths.

    A name is followed by lines of steps. All but the last end in ``;``, for a gap.
    """
    name, number = None, None
    arcs: list[int] = []
    for number, text in Folder.lines(file):
        if name is None:
            if _STEPS.fullmatch(text):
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
    return folder.holds(GRAPHS[0], PATHS, "spades.log")


@hookimpl
def register_injectors() -> list[Injector]:
    return [Injector(name="spades", recognises=recognises, open=Spades)]
