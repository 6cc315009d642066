"""Fill a folder with the public inputs that manifest.toml lists, and check each one's checksum.

A file is taken from --copy-from if that folder has it, and otherwise from its source.
"""

import argparse
import gzip
import hashlib
import http.client
import lzma
import re
import shutil
import sys
import tempfile
import tomllib
import urllib.request
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pysam

MANIFEST = Path(__file__).with_name("manifest.toml")
GITHUB = "https://raw.githubusercontent.com"
DEBIAN_DOCUMENTS = Path("/usr/share/doc")
CODECS = {".gz": gzip, ".xz": lzma}
TIMEOUT_SECONDS = 120
READ_ERRORS = OSError, EOFError, lzma.LZMAError, zlib.error, http.client.HTTPException


class InputError(Exception):
    pass


class Input(NamedTuple):
    name: str
    sha256: str
    """Of the unpacked content, since packing the same bytes again may give another file."""
    source: dict[str, str]
    parts: list[str]
    conversion: str | None
    text: str
    """The content itself, for a small table."""


def listed_in(manifest: Path) -> Iterator[Input]:
    for source in tomllib.loads(manifest.read_text())["sources"]:
        for name, file in source.pop("files").items():
            making = file.get("from", []), file.get("convert"), file.get("text", "")
            yield Input(name, file["sha256"], source, *making)


def unpacked(name: str, content: bytes) -> bytes:
    codec = CODECS.get(Path(name).suffix)
    return codec.decompress(content) if codec else content


def is_intact(wanted: Input, file: Path) -> bool:
    try:
        return hashlib.sha256(unpacked(file.name, file.read_bytes())).hexdigest() == wanted.sha256
    except READ_ERRORS:
        return False


def joined(parts: list[bytes]) -> bytes:
    return b"".join(part if part.endswith(b"\n") else part + b"\n" for part in parts)


def mates(number: int, parts: list[bytes]) -> bytes:
    """Return one mate of each pair in a BAM file, as FASTQ."""
    with tempfile.TemporaryDirectory() as scratch:
        given, paired, *files = (f"{scratch}/{name}" for name in ("a.bam", "b.bam", "1", "2", "0"))
        Path(given).write_bytes(parts[0])
        pysam.collate("-o", paired, given, catch_stdout=False)
        pysam.fastq("-1", files[0], "-2", files[1], "-s", files[2], paired, catch_stdout=False)
        return Path(files[number - 1]).read_bytes()


def coverage_table(parts: list[bytes]) -> bytes:
    """Turn abundances in percent into a table for tools/make_community.py."""
    rows = map(bytes.split, parts[0].splitlines())
    return b"".join(b"genomes/%s.gz\t%d\n" % (name, round(10 * float(x))) for name, x in rows)


CONVERSIONS: dict[str | None, Callable[[list[bytes]], bytes]] = {
    None: lambda parts: parts[0],
    "join": joined,
    "first mates": partial(mates, 1),
    "second mates": partial(mates, 2),
    "coverage table": coverage_table,
}


def part_of(source: dict[str, str], path: str, mirror: str) -> bytes:
    if package := source.get("debian_package"):
        place, way_out = str(DEBIAN_DOCUMENTS / package / path), f"Install Debian's {package}"
        address = Path(place).as_uri()
    else:
        address = place = f"{mirror.rstrip('/')}/{source['github']}/{source['commit']}/{path}"
        way_out = "Try again, or use --mirror"
    try:
        with urllib.request.urlopen(address, timeout=TIMEOUT_SECONDS) as response:
            return unpacked(path, response.read())
    except READ_ERRORS as error:
        raise InputError(f"cannot read {place}: {error}. {way_out}, or --copy-from.") from error


def from_source(wanted: Input, mirror: str) -> bytes:
    parts = [part_of(wanted.source, path, mirror) for path in wanted.parts]
    try:
        content = CONVERSIONS[wanted.conversion](parts or [wanted.text.encode()])
    except (ValueError, pysam.SamtoolsError) as error:
        raise InputError(f"its source is not of the expected format: {error}") from error
    if Path(wanted.name).suffix == ".gz":
        return gzip.compress(content, compresslevel=1)
    return lzma.compress(content, preset=1) if wanted.name.endswith(".xz") else content


def get(wanted: Input, data: Path, copy: Path | None, mirror: str) -> str:
    """Return what was done. A file gets its name only once its checksum is right."""
    target = data / wanted.name
    if target.exists():
        if not is_intact(wanted, target):
            raise InputError(f"{target} has another checksum. Delete it to get it again.")
        return "present"
    is_copied = copy is not None and (copy / wanted.name).exists()
    if not (is_copied or wanted.parts or wanted.text):
        return "left out, since it has no public source"
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        draft = Path(scratch, target.name)
        if is_copied:
            shutil.copyfile(copy / wanted.name, draft)
        else:
            draft.write_bytes(from_source(wanted, mirror))
        if not is_intact(wanted, draft):
            origin = copy / wanted.name if is_copied else "its source"
            raise InputError(f"{origin} does not have the checksum in the manifest.")
        draft.rename(target)
    return "copied" if is_copied else "taken from its source"


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder to fill")
    parser.add_argument("--copy-from", type=Path, help="a folder that has the inputs already")
    parser.add_argument("--mirror", default=GITHUB, help="serves OWNER/REPOSITORY/COMMIT/PATH")
    parser.add_argument("--only", default="", help="a regular expression that chooses files")
    parser.add_argument("--manifest", type=Path, default=MANIFEST)
    args, failures = parser.parse_args(arguments), 0
    if args.copy_from and not args.copy_from.is_dir():
        parser.error(f"--copy-from: {args.copy_from} is not a folder")
    for wanted in listed_in(args.manifest):
        if re.search(args.only, wanted.name):
            try:
                print(f"{wanted.name}: {get(wanted, args.data, args.copy_from, args.mirror)}")
            except (InputError, OSError) as error:
                print(f"error: {wanted.name}: {error}", file=sys.stderr)
                failures += 1
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
