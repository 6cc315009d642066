"""Scans a file in parallel blocks, and gathers its records into columns."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from assemble_post import (
    LIMITS,
    InputError,
    Sequences,
    Source,
    StatedPath,
    Texts,
    parallel_map,
)
from assemble_post_adapters._types import Array
from assemble_post_adapters.readers._gfa_paths import gfa_paths
from assemble_post_adapters.readers._records import CUT_SHORT, Records
from assemble_post_adapters.readers._scan.cursor import ScanError
from assemble_post_adapters.readers._scan.segments import TAGS, Scanner

# For each problem that the scanner knows: the cause, with {} for what it found, and the way out.
_PROBLEMS = {
    "no header": ("expected a header that starts with '>', found {}.", "Check --format."),
    "no name": ("a segment has no name.", CUT_SHORT),
    "bad link": ("expected a link such as L:+:12:-, found {}.", CUT_SHORT),
    "bad strand": ("a link's strand must be + or -, found {}.", CUT_SHORT),
    "edge-km": ("found {}, a link as BCALM2 writes with -edge-km.", "Run it without that option."),
    "no tabs": ("the fields are not tab-separated: {}.", "Replace the spaces with tabs."),
    "no record": ("expected a GFA record, found {}.", "Remove the line, or check --format."),
    "short edge": ("an E line needs an id, two segments with strands, and 4 positions.", CUT_SHORT),
    "bad place": ("expected a position such as 30 or 74$, found {}.", CUT_SHORT),
    "no semicolon": ("a FASTG header must end in ';', found {}.", CUT_SHORT),
    "bad edge": ("expected an edge as 'u v weight sequence', found {}.", CUT_SHORT),
    "short segment": ("an S line needs a name and a sequence.", CUT_SHORT),
    "short link": ("an L line needs two segments, each with a strand.", CUT_SHORT),
    "bad overlap": ("expected an overlap such as 30M or *, found {}.", CUT_SHORT),
}


def read_records(
    source: Source,
    scan: Callable[[Scanner], dict[str, Any]],
    record_start: bytes = b"",
    first_line: int = 1,
) -> Records:
    def scan_block(text: bytes) -> dict[str, Any] | ScanError:
        # Failures are returned, because only the caller knows on which line the block starts.
        try:
            block = scan(Scanner(text))
        except ScanError as error:
            return error
        block["names"], block["ends"] = Texts(*block["names"]), Texts(*block["ends"])
        block["closed"] = text.endswith(b"\n")
        block["text"] = text if source.with_paths and not record_start else b""
        try:
            block["bases"] = Sequences.from_texts(Texts(*block["bases"]))
        except ValueError as error:
            cause, row = error.args
            block["bases"] = (
                f"in segment {name!r}, {cause}." if (name := block["names"][row]) else f"{cause}.",
                block["segment_lines"][row],
            )
        return block

    blocks: list[dict[str, Any]] = []
    paths: list[StatedPath] = []

    def sequences_in_order() -> Iterator[Sequences]:
        nonlocal first_line
        first_row = link_count = 0
        for block in parallel_map(scan_block, source.blocks(record_start)):
            if isinstance(block, ScanError):
                problem, line, found = block.args
                cause, way_out = _PROBLEMS[problem]
                raise InputError(cause.format(repr(found)), way_out, source.name, first_line + line)
            if isinstance(block["bases"], tuple):
                cause, line = block["bases"]
                raise InputError(cause, "Use IUPAC letters.", source.name, first_line + int(line))
            block["segment_lines"] = block["segment_lines"] + first_line
            block["link_lines"] = block["link_lines"] + first_line
            block["link_sources"] = block["link_sources"] + 2 * first_row
            block["edge_places"] = block["edge_places"].reshape(-1, 5).copy()
            block["edge_places"][:, 0] += first_line
            paths.extend(gfa_paths(block.pop("text"), source.name, first_line))
            first_line += block["line_count"]
            first_row += len(block["names"])
            link_count += len(block["link_lines"]) + len(block["link_sources"]) // 2
            if max(first_row, link_count) > LIMITS.segments:
                cause = f"it has more segments or links than the limit of {LIMITS.segments:,}."
                raise InputError(
                    cause, "Split it into its components.", source.name, first_line - 1
                )
            blocks.append(block)
            yield block.pop("bases")

    def column(key: str) -> Array:
        return np.concatenate([block.pop(key) for block in blocks])

    sequences = Sequences.concatenate(sequences_in_order())
    if not len(sequences):
        way_out = "Check that the assembler finished and had enough reads."
        raise InputError("the file has no segments.", way_out, source.name)
    tags = {
        tag: np.concatenate(
            [
                block["tags"].pop(tag, np.broadcast_to(np.nan, len(block["names"])))
                for block in blocks
            ]
        )
        for tag in TAGS
        if any(tag in block["tags"] for block in blocks)
    }
    return Records(
        file=source.name,
        names=Texts.concatenate(block.pop("names") for block in blocks),
        sequences=sequences,
        lines=column("segment_lines"),
        reversed=column("segment_reversed"),
        tags=tags,
        ends=[block["ends"] for block in blocks],
        end_reversed=column("end_reversed"),
        link_sources=column("link_sources"),
        link_lines=column("link_lines"),
        overlaps=column("overlaps"),
        edge_places=column("edge_places"),
        ends_with_newline=blocks[-1]["closed"],
        paths=paths,
    )
