"""Lists the Cython kernels. Everything else is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = [
    *sorted(Path("core/assemble_post").glob("*/_kernels/[!_]*.py")),
    *sorted(Path("plugins/assemble_post_strategies/_kernels").glob("[!_]*.py")),
    *sorted(Path("adapters/assemble_post_adapters").glob("*/_kernels/[!_]*.py")),
    *sorted(Path("adapters/assemble_post_adapters/readers/_scan").glob("[!_]*.py")),
]

extensions = [
    Extension(
        ".".join(path.with_suffix("").parts[1:]),
        [path.as_posix()],
        language="c++",
        # Without fused multiply-adds, results are the same on every processor.
        extra_compile_args=["-O3", "-g0", "-ffp-contract=off"],
    )
    for path in KERNELS
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        include_path=["core", "adapters"],
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "initializedcheck": False,
            "cdivision": True,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
