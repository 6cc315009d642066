"""Reference genomes, held end to end so that a place on any of them is one number."""

import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from assemble_post.algorithms import homopolymers
from assemble_post.base.arrays import Array, offsets_of
from assemble_post.base.errors import InputError
from assemble_post.files.fastx import read_sequences
from assemble_post.model.string_array import Texts

_PLAIN = bytes(range(256)).upper().replace(b"U", b"T")


class Reference(NamedTuple):
    file: str
    names: list[str]
    bases: Texts
    circular: bool
    compressed: bool
    files: tuple[str, ...] = ()
    """The file of each molecule, if there is a file for each genome."""

    @classmethod
    def read(cls, path: str | os.PathLike[str], circular: bool, compressed: bool) -> "Reference":
        names, sizes, data = [], [], bytearray()
        for name, text in read_sequences(path):
            bases = comparable(text.encode(), compressed)
            if circular and compressed and len(bases) > 1 and bases[0] == bases[-1]:
                bases = bases[:-1]
            names.append(name)
            sizes.append(len(bases))
            data += bases
        if not data:
            raise InputError("it has no bases.", "Give the genomes as FASTA.", os.fspath(path))
        molecules = Texts(np.frombuffer(data, np.uint8), offsets_of(sizes))
        return cls(os.fspath(path), names, molecules, circular, compressed)

    @classmethod
    def of_genomes(cls, parts: Sequence["Reference"]) -> "Reference":
        """Join references that are one genome each."""
        return parts[0]._replace(
            file=", ".join(part.file for part in parts),
            names=[name for part in parts for name in part.names],
            bases=Texts.concatenate(part.bases for part in parts),
            files=tuple(part.file for part in parts for _ in part.names),
        )

    @property
    def size(self) -> int:
        return len(self.bases.data)

    @property
    def genomes(self) -> Sequence[str]:
        """The genome of each molecule. In a single file, each molecule is one."""
        return self.files or self.names

    def molecules_at(self, places: Array) -> Array:
        return np.searchsorted(self.bases.offsets, places, "right") - 1

    def label(self, place: int) -> str:
        molecule = int(self.molecules_at(np.array(place)))
        return f"{self.names[molecule]}:{place - self.bases.offsets[molecule] + 1}"


def comparable(bases: bytes, compressed: bool) -> bytes:
    plain = bases.translate(_PLAIN, b" \t")
    return homopolymers.compress(plain.decode("latin-1")) if compressed else plain
