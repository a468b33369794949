"""Comments and signatures as Markdown."""

import re
import textwrap
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def source(path: str) -> str:
    return (ROOT / path).read_text(encoding="utf-8")


def link_to(path: str) -> str:
    return f"[{Path(path).name}](../../../{path})"


def fence(language: str, code: str) -> str:
    return f"```{language}\n{code}\n```"


def prose(comment: str) -> str:
    """An indented paragraph is code or a table, and keeps its layout."""
    blocks = []
    for paragraph in re.split(r"\n\s*\n", comment.strip("\n")):
        if paragraph.startswith(" "):
            blocks.append(fence("text", textwrap.dedent(paragraph)))
        else:
            # A list needs an empty line before it.
            blocks.append(re.sub(r":\n- ", ":\n\n- ", re.sub(r"`[^`]*`|[*<\[]", escaped, paragraph)))
    return "\n\n".join(blocks)


def escaped(found: re.Match[str]) -> str:
    """Only a character that Markdown could take for its own is escaped."""
    after = found.string[found.end() :]
    if found[0] == "*" and not after.startswith(" "):
        return r"\*"
    if found[0] == "[" and re.match(r"[^\[\]]*\][(\[]", after):
        return r"\["
    return "&lt;" if found[0] == "<" and after[:1].isalpha() else found[0]


def entry(name: str, language: str, signatures: Iterable[str], *texts: str, level: int = 3) -> str:
    heading = f"{'#' * level} {name}"
    return "\n\n".join([heading, fence(language, "\n".join(signatures)), *filter(None, texts)])


def table(heads: list[str], rows: Iterable[Iterable[str]]) -> str:
    cells = [" | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in row) for row in [heads, *rows]]
    return "\n".join([f"| {cells[0]} |", "|---" * len(heads) + "|", *(f"| {row} |" for row in cells[1:])])
