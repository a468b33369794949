"""Checks that a wheel's licence field covers the licence of each part that its notices list.

The argument is the wheel's dist-info folder.
"""

import re
import sys
from email import message_from_string
from pathlib import Path


def allows(expression: str, kept: set[str]) -> bool:
    """Whether keeping to these licences satisfies an SPDX expression."""
    while group := re.search(r"\(([^()]*)\)", expression):
        expression = expression.replace(group[0], str(allows(group[1], kept)))
    choices = [set(choice.split(" AND ")) for choice in re.split(" OR |/", expression)]
    return any(choice <= kept | {"True"} for choice in choices)


folder = Path(sys.argv[1])
field = message_from_string((folder / "METADATA").read_text())["License-Expression"]
notices = (folder / "licenses" / "THIRD-PARTY-NOTICES.txt").read_text()
parts = re.findall(r"^(.+)\nLicence: (.+)$", notices, re.MULTILINE)
uncovered = [part for part in parts if not allows(part[1], set(field.split(" AND ")))]
if uncovered or not parts:
    sys.exit(f"The licence {field!r} in pyproject.toml does not cover {uncovered}.")
