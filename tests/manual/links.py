"""Fails if a link in the manual leads nowhere, or if its index leaves a page out."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from pages import PAGES, ROOT, prose


def links(page: Path) -> Iterator[tuple[Path, str]]:
    """The files and headings that a page links to."""
    without_code = re.sub(r"`[^`]*`", "", prose(page))
    for target in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", without_code):
        path, _, heading = target.partition("#")
        yield (page.parent / path).resolve() if path else page, heading


def headings(page: Path) -> set[str]:
    titles = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def faults() -> Iterator[str]:
    for page in PAGES:
        for path, heading in links(page):
            if not path.exists():
                yield f"{page}: there is no {path}"
            elif heading and path.suffix == ".md" and heading not in headings(path):
                yield f"{page}: {path.name} has no heading #{heading}"
    index = ROOT / "docs/README.md"
    listed = {path for path, _ in links(index)}
    for page in PAGES:
        if page.is_relative_to(ROOT / "docs") and page not in listed | {index}:
            yield f"docs/README.md does not link to {page}"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or None)
