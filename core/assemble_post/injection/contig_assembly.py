"""A base class for injectors, for any assembler that writes a graph and a FASTA of contigs."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path

from assemble_post.base.errors import InputError
from assemble_post.files.fastx import read_sequences
from assemble_post.injection.contig_places import SAME_RUN, Place, places_of
from assemble_post.injection.splicing import SplicedContig, Splicer
from assemble_post.model.walks import Walks
from assemble_post.plugin_api.injector_types import Assembly, Destination, Extension, Renamed


class ContigAssembly(Assembly):
    """An ``Assembly`` that finds its contigs in the graph, and spells the longer ones.

    A subclass sets ``graph``, which needs sequence, and defines ``contigs_file``. It overrides
    ``contigs`` if the assembler lists the paths of its contigs, and ``write`` to keep the
    assembler's own headers and other files.
    """

    closes_circles = True

    @abstractmethod
    def contigs_file(self) -> Path:
        """Return the assembler's FASTA. The main job does not ask, so it works without one."""

    @cached_property
    def sequences(self) -> dict[str, str]:
        """The bases of each old contig, by its name, in the order of the file."""
        return self.read_fasta(self.contigs_file())

    def contigs(self) -> Walks:
        return self.walks_of(self.locate())

    def locate(
        self, listed: Mapping[str, Sequence[int]] | None = None, names: Iterable[str] | None = None
    ) -> dict[str, list[int]]:
        """Return the arcs of each contig, or of each of ``names``, that is found in the graph.

        A path that the assembler has ``listed`` for a contig is checked against its bases. Without
        one that fits, the contig is traced by its bases alone. One that is not found gets a
        warning, and if most bases are in such contigs, ``InputError`` is raised.
        """
        if self.graph.mirror is None:
            raise self.graph.error_at(0, "has one strand.", "Give a graph of the assembler's DNA.")
        sought = self.sequences if names is None else {name: self.sequences[name] for name in names}
        paths = {name: list(arcs) for name, arcs in (listed or {}).items()}
        found = places_of(sought, self.contigs_file(), self.graph, paths)
        self._places.update(found)
        return {name: place.arcs for name, place in found.items()}

    def walks_of(self, names: Iterable[str]) -> Walks:
        """Choose the located contigs that may be extended. ``contigs`` must return the result."""
        places = {name: self._places[name] for name in names}
        self._splicer = Splicer(self.sequences, places, self.graph)
        return self._splicer.walks

    def spliced(self, extension: Extension) -> list[SplicedContig]:
        """Return all new contigs, longest first, with the old contigs' own bases in place."""
        return self._splicer.spliced(extension)

    def renamed(
        self, spliced: Sequence[SplicedContig], names: Iterable[str] | None = None
    ) -> list[Renamed]:
        """Return what ``write`` must return. Give ``names`` if the new contigs got other ones."""
        names = (contig.name for contig in spliced) if names is None else names
        rows = {
            old: Renamed(old, len(self.sequences[old]), name, len(contig.bases), strand)
            for name, contig in zip(names, spliced, strict=True)
            for old, strand in contig.members
        }
        return [rows[name] for name in self.sequences]

    def write(self, extension: Extension, destination: Destination) -> Sequence[Renamed]:
        """Write ``contigs.fasta``. Each contig has the name of the longest old one in it."""
        spliced = self.spliced(extension)
        records = ((one.name + self.mark_of(one, extension), one.bases) for one in spliced)
        self.write_fasta(destination.path / "contigs.fasta", records)
        return self.renamed(spliced)

    @staticmethod
    def mark_of(contig: SplicedContig, extension: Extension) -> str:
        """Return what to add to a FASTA header: `` circular=true`` for a circle, else nothing."""
        is_circle = contig.row is not None and extension.new.circular[contig.row]
        return " circular=true" if is_circle else ""

    @staticmethod
    def read_fasta(file: Path) -> dict[str, str]:
        """Return the bases of each record by its name. Two of one name raise ``InputError``."""
        contigs: dict[str, str] = {}
        for name, bases in read_sequences(file):
            if name in contigs:
                raise InputError(f"two contigs are named {name!r}.", SAME_RUN, str(file))
            contigs[name] = bases
        return contigs

    @staticmethod
    def write_fasta(
        file: Path, records: Iterable[tuple[str, str]], columns: int | None = 60
    ) -> None:
        """Write headers and their bases to a new file. With ``columns=None``, lines do not wrap."""
        with file.open("x", encoding="utf-8", errors="surrogateescape") as fasta:
            for header, bases in records:
                fasta.write(f">{header}\n")
                width = columns or len(bases) or 1
                fasta.writelines(f"{bases[i : i + width]}\n" for i in range(0, len(bases), width))

    @cached_property
    def _places(self) -> dict[str, Place]:
        return {}
