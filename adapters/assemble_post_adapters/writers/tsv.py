"""TSV: a header, and one row for each walk."""

from collections.abc import Iterator

from assemble_post import Texts, Walks, Writer, hookimpl
from assemble_post_adapters.writers._text import in_blocks
from assemble_post_adapters.writers._walk_columns import WalkColumns


def render(walks: Walks, earlier: int | None = None) -> Iterator[bytes]:
    fields = WalkColumns(walks, earlier or 0)

    def table(rows: slice) -> Texts:
        cells = [part for column in fields.columns(rows) for part in (column, "\t")]
        return Texts.paste(*cells[:-1], "\n")

    if earlier is None:
        yield "\t".join(fields.keys).encode() + b"\n"
    yield from in_blocks(table, fields.row_sizes)


@hookimpl
def register_writers() -> list[Writer]:
    return [Writer(name="tsv", suffixes=(".tsv",), render=render, resume=render, shows_labels=True)]
