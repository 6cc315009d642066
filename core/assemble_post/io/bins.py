"""The folder of ``--bins``: a FASTA file for each genome, and two tables."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import numpy as np

from assemble_post.algorithms.genome_totals import genome_totals
from assemble_post.base.arrays import Array
from assemble_post.base.errors import UsageError
from assemble_post.base.temporary_files import unfinished
from assemble_post.files.atomic_output import Staging
from assemble_post.io.writing import Output
from assemble_post.model._kernels import walk_totals
from assemble_post.model.string_array import Texts
from assemble_post.model.walks import Walks

GENOME_TABLE, DEPTH_TABLE = "genomes.tsv", "metabat_depths.txt"

_COLUMNS = "genome", "file", "contigs", "bases", "longest", "circles", "depth", "abundance"
_OWN_FILE = re.compile(r"[\w%-][\w%.~-]*\.fa")


@contextmanager
def staged_bins(path: str, inputs: Sequence[str | int]) -> Iterator[Path]:
    """Yield a hidden folder, whose files move to ``path`` on a clean exit.

    They replace the bins of an earlier run, so that no stale genome is left. Other files stay.
    """
    target = Path(os.path.realpath(path))
    with Staging.reporting(path):
        earlier = _earlier_files(target, path)
        Staging(map(str, earlier), inputs)
        with unfinished(target if target.is_dir() else target.parent) as draft:
            draft.mkdir()
            yield draft
            if draft.parent != target:
                draft.replace(target)
                return
            for new in draft.iterdir():
                if (old := target / new.name).exists() and old not in earlier:
                    raise UsageError(f"{old} is in the way of a bin.\nName a new or empty folder.")
            for old in earlier:
                old.unlink(missing_ok=True)
            for new in list(draft.iterdir()):
                new.replace(target / new.name)


def _earlier_files(folder: Path, path: str) -> list[Path]:
    if folder.exists() and not folder.is_dir():
        raise UsageError(f"{path} is a file, but --bins needs a folder.\nName another one.")
    if not (table := folder / GENOME_TABLE).exists():
        return []
    header, *rows = (line.split("\t") for line in table.read_text(errors="replace").split("\n"))
    if tuple(header[: len(_COLUMNS)]) != _COLUMNS:
        raise UsageError(f"{table} is not from --bins, and would be lost.\nName another folder.")
    names = [row[1] for row in rows if row[1:] and _OWN_FILE.fullmatch(row[1])]
    return [folder / name for name in (GENOME_TABLE, DEPTH_TABLE, *names)]


def write_bins(walks: Walks, folder: Path) -> None:
    """Contigs have the names and headers that they have in the main output."""
    files, names, rows = list(map(_file_name, walks.genomes)), [], iter(walks.genome_rows.tolist())
    for block in Output.named("contigs.fa").blocks(walks):
        by_genome: dict[int, list[bytes]] = {}
        lines = bytes(block).splitlines(keepends=True)
        for header, bases in zip(lines[::2], lines[1::2], strict=True):
            names.append(header[1:].split(maxsplit=1)[0].decode())
            by_genome.setdefault(next(rows), []).extend((header, bases))
        for row in by_genome.keys() - {-1}:
            with (folder / files[row]).open("ab") as file:
                file.writelines(by_genome[row])
    (folder / GENOME_TABLE).write_bytes(_genome_table(walks))
    (folder / DEPTH_TABLE).write_bytes(_depth_table(walks, Texts.from_strings(names)))


def _file_name(genome: str) -> str:
    return re.sub(r"^\.", "%2E", quote(genome, safe="", errors="surrogateescape")) + ".fa"


def _line(*cells: object) -> bytes:
    texts = Texts.from_strings(map(str, cells)).percent_encoded()
    return "\t".join(texts).encode(errors="surrogateescape") + b"\n"


def _genome_table(walks: Walks) -> bytes:
    genomes, samples = genome_totals(walks), list(walks._sample_depths)
    by_sample = [(sample, key) for sample in samples for key in ("depth", "abundance")]
    lines = [_line(*_COLUMNS, *(f"{key}_{sample}" for sample, key in by_sample))]
    for genome in genomes:
        own = (genome["samples"].get(sample, {}).get(key, "NA") for sample, key in by_sample)
        figures = (genome[key] for key in _COLUMNS[2:])
        lines.append(_line(genome["name"], _file_name(genome["name"]), *figures, *own))
    return b"".join(lines)


def _depth_table(walks: Walks, names: Texts) -> bytes:
    """Write what ``jgi_summarize_bam_contig_depths`` does, with each variance that of sampling."""
    rows, columns = walks.genome_rows, {}
    one_sample: Mapping[str, Array | None] = {"sample": walks.graph.depth}
    for sample, on_arcs in (walks._sample_depths or one_sample).items():
        own = np.array([*(depths.get(sample, np.nan) for depths in walks.genomes.values()), np.nan])
        columns[sample] = np.where(np.isnan(own[rows]), _means(walks, on_arcs), own[rows])
    titles = [title for sample in columns for title in (sample, f"{sample}-var")]
    numbers = walks.lengths, sum(columns.values()), *np.repeat(list(columns.values()), 2, axis=0)
    cells = (part for column in numbers for part in ("\t", Texts.from_numbers(column)))
    header = _line("contigName", "contigLen", "totalAvgDepth", *titles)
    return header + bytes(Texts.paste(names, *cells, "\n"))


def _means(walks: Walks, on_arcs: Array | None) -> Array:
    if on_arcs is None:
        return np.zeros(len(walks))
    means = walk_totals.means(walks.arcs, walks.offsets, on_arcs, walks.graph.net_length)
    return np.nan_to_num(means)
