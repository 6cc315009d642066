"""Fuzz one parser with atheris: ``fuzz.py TARGET WORK [libFuzzer options]``.

Each new kind of failure is saved in WORK/TARGET and printed once, and the run goes on.
"""

import hashlib
import sys
import traceback
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
PACKAGES = ["assemble_post", "assemble_post_adapters"]


def main() -> None:
    name, work, *options = sys.argv[1:]
    folder = Path(work) / name
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    seen: set[str] = set()

    def run(data: bytes) -> None:
        try:
            target.run(data, folder)
        except Exception as error:
            frames = traceback.extract_tb((error.__cause__ or error).__traceback__)
            kind = hashlib.sha256(f"{type(error)}{frames[-1]}".encode()).hexdigest()[:12]
            if kind not in seen:
                seen.add(kind)
                (folder / f"failure-{kind}").write_bytes(data)
                print(f"failure-{kind}", traceback.format_exc(), file=sys.stderr)

    # Readers import some of their modules on first use, so the seeds run under the instruments.
    with atheris.instrument_imports(include=PACKAGES):
        from fuzz_targets import TARGETS

        target = TARGETS[name]
        for number, seed in enumerate(target.seeds()):
            (corpus / f"seed-{number}").write_bytes(seed)
            run(seed)
    atheris.Setup([sys.argv[0], str(corpus), f"-artifact_prefix={folder}/", *options], run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
