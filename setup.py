"""Lists the Cython kernels. Everything else is in pyproject.toml."""

import runpy
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = [
    *sorted(Path("core/assemble_post").glob("*/_kernels/[!_]*.py")),
    *sorted(Path("plugins/assemble_post_strategies/_kernels").glob("[!_]*.py")),
    *sorted(Path("adapters/assemble_post_adapters").glob("*/_kernels/[!_]*.py")),
    *sorted(Path("adapters/assemble_post_adapters/readers/_scan").glob("[!_]*.py")),
]

# Cython's code for arrays is larger than most kernels, so it is compiled once, into this module.
SHARED = "assemble_post._kernels.shared"


def extension(name: str, sources: list[str]) -> Extension:
    # Without fused multiply-adds, results are the same on every processor.
    flags = ["-O3", "-g0", "-ffp-contract=off"]
    return Extension(name, sources, language="c++", extra_compile_args=flags)


usable_cores = runpy.run_path("core/assemble_post/base/cores.py")["usable_cores"]
extensions = [
    Extension(SHARED, [], extra_compile_args=["-g0"]),
    *(extension(".".join(path.with_suffix("").parts[1:]), [path.as_posix()]) for path in KERNELS),
]

# Cython's worker processes may import this file again.
if __name__ == "__main__":
    setup(
        ext_modules=cythonize(
            extensions,
            nthreads=usable_cores(),
            build_dir="build/cython",
            shared_utility_qualified_name=SHARED,
            include_path=["core", "adapters"],
            compiler_directives={
                "language_level": 3,
                "boundscheck": False,
                "wraparound": False,
                "initializedcheck": False,
                "cdivision": True,
            },
        ),
        options={"build_ext": {"parallel": usable_cores()}},
    )
