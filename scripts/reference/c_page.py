"""The page for C, and the summaries that the other languages' pages take from it."""

import functools
import re
from collections.abc import Iterable, Iterator

from declarations import Declaration, declarations, opening_comment
from entries import entry, link_to, prose, source, table

HEADER, MPI_HEADER = "include/bundle.h", "include/bundle_mpi.h"


@functools.cache
def declared_in(path: str) -> dict[str, Declaration]:
    """A name that ends in an underscore is private, and an enum without a name holds only such."""
    found = declarations(source(path))
    return {each.name: each for each in found if each.name and not each.name.endswith("_")}


def is_constant(declaration: Declaration) -> bool:
    return declaration.signature.startswith("#define")


def is_type(declaration: Declaration) -> bool:
    return declaration.signature.startswith("typedef")


def links(names: Iterable[str]) -> str:
    """Names the C functions that a wrapper's member stands for."""
    known = [name for name in dict.fromkeys(names) if name in declared_in(HEADER)]
    return "In C: " + ", ".join(f"[{name}](c.md#{name})" for name in known) + "." if known else ""


def summary(names: list[str]) -> str:
    """The first sentence on the one C function that a member stands for."""
    known = [declared_in(HEADER)[name] for name in dict.fromkeys(names) if name in declared_in(HEADER)]
    return prose(re.split(r"(?<=\.)\s", known[0].comment)[0]) if len(known) == 1 else ""


def c_entry(declaration: Declaration) -> str:
    return entry(declaration.name, "c", [declaration.signature], prose(declaration.comment))


def blocks() -> Iterator[str]:
    found = declared_in(HEADER).values()
    yield "# C signatures"
    yield f"This is all of {link_to(HEADER)}. [The loop](../interface.md) shows how it fits together."
    yield prose(opening_comment(source(HEADER)))
    yield "## Functions"
    yield from (c_entry(each) for each in found if not (is_constant(each) or is_type(each)))
    yield "## Types"
    yield from map(c_entry, filter(is_type, found))
    yield "## Constants"
    yield table(
        ["constant", "value", "meaning"],
        (
            [f"`{each.name}`", each.signature.split()[2].strip("()"), prose(each.comment)]
            for each in filter(is_constant, found)
        ),
    )
    yield "## The MPI driver"
    yield f"This is {link_to(MPI_HEADER)}."
    yield prose(opening_comment(source(MPI_HEADER)))
    yield from map(c_entry, declared_in(MPI_HEADER).values())
