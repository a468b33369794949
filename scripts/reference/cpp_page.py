"""The page for C++."""

import re
from collections.abc import Iterable, Iterator

import c_page
from declarations import Declaration, declarations, opening_comment
from entries import entry, link_to, prose, source

HEADERS = ["include/bundle.hpp", "include/bundle_pool.hpp"]


def overloads(found: Iterable[Declaration]) -> dict[str, list[Declaration]]:
    by_name: dict[str, list[Declaration]] = {}
    for each in found:
        by_name.setdefault(each.name, []).append(each)
    return by_name


def cpp_entry(name: str, group: list[Declaration], level: int) -> str:
    called = [function for each in group for function in re.findall(r"\bbundle_\w+(?=[(,])", each.body)]
    comments = [prose(each.comment) for each in group]
    texts = [c_page.summary(called), *comments, c_page.links(called)]
    return entry(name, "cpp", (each.signature for each in group), *texts, level=level)


def blocks() -> Iterator[str]:
    yield "# C++ signatures"
    yield "Every name is in the namespace `bundle`. [C++](../cpp.md) has samples."
    for path in HEADERS:
        yield f"## {path.removeprefix('include/')}"
        yield f"This is all of {link_to(path)}."
        yield prose(opening_comment(source(path)))
        for name, group in overloads(declarations(source(path))).items():
            head, brace, _ = group[0].signature.partition(" {\npublic:")
            if not brace:
                yield cpp_entry(name, group, level=3)
                continue
            yield entry(name, "cpp", [f"{head};"], prose(group[0].comment))
            for member, forms in overloads(declarations(group[0].body)).items():
                yield cpp_entry(f"{name}::{member}", forms, level=4)
