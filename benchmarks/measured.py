"""How a benchmark puts what it measured into the manual.

A page marks the place with the lines `<!-- benchmarks/SCRIPT.py: NAME -->` and `<!-- end -->`.
"""

from __future__ import annotations

import re
import sys
from pathlib import Path

from ftsp._files import write_text

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(
    r"^<!-- benchmarks/(?P<script>\w+\.py): (?P<name>.+) -->\n(?P<text>(?:(?!<!--).*\n)*)<!-- end -->$", re.M
)


class Table:
    """A Markdown table that prints itself as it grows, since a row can take minutes."""

    def __init__(self, *headings: object) -> None:
        self.lines: list[str] = []
        self.add(*headings)
        self._append("|---" * len(headings) + "|")

    def add(self, *cells: object) -> None:
        self._append("| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |")

    def _append(self, line: str) -> None:
        self.lines.append(line)
        print(line, flush=True)

    def __str__(self) -> str:
        return "\n".join(self.lines)


def scientific(rate: float) -> str:
    """As the manual writes rates: 1.5e-7."""
    return f"{rate:.1e}".replace("e-0", "e-")


def find_block(name: str) -> tuple[Path, re.Match[str]]:
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    blocks = [(page, block) for page in pages for block in BLOCK.finditer(page.read_text(encoding="utf-8"))]
    found = [(page, block) for page, block in blocks if block["name"] == name]
    if len(found) != 1:
        raise LookupError(f"The manual has {len(found)} blocks named {name!r}, not one.")
    return found[0]


def write_block(name: str, content: object, *, full: bool | None = None) -> None:
    """Replace the block's text, but only after a full run: by default, one that was given no arguments."""
    if not (len(sys.argv) == 1 if full is None else full):
        print(f"This was not the full run, so the manual keeps its {name!r}.")
        return
    page, block = find_block(name)
    write_text(page, f"{block.string[: block.start('text')]}{content}\n{block.string[block.end('text') :]}")
    print(f"Wrote {name!r} into {page.relative_to(ROOT)}.")
