import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from assemble_post import cli

# HYPOTHESIS_PROFILE=thorough draws many more graphs, and new ones each time.
_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=75, derandomize=True, **_common)
settings.register_profile("thorough", max_examples=10_000, derandomize=False, **_common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@dataclass
class Result:
    code: int
    out: str
    err: str


@pytest.fixture
def run(capfd, tmp_path, monkeypatch):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = cli.run([str(argument) for argument in arguments])
        return Result(code, *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, which is not part of the repository."""
    default = Path(__file__).parents[2] / "shared"
    folder = Path(os.environ.get("ASSEMBLE_POST_SHARED", default))
    if not (folder / "data").is_dir():
        pytest.skip("no folder of real data; set ASSEMBLE_POST_SHARED")
    return folder
