"""Build the Cython modules, and the vector loops once for each instruction set.

Three variables of the environment change the build when they are 1:

    SLRA_CHECKED      bounds checks, for the sanitizer run
    SLRA_STABLE_ABI   one binary for every Python from 3.11, as the wheels have
    SLRA_PLAIN_C      no extension of C, as under MSVC
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.egg_info import egg_info
from setuptools.modified import newer_group

NESTED = ("compat", "mex_shim", "r_shim")  # top-level folders that install inside slra_cy
LOOPS = Path("slra_cy/kernels/loops")
DISPATCH = "slra_cy.kernels.dispatch"
UTILITY = "slra_cy._cyutility"  # Cython's memoryview code, compiled once for all modules
CHECKED, STABLE_ABI, PLAIN_C = (
    os.environ.get(f"SLRA_{name}") == "1" for name in ("CHECKED", "STABLE_ABI", "PLAIN_C")
)
MACROS = [("Py_LIMITED_API", "0x030B0000")] * STABLE_ABI + [
    ("SLRA_PLAIN_C", "1"),
    ("CYTHON_CCOMPLEX", "0"),
] * PLAIN_C

# The flags for each purpose. Double-double arithmetic is `exact`: it depends on each product being rounded
# where it is written. MSVC's default allows no fusing since 2022, and only /fp:strict forbids it before.
V3 = ["-mavx2", "-mfma"]
GNU_FLAGS = {
    "all": ["-fno-math-errno", "-fno-wrapv"] + ([] if CHECKED else ["-g0"]),
    "modules": ["-O2"],
    # The plain Vector is a struct laid over doubles, which MSVC allows and GCC and Clang do not assume.
    "loops": ["-O3", "-Wno-psabi"] + ["-fno-strict-aliasing"] * PLAIN_C,
    "exact": ["-ffp-contract=off"],
    "fused": ["-ffp-contract=fast"],
    "baseline": [],
    "v3": V3,
    "v4": [*V3, "-mavx512f", "-mavx512vl", "-mavx512dq"],
}
MSVC_FLAGS = {
    "all": ["/utf-8"],
    "modules": [],
    "loops": ["/std:c11", "/GL-"],  # the linker must not mix code of different instruction sets
    "exact": ["/fp:strict"],
    "fused": ["/fp:precise", "/fp:contract"],
    "baseline": [],
    "v3": ["/arch:AVX2"],
    "v4": ["/arch:AVX512"],
}


class BuildWithLoops(build_ext):
    """Link every build of the loops into the module that chooses among them."""

    def run(self) -> None:
        if self.inplace:  # pip's temporary folders would have the next build start afresh
            self.build_lib = self.build_temp = "build/inplace" + "-abi3" * STABLE_ABI + "-plain" * PLAIN_C
        self.parallel = self.parallel or os.cpu_count()
        # The slowest first, so that no core waits for it at the end.
        self.extensions.sort(key=lambda ext: ext.name != DISPATCH)
        super().run()

    @property
    def flags(self) -> dict[str, list[str]]:
        return MSVC_FLAGS if self.compiler.compiler_type == "msvc" else GNU_FLAGS

    def build_extensions(self) -> None:
        if self.compiler.compiler_type == "msvc" and not self.compiler.initialized:
            self.compiler.initialize()  # once, before the threads
        super().build_extensions()

    def build_extension(self, ext: Extension) -> None:
        ext.extra_compile_args = self.flags["all"] + self.flags["modules"]
        is_stale = self.force or newer_group(ext.sources + ext.depends, self.get_ext_fullpath(ext.name))
        if ext.name == DISPATCH and is_stale:
            ext.extra_objects = [
                built
                for name, flags in self.instruction_sets().items()
                for source in sorted(LOOPS.glob("*.c"))
                for built in self.compile_loops(source, name, flags)
            ]
        super().build_extension(ext)

    def instruction_sets(self) -> dict[str, list[str]]:
        """The builds for the machine that will run them, with their flags."""
        command = " ".join(getattr(self.compiler, "compiler_so", []))
        machines = set(re.findall(r"-arch (\S+)", command)) or {self.plat_name}
        if not any(machine.endswith(("x86_64", "amd64")) for machine in machines):
            return {"baseline": []}
        sets = {name: self.flags[name] for name in ("baseline", "v3", "v4")}
        if len(machines) > 1:  # a universal binary for macOS, whose other half must not see these flags
            return {name: [x for flag in sets[name] for x in ("-Xarch_x86_64", flag)] for name in sets}
        if self.plat_name.startswith("win") and "gcc" in command:  # it misaligns AVX registers on the stack
            return {name: [*sets[name], "-Wa,-muse-unaligned-vector-move"] for name in sets}
        return sets

    def compile_loops(self, source: Path, name: str, flags: list[str]) -> list[str]:
        rounding = "exact" if source.stem.startswith("extended") else "fused"
        return self.compiler.compile(
            [str(source)],
            output_dir=os.path.join(self.build_temp, name),
            macros=[*MACROS, ("ISA", name)],
            extra_postargs=[*self.flags["all"], *self.flags["loops"], *self.flags[rounding], *flags],
        )


class MetadataForThisR(egg_info):
    """No rpy2 serves every R, and no marker of a requirement names R. So a build for this machine looks."""

    def run(self) -> None:
        if not STABLE_ABI and (rscript := shutil.which("Rscript")):
            command = [rscript, "--vanilla", "-e", "cat(getRversion() < '4.5')"]
            if subprocess.run(command, capture_output=True).stdout == b"TRUE":
                self.distribution.extras_require["r"].append("rpy2<3.6")
        super().run()


def extension(name: str, source: Path) -> Extension:
    return Extension(
        name,
        [str(source)],
        include_dirs=[str(LOOPS)],
        depends=[str(path) for path in LOOPS.glob("*.[ch]" if name == DISPATCH else "loops.h")],
        define_macros=MACROS,
        # This only names the file, and would override the suffix that a cross build asks for.
        py_limited_api=STABLE_ABI and "SETUPTOOLS_EXT_SUFFIX" not in os.environ,
    )


def module_of(source: Path) -> str:
    return ".".join(["slra_cy"] * (source.parts[0] in NESTED) + [*source.with_suffix("").parts])


# Where processes are spawned, Cython's workers import this file again.
if __name__ == "__main__":
    sources = [source for top in ("slra_cy", *NESTED) for source in sorted(Path(top).rglob("*.pyx"))]
    setup(
        packages=find_packages(include=["slra_cy", "slra_cy.*"])
        + [f"slra_cy.{name}" for name in find_packages(include=[f"{top}*" for top in NESTED])],
        package_dir={"slra_cy": "slra_cy"} | {f"slra_cy.{top}": top for top in NESTED},
        include_package_data=True,
        ext_modules=cythonize(
            [extension(module_of(source), source) for source in sources]
            + [extension(UTILITY, Path("slra_cy/_cyutility.c"))],
            shared_utility_qualified_name=UTILITY,
            nthreads=os.cpu_count(),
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
        cmdclass={"build_ext": BuildWithLoops, "egg_info": MetadataForThisR},
        options={"bdist_wheel": {"py_limited_api": "cp311"}} if STABLE_ABI else {},
    )
