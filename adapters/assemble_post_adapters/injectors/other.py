"""Any assembler's contigs, given with its graph. They are found in it by their bases."""

import warnings
from pathlib import Path

from assemble_post import (
    ContigAssembly,
    Folder,
    Injector,
    InputWarning,
    UsageError,
    hookimpl,
    read_graph,
)


class Other(ContigAssembly):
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
        self._folder = folder
        self.graph = read_graph(folder.named["graph"])

    def contigs_file(self) -> Path:
        return self._folder.named["contigs"]


def recognises(folder: Folder) -> bool:
    return {"graph", "contigs"} <= folder.named.keys()


@hookimpl
def register_injectors() -> list[Injector]:
    return [Injector(name="other", recognises=recognises, open=Other)]
