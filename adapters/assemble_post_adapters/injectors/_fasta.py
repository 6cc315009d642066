"""Finds the files in an assembler's folder, and names and creates their successors."""

from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

from assemble_post import Folder

SAME_RUN = "Take all the files from one finished run, or run the assembler again."


def located(folder: Folder, role: str, names: Sequence[str], way_out: str) -> Path:
    """Return the file of a role, or raise an error about the first of its ``names``."""
    way_out += f" If it has another name, give it with --{role}-file."
    return folder.locate(role, *names) or folder.require(names[0], way_out)


def name_for(folder: Folder, role: str, file: Path | None, usual: str) -> str:
    """Name a new file as the folder names the old one."""
    return usual if role in folder.named or not file else file.name.removesuffix(".gz")


def create(file: Path) -> TextIO:
    return file.open("x", encoding="utf-8", errors="surrogateescape")
