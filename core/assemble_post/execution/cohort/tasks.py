"""Runs one sample in a process of its own, so that a crash costs only that sample."""

import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from assemble_post.base.temporary_files import remove_stale, unfinished

RECORD = "summary.json"
RECORD_FORMAT = 1
STEM = "contigs"
LOG = "log.txt"

# These differ from run to run, or from machine to machine.
_UNSTABLE = "seconds", "threads", "peak_memory_mib", "outputs"
_MAIN_JOB = "-P", "-c", "import assemble_post_launcher as it; it.main()"

_running: set[subprocess.Popen[bytes]] = set()

Record = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Task:
    name: str
    folder: Path
    arguments: list[str]
    """Those of the main job that decide its result."""
    inputs: list[str]
    suffixes: list[str]
    threads: int
    keeps_log: bool
    working_folder: Path

    def finished(self) -> Record | None:
        """Return the record of an earlier run of just this task, if its outputs are still whole."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            record: Record = json.loads((self.folder / RECORD).read_bytes())
            sizes = {name: (self.folder / name).stat().st_size for name in record["files"]}
            if record["request"] == self._request() and sizes == record["files"]:
                return record
        return None

    def run(self) -> Record:
        """Return the sample's record, or one with just an ``error``."""
        try:
            return self.finished() or self._run()
        except OSError as error:
            return {"error": f"{error.filename or self.folder}: {error.strerror}."}

    def _request(self) -> Record:
        stamps = {}
        for path in map(self.working_folder.joinpath, self.inputs):
            for file in sorted(path.iterdir()) if path.is_dir() else [path]:
                with suppress(OSError):  # the main job says what is missing
                    stamps[str(file)] = [file.stat().st_size, file.stat().st_mtime_ns]
        return {"arguments": self.arguments, "suffixes": self.suffixes, "inputs": stamps}

    def _run(self) -> Record:
        self.folder.mkdir(exist_ok=True)
        remove_stale(self.folder)
        request = self._request()
        with unfinished(self.folder) as drafts:
            drafts.mkdir()
            outputs = [f"--output={drafts / STEM}{suffix}" for suffix in self.suffixes]
            fixed = ["--quiet", f"--threads={self.threads}", f"--summary={drafts / RECORD}"]
            fixed += [f"--log={self.folder / LOG}"] * self.keeps_log
            with (drafts / "stdout").open("wb") as stdout:
                code, messages = self._call([*self.arguments, *outputs, *fixed], stdout)
            if code:
                return {"error": _cause(code, messages)}
            record = json.loads((drafts / RECORD).read_bytes())
            names = [STEM + suffix for suffix in self.suffixes] or [_name_by_content(drafts)]
            record = {key: value for key, value in record.items() if key not in _UNSTABLE}
            record |= {
                "format": RECORD_FORMAT,
                "request": request,
                "files": {name: (drafts / name).stat().st_size for name in names},
                "warnings": messages.splitlines(),
            }
            (drafts / RECORD).write_text(json.dumps(record, indent=2) + "\n")
            # The record goes first and comes last, so that it vouches only for whole outputs.
            (self.folder / RECORD).unlink(missing_ok=True)
            for name in [*names, RECORD]:
                (drafts / name).replace(self.folder / name)
        return record

    def _call(self, arguments: list[str], stdout: Any) -> tuple[int, str]:
        with ExitStack() as stack:
            process = stack.enter_context(
                subprocess.Popen(
                    [sys.executable, *_MAIN_JOB, *arguments],
                    stdin=subprocess.DEVNULL,
                    stdout=stdout,
                    stderr=subprocess.PIPE,
                    cwd=self.working_folder,
                )
            )
            _running.add(process)
            stack.callback(_running.discard, process)
            stack.callback(process.terminate)
            messages = process.communicate()[1]
        return process.returncode, messages.decode(errors="replace")


@contextmanager
def stopping_processes() -> Iterator[None]:
    """Stop the samples that are under way when the run is stopped."""
    try:
        yield
    finally:
        for process in list(_running):
            process.terminate()


def _name_by_content(drafts: Path) -> str:
    with (drafts / "stdout").open("rb") as file:
        name = STEM + (".fa" if file.read(1) in (b">", b"") else ".tsv")
    (drafts / "stdout").rename(drafts / name)
    return name


def _cause(code: int, messages: str) -> str:
    if code < 0:
        return f"it was killed by signal {-code}, perhaps for lack of memory."
    _, found, error = f"\n{messages}".rpartition("\nerror: ")
    last = messages.strip().rpartition("\n")[2]
    return " ".join(error.split("\n")).strip() if found else last or f"it ended with code {code}."
