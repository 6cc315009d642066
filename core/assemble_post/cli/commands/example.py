"""``assemble-post example DIR``: write the sample that the manual's commands run on."""

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from assemble_post.cli.messages import say
from assemble_post.files.atomic_output import staged_folder

SAMPLE = Path(__file__).parents[2] / "sample"


def make_command() -> Callable[..., None]:
    return example


def example(
    folder: Annotated[
        str, typer.Argument(metavar="DIR", help="A new or empty folder.", show_default=False)
    ],
) -> None:
    """Write a small made-up sample: genomes, reads, and what real programs made of them.

    Example: assemble-post example demo
    """
    with staged_folder(folder, SAMPLE) as draft:
        # An installed copy may be read-only, so permissions are not carried over.
        for source in sorted(SAMPLE.rglob("*")):
            target = draft / source.relative_to(SAMPLE)
            if source.is_dir():
                target.mkdir()
            else:
                shutil.copyfile(source, target)
    say(f"Wrote {folder}. Its README.txt says what each file is.")
