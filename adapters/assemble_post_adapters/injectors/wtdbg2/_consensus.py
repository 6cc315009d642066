"""The consensus of a layout: found in the folder, or made by wtpoa-cns."""

import gzip
import re
import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

from assemble_post import ContigAssembly, Folder, InputError, OutputError
from assemble_post_adapters.injectors.wtdbg2._files import Run
from assemble_post_adapters.injectors.wtdbg2._layout import Layout

PROGRAM = "wtpoa-cns"
USUAL_SUFFIXES = (".ctg.fa", ".raw.fa")
# The names in wtdbg2's manual, after polishing with short reads and with long ones.
POLISHED_SUFFIXES = (".srp.fa", ".cns.fa")
_FASTA = (".fa", ".fasta", ".fna")


def find_consensus(run: Run, layout: Layout) -> list[tuple[str, dict[str, str]]]:
    """List the name and contigs of each FASTA file that fits the layout, the best first."""
    if file := run.folder.named.get("contigs"):
        contigs = _by_layout_name(ContigAssembly.read_fasta(file))
        if not _fits(contigs, layout):
            way_out = "Give the consensus of this run, with all its contigs under their own names."
            raise InputError(
                f"its contigs are not those of {layout.file.name}.", way_out, str(file)
            )
        return [(run.prefix + POLISHED_SUFFIXES[-1], contigs)]
    known = [run.prefix + suffix for suffix in (*POLISHED_SUFFIXES, *USUAL_SUFFIXES)]
    files = {name.removesuffix(".gz"): run.folder.path / name for name in run.folder.names()}
    others = sorted(files.keys() - known, key=lambda name: (not name.startswith(run.prefix), name))
    found = []
    for name in (name for name in known + others if name in files and name.endswith(_FASTA)):
        with suppress(InputError):
            if next(Folder.lines(files[name]), (1, ""))[1].startswith(">ctg"):
                contigs = _by_layout_name(ContigAssembly.read_fasta(files[name]))
                found += [(name, contigs)] * _fits(contigs, layout)
    return found


def _by_layout_name(contigs: dict[str, str]) -> dict[str, str]:
    """Remove what polishers add to a name, as in ``ctg1_pilon``."""
    plain = {re.sub(r"(?<=\d)[_|].*", "", name): bases for name, bases in contigs.items()}
    return plain if len(plain) == len(contigs) else contigs


def _fits(contigs: dict[str, str], layout: Layout) -> bool:
    """Tell whether a consensus is about as long as its layout, whose lengths are estimates."""
    return contigs.keys() == {contig.name for contig in layout.contigs} and all(
        abs(len(contigs[c.name]) - c.length) < 2000 + c.length / 3 for c in layout.contigs
    )


def make_consensus(layout: Path, target: Path, threads: int) -> bool:
    """Run wtpoa-cns, or return False if it is not installed."""
    program = shutil.which(PROGRAM)
    if program is None:
        return False
    # wtpoa-cns would pass the name of a gzipped file to a shell, so it gets only streams.
    with (
        gzip.open(layout) as text,
        target.open("xb") as fasta,
        tempfile.TemporaryFile(dir=target.parent) as log,
    ):
        command = [program, "-t", str(threads)]
        with subprocess.Popen(
            command, bufsize=0, stdin=subprocess.PIPE, stdout=fasta, stderr=log
        ) as process:
            assert process.stdin is not None
            try:
                with suppress(BrokenPipeError):
                    shutil.copyfileobj(text, process.stdin)
                process.stdin.close()
                process.wait()
            finally:
                process.kill()
        if process.returncode:
            log.seek(0)
            last_words = log.read()[-200:].decode(errors="replace").strip()
            raise failure(f"ended with code {process.returncode}: {last_words!r}")
    return True


def failure(problem: str) -> OutputError:
    way_out = "Check it and the disk's room, or take it off PATH to get only the layout."
    return OutputError(f"{PROGRAM} {problem}.\n{way_out}")
