"""Build the Cython modules, and the vector loops once for each instruction set."""

import multiprocessing
import os
import platform
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.modified import newer_group

NESTED = ("compat", "mex_shim", "r_shim")  # top-level folders that install inside slra_cy
LOOPS = Path("slra_cy/kernels/loops")
CHECKED = os.environ.get("SLRA_CHECKED") == "1"  # bounds checks, for the sanitizer run
X86 = platform.machine().lower() in ("x86_64", "amd64")
V3 = ["-mavx2", "-mfma"]
INSTRUCTION_SETS = {"baseline": [], "v3": V3, "v4": [*V3, "-mavx512f", "-mavx512vl", "-mavx512dq"]}
FLAGS = ["-O3", "-fno-math-errno", "-fno-wrapv"] + ([] if CHECKED else ["-g0"])
UTILITY = "slra_cy._cyutility"  # Cython's memoryview code, compiled once for all modules


class BuildWithLoops(build_ext):
    """Link every build of the loops into the module that chooses among them."""

    def run(self) -> None:
        if self.inplace:  # pip's temporary folders would have the next build start afresh
            self.build_lib = self.build_temp = "build/inplace"
        self.parallel = self.parallel or os.cpu_count()
        # The slowest first, so that no core waits for it at the end.
        self.extensions.sort(key=lambda ext: ext.name != "slra_cy.kernels.dispatch")
        super().run()

    def build_extension(self, ext: Extension) -> None:
        is_stale = self.force or newer_group(ext.sources + ext.depends, self.get_ext_fullpath(ext.name))
        if ext.name == "slra_cy.kernels.dispatch" and is_stale:
            ext.extra_objects = [
                built
                for name in (INSTRUCTION_SETS if X86 else ["baseline"])
                for source in sorted(LOOPS.glob("*.c"))
                for built in self.compile_loops(source, name)
            ]
        super().build_extension(ext)

    def compile_loops(self, source: Path, name: str) -> list[str]:
        # Double-double arithmetic depends on each product being rounded where it is written.
        contract = "off" if source.stem.startswith("extended") else "fast"
        return self.compiler.compile(
            [str(source)],
            output_dir=os.path.join(self.build_temp, name),
            macros=[("ISA", name)],
            extra_postargs=[*FLAGS, *INSTRUCTION_SETS[name], f"-ffp-contract={contract}", "-Wno-psabi"],
        )


def extension(source: Path) -> Extension:
    loops = "*.[ch]" if source.stem == "dispatch" else "loops.h"
    return Extension(
        ".".join(["slra_cy"] * (source.parts[0] in NESTED) + [*source.with_suffix("").parts]),
        [str(source)],
        include_dirs=[str(LOOPS)],
        depends=[str(path) for path in LOOPS.glob(loops)],
        extra_compile_args=[*FLAGS, "-O2"],
    )


setup(
    packages=find_packages(include=["slra_cy", "slra_cy.*"])
    + [f"slra_cy.{name}" for name in find_packages(include=[f"{top}*" for top in NESTED])],
    package_dir={"slra_cy": "slra_cy"} | {f"slra_cy.{top}": top for top in NESTED},
    include_package_data=True,
    ext_modules=cythonize(
        [extension(source) for top in ("slra_cy", *NESTED) for source in sorted(Path(top).rglob("*.pyx"))]
        + [Extension(UTILITY, ["slra_cy/_cyutility.c"], extra_compile_args=[*FLAGS, "-O2"])],
        shared_utility_qualified_name=UTILITY,
        nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
        build_dir="build/checked" if CHECKED else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "annotation_typing": False,
        },
    ),
    cmdclass={"build_ext": BuildWithLoops},
)
