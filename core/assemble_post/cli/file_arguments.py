"""Lets several files follow one flag, as when the shell expands ``--long-reads *.fq.gz``."""

from collections.abc import Sequence
from typing import Any

from typer.core import TyperOption

from assemble_post.files.file_lists import ALIGNMENT_SUFFIXES, FASTQ_SUFFIXES, has_suffix

FILES = "FILES"
"""The metavar that marks a flag as one that takes several files."""


def with_a_flag_for_each_file(words: list[str], parameters: Sequence[Any]) -> list[str]:
    """Turn ``--long-reads a b`` into ``--long-reads a --long-reads b``.

    Options may come first, so ``b`` may also be the graph. The command's own arguments are filled
    first, by the last of such words that are not named as reads.
    """
    options = [one for one in parameters if isinstance(one, TyperOption)]
    takes_value = {flag: one for one in options if not one.is_flag for flag in one.opts}
    arguments = [one for one in parameters if not isinstance(one, TyperOption)]
    room = sum(len(words) if one.nargs < 0 else one.nargs for one in arguments)

    followed: dict[int, str] = {}
    latest, numbered = "", enumerate(words)
    for place, word in numbered:
        if word == "--":
            room -= len(list(numbered))
        elif word.startswith("-") and word != "-":
            flag, has_value = _flag_in(word, takes_value)
            latest = flag if flag and takes_value[flag].metavar == FILES else ""
            if flag and not has_value:
                next(numbered, None)
        elif latest:
            followed[place] = latest
        else:
            room -= 1
    suffixes = FASTQ_SUFFIXES + ALIGNMENT_SUFFIXES
    unclear = [place for place in followed if not has_suffix(words[place], suffixes)]
    for place in unclear[::-1][: max(room, 0)]:
        del followed[place]
    spelled = ([followed[at], word] if at in followed else [word] for at, word in enumerate(words))
    return [word for some in spelled for word in some]


def _flag_in(word: str, takes_value: dict[str, Any]) -> tuple[str, bool]:
    """Return the flag in ``word`` that takes a value, if any, and whether that is attached."""
    if word.startswith("--"):
        flag, equals, _ = word.partition("=")
        return flag * (flag in takes_value), bool(equals)
    for place, letter in enumerate(word[1:], 2):  # as in -qt4
        if f"-{letter}" in takes_value:
            return f"-{letter}", place < len(word)
    return "", False
