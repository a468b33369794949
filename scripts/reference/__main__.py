"""Writes docs/reference/signatures from the sources: `python3 scripts/reference`."""

import argparse
import sys

import c_page
import cpp_page
import fortran_page
import python_page
from entries import ROOT

FOLDER = ROOT / "docs/reference/signatures"
NOTICE = "<!-- Written by `python3 scripts/reference`. Change the sources, and run that. -->"
PAGES = {
    "c.md": c_page.blocks,
    "cpp.md": cpp_page.blocks,
    "fortran.md": fortran_page.blocks,
    "python.md": python_page.blocks,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--check", action="store_true", help="write nothing, and fail if a page is out of date"
    )
    only_check = parser.parse_args().check
    for name, blocks in PAGES.items():
        path, (title, *rest) = FOLDER / name, filter(None, blocks())
        text = "\n\n".join([title, NOTICE, *rest]) + "\n"
        if not only_check:
            path.write_text(text, encoding="utf-8")
        elif not path.exists() or path.read_text(encoding="utf-8") != text:
            sys.exit(f"{path} is out of date; run python3 scripts/reference")


if __name__ == "__main__":
    main()
