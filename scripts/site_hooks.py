"""Hooks for MkDocs that make a site of pages which are written to be read in the repository.

README.md becomes the home page, docs/README.md gives the navigation, a source that is linked to gets a page
of its own, and `math` fences become MathML, so that the site needs no other host.
"""

import html
import os
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
INDEX = DOCS / "README.md"
MOVED = {ROOT / "README.md": "index.md", ROOT / "CHANGELOG.md": "changes.md", INDEX: "contents.md"}
LINK = re.compile(r"```.*?```|`[^`]*`|(?<=\]\()(?!\w+:)(?P<path>[^)\s#]+)", re.S)
"""Code is matched too, so that what looks like a link in it is passed over."""


def place(path: Path) -> str:
    """Where a file of the repository stands in the site."""
    if path in MOVED:
        return MOVED[path]
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    return f"source/{path.relative_to(ROOT).as_posix()}.html"


def targets(page: Path, markdown: str) -> list[Path]:
    return [(page.parent / link["path"]).resolve() for link in LINK.finditer(markdown) if link["path"]]


def listing(path: Path) -> str:
    """A page that shows a source, or all those in a folder. As it is not Markdown, the search skips it."""
    blocks = ["<!doctype html>", '<meta charset="utf-8">', f"<title>{path.name}</title>"]
    for each in sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]:
        code = html.escape(each.read_text(encoding="utf-8"))
        blocks += [f"<h1>{each.relative_to(ROOT).as_posix()}</h1>", f"<pre>{code}</pre>"]
    return "\n".join(blocks)


def mathml(formula: str, *_: object, **__: object) -> str:
    return f"<p>{convert(formula, display='block')}</p>"


def on_config(config: MkDocsConfig) -> None:
    fence = {"name": "math", "class": "math", "format": mathml}
    config.mdx_configs["pymdownx.superfences"] = {"custom_fences": [fence]}

    def pages(markdown: str) -> list[str]:
        return [place(path) for path in targets(INDEX, markdown) if path.is_relative_to(DOCS)]

    opening, *parts = re.split(r"(?m)^## ", INDEX.read_text(encoding="utf-8"))
    sections = [{part.partition("\n")[0]: pages(part)} for part in parts]
    navigation: list[Any] = [{"Home": "index.md"}, "contents.md", *pages(opening), "changes.md", *sections]
    config.nav = navigation


def on_files(files: Files, config: MkDocsConfig) -> None:
    files.remove(files.src_uris["README.md"])
    for path, uri in MOVED.items():
        files.append(File.generated(config, uri, abs_src_path=str(path)))
    pages = [Path(page.abs_src_path or "") for page in files.documentation_pages()]
    linked = {path for page in pages for path in targets(page, page.read_text(encoding="utf-8"))}
    for path in sorted(linked - MOVED.keys()):
        if path.exists() and not path.is_relative_to(DOCS):
            files.append(File.generated(config, place(path), content=listing(path)))


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    folder = Path(page.file.abs_src_path or "").parent

    def relinked(link: re.Match[str]) -> str:
        if not link["path"]:
            return link[0]
        target = place((folder / link["path"]).resolve())
        return Path(os.path.relpath(target, Path(page.file.src_uri).parent)).as_posix()

    return LINK.sub(relinked, markdown)
