"""Reads the manual: the top pages and docs/, here or in the installed copy that BUNDLE_MANUAL names."""

import os
import re
import textwrap
from dataclasses import dataclass, replace
from pathlib import Path

ROOT = Path(os.environ.get("BUNDLE_MANUAL", Path(__file__).parents[2])).resolve()
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]

FENCE = re.compile(
    r"(?P<notes>(?:^ *<!--(?:(?!-->).)*-->\n+)*)^ *```(?P<language>[^\n]*)\n(?P<code>.*?)^ *```$",
    re.M | re.S,
)


@dataclass(frozen=True)
class Sample:
    page: Path
    line: int
    language: str
    code: str
    notes: list[str]
    """The HTML comments just before the fence."""

    output: "Sample | None" = None
    """What it must print: the next fence but for shell commands, if that is noted `output`."""

    def note(self, prefix: str) -> str:
        """What follows the prefix in the notes that have it, a line for each."""
        return "\n".join(note.removeprefix(prefix).strip() for note in self.notes if note.startswith(prefix))

    def shows(self, printed: str) -> bool:
        """Whether this is the output. Numbers may differ on the lines that hold a word noted `varies:`."""
        words = self.note("varies:").split()

        def masked(text: str) -> list[str]:
            return [
                re.sub(r"\d[\d.]*", "#", line) if any(word in line for word in words) else line
                for line in text.splitlines()
            ]

        return masked(printed) == masked(self.code)

    def rewrite(self, code: str) -> None:
        lines = self.page.read_text().splitlines(keepends=True)
        lines[self.line : self.line + self.code.count("\n")] = code
        self.page.write_text("".join(lines))


def samples(page: Path) -> list[Sample]:
    text = page.read_text()
    found = [
        Sample(
            page=page,
            line=text.count("\n", 0, fence.start("code")),
            language=fence["language"].strip(),
            code=textwrap.dedent(fence["code"]) if fence[0].endswith(" ```") else fence["code"],
            notes=re.findall(r"<!--\s*(.*?)\s*-->", fence["notes"], re.S),
        )
        for fence in FENCE.finditer(text)
    ]
    for place, fence in enumerate(found):
        if "output" in fence.notes:
            program = max(earlier for earlier in range(place) if found[earlier].language != "sh")
            found[program] = replace(found[program], output=fence)
    return found


def prose(page: Path) -> str:
    return FENCE.sub("", page.read_text())
