"""The page for Python. The package is read and not imported, so the library need not be built."""

import ast
import inspect
import itertools
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

import c_page
from entries import ROOT, entry, fence, prose

PACKAGE = ROOT / "python/bundleopt"


@dataclass(frozen=True)
class Definition:
    name: str
    node: ast.stmt
    comment: str
    lines: list[str]
    """Those of its module."""

    def signature(self) -> str:
        """As it is written, with its decorators and without its body."""
        first, last = self.node.lineno, self.node.end_lineno
        if isinstance(self.node, ast.FunctionDef | ast.ClassDef):
            first = min(each.lineno for each in [self.node, *self.node.decorator_list])
            last = self.node.body[0].lineno - 1
        return textwrap.dedent("\n".join(self.lines[first - 1 : last])).rstrip().removesuffix(":")


def definitions(body: list[ast.stmt], lines: list[str]) -> Iterator[Definition]:
    for node, following in itertools.zip_longest(body, body[1:]):
        match node:
            case ast.FunctionDef() | ast.ClassDef():
                yield Definition(node.name, node, ast.get_docstring(node) or "", lines)
            case ast.AnnAssign(target=ast.Name(name)) | ast.Assign(targets=[ast.Name(name)]):
                yield Definition(name, node, text_of(following), lines)


def text_of(node: ast.stmt | None) -> str:
    """A string that follows an assignment describes it."""
    match node:
        case ast.Expr(value=ast.Constant(value=str(text))):
            return inspect.cleandoc(text)
    return ""


def members(kind: Definition, package: dict[str, Definition], exported: list[str]) -> list[Definition]:
    """Those of a private base class count as the class's own."""
    assert isinstance(kind.node, ast.ClassDef)
    found = list(definitions(kind.node.body, kind.lines))
    for base in map(ast.unparse, kind.node.bases):
        if base in package and base not in exported:
            found += members(package[base], package, exported)
    return list(
        {each.name: each for each in found if each.name == "__init__" or each.name[0] != "_"}.values()
    )


def python_entry(name: str, found: Definition, level: int) -> str:
    links = c_page.links([f"bundle_{found.name}"]) if level > 3 else ""
    return entry(name, "python", [found.signature()], prose(found.comment), links, level=level)


def class_entries(kind: Definition, own: list[Definition]) -> Iterator[str]:
    """Fields are listed in the class's block, and each method has an entry."""
    fields = [each for each in own if not isinstance(each.node, ast.FunctionDef)]
    lines = [kind.signature() + (":" if fields else "")]
    for each in fields:
        lines += [*(f"    # {line}" for line in each.comment.splitlines()), f"    {each.signature()}"]
    yield entry(kind.name, "python", lines, prose(kind.comment))
    for each in own:
        if each not in fields:
            yield python_entry(f"{kind.name}.{each.name}".replace("__", r"\_\_"), each, level=4)


def blocks() -> Iterator[str]:
    package: dict[str, Definition] = {}
    for path in sorted(PACKAGE.glob("*.py")):
        code = path.read_text(encoding="utf-8")
        package |= {each.name: each for each in definitions(ast.parse(code).body, code.splitlines())}
    exported = ast.literal_eval(package["__all__"].signature().partition(" = ")[2])
    public = [package[name] for name in exported]
    classes = [each for each in public if isinstance(each.node, ast.ClassDef)]
    errors = [each for each in classes if each.name.endswith("Error")]

    def described(kinds: list[Definition]) -> Iterator[str]:
        for kind in kinds:
            yield from class_entries(kind, members(kind, package, exported))

    page = [
        "# Python signatures",
        "These are all the names in `bundleopt`. [Python](../python.md) has the rules that they share.",
    ]
    page += ["## Functions"]
    page += [python_entry(each.name, each, 3) for each in public if isinstance(each.node, ast.FunctionDef)]
    page += ["## Classes", *described([each for each in classes if each not in errors])]
    page += ["## Exceptions", *described(errors)]
    page += ["## Constants"]
    page += [python_entry(each.name, each, 3) for each in public if isinstance(each.node, ast.AnnAssign)]
    yield from page
    yield "## Types in the signatures"
    yield "These names only abbreviate, and are not exported."
    aliases = [each.signature() for each in package.values() if ": TypeAlias = " in each.signature()]
    used = set(re.findall(r"\w+", " ".join([*page, *(alias.partition("=")[2] for alias in aliases)])))
    shown = [alias.replace(": TypeAlias", "") for alias in aliases if alias.partition(":")[0] in used]
    yield fence("python", "\n".join(shown))
