"""Compiles every code sample in the manual, and runs those that are whole programs.

docs/internals/testing.md says how to write a sample. Name pages as arguments to check only those.
With --rewrite, the output that a page shows is replaced by what its program prints.
"""

import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from pages import PAGES, ROOT, Sample, samples

BUILD = Path(os.environ.get("BUNDLE_BUILD", ROOT / "build"))
CRATE = Path(os.environ.get("BUNDLE_CARGO_OUTPUT") or next(BUILD.glob("cargo/*/release"), BUILD))
MACROS = CRATE.parents[1] / "release"
SIGNATURES = ROOT / "docs/reference/signatures"
"""Its blocks are declarations, copied from the sources."""
REWRITE = "--rewrite"
NOT_CODE = {"text", "sh", "console", "toml", "ini", "csv", "math"}


@dataclass(frozen=True)
class Language:
    suffix: str
    compiler: list[str]
    check_only: list[str]
    libraries: list[str]
    program: str
    """A pattern that only a whole program matches."""
    statements: str
    """What surrounds statements, with @GIVEN@ and @CODE@ to fill in."""
    definitions: str
    """The same for a sample that is noted `file scope`."""


def gnu(variable: str, default: str, *flags: str) -> list[str]:
    # A fragment may well compute something that only the text goes on to use.
    warnings = ["-Wall", "-Wextra", "-Werror", "-Wno-unused", "-Wno-unused-parameter"]
    return [os.environ.get(variable, default), f"-I{ROOT}/include", *warnings, *flags]


LINK = [f"-L{BUILD}/lib", f"-Wl,-rpath,{BUILD}/lib", "-lbundle", "-lm"]
C_HEAD = """#include <bundle.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
extern bundle_solver *solver; extern bundle_status status; extern int n; extern double f, *x, *g;
"""
CPP_HEAD = """#include <bundle.hpp>
#include <cmath>
#include <iostream>
extern bundle::Solver solver; extern bundle::Status status; extern int n; extern double f;
extern std::vector<double> x, g;
"""
FORTRAN_HEAD = """      module sample_variables
      use bundle
      use, intrinsic :: iso_fortran_env
      implicit none
      type(bundle_solver) :: solver
      integer :: status, n
      real(real64) :: f
      real(real64), allocatable :: x(:), g(:)
      end module
"""
RUST_HEAD = "#![allow(unused)]\nuse bundle::*;\n"
RUST_FUNCTION = """fn sample(mut solver: Solver, n: usize, mut f: f64, mut x: Vec<f64>, mut g: Vec<f64>)
    -> std::result::Result<(), Box<dyn std::error::Error>> {
@GIVEN@
@CODE@
Ok(()) }"""

LANGUAGES = {
    "c": Language(
        suffix=".c",
        compiler=gnu("CC", "cc", "-std=c99", "-pedantic"),
        check_only=["-fsyntax-only"],
        libraries=LINK,
        program=r"\bint main\(",
        statements=C_HEAD + "int sample(void) {\n@GIVEN@\n{\n@CODE@\n}\nreturn 0; }\n",
        definitions=C_HEAD + "@GIVEN@\n@CODE@\n",
    ),
    "cpp": Language(
        suffix=".cpp",
        compiler=gnu("CXX", "c++", "-std=c++17", "-pedantic"),
        check_only=["-fsyntax-only"],
        libraries=LINK,
        program=r"\bint main\(",
        statements=CPP_HEAD + "int sample() {\n@GIVEN@\n{\n@CODE@\n}\nreturn 0; }\n",
        definitions=CPP_HEAD + "@GIVEN@\n@CODE@\n",
    ),
    "fortran": Language(
        suffix=".f90",
        compiler=gnu("FC", "gfortran", f"-I{BUILD}/modules", "-Wno-unused-dummy-argument"),
        check_only=["-fsyntax-only"],
        libraries=["-lbundle_fortran", *LINK],
        program=r"(?im)^\s*program ",
        # The sample's own declarations hide the module's, as they are in an inner scope.
        statements=FORTRAN_HEAD
        + "      use sample_variables\n      implicit none\n      contains\n      subroutine sample()\n"
        + "      @GIVEN@\n@CODE@\n      end subroutine\n      end\n",
        definitions="@CODE@\n",
    ),
    "rust": Language(
        suffix=".rs",
        compiler=[os.environ.get("RUSTC", "rustc"), "--edition=2024", "-Dwarnings"]
        + [f"--extern=bundle={CRATE}/libbundle.rlib", f"-Ldependency={CRATE}/deps"]
        + [f"-Ldependency={MACROS}/deps"],
        check_only=["--crate-type=lib", "--emit=metadata"],
        libraries=[],
        program=r"\bfn main\(",
        statements=RUST_HEAD + RUST_FUNCTION,
        definitions=RUST_HEAD + "@GIVEN@\n@CODE@\n",
    ),
}


