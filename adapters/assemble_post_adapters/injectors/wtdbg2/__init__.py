"""The files of a wtdbg2 run: its fragment graph, its layout, and the consensus of that."""

from assemble_post import Assembly, Folder, Injector, hookimpl
from assemble_post_adapters.injectors.wtdbg2._files import run_prefixes


def open_run(folder: Folder) -> Assembly:
    # Hooks load at the start of every command, and this serves only wtdbg2's folders.
    from assemble_post_adapters.injectors.wtdbg2._assembly import Wtdbg2

    return Wtdbg2(folder)


def recognises(folder: Folder) -> bool:
    return bool(run_prefixes(folder))


@hookimpl
def register_injectors() -> list[Injector]:
    return [Injector(name="wtdbg2", recognises=recognises, open=open_run, uses_reads=True)]
