"""Tells when ``inject`` would give more than the main job did."""

import shlex
import warnings
from contextlib import suppress
from pathlib import Path

from assemble_post.algorithms.canonical_walks import with_circles_marked
from assemble_post.algorithms.contiguity import Contiguity
from assemble_post.base.errors import AssemblePostError
from assemble_post.files.assembler_folder import Folder, folder_at
from assemble_post.io.reading import injector_for, open_assembly
from assemble_post.model.graph import Graph
from assemble_post.plugin_api.guard import guarding


def injection_advice(path: str, graph: Graph, found: Contiguity) -> str | None:
    """Return the advice, if ``path`` is or lies in a run whose own contigs have joins to keep."""
    if path == "-" or graph.mirror is None:
        return None
    # The run has succeeded, so nothing about the folder's other files may trouble the user.
    with suppress(AssemblePostError, OSError), warnings.catch_warnings(action="ignore"):
        place = str(Path(path).parent) if Path(path).is_file() else path
        injector = injector_for(folder := folder_at(place) or Folder(Path(place)), None, place)
        assembly = open_assembly(injector, folder)
        if len(assembly.graph.segments) != len(graph.segments):
            return None
        with guarding(injector):
            own = Contiguity(with_circles_marked(assembly.contigs())).curve()
        ours = found.curve()
        command = f"assemble-post inject {shlex.quote(place)} -o NEW_DIR"
        if injector.uses_reads and not graph.has_sequence:
            return f"for contigs with sequence, run: {command} --reads READS"
        if any(theirs > span for theirs, span in zip(own, ours, strict=True)):
            return (
                f"the contigs of {injector.name} have joins that these lack (its span50 is "
                f"{own[49]:,}). To keep those and add these, run: {command}"
            )
    return None