def excerpt_fault(sample: Sample, source: Path) -> str | None:
    """An excerpt's lines stand together in its source, except where a comment of three dots skips some."""
    if not source.is_file():
        return f"there is no {source}"
    rest = "\n" + "".join(f"{line.strip()}\n" for line in source.read_text().splitlines() if line.strip())
    for piece in re.split(r"(?m)^\s*(?:/\*|//|!|#)?\s*\.\.\..*$", sample.code):
        lines = "".join(f"\n{line.strip()}" for line in piece.splitlines() if line.strip())
        start = rest.find(lines + "\n")
        if start < 0:
            return f"{source} does not have these lines:{lines}"
        rest = rest[start + len(lines) :]
    return None


def command_fault(command: list[str], folder: str, output: Sample | None = None) -> str | None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    if done.returncode:
        return f"exit code {done.returncode}\n{done.stdout}{done.stderr}"
    if output is None:
        return None
    if REWRITE in sys.argv:
        output.rewrite(done.stdout)
    elif not output.shows(done.stdout):
        return f"the page shows\n{output.code}but it prints\n{done.stdout}"
    return None


def compile_fault(sample: Sample, language: Language) -> str | None:
    fixed_form = sample.language == "fortran" and sample.code.startswith(" " * 6)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "sample" + (".f" if fixed_form else language.suffix))
        command = [*language.compiler, source.name]
        if re.search(language.program, sample.code):
            source.write_text(sample.code)
            built = command_fault([*command, "-o", "sample", *language.libraries], folder)
            return built or command_fault(["./sample"], folder, sample.output)
        frame = language.definitions if "file scope" in sample.notes else language.statements
        source.write_text(frame.replace("@GIVEN@", sample.note("given:")).replace("@CODE@", sample.code))
        return command_fault([*command, *language.check_only], folder)


def python_fault(sample: Sample) -> str | None:
    """Python has no compiler to ask, so every sample is run, after what its notes give."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sample.py").write_text(f"{sample.note('given:')}\n{sample.code}")
        return command_fault([sys.executable, "-Werror", "sample.py"], folder, sample.output)


def fault(sample: Sample) -> str | None:
    if source := sample.note("from:"):
        return excerpt_fault(sample, ROOT / source)
    if sample.language in LANGUAGES:
        return compile_fault(sample, LANGUAGES[sample.language])
    if sample.language == "python":
        return python_fault(sample)
    known = sorted({"python", *LANGUAGES, *NOT_CODE})
    return f'tag the fence with one of {known}, or note where it is "from:"'


def main() -> int:
    os.environ.setdefault("PYTHONPATH", str(ROOT / "python"))
    os.environ.setdefault("BUNDLEOPT_LIBRARY", str(BUILD / "lib/libbundle.so"))
    named = [Path(name) for name in sys.argv[1:] if name != REWRITE]
    pages = named or [page for page in PAGES if page.parent != SIGNATURES]
    code = [each for page in pages for each in samples(page) if each.language not in NOT_CODE]
    # From the end, so that a rewritten output moves no sample that is still to come.
    faults = [f"{each.page}:{each.line}: {message}" for each in reversed(code) if (message := fault(each))]
    print(*faults, f"{len(code)} samples, {len(faults)} with faults", sep="\n")
    return 1 if faults or not code else 0


if __name__ == "__main__":
    sys.exit(main())
