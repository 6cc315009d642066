"""FASTA: a header of ``key=value`` fields, and the sequence on one line."""

from collections.abc import Iterator

from assemble_post import Option, Texts, Walks, Writer, hookimpl
from assemble_post_adapters.writers._text import in_blocks
from assemble_post_adapters.writers._walk_columns import WalkColumns


def render(walks: Walks, earlier: int = 0, short_headers: bool = False) -> Iterator[bytes]:
    fields = WalkColumns(walks, earlier)

    def records(rows: slice) -> Texts:
        columns = dict(zip(fields.keys, fields.columns(rows), strict=True))
        name = columns.pop("name")
        if short_headers:
            del columns["walk"]
        pairs = [part for key, column in columns.items() for part in (f" {key}=", column)]
        return Texts.paste(">", name, *pairs, "\n", walks.take(rows).spell(), "\n")

    return in_blocks(records, fields.row_sizes + walks.lengths)


@hookimpl
def register_writers() -> list[Writer]:
    return [
        Writer(
            name="fasta",
            suffixes=(".fa", ".fasta", ".fna"),
            render=render,
            resume=render,
            shows_labels=True,
            needs_sequence=True,
            options=(
                Option(
                    name="short_headers",
                    type=bool,
                    default=False,
                    help="Leave the walk out of FASTA headers.",
                ),
            ),
        )
    ]
