"""The page for Fortran."""

import re
import textwrap
from collections.abc import Iterator

import c_page
from entries import entry, fence, link_to, prose, source

MODULE = "include/bundle.f90"
PROCEDURE = re.compile(
    r"(?P<comment>(?:^ *!>[^\n]*\n)*)"
    r"(?P<head>^ *(?!end )[\w() ]*?(?:subroutine|function) (?P<name>\w+)\((?P<arguments>[^)]*)\)[^\n]*)\n"
    r"(?P<body>.*?)^ *end (?:subroutine|function)",
    re.M | re.S,
)


def comment_text(comment: str) -> str:
    return re.sub(r"(?m)^ *!> ?", "", comment)


def signature(procedure: re.Match[str]) -> str:
    """The head, and the declarations of the arguments and the result."""
    shown = set(re.findall(r"\w+", procedure["head"][procedure.start("name") - procedure.start("head") :]))
    lines = [procedure["head"]]
    for line in procedure["body"].splitlines():
        _, separator, names = line.partition(" :: ")
        if separator and re.split(r"\W", names)[0] in shown:
            lines.append(line)
    return textwrap.dedent("\n".join(lines))


def fortran_entry(name: str, procedures: list[re.Match[str]]) -> str:
    called = [f"bundle_{name}" for each in procedures for name in re.findall(r"\bc_(\w+)\(", each["body"])]
    comments = [prose(comment_text(each["comment"])) for each in procedures]
    texts = [c_page.summary(called), *comments, c_page.links(called)]
    return entry(name, "fortran", ["\n\n".join(map(signature, procedures))], *texts)


def blocks() -> Iterator[str]:
    module = source(MODULE)
    parts = re.findall(r"include '(.*)'", module.partition("\ncontains\n")[2])
    code = "\n".join([module, *(source(f"include/{part}") for part in parts)])
    procedures = {each["name"]: each for each in PROCEDURE.finditer(re.sub(r"&\n *", "", code))}

    yield "# Fortran signatures"
    yield f"This is all of {link_to(MODULE)}. [Fortran](../fortran.md) has samples."
    yield prose(comment_text(module.partition("\nmodule bundle")[0]))
    yield "## The type bundle_solver"
    yield "`self` is the solver: `create(self, x0)` is called as `solver%create(x0)`. `c_double` is `real64`."
    for name, specifics in re.findall(r"(?m)^ *(?:procedure|generic) :: (\w+)(?: => ([\w, ]+))?", module):
        yield fortran_entry(
            f"solver%{name}", [procedures[each] for each in re.findall(r"\w+", specifics or name)]
        )
    yield "## Procedures and callbacks"
    for name in re.findall(r"\w+", " ".join(re.findall(r"(?m)^ *public :: (.*)", module))):
        if name != "bundle_solver":
            yield fortran_entry(name, [procedures[name]])
    yield "## Constants"
    yield "They mean [what they do in C](c.md#constants)."
    yield fence("fortran", "\n".join(re.findall(r"(?m)^ *(.*parameter, public :: .*)", module)))
